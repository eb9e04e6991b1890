// Factors kept for later use, and determinants. Neither has a residual to measure, so both rest on a probe.
#pragma once

#include "solve/ladder.h"

namespace structsolve {

template <Scalar S>
class Factored final : public Resource {
 public:
  // Takes the first rung whose factors, with refinement, solve the probe.
  Factored(MatrixPtr<S> matrix, Ladder ladder);
  // Takes the factors that Factorization::store listed, and probes them.
  Factored(MatrixPtr<S> matrix, Ladder ladder, int rung, Arguments& state);

  const Matrix<S>& matrix() const { return *matrix_; }
  const Ladder& ladder() const { return ladder_; }
  // Its factors are those of the matrix's even form, and null for an empty matrix.
  const RungFactors<S>& current() const { return current_; }

  // In the user's units. Takes it from the fallback's methods when these factors cannot be trusted with it.
  LogDeterminant<S> logDeterminant(const Ladder& fallback) const;
  double rcond() const;
  double bytes() const override;

 private:
  void adopt(RungFactors<S>& candidate);

  MatrixPtr<S> matrix_;
  Ladder ladder_;
  RungFactors<S> current_;
  std::optional<LogDeterminant<S>> trustedDeterminant_;
};

// In the user's units. Zero for a matrix that is singular to working precision, unless a closed form knows better.
template <Scalar S>
LogDeterminant<S> logDeterminantOf(const Matrix<S>& a, const Ladder& ladder);

// Factors are trusted when their probeError is at most this.
inline constexpr double kProbeTolerance = 1e-11;

// The backward error of solving b = A·x for a fixed random x, without refinement. A random b would be too easy.
template <Scalar S>
double probeError(const Operator<S>& a, const Factorization<S>& factors);

}  // namespace structsolve
