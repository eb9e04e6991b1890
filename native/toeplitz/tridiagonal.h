// Closed forms for the tridiagonal Toeplitz matrix (l, d, u) of size n (Vidal & Alonso 2012). With s² = l·u its
// eigenvalues are d + 2s·cos(jπ/(n + 1)) for j = 1 … n. Each form takes O(1).
#pragma once

#include "solve/operator.h"

namespace structsolve {

class Tridiagonal {
 public:
  Tridiagonal(Index size, Complex lower, Complex diagonal, Complex upper);

  // Number j, for 1 ≤ j ≤ n. When l = u, s is l, and the eigenvector is sin(ijπ/(n + 1)) over i = 1 … n.
  Complex eigenvalue(Index j) const;
  // |l| = |u|: the moduli of the eigenvalues are the singular values.
  bool isNormal() const;
  // An eigenvalue is zero, or within the rounding of the three numbers of it.
  bool isSingular() const;
  // Regular and normal: however large a solution is, it is no sign of a singular matrix.
  bool isKnownRegular() const { return isNormal() && !isSingular(); }
  // The j of the eigenvalue of least modulus.
  Index smallest() const;
  // ‖A‖₂·‖A⁻¹‖₂, for a normal matrix.
  double condition() const;
  // Exact for a normal matrix. For another, a bound where the diagonal dominates.
  InverseNorm inverseNorm() const;

  template <Scalar S>
  LogDeterminant<S> determinant() const;

 private:
  Index size_;
  Complex lower_;
  Complex diagonal_;
  Complex upper_;
  Complex mean_;
};

}  // namespace structsolve
