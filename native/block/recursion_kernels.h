// The vector loops of the block recursions. They work on tall matrices a block wide, with a row in each lane.
#pragma once

#include "dense/dense.h"
#include "runtime/dispatch.h"

namespace structsolve {

// u′ = keep·u + take·v, then v′ = shrink·v + give·u. The hyperbolic form uses u′ in the second line.
template <Scalar S>
struct PlaneRotation {
  double keep;
  S take;
  double shrink;
  S give;
};

// For each i in turn: others ← others·(I − h·h*) with h the i-th column of `reflections`, then the i-th rotation of
// leading column i and the first of the others.
template <Scalar S>
struct RowReductions {
  DenseView<S> reflections;
  const PlaneRotation<S>* rotations;
  bool hyperbolic;
};

// The widest block that RecursionKernels::cross takes, all of which it keeps in registers.
inline constexpr Index kMaxCrossedColumns = 4;

// A column length for which columns are aligned and fall into different cache sets.
constexpr Index paddedRows(Index rows) { return roundUp(rows, kMaxLanes) | kMaxLanes; }

template <Level L, Scalar S>
struct RecursionKernels {
  static void reduce(const RowReductions<S>& reductions, const DenseSpan<S>& leading, const DenseSpan<S>& others);
  // (a, c) ← (a − c·α, c − a·β)
  static void cross(const DenseView<S>& alpha, const DenseView<S>& beta, const DenseSpan<S>& a, const DenseSpan<S>& c);
  // product = leftᵀ·right
  static void correlate(const DenseView<S>& left, const DenseView<S>& right, const DenseSpan<S>& product);
};

}  // namespace structsolve
