#include "solve/band_lu.h"

#include <algorithm>

#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Shorter columns are quicker one entry at a time than through a call to the vector code.
constexpr Index kShortestVector = 12;
constexpr Index kEntriesPerCheckpoint = 1 << 18;
// A smaller pivot counts as zero, since its reciprocal could overflow.
constexpr double kMinPivot = 1e-300;
// The bound on the growth is exponential in the width, so in a wide band it must be watched.
constexpr double kMaxBandGrowth = 1e3;

template <Scalar S>
[[gnu::always_inline]] inline void subtractMultiple(S factor, View<S> x, Span<S> y) {
  if (x.size() >= kShortestVector) return addMultiple(-factor, x, y);
  for (Index i = 0; i < x.size(); ++i) y[i] -= factor * x[i];
}

template <Scalar S>
[[gnu::always_inline]] inline S columnDot(View<S> x, View<S> y) {
  if (x.size() >= kShortestVector) return dot(x, y);
  S sum{};
  for (Index i = 0; i < x.size(); ++i) sum += conj(x[i]) * y[i];
  return sum;
}

// Calls step(0) … step(count − 1), with a checkpoint about every kEntriesPerCheckpoint entries of work.
template <class Step>
[[gnu::always_inline]] inline void forSteps(Index count, Index entriesPerStep, Step step) {
  const Progress progress(static_cast<double>(count));
  const Index stride = 1 + kEntriesPerCheckpoint / (1 + entriesPerStep);
  for (Index start = 0; start < count; start += stride) {
    progress.reach(static_cast<double>(start));
    for (Index k = start, end = std::min(count, start + stride); k < end; ++k) step(k);
  }
}

}  // namespace

template <Scalar S>
BandMatrix<S>::BandMatrix(Index size, Index lower, Index upper)
    : size_(size),
      lower_(std::min(lower, size - 1)),
      upper_(std::min(upper, size - 1)),
      entries_(Buffer<S>::zeros(size * (2 * lower_ + upper_ + 1))) {}

template <Scalar S>
double BandLu<S>::bytesFor(Index size, Index lower, Index upper) {
  const auto height = static_cast<double>(2 * std::min(lower, size - 1) + std::min(upper, size - 1) + 1);
  return static_cast<double>(size) * (bytesOf<S>(height) + sizeof(std::int32_t));
}

template <Scalar S>
BandLu<S>::BandLu(BandMatrix<S> matrix, bool keepsTinyPivots)
    : factors_(std::move(matrix)), pivotRows_(factors_.size()) {
  const BandMatrix<S>& a = factors_;
  const Index n = a.size();
  const double largest = largestPart(a.storage());
  const double tiny = std::max(kEpsilon * largest, kMinPivot);
  double grown = 0;
  Index lastColumn = 0;
  forSteps(n, (a.lower() + 1) * (a.lower() + a.upper()), [&](Index k) {
    const Index height = std::min(a.lower(), n - 1 - k);
    const Span<S> column = a.below(k, k, height + 1);
    Index best = 0;
    for (Index i = 1; i <= height; ++i) {
      if (abs1(column[i]) > abs1(column[best])) best = i;
    }
    pivotRows_[k] = static_cast<std::int32_t>(k + best);
    lastColumn = std::max(lastColumn, std::min(k + best + a.upper(), n - 1));
    filled_ = std::max(filled_, lastColumn - k);
    if (best != 0) {
      for (Index j = k; j <= lastColumn; ++j) a.below(k, j, best + 1).swapEntries(0, best);
    }
    const S pivot = abs1(column[0]) < kMinPivot ? S(tiny) : S(column[0]);
    const S counted = keepsTinyPivots ? pivot : S(column[0]);
    determinant_.multiply(best != 0 ? -counted : counted);
    const S reciprocal = S(1) / pivot;
    column[0] = reciprocal;
    for (Index i = 1; i <= height; ++i) column[i] *= reciprocal;
    for (Index j = k + 1; j <= lastColumn; ++j) {
      const S head = a(k, j);
      grown = std::max(grown, abs1(head));
      if (head != S{}) subtractMultiple<S>(head, column.from(1), a.below(k + 1, j, height));
    }
  });
  if (grown > kMaxBandGrowth * largest) determinant_.trust = Trust::kAfterProbe;
}

template <Scalar S>
void BandLu<S>::solve(View<S> b, Span<S> x) const {
  const BandMatrix<S>& a = factors_;
  const Index n = a.size();
  if (b.re() != x.re()) copy(b, x);
  const Progress silent(1);
  forSteps(n, a.lower(), [&](Index k) {
    const Index height = std::min(a.lower(), n - 1 - k);
    if (pivotRows_[k] != k) x.swapEntries(k, pivotRows_[k]);
    subtractMultiple<S>(x[k], a.below(k + 1, k, height), x.slice(k + 1, height));
  });
  forSteps(n, filled_, [&](Index step) {
    const Index k = n - 1 - step;
    const Index height = std::min(filled_, k);
    const S value = x[k] * a(k, k);
    x[k] = value;
    subtractMultiple<S>(value, a.below(k - height, k, height), x.slice(k - height, height));
  });
}

template <Scalar S>
void BandLu<S>::solveAdjoint(View<S> b, Span<S> x) const {
  const BandMatrix<S>& a = factors_;
  const Index n = a.size();
  const Progress silent(1);
  forSteps(n, filled_, [&](Index k) {
    const Index height = std::min(filled_, k);
    x[k] = (b[k] - columnDot<S>(a.below(k - height, k, height), x.slice(k - height, height))) * conj(a(k, k));
  });
  forSteps(n, a.lower(), [&](Index step) {
    const Index k = n - 1 - step;
    const Index height = std::min(a.lower(), step);
    x[k] -= columnDot<S>(a.below(k + 1, k, height), x.slice(k + 1, height));
    if (pivotRows_[k] != k) x.swapEntries(k, pivotRows_[k]);
  });
}

template class BandMatrix<double>;
template class BandMatrix<Complex>;
template class BandLu<double>;
template class BandLu<Complex>;

}  // namespace structsolve
