// Factors kept for later use, and determinants. Neither has a residual to measure, so both rest on a probe.
#pragma once

#include "solve/ladder.h"

namespace structsolve {

template <Scalar S>
class Factored final : public Resource {
 public:
  // Takes the first rung whose factors, with refinement, solve the probe. A `proven` rung has done so before: the climb
  // starts there, and its factors are probed only for the sake of their determinant.
  Factored(MatrixPtr<S> matrix, Ladder ladder, std::optional<int> proven = std::nullopt);
  // Takes the factors that Factorization::store listed. They are probed at their first use, and replaced if they fail.
  Factored(MatrixPtr<S> matrix, Ladder ladder, int rung, Arguments& state);

  const Matrix<S>& matrix() const { return *matrix_; }
  const Ladder& ladder() const { return ladder_; }
  // Its factors are those of the matrix's even form, and null for an empty matrix.
  const RungFactors<S>& current() const;

  // In the user's units. Takes it from the fallback's methods when these factors cannot be trusted with it.
  LogDeterminant<S> logDeterminant(const Ladder& fallback) const;
  double rcond() const;
  double bytes() const override;

 private:
  // Empty when the stored factors serve as they are.
  RungFactors<S> replaceStored() const;

  MatrixPtr<S> matrix_;
  Ladder ladder_;
  RungFactors<S> own_;
  std::optional<LogDeterminant<S>> trustedDeterminant_;
  bool isStored_ = false;
  Lazy<RungFactors<S>> replacement_;
};

// In the user's units. Zero for a matrix that is singular to working precision, unless a closed form knows better.
template <Scalar S>
LogDeterminant<S> logDeterminantOf(const Matrix<S>& a, const Ladder& ladder);

}  // namespace structsolve
