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

#include "runtime/error.h"
#include "toeplitz/doubling_cuts.h"
#include "toeplitz/mirror.h"
#include "toeplitz/split_products.h"

namespace structsolve {
namespace {

// Up to this many steps, taking them one by one is faster than halving again.
constexpr Index kLeafSteps = 128;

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
        maySplit_(cuts.slack() > 0 && result.reflection.size() >= kLeastSplitSteps),
        result_(result),
        progress_(static_cast<double>(result.reflection.size())) {}

  // The doubles of stack that run() needs.
  Index footprint(Index steps) const {
    if (steps <= kLeafSteps) return 9 * ScratchStack::footprint<S>(kLeafSteps + kMaxLanes);
    const Index length = fastLength(steps);
    const Index spectrum = spectrumFootprint<S>(length);
    const Index advanced = 2 * sides_ * ScratchStack::footprint<S>(length / 2);
    const Index plain = advanced + std::max(4 * spectrum, footprint(length / 2));
    const Index split = maySplit_ ? splitFootprint<S>(length, sides_, result_.reflection.size()) : 0;
    return 2 * sides_ * spectrum + std::max(plain, split);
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
    const Transfer<S> early = phi.shortened(head);
    const TransferProducts<S> products{*plan, sides_};
    const TransferSpectra spectra = products.takeSpectra(2 * sides_, stack);
    products.forEntries([&](int i) { plan->forward(early.shiftedEntry(i), spectra[i]); });

    const Index rest = std::min(room - half, steps - head);
    const ScratchStack afterwards = stack;
    Span<S> advanced[2][2];
    for (int i = 0; i < 2 * sides_; ++i) advanced[i / 2][i % 2] = stack.take<S>(rest);
    ScratchStack above = stack;
    const TransferSpectra scratch = products.takeSpectra(4, above);
    products.forSides([&](int side) {
      const Index start = side == 0 ? head : steps - rest;
      // The Hermitian second row is zʰᵉᵃᵈ times a conjugate, and that power only moves the window.
      products.multiply(products.matrixOf(spectra, false), residuals.sides[side], advanced[side],
                        {start, isHermitian() ? 0 : start}, &scratch[2 * side]);
    });
    Residuals<S> next;
    for (int i = 0; i < 4; ++i) next.sides[i / 2][i % 2] = advanced[i / 2 % sides_][i % 2];
    const Transfer<S> offer = early.following(rest);
    const Transfer<S> late = offer.shortened(run(next, first + head, room - half, ending, offer, stack));
    if (const Index all = result_.reflection.size(); maySplit_ && repaysSplitting(early, late, first, all)) {
      composeInParts(products, early, late, spectra, afterwards, all);
    } else {
      products.compose(early, late, spectra, afterwards);
    }
    return head + late.steps();
  }

 private:
  bool isHermitian() const { return sides_ == 1; }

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
  bool maySplit_;
  const Predictors<S>& result_;
  Progress progress_;
};

// Row `row` of Φ·(a, z·b).
template <Scalar S>
Buffer<S> applyToStart(const Transfer<S>& phi, int row, View<S> forward, View<S> backward, Span<S> scratch) {
  Buffer<S> predictor(scratch.size());
  convolve(phi(row, 0), forward, scratch);
  convolve(phi.timesZ(row, 1), backward, predictor);
  addMultiple(1.0, scratch, predictor);
  return predictor;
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
                              std::max(doubling.footprint(steps + slack), sides * ScratchStack::footprint<S>(n)));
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

  const Span<S> scratch[] = {stack.take<S>(n), sides == 2 ? stack.take<S>(n) : Span<S>()};
  parallelFor(sides, 20 * static_cast<double>(n), [&](Index row) {
    (row == 0 ? result.forward : result.backward) =
        applyToStart(phi, static_cast<int>(row), forward, backward, scratch[row]);
  });
  if (sides == 1) {
    result.backward = Buffer<S>(n);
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
