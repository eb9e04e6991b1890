#include "solve/given_preconditioner.h"

#include "solve/algebra.h"
#include "solve/balanced.h"
#include "solve/factored.h"
#include "solve/krylov.h"
#include "solve/least_squares/by_inverse.h"
#include "solve/least_squares/factors.h"
#include "solve/probe.h"

namespace structsolve {
namespace {

constexpr double kMaxAsymmetry = 1e-12;

// Real factors may serve a complex matrix.
template <Scalar S, Scalar Own>
FactorizationPtr<S> borrowedAs(const Factorization<Own>& factors) {
  if constexpr (std::is_same_v<S, Own>) {
    return borrowed(factors);
  } else {
    return complexFactors(borrowed(factors));
  }
}

// Calls use(factored) on the resource as what it is.
template <Scalar S, class Use>
auto withFactored(const Resource& factors, const Use& use) {
  if (const auto* real = dynamic_cast<const Factored<double>*>(&factors)) return use(*real);
  const auto* same = dynamic_cast<const Factored<S>*>(&factors);
  if (same == nullptr) fail(Code::kInvalidArgument, "a native call was given a preconditioner of another kind");
  return use(*same);
}

}  // namespace

template <Scalar S>
GivenPreconditioner<S>::GivenPreconditioner(const Matrix<S>& a, const Balanced<S>* balanced,
                                            std::shared_ptr<const Resource> factors)
    : a_(a), balanced_(balanced), factors_(std::move(factors)) {
  const Index size = withFactored<S>(*factors_, [](const auto& factored) { return factored.matrix().rows(); });
  if (size != std::min(a.rows(), a.columns())) {
    fail(Code::kShape, "a native call was given a preconditioner of another size");
  }
}

template <Scalar S>
FactorizationPtr<S> GivenPreconditioner<S>::borrow() const {
  return withFactored<S>(*factors_, []<Scalar Own>(const Factored<Own>& factored) -> FactorizationPtr<S> {
    auto lent = borrowedAs<S>(*factored.current().factors);
    const Balanced<Own>* even = factored.matrix().balanced();
    if (even == nullptr) return lent;
    return rescaled<S>(std::move(lent), even->scaling.inverse(), even->matrix->exponent(), factored.matrix().rows());
  });
}

template <Scalar S>
Method<S> GivenPreconditioner<S>::method(const Rung& rung) const {
  const bool conjugateGradients = rung.name == "pcg";
  if (conjugateGradients) {
    requireHermitianForPcg(actsAsHermitian(a_, kMaxAsymmetry));
    if (!withFactored<S>(*factors_,
                         [](const auto& factored) { return actsAsHermitian(factored.matrix(), kMaxAsymmetry); })) {
      fail(Code::kNotPositiveDefinite, "method 'pcg' needs a Hermitian preconditioner; use 'gmres' or 'auto'");
    }
  }
  const KrylovSetup<S> setup{[this] { return borrow(); }};
  Method<S> method = conjugateGradients ? conjugateGradientMethod(a_, rung, setup) : gmresMethod(a_, rung, setup);
  if (balanced_ == nullptr) return method;
  return std::move(method).adapted([this](FactorizationPtr<S> factors) {
    return rescaled(std::move(factors), balanced_->scaling, -balanced_->matrix->exponent(), a_.rows());
  });
}

template <Scalar S>
LeastSquaresMethod<S> GivenPreconditioner<S>::leastSquaresMethod(const Rung& rung) const {
  const auto factor = [this, rung] {
    const bool nearMatrix = a_.rows() == a_.columns() && rung.settings.damping == 0;
    FactorizationPtr<S> normal = borrow();
    if (balanced_ != nullptr) {
      const Weights& inner = isWide(a_) ? balanced_->scaling.rows : balanced_->scaling.columns;
      normal = rescaled(std::move(normal), nearMatrix ? balanced_->scaling : Scaling{inner, inner},
                        (nearMatrix ? -1 : -2) * balanced_->matrix->exponent(), std::min(a_.rows(), a_.columns()));
    }
    if (nearMatrix) normal = squaredFactors(std::move(normal));
    return lsqrFactors<S>(balanced_ != nullptr ? *balanced_->matrix : a_, std::move(normal), rung, rung.budget);
  };
  return {.bytes = leastSquaresBytes(a_), .factor = factor, .maxRefinements = 5};
}

template class GivenPreconditioner<double>;
template class GivenPreconditioner<Complex>;

}  // namespace structsolve
