// Nodes held as high + low, so that the gap between two close ones keeps its relative accuracy.
#pragma once

#include <span>

#include "dense/dense.h"

namespace structsolve::nodes {

template <Scalar S>
struct Point {
  S high{};
  S low{};

  friend S operator-(const Point& a, const Point& b) { return (a.high - b.high) + (a.low - b.low); }
};

template <Scalar S>
struct Points {
  Index size() const { return high.size(); }
  Point<S> operator[](Index i) const { return {high[i], low[i]}; }
  Points slice(Index start, Index count) const { return {high.slice(start, count), low.slice(start, count)}; }

  View<S> high;
  View<S> low;
};

template <Scalar S>
struct PointList {
  template <class Entry>
  static PointList tabulate(Index size, Entry entry) {
    PointList result{Buffer<S>(size), Buffer<S>(size)};
    for (Index i = 0; i < size; ++i) {
      const Point<S> point = entry(i);
      result.high[i] = point.high;
      result.low[i] = point.low;
    }
    return result;
  }

  static PointList joined(Points<S> a, Points<S> b) {
    return tabulate(a.size() + b.size(), [&](Index i) { return i < a.size() ? a[i] : b[i - a.size()]; });
  }

  Index size() const { return high.size(); }
  Points<S> all() const { return {high, low}; }

  Buffer<S> high;
  Buffer<S> low;
};

// The rows of `a` in this order.
template <Scalar S>
Dense<S> rowsInOrder(DenseView<S> a, std::span<const Index> order) {
  return Dense<S>::tabulate(a.rows(), a.columns(), [&](Index i, Index c) { return a(order[i], c); });
}

}  // namespace structsolve::nodes
