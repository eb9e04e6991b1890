#include "nodes/kernels.h"
#include "runtime/peak_search.h"
#include "runtime/simd.h"

namespace structsolve::nodes {
namespace {

constexpr Index kWindowPacks = kWindowWidth / kLanes;

template <Scalar S, class Access>
[[gnu::always_inline]] inline Lanes<S> gapsAt(const Points<S>& points, Index i, Access access, Point<S> to) {
  return (access.load(points.high, i) - broadcast(to.high)) + (access.load(points.low, i) - broadcast(to.low));
}

// The window is even, so its odd and even terms give two cells at once.
[[gnu::always_inline]] inline void windowAt(const double* window, double offset, Pack* weights) {
  const double square = offset * offset;
#pragma GCC unroll 4
  for (Index p = 0; p < kWindowPacks / 2; ++p) {
    Pack even{};
    Pack odd{};
#pragma GCC unroll 10
    for (Index k = kWindowTerms - 2; k >= 0; k -= 2) {
      even = even * square + load(window + k * kWindowWidth + p * kLanes);
      odd = odd * square + load(window + (k + 1) * kWindowWidth + p * kLanes);
    }
    weights[p] = even + odd * offset;
    weights[kWindowPacks - 1 - p] = reverseLanes(even - odd * offset);
  }
}

}  // namespace

template <Level L, Scalar S>
void PointKernels<L, S>::sumPowers(Points<S> points, const Cluster<S>& cluster, View<S> a, View<S> b, Span<S> moments) {
  Lanes<S> sums[kSeriesTerms]{};
  const Pack unit = broadcast(1 / cluster.radius);
  forLanes(points.size(), [&](Index i, auto access) {
    const Lanes<S> u = access.keep(gapsAt<S>(points, i, access, {cluster.centre}) * unit);
    const Lanes<S> square = u * u;
    Lanes<S> term = access.load(a, i) * access.load(b, i);
    for (Index k = 0; k < kSeriesTerms; k += 2) {
      sums[k] += term;
      sums[k + 1] = mulAdd(term, u, sums[k + 1]);
      term = term * square;
    }
  });
  for (Index k = 0; k < kSeriesTerms; ++k) moments[k] = sumOfLanes(sums[k]);
}

template <Level L, Scalar S>
void PointKernels<L, S>::addSeries(Points<S> points, const Cluster<S>& cluster, View<S> series, View<S> weights,
                                   Span<S> y) {
  const Pack unit = broadcast(1 / cluster.radius);
  forLanes(points.size(), [&](Index i, auto access) {
    const Lanes<S> u = access.keep(gapsAt<S>(points, i, access, {cluster.centre}) * unit);
    const Lanes<S> square = u * u;
    Lanes<S> even{};
    Lanes<S> odd{};
    for (Index k = kSeriesTerms - 2; k >= 0; k -= 2) {
      even = mulAdd(even, square, broadcast(series[k]));
      odd = mulAdd(odd, square, broadcast(series[k + 1]));
    }
    access.store(y, i, mulAdd(mulAdd(odd, u, even), access.load(weights, i), access.load(y, i)));
  });
}

template <Level L, Scalar S>
Index PointKernels<L, S>::weigh(Points<S> points, View<double> blur, Point<S> zero, Point<S> pole, double factor,
                                Span<double> sizes) {
  PeakSearch search;
  forLanes(points.size(), [&](Index i, auto access) {
    const Pack above = abs2(gapsAt(points, i, access, zero)) + access.load(blur, i);
    const Pack size = access.keep(access.load(sizes, i) * factor * (above / abs2(gapsAt(points, i, access, pole))));
    access.store(sizes, i, size);
    search.see(size);
  });
  return search.place();
}

template <Level L, Scalar S>
void PointKernels<L, S>::multiplyByRatio(Points<S> points, Point<S> zero, Point<S> pole, Span<S> values) {
  forLanes(points.size(), [&](Index i, auto access) {
    const Lanes<S> ratio = gapsAt(points, i, access, zero) * reciprocal(gapsAt(points, i, access, pole));
    access.store(values, i, access.load(values, i) * ratio);
  });
}

template <Level L, Scalar S>
void PointKernels<L, S>::divideByGaps(Points<S> points, Point<S> pole, S factor, View<S> values, Span<S> result) {
  forLanes(points.size(), [&](Index i, auto access) {
    const Lanes<S> gap = gapsAt(points, i, access, pole);
    const Lanes<S> quotient = access.load(values, i) * reciprocal(gap) * broadcast(factor);
    access.store(result, i, select(abs1(gap) == 0, broadcast(S{1}), quotient));
  });
}

template <Level L>
void GridKernels<L>::interpolate(const GridSamples& samples, View<Complex> grid, Span<Complex> y) {
  for (Index j = 0; j < samples.offsets.size(); ++j) {
    Pack weights[kWindowPacks];
    windowAt(samples.window, samples.offsets[j], weights);
    ComplexPack sum = load(grid, samples.cells[j]) * weights[0];
#pragma GCC unroll 8
    for (Index p = 1; p < kWindowPacks; ++p) sum += load(grid, samples.cells[j] + p * kLanes) * weights[p];
    y[samples.places[j]] = samples.phases[j] * sumOfLanes(sum);
  }
}

template <Level L>
void GridKernels<L>::spread(const GridSamples& samples, View<Complex> y, Span<Complex> piece) {
  // Neighbours in the order overlap, and each would wait for the other's store.
  constexpr Index kStride = 16;
  for (Index first = 0; first < kStride; ++first) {
    for (Index j = first; j < samples.offsets.size(); j += kStride) {
      Pack weights[kWindowPacks];
      windowAt(samples.window, samples.offsets[j], weights);
      const ComplexPack value = broadcast(conj(samples.phases[j]) * y[samples.places[j]]);
      const Index cell = samples.cells[j] - samples.cells[0];
#pragma GCC unroll 8
      for (Index p = 0; p < kWindowPacks; ++p) {
        store(piece, cell + p * kLanes, load(piece, cell + p * kLanes) + value * weights[p]);
      }
    }
  }
}

template struct PointKernels<kLevel, double>;
template struct PointKernels<kLevel, Complex>;
template struct GridKernels<kLevel>;

}  // namespace structsolve::nodes
