// An autoregression by Burg's method (1967): each reflection coefficient minimises the forward and the backward
// prediction errors together. O(n) for each order. No coefficient exceeds 1, so the model is always stationary.
#include <algorithm>

#include "runtime/routine.h"
#include "runtime/task.h"
#include "signal/series.h"
#include "toeplitz/mirror.h"

namespace structsolve {
namespace {

// Σ conj(b)·f and Σ |f|² + |b|²
template <Scalar S>
struct ErrorSums {
  void add(View<S> forward, View<S> backward) {
    cross += dot(backward, forward);
    energy += sumOfSquares(forward) + sumOfSquares(backward);
  }

  S cross{};
  double energy = 0;
};

// One stage of the lattice, on errors that are aligned. Returns the sums of the next, where they are one place apart.
template <Scalar S>
ErrorSums<S> passThroughLattice(S reflection, Span<S> forward, Span<S> backward) {
  ErrorSums<S> sums;
  const Buffer<S> kept(kSeriesStretch);
  for (Index start = 0; start < forward.size(); start += kSeriesStretch) {
    checkpoint();
    const Index count = std::min(kSeriesStretch, forward.size() - start);
    const Span<S> f = forward.slice(start, count);
    const Span<S> b = backward.slice(start, count);
    copy(f, kept);
    addMultiple(-reflection, b, f);
    addMultiple(-conj(reflection), kept.first(count), b);
    const Index first = std::max<Index>(start, 1);
    sums.add(forward.slice(first, start + count - first), backward.slice(first - 1, start + count - first));
  }
  return sums;
}

template <Scalar S>
double fitByBurg(View<S> series, bool removeMean, Span<S> coefficients, Span<S> reflection) {
  const Index n = series.size();
  const Index order = coefficients.size();
  if (order >= n) fail(Code::kShape, "a series of ", n, " values has no lag ", order);
  // Each stage has five products for each error that is left.
  requireFewProducts<S>(5 * static_cast<double>(order) * (static_cast<double>(n) - static_cast<double>(order) / 2),
                        "fit a lower order, or use yuleWalker");
  const ScaledSeries<S> x(series, removeMean);
  const Span<S> forward = x.values;
  const auto backward = Buffer<S>::copyOf(forward);
  double variance = sumOfSquares(forward) / static_cast<double>(n);
  if (variance == 0) fail(Code::kNotPositiveDefinite, "the series is constant, so its variance is zero");
  ErrorSums<S> sums;
  sums.add(forward.from(1), backward.first(n - 1));
  const Buffer<S> mirrored(order);
  const Progress progress(static_cast<double>(order));
  for (Index m = 0; m < order; ++m) {
    progress.reach(static_cast<double>(m));
    const S k = 2.0 * sums.cross / sums.energy;
    if (!(abs2(k) < 1)) {
      fail(Code::kNotPositiveDefinite, "a model of order ", m + 1, " predicts the series exactly; fit a lower order");
    }
    conjugateReverse(coefficients.first(m), mirrored.first(m));
    addMultiple(-k, mirrored.first(m), coefficients.first(m));
    coefficients[m] = k;
    reflection[m] = k;
    variance *= (1 - abs(k)) * (1 + abs(k));
    if (m + 1 < order) sums = passThroughLattice<S>(k, forward.from(m + 1), backward.first(n - 1 - m));
  }
  variance = timesPowerOfTwo(variance, 2 * x.exponent);
  if (!isFinite(variance)) fail(Code::kOverflow, "the variance does not fit in a double; scale the series");
  return variance;
}

void burg(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    const Span<S> coefficients = in.output<S>();
    const Span<S> reflection = in.output<S>(coefficients.size());
    const View<S> series = in.vector<S>();
    out.number(fitByBurg(series, in.flag(), coefficients, reflection));
  });
}

const RoutineEntry burgEntry{"burg", burg};

}  // namespace
}  // namespace structsolve
