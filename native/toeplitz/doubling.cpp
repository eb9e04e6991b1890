// The Schur algorithm by divide and conquer (Ammar & Gragg 1988; de Hoog 1987), for any Toeplitz matrix with
// nonsingular leading minors. O(n log² n) time and O(n) memory. It does not pivot, so it loses digits with every large
// reflection coefficient.
//
// With a the forward predictor and c = z·b the shifted backward one, a step is (a, b) ← (a − α·c, c − β·a), and m
// steps are (a, b) ← Φ·(a, c) for a 2×2 matrix Φ of polynomials of degree below m. They depend on only m coefficients
// of t·a and t·c on each side of the stretch that is already zero: those ahead give α and those behind give β. So
// half the steps are taken, their Φ brings the coefficients up to date by FFT, and the other half follows. The halves
// need not be exact, which lets the cuts avoid nearly singular minors.
#include "toeplitz/doubling.h"

#include <algorithm>
#include <array>

#include "fft/convolution.h"
#include "runtime/error.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "toeplitz/doubling_cuts.h"
#include "toeplitz/doubling_kernels.h"
#include "toeplitz/mirror.h"
#include "toeplitz/scratch_stack.h"

namespace structsolve {
namespace {

// Up to this many steps, taking them one by one is faster than halving again.
constexpr Index kLeafSteps = 128;
// From this length on, transforms that do not depend on each other are worth a thread each.
constexpr Index kThreadedLength = 32768;

// Coefficients of t·a and t·c: the first side lies ahead, the second behind. A Hermitian matrix has only the first.
template <Scalar S>
struct Residuals {
  View<S> sides[2][2];

  // The coefficients that border the zeros, which decide the first `count` steps.
  Residuals nearest(Index count) const {
    Residuals result;
    for (int half = 0; half < 2; ++half) {
      result.sides[0][half] = sides[0][half].first(count);
      result.sides[1][half] = sides[1][half].from(sides[1][half].size() - count);
    }
    return result;
  }
};

// Φ. For a Hermitian matrix only the first row is kept: the second is its conjugate read backwards.
template <Scalar S>
class Transfer {
 public:
  static Index footprint(Index steps, int rows) { return 2 * rows * ScratchStack::footprint<S>(kMaxLanes + steps); }

  Transfer(ScratchStack& stack, Index steps, int rows) : steps_(steps) {
    for (int i = 0; i < 2 * rows; ++i) {
      entries_[i] = stack.take<S>(kMaxLanes + steps);
      entries_[i][kMaxLanes - 1] = S{};
    }
  }

  Index steps() const { return steps_; }
  Span<S> operator()(int row, int column) const { return entries_[2 * row + column].slice(kMaxLanes, steps_); }
  View<S> timesZ(int row, int column) const { return entries_[2 * row + column].slice(kMaxLanes - 1, steps_ + 1); }

  // The Φ of fewer steps, in the same memory.
  Transfer shortened(Index steps) const {
    Transfer result = *this;
    result.steps_ = steps;
    return result;
  }

 private:
  Index steps_;
  Span<S> entries_[4];
};

template <Scalar S>
void checkPivot(DoublingForm form, S pivot, Index order) {
  if (form == DoublingForm::kPositiveDefinite && !(real(pivot) > 0)) {
    fail(Code::kNotPositiveDefinite, "the leading minor of order ", order, " is not positive");
  }
}

template <Scalar S>
class Doubling {
 public:
  Doubling(DoublingForm form, double mostReflection, Cuts cuts, const Predictors<S>& result)
      : form_(form),
        sides_(form == DoublingForm::kGeneral ? 2 : 1),
        mostReflection_(mostReflection),
        cuts_(cuts),
        result_(result),
        progress_(static_cast<double>(result.reflection.size())) {}

  // The doubles of stack that run() needs.
  Index footprint(Index steps) const {
    if (steps <= kLeafSteps) return 9 * ScratchStack::footprint<S>(kLeafSteps + kMaxLanes);
    const Index length = fastLength(steps);
    const Index spectra = 2 * sides_ * ScratchStack::footprint<Complex>(kIsComplex<S> ? length : length / 2);
    return spectra + 2 * sides_ * ScratchStack::footprint<S>(length / 2) + std::max(spectra, footprint(length / 2));
  }

  int sides() const { return sides_; }

  // Takes up to phi.steps() steps from step `first` on, writes their Φ and returns their number. The leaves below have
  // room for `room` steps in all. They are the last of a run of `ending` steps.
  Index run(const Residuals<S>& residuals, Index first, Index room, Index ending, const Transfer<S>& phi,
            ScratchStack stack) {
    const Index steps = phi.steps();
    if (steps <= kLeafSteps) return runLeaf(residuals, first, ending, phi, stack);
    const auto plan = Convolution<S>::plan(fastLength(room));
    const Index half = plan->length() / 2;
    const Index offered = std::min(half, steps);
    const Index head =
        run(residuals.nearest(offered), first, half, offered == steps ? ending : half, phi.shortened(offered), stack);
    if (head == steps) return steps;
    const Spectra early = takeSpectra(*plan, stack);
    transform(*plan, phi.shortened(head), early);

    const Index rest = std::min(room - half, steps - head);
    Span<S> advanced[2][2];
    for (int i = 0; i < 2 * sides_; ++i) advanced[i / 2][i % 2] = stack.take<S>(rest);
    ScratchStack above = stack;
    const Spectra scratch = takeSpectra(*plan, above);
    share(*plan, sides_, [&](int side) {
      const Index start = side == 0 ? head : steps - rest;
      // The Hermitian second row is zʰᵉᵃᵈ times a conjugate, and that power only moves the window.
      multiply(*plan, matrixOf(early, false), residuals.sides[side], advanced[side], {start, isHermitian() ? 0 : start},
               &scratch[2 * side]);
    });
    Residuals<S> next;
    for (int i = 0; i < 4; ++i) next.sides[i / 2][i % 2] = advanced[i / 2 % sides_][i % 2];
    const Index taken = head + run(next, first + head, room - half, ending, phi.shortened(rest), stack);
    compose(*plan, early, head, phi.shortened(taken), stack);
    return taken;
  }

 private:
  // Those of diag(1, z)·Φ, row by row.
  using Spectra = std::array<Span<Complex>, 4>;
  using Multipliers = std::array<Multiplier, 4>;

  bool isHermitian() const { return sides_ == 1; }

  template <class Body>
  static void share(const Convolution<S>& plan, int pieces, const Body& body) {
    parallelFor(pieces, plan.length() >= kThreadedLength ? kParallelFlops : 0,
                [&](Index piece) { body(static_cast<int>(piece)); });
  }

  Spectra takeSpectra(const Convolution<S>& plan, ScratchStack& stack) const {
    Spectra spectra;
    for (int i = 0; i < 2 * sides_; ++i) spectra[i] = stack.take<Complex>(plan.spectrumSize());
    return spectra;
  }

  void transform(const Convolution<S>& plan, const Transfer<S>& phi, const Spectra& spectra) const {
    share(plan, 2 * sides_, [&](int i) { plan.forward(i < 2 ? phi(0, i) : phi.timesZ(1, i - 2), spectra[i]); });
  }

  Multipliers matrixOf(const Spectra& spectra, bool transposed) const {
    Multipliers matrix{{{spectra[0]}, {spectra[1]}, {spectra[2]}, {spectra[3]}}};
    if (isHermitian()) {
      matrix[2] = {spectra[1], true};
      matrix[3] = {spectra[0], true};
    }
    if (transposed) std::swap(matrix[1], matrix[2]);
    return matrix;
  }

  // The two outputs are the windows from `firsts` of the matrix times the two inputs, which they may overlap.
  static void multiply(const Convolution<S>& plan, const Multipliers& matrix, const View<S>* inputs,
                       const Span<S>* outputs, std::array<Index, 2> firsts, const Span<Complex>* spectra) {
    share(plan, 2, [&](int i) { plan.forward(inputs[i], spectra[i]); });
    dispatch([&]<Level L>() { DoublingKernels<L, Complex>::mix(matrix.data(), spectra[0], spectra[1]); });
    share(plan, 2, [&](int i) { plan.inverse(spectra[i], outputs[i], firsts[i]); });
  }

  // phi ← late·diag(1, z)·early, where phi starts with the late one and the early one took `head` steps.
  void compose(const Convolution<S>& plan, const Spectra& early, Index head, const Transfer<S>& phi,
               ScratchStack stack) const {
    const Transfer<S> late = phi.shortened(phi.steps() - head);
    if (isHermitian()) {
      // The power of z that the conjugates lack goes to their cofactor.
      copy(late(0, 1), phi(0, 1).from(head));
      setZero(phi(0, 1).first(head));
    }
    const Spectra scratch = takeSpectra(plan, stack);
    share(plan, sides_, [&](int row) {
      const View<S> inputs[] = {late(row, 0), isHermitian() ? phi(0, 1) : late(row, 1)};
      const Span<S> outputs[] = {phi(row, 0), phi(row, 1)};
      multiply(plan, matrixOf(early, true), inputs, outputs, {0, 0}, &scratch[2 * row]);
    });
  }

  // The reflection coefficients come first, so that Φ can stop short of a nearly singular minor.
  Index runLeaf(const Residuals<S>& residuals, Index first, Index ending, const Transfer<S>& phi, ScratchStack stack) {
    Index steps = phi.steps();
    const auto padded = [&](View<S> start) {
      const Span<S> vector = stack.take<S>(steps + kMaxLanes);
      copy(start, vector);
      setZero(vector.from(start.size()));
      return vector.first(steps);
    };
    Pair<S> sides[2];
    for (int side = 0; side < sides_; ++side) {
      sides[side] = {padded(residuals.sides[side][0]), padded(residuals.sides[side][1])};
    }
    const Pair<S> reflections{result_.reflection.slice(first, steps), stack.take<S>(steps)};
    const SchurLeaf<S> leaf{isHermitian(), sides[0], sides[1], reflections, result_.pivots.slice(first + 1, steps)};
    const Index taken = dispatch([&]<Level L>() { return DoublingKernels<L, S>::reflect(leaf, mostReflection_); });
    for (Index step = 1; step <= taken; ++step) checkPivot<S>(form_, result_.pivots[first + step], first + step + 1);
    if (taken < steps) {
      fail(Code::kBreakdown, "the leading minor of order ", first + taken + 1, " is singular or nearly so");
    }
    steps -= cuts_.retreat<S>(leaf.pivots, result_.reflection.size() - first - steps, ending);

    for (int column = 0; column < sides_; ++column) {
      const Pair<S> entries{padded({}), padded({})};
      dispatch([&]<Level L>() { DoublingKernels<L, S>::multiplyOut(reflections, column, entries); });
      copy(entries.forward, phi(0, column));
      if (isHermitian()) {
        conjugateReverse(entries.backward, phi(0, 1).first(steps));
      } else {
        copy(entries.backward, phi(1, column));
      }
    }
    progress_.reach(static_cast<double>(first + steps));
    return steps;
  }

  DoublingForm form_;
  int sides_;
  double mostReflection_;
  Cuts cuts_;
  const Predictors<S>& result_;
  Progress progress_;
};

// Row `row` of Φ·(a, z·b).
template <Scalar S>
void applyToStart(const Transfer<S>& phi, int row, View<S> forward, View<S> backward, Span<S> predictor,
                  ScratchStack stack) {
  const Span<S> term = stack.take<S>(predictor.size());
  convolve(phi(row, 0), forward, term);
  convolve(phi.timesZ(row, 1), backward, predictor);
  addMultiple(1.0, term, predictor);
}

}  // namespace

template <Scalar S>
Predictors<S> continueByDoubling(View<S> diagonals, View<S> forward, View<S> backward, DoublingForm form,
                                 double mostReflection) {
  const Index n = diagonals.size() / 2 + 1;
  const Index order = forward.size() - 1;
  const Index steps = n - 1 - order;
  Predictors<S> result{Buffer<S>::copyOf(forward), Buffer<S>::copyOf(backward), Buffer<S>(n - 1), Buffer<S>(n)};
  if (steps == 0) return result;
  // A definite matrix has its largest entry on the diagonal, and no odd pivots.
  const bool mayBeDefinite =
      form != DoublingForm::kGeneral && order == 0 && abs1(diagonals[n - 1]) >= largestPart(diagonals);
  const Cuts cuts = mayBeDefinite || steps <= kLeafSteps ? Cuts() : Cuts(steps);
  const Index slack = cuts.slack();
  Doubling<S> doubling(form, mostReflection, cuts, result);
  const int sides = doubling.sides();
  const Index copies = order == 0 ? 0 : 2 * sides * ScratchStack::footprint<S>(steps);
  const Buffer<double> memory(copies + Transfer<S>::footprint(steps, sides) +
                              std::max(doubling.footprint(steps + slack), ScratchStack::footprint<S>(n)));
  ScratchStack stack(memory);

  // The coefficients of t·predictor from the power `lowest` on.
  const auto product = [&](View<S> predictor, Index lowest) -> View<S> {
    if (order == 0) return diagonals.slice(n - 1 + lowest, steps);
    const Span<S> coefficients = stack.take<S>(steps);
    convolve(diagonals, predictor, coefficients, n - 1 + lowest);
    return coefficients;
  };
  const View<S> ahead[] = {product(forward, order + 1), product(backward, order)};
  Residuals<S> residuals{{{ahead[0], ahead[1]}, {ahead[0], ahead[1]}}};
  if (sides == 2) {
    residuals.sides[1][0] = product(forward, 1 - steps);
    residuals.sides[1][1] = product(backward, -steps);
  }
  const Transfer<S> phi(stack, steps, sides);
  doubling.run(residuals, order, steps + slack, steps, phi, stack);

  result.forward = Buffer<S>(n);
  result.backward = Buffer<S>(n);
  applyToStart(phi, 0, forward, backward, result.forward, stack);
  if (sides == 2) {
    applyToStart(phi, 1, forward, backward, result.backward, stack);
  } else {
    conjugateReverse(result.forward, result.backward);
  }
  result.forward[0] = S{1};
  result.backward[n - 1] = S{1};
  return result;
}

template <Scalar S>
Predictors<S> predictByDoubling(View<S> diagonals, DoublingForm form, double mostReflection) {
  const S diagonal = diagonals[diagonals.size() / 2];
  checkPivot(form, diagonal, 1);
  const auto one = Buffer<S>::tabulate(1, [](Index) { return S{1}; });
  Predictors<S> result = continueByDoubling(diagonals, one, one, form, mostReflection);
  result.pivots[0] = diagonal;
  return result;
}

template Predictors<double> continueByDoubling(View<double>, View<double>, View<double>, DoublingForm, double);
template Predictors<Complex> continueByDoubling(View<Complex>, View<Complex>, View<Complex>, DoublingForm, double);
template Predictors<double> predictByDoubling(View<double>, DoublingForm, double);
template Predictors<Complex> predictByDoubling(View<Complex>, DoublingForm, double);

}  // namespace structsolve
