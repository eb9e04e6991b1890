// Krylov iterations on any square matrix, as methods. They run on its balanced form. A solve iterates until its true
// residual meets the tolerance, and otherwise throws kNotConverged with the backward error that it reached.
#pragma once

#include "solve/matrix.h"

namespace structsolve {

template <Scalar S>
struct KrylovSetup {
  // Makes the preconditioner, whose solve approximates A⁻¹. When this or its result is null there is none.
  std::function<FactorizationPtr<S>()> preconditioner{};
  double preconditionerBytes = 0;
};

inline void requireHermitianForPcg(bool hermitian) {
  if (!hermitian) fail(Code::kNotPositiveDefinite, "method 'pcg' needs a Hermitian matrix; use 'gmres' or 'auto'");
}

// Conjugate gradients, for a Hermitian positive definite matrix and preconditioner. A direction of nonpositive
// curvature throws kNotPositiveDefinite. `a` outlives the method and its factorization.
template <Scalar S>
Method<S> conjugateGradientMethod(const Matrix<S>& a, const Rung& rung, KrylovSetup<S> setup);

// Restarted GMRES, preconditioned from the right.
template <Scalar S>
Method<S> gmresMethod(const Matrix<S>& a, const Rung& rung, KrylovSetup<S> setup);

}  // namespace structsolve
