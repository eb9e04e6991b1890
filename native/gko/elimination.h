// P·C·Q = (D + E)·D⁻¹·(D + F)ᵀ for a Cauchy-like C, where the strictly lower E and F hold each step's column and row.
// They are not stored: the record of the steps regenerates any tile of them from the generators.
#pragma once

#include "gko/gko.h"
#include "gko/sweeps.h"
#include "runtime/list.h"
#include "solve/step.h"

namespace structsolve {

// Substitution goes by bands of this many members: in order within a band, across threads outside it.
inline constexpr Index kBand = 8 * kGroup;

// The rows or the columns, in pivot order and padded to whole groups.
template <Scalar S>
struct EliminatedSide {
  List<Index> order;  // the original index of each member
  Buffer<Complex> nodes;
  Buffer<S> initial;  // the generators before the first step
  Buffer<S> atBand;   // the generators before the first step of the member's own band
  Buffer<Complex> poles;
  Buffer<S> probes;
  Buffer<S> pivots;
  Buffer<S> mixings;  // rank×rank, one before every `mixingPeriod` steps; zero where none was made
};

template <Scalar S>
struct Elimination {
  Geometry geometry;
  Index size;
  Index rank;
  Index mixingPeriod = 0;  // divides kGroup; 0 when the generators are never orthogonalised
  EliminatedSide<S> rows{};
  EliminatedSide<S> columns{};
  Buffer<S> inversePivots{};
  LogDeterminant<S> determinant{};
};

// Throws kBreakdown when the generators overflow, or grow by more than `mostGrowth`.
template <Scalar S>
Elimination<S> eliminate(CauchyGenerators<S> c, Pivoting pivoting, double mostGrowth);

}  // namespace structsolve
