// Vector loops for bands whose entries vary.
#pragma once

#include <array>

#include "runtime/dispatch.h"
#include "runtime/span.h"

namespace structsolve {

// The most diagonals on one side that elimination in lanes keeps in registers.
inline constexpr Index kMaxChunkedReach = 4;

// One chunk of `length` rows for each lane, end to end. Every vector but x may be read from `overlap` rows before its
// start to as many after its end. Both counts are multiples of kMaxLanes.
template <Scalar S>
struct ChunkedRows {
  Index reach;
  Index length;
  Index overlap;
  // From `reach` below the main one to `reach` above.
  std::array<View<S>, 2 * kMaxChunkedReach + 1> diagonals;
  View<S> b;
  Span<S> x;
  // (reach + 1)·(length + overlap) packs.
  Span<S> scratch;
};

// Up to one tridiagonal system for each lane, end to end.
template <Scalar S>
struct TridiagonalGroup {
  static constexpr Index kScratchPerRow = 7;

  Index size;
  Index members;
  View<S> lower;
  View<S> diagonal;
  View<S> upper;
  View<S> b;
  Span<S> x;
  // kScratchPerRow packs for each row.
  Span<S> scratch;
};

struct TridiagonalReport {
  // The largest |b − A·x| over |A|·|x| + |b| in any row. NaN when anything is not finite, or of an extreme size.
  std::array<double, kMaxLanes> error;
  // An upper bound on ‖|A⁻¹|·|A|‖∞.
  std::array<double, kMaxLanes> condition;
};

struct SumExtremes {
  double least;
  double most;
  double margin;
};

template <Level L, Scalar S>
struct BandKernels {
  // sums += |entries|·weights, where no weights stand for ones.
  static void addMagnitudes(View<S> entries, View<double> weights, Span<double> sums);
  // The least positive sum, the greatest, and the least of 2·|diagonal| − sum.
  static SumExtremes extremes(View<double> sums, View<S> diagonal);
  static void solveChunks(const ChunkedRows<S>& rows);
  static TridiagonalReport solveGroup(const TridiagonalGroup<S>& group);
};

}  // namespace structsolve
