// The vector loops of the fast methods on nodes.
#pragma once

#include "nodes/cluster_tree.h"
#include "runtime/dispatch.h"

namespace structsolve::nodes {

// The terms of a series about the centre of a cluster.
inline constexpr Index kSeriesTerms = 40;

// Below, z is each of the points, and u = (z − centre)/radius.
template <Level L, Scalar S>
struct PointKernels {
  // moments[k] = Σ a·b·uᵏ
  static void sumPowers(Points<S> points, const Cluster<S>& cluster, View<S> a, View<S> b, Span<S> moments);
  // y += weights·Σ series[k]·uᵏ
  static void addSeries(Points<S> points, const Cluster<S>& cluster, View<S> series, View<S> weights, Span<S> y);
  // sizes *= factor·(|z − zero|² + blur)/|z − pole|². Returns the index of the largest.
  static Index weigh(Points<S> points, View<double> blur, Point<S> zero, Point<S> pole, double factor,
                     Span<double> sizes);
  // values *= (z − zero)/(z − pole)
  static void multiplyByRatio(Points<S> points, Point<S> zero, Point<S> pole, Span<S> values);
  // result = factor·values/(z − pole), and 1 where z is the pole.
  static void divideByGaps(Points<S> points, Point<S> pole, S factor, View<S> values, Span<S> result);
};

// The window of gridding covers this many cells, with a polynomial of this many terms on each.
inline constexpr Index kWindowWidth = 16;
inline constexpr Index kWindowTerms = 20;

// Samples in the order of their cells.
struct GridSamples {
  // For each power of the offset, its coefficient on each cell.
  const double* window;
  // The first cell under each window, and the sample's offset from the window's middle.
  const Index* cells;
  View<double> offsets;
  View<Complex> phases;
  // Where each sample lies in the caller's vector.
  const Index* places;
};

template <Level L>
struct GridKernels {
  // y[place] = phase·Σ window·grid
  static void interpolate(const GridSamples& samples, View<Complex> grid, Span<Complex> y);
  // Adds the adjoint to a piece of the grid that starts at the first sample's cell.
  static void spread(const GridSamples& samples, View<Complex> y, Span<Complex> piece);
};

}  // namespace structsolve::nodes
