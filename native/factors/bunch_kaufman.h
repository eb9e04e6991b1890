// The method "bunch-kaufman", and the inertia: symmetric pivoting on the Hermitian Cauchy-like form of a matrix.
#pragma once

#include "generators/pivots.h"
#include "solve/matrix.h"

namespace structsolve::generators {

struct ProbedInertia {
  Inertia inertia;
  double error;
  // Whether no pivot is so small that it could be rounding error.
  bool clear = true;
};

// That of the matrix less `shift` times its norm times the identity, in O(n) memory. For a Toeplitz, Hankel,
// Toeplitz-like, block Toeplitz or Hermitian Cauchy-like matrix.
template <Scalar S>
ProbedInertia inertiaByPivoting(const Matrix<S>& matrix, double shift);

}  // namespace structsolve::generators
