// A grid inside a larger array, whose margins hold what the boundary puts outside the grid.
#pragma once

#include "grid/shape.h"
#include "runtime/span.h"

namespace structsolve {

struct Frame {
  // Margins of `reach` on both sides.
  static Frame around(const Axes& shape, const Axes& reach);

  // The frame of `count` planes of this one.
  Frame planes(Index first, Index count) const;

  // Fills the array from the grid. Unless the boundary is zero, a row is not written past a second margin as wide as
  // its first.
  template <Scalar S>
  void extend(Boundary boundary, View<S> x, Span<S> framed) const;
  // The adjoint of extend.
  template <Scalar S>
  void fold(Boundary boundary, View<S> framed, Span<S> y) const;

  Axes shape;
  // Where the grid starts in the array.
  Axes start;
  Axes extents;
};

}  // namespace structsolve
