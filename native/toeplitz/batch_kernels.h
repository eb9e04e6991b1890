// Levinson's recursion on several small systems at once, one in each lane.
#pragma once

#include "runtime/dispatch.h"
#include "runtime/span.h"

namespace structsolve {

// The doubles of scratch that a group needs.
template <Scalar S>
constexpr Index groupScratch(Index size) {
  return 8 * (size + kMaxLanes) * kMaxLanes * (kIsComplex<S> ? 2 : 1);
}

// Up to one member a lane, laid end to end in each vector.
template <Scalar S>
struct SystemGroup {
  Index size;
  Index members;
  View<S> columns;
  // When empty, each row is its column with the real and the imaginary part times these signs.
  View<S> rows;
  Complex signs;
  View<S> rhs;
  Span<S> x;
  double* scratch;
};

// By lane. Squares are formed without scaling.
struct GroupNorms {
  // From below; NaN when a row and its column disagree at their corner.
  double matrix[kMaxLanes];
  double b[kMaxLanes];
  double x[kMaxLanes];
  double residual[kMaxLanes];
  // About the norm of the inverse or more, and the least norm of a row.
  double inverse[kMaxLanes];
  double leastRow[kMaxLanes];
};

template <Scalar S>
struct PredictionGroup {
  Index size;
  Index order;
  Index members;
  View<S> autocovariances;
  Span<S> coefficients;
  Span<S> reflection;
  double* scratch;
};

template <Level L, Scalar S>
struct BatchKernels {
  // Reads the group into its scratch, solves, and measures.
  static void solve(const SystemGroup<S>& group, GroupNorms& norms);
  // A step of refinement in the lanes whose bit is set.
  static void refine(const SystemGroup<S>& group, unsigned wanted, GroupNorms& norms);
  static void writeSolutions(const SystemGroup<S>& group);

  // Gives each lane its variance, or zero where the recursion did not stay finite and positive.
  static void predict(const PredictionGroup<S>& group, double* variances);
};

}  // namespace structsolve
