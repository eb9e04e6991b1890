#include "solve/matrix.h"

#include "runtime/system.h"
#include "solve/least_squares/by_inverse.h"
#include "solve/least_squares/factors.h"
#include "solve/precise_product.h"
#include "solve/registry.h"
#include "solve/scaled_matrix.h"

namespace structsolve {

template <Scalar S>
double Matrix<S>::norm() const {
  return norm_.get([this] { return estimateNorm<S>(*this); });
}

template <Scalar S>
void Matrix<S>::column(Index j, Span<S> entries) const {
  const auto unit = Buffer<S>::zeros(this->columns());
  unit[j] = 1;
  this->apply(unit, entries);
}

template <Scalar S>
PreciseProduct<S> Matrix<S>::preciseProduct(int /*bits*/) const {
  return [this](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
    const Buffer<S> entries(this->rows());
    for (Index j = 0; j < this->columns(); ++j) {
      column(j, entries);
      addColumnShare<S>(adjoint, j, {entries}, x, sum);
    }
  };
}

template <Scalar S>
const Balanced<S>* Matrix<S>::balanced(Aim aim) const {
  const auto slot = static_cast<int>(aim);
  if (even_[slot].load(std::memory_order_relaxed)) return nullptr;
  if (const Balanced<S>* known = balanced_[slot].peek()) return known;
  const SubnormalMode mode(SubnormalMode::kKeep);
  const std::optional<Scaling> scaling = findScaling(aim);
  if (scaling) return &balanced_[slot].get([&] { return Balanced<S>{*scaling, scaled(*scaling)}; });
  even_[slot].store(true, std::memory_order_relaxed);
  return nullptr;
}

template <Scalar S>
MatrixPtr<S> Matrix<S>::scaled(const Scaling& scaling) const {
  return scaledView(*this, scaling);
}

template <Scalar S>
Method<S> Matrix<S>::method(const Rung& rung) const {
  if (auto found = Registry<S, Method<S>>::find(*this, rung)) return std::move(*found);
  fail(Code::kInvalidArgument, "this matrix has no method '", rung.name, "'");
}

template <Scalar S>
LeastSquaresMethod<S> Matrix<S>::leastSquaresMethod(const Rung& rung) const {
  if (rung.name == "lsqr" && !rung.inner.empty()) return lsqrByInverse(*this, rung);
  if (auto found = Registry<S, LeastSquaresMethod<S>>::find(*this, rung)) return std::move(*found);
  fail(Code::kInvalidArgument, "this matrix has no method '", rung.name, "' for least squares");
}

template <Scalar S>
Determinant<S> Matrix<S>::determinant(const Rung& rung) const {
  return Registry<S, Determinant<S>>::find(*this, rung).value_or(std::nullopt);
}

template <Scalar S>
FactorizationPtr<S> Matrix<S>::restore(Arguments& /*state*/) const {
  fail(Code::kInvalidArgument, "this matrix has no stored form of its factors");
}

template class Matrix<double>;
template class Matrix<Complex>;

}  // namespace structsolve
