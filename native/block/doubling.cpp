// The block Schur algorithm by divide and conquer (Ammar & Gragg 1988, for scalars), for m blocks of k×k.
// O(k³·m log m + k²·m log² m) time and O(k²·m) memory. Like block Levinson it needs nonsingular leading block minors.
//
// s steps of the lattice are (a, b) ← (a, c)·Φ, for a polynomial Φ of degree below s with 2k×2k coefficients. They
// depend only on a window of s coefficients of T·(a, c) on each side of its zeros. So half the steps are taken, their Φ
// brings the window up to date by transforms, and the other half follows. As for scalars, the cuts between halves avoid
// nearly singular minors. The steps that would lose most are leapt over.
#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "block/lattice.h"
#include "block/leap.h"
#include "block/recursion_kernels.h"
#include "runtime/pool.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// Twice this is the shortest transform.
constexpr Index kLeafSteps = 64;
// In a recursion this long, a leaf chooses its end from among many, and a step is leapt over when it grows kLeapGrowth
// times more than is typical of its leaf. In a shorter one refinement wins the digits back for less, so there are fewer
// ends and rarer leaps.
constexpr Index kLongRecursion = 20'000;
constexpr Index kMostEnds = 12;
constexpr Index kLeastEnds = 3;
constexpr double kLeapGrowth = 1e4;
constexpr double kLargestLeapGrowth = 1e7;
// A leap is lengthened until the steps at its ends have less than this share of that growth.
constexpr double kLandingShare = 0.01;
constexpr Index kLongestLeap = 12;
// The late Φ lies one coefficient past the early one, at each halving and each piece of a leaf.
constexpr Index kSpareCoefficients = 2 * kLeafSteps + 1;
// A solve costs a fiftieth of the factorization, and the next rung thirty times the factorization.
constexpr int kDoublingRefinements = 30;
constexpr int kLongRefinements = 120;

// Some steps of a leaf, taken one by one or in a leap.
struct Piece {
  Index steps;
  bool leaps;
};

// The pieces of a leaf whose steps grow by these factors.
std::vector<Piece> piecesOf(std::span<const double> growths, double leapGrowth) {
  const Index steps = std::ssize(growths);
  if (*std::max_element(growths.begin(), growths.end()) < leapGrowth) return {{steps, false}};
  double logarithm = 0;
  for (const double growth : growths) logarithm += std::log(growth);
  const double limit = leapGrowth * std::exp(logarithm / static_cast<double>(steps));
  const auto isPoor = [&](Index cut) { return std::max(growths[cut - 1], growths[cut]) > kLandingShare * limit; };
  std::vector<Piece> pieces;
  Index done = 0;
  for (Index step = 0; step < steps; ++step) {
    if (step < done || growths[step] < limit) continue;
    Index start = step;
    Index end = step + 1;
    while (start > done && 2 * (step - start) < kLongestLeap && isPoor(start)) --start;
    while (end < steps && end - start < kLongestLeap && isPoor(end)) ++end;
    if (start > done) pieces.push_back({start - done, false});
    pieces.push_back({end - start, true});
    done = end;
  }
  if (done < steps) pieces.push_back({steps - done, false});
  return pieces;
}

// A coefficient of a window is [T·a T·c] ahead of the zeros, above the same behind them. Δ is in the first and ∇ in
// the last. A Hermitian lattice needs only the part ahead.
template <Scalar S>
class Doubling {
 public:
  Doubling(BlockLattice<S>& lattice, Index steps)
      : lattice_(lattice),
        size_(lattice.size()),
        height_(lattice.isHermitian() ? size_ : 2 * size_),
        steps_(steps),
        ends_(std::min(kLeastEnds + kMostEnds * steps / kLongRecursion, kMostEnds)),
        leapGrowth_(std::clamp(kLeapGrowth * abs2(double{kLongRecursion} / static_cast<double>(steps)), kLeapGrowth,
                               kLargestLeapGrowth)),
        progress_(static_cast<double>(steps)) {}

  Index windowHeight() const { return height_; }

  // Writes Φ of each side, from left to right, and returns the number of its steps. That may be a few less than the
  // window has coefficients, unless they are the last. `transfers` has kSpareCoefficients more.
  Index run(DenseView<S> window, DenseSpan<S> transfers) {
    const Index steps = window.rows() / height_;
    if (steps <= kLeafSteps) return runLeaf(window, transfers);
    Index half = kLeafSteps;
    while (2 * half < steps) half *= 2;
    const bool isLast = done_ + steps == steps_;
    const auto runHalf = [this](DenseView<S> part, DenseSpan<S> phi) { return run(part, phi); };
    return runInTwo(window, transfers, half, isLast ? steps : half, runHalf, runHalf);
  }

 private:
  // The same by two runs, which are offered `half` steps and up to `mostLate`.
  template <class Early, class Late>
  Index runInTwo(DenseView<S> window, DenseSpan<S> transfers, Index half, Index mostLate, const Early& runEarly,
                 const Late& runLate) {
    const Index steps = window.rows() / height_;
    const Index width = 2 * size_;
    const auto plan = Convolution<S>::plan(fastLength(steps));

    const Index head = runEarly(narrowed(window, half), transfers);
    const DenseSpan<S> early = transfers.rowRange(0, (head + 1) * width);
    const DenseSpan<S> late = transfers.rowRange(early.rows(), transfers.rows() - early.rows());
    shiftBackwardColumns(early);
    MatrixSpectrum<S> spectrum(plan, early.columnRange(0, width), width);
    const Index taken = head + runLate(advanced(window, plan, spectrum, head, mostLate), late);
    for (Index side = 0; side < lattice_.sides(); ++side) {
      if (side > 0) spectrum = {plan, early.columnRange(side * width, width), width};
      spectrum.multiplyOnRight({plan, late.block(0, side * width, (taken - head) * width, width), width});
      spectrum.writeCoefficients(transfers.block(0, side * width, taken * width, width));
    }
    return taken;
  }

  // Up to `most` coefficients of the window after the `head` steps whose Φ·diag(I, z·I) has this spectrum.
  Dense<S> advanced(DenseView<S> window, const typename MatrixSpectrum<S>::Plan& plan, const MatrixSpectrum<S>& early,
                    Index head, Index most) const {
    MatrixSpectrum<S> product(plan, window, height_);
    product.multiplyOnRight(early);
    Dense<S> result(window.rows() - head * height_, window.columns());
    product.writeCoefficients(result, head);
    return result.rows() > most * height_ ? narrowed(result, most) : std::move(result);
  }

  // The coefficients nearest the zeros: the first of those ahead and the last of those behind.
  Dense<S> narrowed(DenseView<S> window, Index steps) const {
    auto result = Dense<S>::copyOf(window.rowRange(0, steps * height_));
    if (lattice_.isHermitian()) return result;
    const DenseView<S> last = window.rowRange(window.rows() - result.rows(), result.rows());
    for (Index j = 0; j < result.columns(); ++j) {
      for (Index start = size_; start < result.rows(); start += height_) {
        for (Index i = start; i < start + size_; ++i) result(i, j) = last(i, j);
      }
    }
    return result;
  }

  // Φ ← Φ·diag(I, z·I), which takes (a, c) to the next (a, c). The last coefficient is room for that.
  void shiftBackwardColumns(DenseSpan<S> transfers) const {
    const Index width = 2 * size_;
    const Index rows = transfers.rows() - width;
    for (Index j = 0; j < transfers.columns(); ++j) {
      const Span<S> column = transfers.column(j);
      const bool backward = j % width >= size_;
      if (backward) copy<S>(column.first(rows), column.from(width));
      setZero(backward ? column.first(width) : column.from(rows));
    }
  }

  // The α and β of each step and side, in the order in which they are found, and the growth of each step.
  struct Reflections {
    Dense<S> alphas;
    Dense<S> betas;
    std::vector<double> growths{};
  };

  Index runLeaf(DenseView<S> window, DenseSpan<S> transfers) {
    auto start = lattice_.state();
    const Reflections reflections = reflect(window, done_ + window.rows() / height_ < steps_);
    if (lattice_.isHermitian()) return multiplyOut(reflections, transfers);
    const std::vector<Piece> pieces = piecesOf(reflections.growths, leapGrowth_);
    if (pieces.size() == 1 && !pieces[0].leaps) return multiplyOut(reflections, transfers);
    lattice_.resume(std::move(start));
    return runPieces(narrowed(window, std::ssize(reflections.growths)), transfers, pieces);
  }

  Index runPieces(DenseView<S> window, DenseSpan<S> transfers, std::span<const Piece> pieces) {
    if (pieces.size() > 1) {
      return runInTwo(
          window, transfers, pieces[0].steps, kLeafSteps,
          [&](DenseView<S> part, DenseSpan<S> phi) { return runPieces(part, phi, pieces.first(1)); },
          [&](DenseView<S> part, DenseSpan<S> phi) { return runPieces(part, phi, pieces.subspan(1)); });
    }
    if (!pieces[0].leaps) return multiplyOut(reflect(window, false), transfers);
    leap(lattice_, window, transfers);
    done_ += pieces[0].steps;
    return pieces[0].steps;
  }

  // The shift of c is a change of where its coefficients are read, in Φ and in the window alike.
  Index multiplyOut(const Reflections& reflections, DenseSpan<S> transfers) {
    const Index sides = lattice_.sides();
    const Index steps = std::ssize(reflections.growths);
    const Index width = 2 * size_;
    const Index rows = steps * width;
    // The second thread has gone to sleep during the steps, which only larger blocks repay.
    parallelFor(sides, size_ > kMaxCrossedColumns ? kParallelFlops : 0, [&](Index side) {
      const auto phi = Dense<S>::zeros(paddedRows(rows), width);
      for (Index j = 0; j < width; ++j) phi(j < size_ ? j : rows - width + j, j) = S{1};
      for (Index step = 0; step < steps; ++step) {
        const Index grown = (step + 1) * width;
        const Index at = (step * sides + side) * size_;
        crossPredictors<S>(reflections.alphas.columnRange(at, size_), reflections.betas.columnRange(at, size_),
                           phi.block(0, 0, grown, size_), phi.block(rows - grown, size_, grown, size_));
        spend(static_cast<double>(grown * width));
      }
      copy(phi.rowRange(0, rows), transfers.block(0, side * width, rows, width));
    });
    done_ += steps;
    progress_.reach(static_cast<double>(done_));
    return steps;
  }

  // Takes the steps of a leaf. A cut multiplies the errors made before it by the growth of the steps on its two
  // sides, so with `mayRetreat` the lattice goes back to where that is least.
  Reflections reflect(DenseView<S> window, bool mayRetreat) {
    const Index steps = window.rows() / height_;
    const Index columns = steps * lattice_.sides() * size_;
    Reflections reflections{Dense<S>(size_, columns), Dense<S>(size_, columns)};
    reflections.growths.reserve(steps);
    const Dense<S> live(paddedRows(window.rows()), 2 * size_);
    copy(window, live.rowRange(0, window.rows()));
    const Index earliest = mayRetreat ? steps - ends_ : steps;
    std::optional<typename BlockLattice<S>::State> best;
    Index kept = steps;
    double least = kInfinity;
    bool grows = false;
    for (Index step = 0; step < steps; ++step) {
      const Index left = (steps - step) * height_;
      const DenseSpan<S> a = live.block(step * height_, 0, left, size_);
      const DenseSpan<S> c = live.block(0, size_, left, size_);
      auto state = grows && step >= earliest ? std::optional(lattice_.state()) : std::nullopt;
      const double growth = 1 + lattice_.advance(a.rowRange(0, size_), c.rowRange(left - size_, size_));
      if (state && reflections.growths.back() * growth <= least) {
        least = reflections.growths.back() * growth;
        best = std::move(state);
        kept = step;
      }
      reflections.growths.push_back(growth);
      // In a definite matrix no step does, and every cut is good.
      grows = grows || growth > static_cast<double>(1 + size_);
      for (Index side = 0; side < lattice_.sides(); ++side) {
        const Index at = (step * lattice_.sides() + side) * size_;
        copy(lattice_.alpha(side), reflections.alphas.columnRange(at, size_));
        copy(lattice_.beta(side), reflections.betas.columnRange(at, size_));
      }
      crossPredictors(lattice_.alpha(0), lattice_.beta(0), a, c);
      spend(static_cast<double>(left * size_ * size_));
    }
    if (best) lattice_.resume(std::move(*best));
    reflections.growths.resize(kept);
    return reflections;
  }

  BlockLattice<S>& lattice_;
  Index size_;
  Index height_;
  Index steps_;
  Index ends_;
  double leapGrowth_;
  Index done_ = 0;
  Progress progress_;
};

// The recursion starts from a = I and c = z·I.
template <Scalar S>
void recurByDoubling(DenseView<S> stack, BlockLattice<S>& lattice, DenseSpan<S> a, DenseSpan<S> b) {
  const Index size = lattice.size();
  const Index steps = a.rows() / size - 1;
  if (steps == 0) {
    for (Index j = 0; j < a.columns(); ++j) {
      a(j % size, j) = S{1};
      b(j % size, j) = S{1};
    }
    return;
  }
  Doubling<S> doubling(lattice, steps);
  const Index height = doubling.windowHeight();
  const Dense<S> window(steps * height, 2 * size);
  const Dense<S> transfer((steps + kSpareCoefficients) * 2 * size, 2 * a.columns());
  for (Index j = 0; j < 2 * size; ++j) {
    const View<S> source = stack.column(j % size).from(j < size ? size : 0);
    for (Index k = 0; k < steps; ++k) {
      for (Index i = 0; i < size; ++i) window(k * height + i, j) = source[(steps + k) * size + i];
      for (Index i = size; i < height; ++i) window(k * height + i, j) = source[(k - 1) * size + i];
    }
  }
  doubling.run(window, transfer);
  for (Index j = 0; j < transfer.columns(); ++j) {
    const Span<S> predictor = (j / size % 2 == 0 ? a : b).column(j / (2 * size) * size + j % size);
    for (Index k = 0; k < steps; ++k) {
      for (Index i = 0; i < 2 * size; ++i) predictor[k * size + i] += transfer(k * 2 * size + i, j);
    }
  }
}

template <Scalar S>
Method<S> doublingMethod(const BlockToeplitz<S>& t, const Rung& rung) {
  Method<S> method = latticeMethod<S>(t, rung, recurByDoubling<S>);
  // The spectra of 2k×2k coefficients on the way down.
  method.bytes *= 2;
  method.maxRefinements = t.shape().blockRows < kLongRecursion ? kDoublingRefinements : kLongRefinements;
  return method;
}

const MethodEntry<BlockToeplitz, doublingMethod<double>, doublingMethod<Complex>> doublingEntry{"doubling"};

}  // namespace
}  // namespace structsolve
