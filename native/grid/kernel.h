// A centred kernel with the grid that it acts on: y[p] = Σ tap(d)·x[p − d].
#pragma once

#include <algorithm>

#include "grid/shape.h"
#include "runtime/buffer.h"

namespace structsolve {

// A kernel as the user gave it. Tap q has the offset q − origin.
template <Scalar S>
struct GivenKernel {
  Axes shape;
  Boundary boundary;
  Axes sides;
  Axes origin;
  View<S> taps;

  // After this many steps along the axis x repeats, unless the boundary is zero.
  Index period(int axis) const {
    return boundary == Boundary::kReflect && shape[axis] > 1 ? 2 * shape[axis] : shape[axis];
  }
  // Whether some taps lie a period apart, so that centring adds them.
  bool overlapsItself() const;
};

template <Scalar S>
struct GridKernel {
  // Drops the taps that touch nothing and the zeros at the rim, and brings the others within half a period.
  static GridKernel centred(const GivenKernel<S>& given);

  Axes sides() const {
    return byAxis([&](int axis) { return 2 * reach[axis] + 1; });
  }
  Index centre() const { return taps.size() / 2; }
  S at(const Axes& offset) const { return taps[centre() + flatOffset(offset, sides())]; }
  GridKernel withTaps(Buffer<S> others) const { return {shape, boundary, reach, std::move(others)}; }

  // Calls visit(offset, k) for tap k.
  template <class Visit>
  void forEachTap(const Visit& visit) const {
    forEachPlace(sides(), [&](const Axes& place, Index k) {
      visit(byAxis([&](int axis) { return place[axis] - reach[axis]; }), k);
    });
  }

  // Calls visit(i, tap) on the terms of column j. Unless the boundary is zero, an entry may have several.
  template <class Visit>
  void spreadFrom(Index j, const Visit& visit) const {
    spread<0>(byAxis([&](int axis) { return j / volumeOf(shape, axis + 1) % shape[axis]; }), 0, 0, visit);
  }

  // The share of the grid's places that stay inside it when moved by the offset.
  double shareInside(const Axes& offset) const {
    const Axes overlap = byAxis([&](int axis) { return shape[axis] - std::abs(offset[axis]); });
    return static_cast<double>(volumeOf(overlap)) / static_cast<double>(volumeOf(shape));
  }

  // Whether it equals its mirror image along every axis, up to rounding.
  bool isMirrored() const;
  // Whether all taps lie on one side of the centre, in row-major order.
  bool isOneSided() const;

  // The axes from `first` on come before the others.
  GridKernel rotated(int first) const;

  Axes shape;
  Boundary boundary;
  // How far it extends from its centre.
  Axes reach;
  Buffer<S> taps;

 private:
  template <int kAxis, class Visit>
  void spread(const Axes& from, Index i, Index k, const Visit& visit) const {
    if constexpr (kAxis == kAxes) {
      visit(i, S(taps[k]));
    } else {
      const Index n = shape[kAxis];
      const Index r = reach[kAxis];
      const Index p = from[kAxis];
      const bool wraps = boundary == Boundary::kPeriodic;
      const Index copies[]{p, wraps ? p - n : -1 - p, wraps ? p + n : 2 * n - 1 - p};
      for (int copy = 0; copy < (boundary == Boundary::kZero ? 1 : 3); ++copy) {
        const Index source = copies[copy];
        for (Index d = std::max(-r, -source); d <= std::min(r, n - 1 - source); ++d) {
          spread<kAxis + 1>(from, i * n + source + d, k * (2 * r + 1) + r + d, visit);
        }
      }
    }
  }
};

// The same rotation of a number for each axis of a grid of this shape.
Axes rotatedAxes(Axes values, const Axes& shape, int first);

}  // namespace structsolve
