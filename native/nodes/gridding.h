// Products with the matrix exp(i·θⱼ·k) by gridding (Dutt and Rokhlin 1993): a transform on a grid of twice the modes,
// and a Kaiser–Bessel window between the grid and the samples. O(m + n log n), to a few roundings in norm.
#pragma once

#include "nodes/kernels.h"
#include "runtime/extended.h"
#include "runtime/list.h"

namespace structsolve::nodes {

// Up to here turnOf is accurate to about 1e-32.
inline constexpr double kMaxAngle = 1e15;

// angle/2π, less the nearest integer.
extended::Real turnOf(double angle);

// exp(2πi·turn·k), accurate for every k.
Complex phaseOf(extended::Real turn, Index k);

// turn·cells = cell + ½ + offset, modulo cells. The offset lies in [−½, ½] but for rounding.
struct GridPlace {
  Index cell;
  double offset;
};

GridPlace placeOf(extended::Real turn, Index cells);

class Gridding {
 public:
  Gridding(const List<extended::Real>& turns, Index modes);

  void apply(View<Complex> x, Span<Complex> y) const;
  void applyAdjoint(View<Complex> y, Span<Complex> x) const;

 private:
  GridSamples samples(Index start, Index count) const;
  // Copies the modes to the grid or back, over the window's transform.
  void deconvolve(View<Complex> from, Span<Complex> to, Index firstMode) const;

  Index size_;
  // The mode that has frequency zero on the grid.
  Index middle_;
  Buffer<double> corrections_;
  List<Index> cells_;
  List<Index> places_;
  Buffer<double> offsets_;
  Buffer<Complex> phases_;
};

}  // namespace structsolve::nodes
