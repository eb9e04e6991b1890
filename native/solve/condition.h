// What a few solves tell of a square matrix's smallest singular value.
#pragma once

#include "solve/operator.h"
#include "solve/scaling.h"

namespace structsolve {

struct InverseQuestion {
  // It is about diag(left)·A⁻¹·diag(right).
  Weights left{};
  Weights right{};
  // The answer need only tell that the norm is below the first, or above the second.
  double harmless = 0;
  double hopeless = kInfinity;
};

// The power method on A⁻¹, with refined solves.
template <Scalar S>
InverseNorm estimateInverseNorm(const Operator<S>& a, const Factorization<S>& factors, int maxRefinements,
                                const InverseQuestion& question = {});

inline double rcondOf(double norm, double inverseNorm) {
  return inverseNorm == 0 ? 1 : std::fmin(1, 1 / (norm * inverseNorm));
}

// A bound on the relative error of an x of this length, or Infinity when no digit is sure. `inverse` is the norm of
// what takes the residual to the error.
double forwardErrorBound(const InverseNorm& inverse, double residual, double length);

// The rounding error of a product, relative to ‖A‖‖x‖.
inline constexpr double kProductError = 4 * kEpsilon;
// What a probe holds: its x and b, and the three vectors of refinement.
inline constexpr double kProbeVectors = 5;
inline constexpr double kIllCondition = 1e8;
// From here on a matrix is singular to working precision.
inline constexpr double kSingularCondition = 1e13;

// The order of the condition number, from one solve if it is below kIllCondition. Infinity when inverse iteration
// finds a z with ‖A·z‖ at the level of the product's own rounding.
template <Scalar S>
double roughCondition(const Operator<S>& a, const Factorization<S>& factors);

}  // namespace structsolve
