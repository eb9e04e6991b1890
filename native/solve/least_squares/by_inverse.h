// LSQR on a square matrix, preconditioned by (A*·A)⁻¹. Under damping it takes a few steps for each singular value that
// is below the damping, and the factors of A cost far less than those of the damped problem.
#pragma once

#include "solve/matrix.h"

namespace structsolve {

// (M*·M)⁻¹ from the factors of M.
template <Scalar S>
FactorizationPtr<S> squaredFactors(FactorizationPtr<S> factors);

// The rung's inner steps are the ladder that factors A.
template <Scalar S>
LeastSquaresMethod<S> lsqrByInverse(const Matrix<S>& a, const Rung& rung);

}  // namespace structsolve
