// Iterations that the user's own Factorization preconditions. They need only products, so every matrix has them.
#pragma once

#include "solve/matrix.h"

namespace structsolve {

template <Scalar S>
class GivenPreconditioner final : public Resource {
 public:
  // `factors` is a Factored, of this scalar or real. The methods serve `balanced`, unless that is null.
  GivenPreconditioner(const Matrix<S>& a, const Balanced<S>* balanced, std::shared_ptr<const Resource> factors);

  // "pcg" or "gmres". The factored matrix is near A.
  Method<S> method(const Rung& rung) const;
  // "lsqr". It is near A when that is square and undamped, and otherwise near B*·B + λ²·I for the tall B of A and A*.
  LeastSquaresMethod<S> leastSquaresMethod(const Rung& rung) const;

  double bytes() const override { return 0; }

 private:
  FactorizationPtr<S> borrow() const;

  const Matrix<S>& a_;
  const Balanced<S>* balanced_;
  std::shared_ptr<const Resource> factors_;
};

}  // namespace structsolve
