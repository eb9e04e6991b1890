#include "compose/part_factors.h"

#include "runtime/powers.h"
#include "solve/balanced.h"

namespace structsolve {

template <Scalar S>
FactorizationPtr<S> borrowFrom(const std::shared_ptr<const Factored<S>>& owner) {
  return fromEvenForm<S>(owner->matrix(), borrowed(*owner->current().factors, owner));
}

template <Scalar S>
PartFactors<S>::PartFactors(const Composite<S>& whole, const Rung& rung, std::size_t index)
    : part_(whole.parts()[index]) {
  if (rung.inner.size() != whole.parts().size()) {
    fail(Code::kInvalidArgument, "method '", rung.name, "' needs one inner step for each part");
  }
  Settings settings = rung.settings;
  settings.named = false;
  for (const Step& purpose : rung.inner[index].inner) {
    if (purpose.name == "logDet") {
      forDeterminant_.emplace(purpose.inner, settings);
    } else {
      factored_ = std::make_shared<const Factored<S>>(part_, Ladder(purpose.inner, settings));
      factors_ = borrowFrom(factored_);
    }
  }
}

template <Scalar S>
void PartFactors<S>::solve(bool adjoint, View<S> b, Span<S> x) const {
  if (!solves()) fail(Code::kInvalidArgument, "a native call solved with a plan for a determinant");
  solveBy(*factors_, adjoint, b, x);
}

template <Scalar S>
Determinant<S> PartFactors<S>::determinant() const {
  if (!forDeterminant_) return std::nullopt;
  return factored_ ? factored_->logDeterminant(*forDeterminant_) : logDeterminantOf(*part_, *forDeterminant_);
}

template <Scalar S>
FactorsOfParts<S>::FactorsOfParts(const Composite<S>& whole, const Rung& rung, S scalar)
    : whole_(whole), scalar_(scalar) {
  for (const MatrixPtr<S>& part : whole.parts()) {
    if (part->rows() != part->columns()) fail(Code::kShape, "method '", rung.name, "' needs square factors");
  }
  for (std::size_t k = 0; k < whole.parts().size(); ++k) parts_.emplace_back(whole, rung, k);
}

template <Scalar S>
double FactorsOfParts<S>::bytes() const {
  double total = 0;
  for (const PartFactors<S>& part : parts_) total += part.bytes();
  return total;
}

template <Scalar S>
std::optional<LogDeterminant<S>> FactorsOfParts<S>::logDeterminant() const {
  const Index n = whole_.rows();
  LogDeterminant<S> result(Trust::kExact);
  const auto multiplyByPower = [&](S sign, double logAbs, Index power) {
    if (sign == S{}) return result.multiply(S{});
    result.multiplyByLog(signPower(sign, power), static_cast<double>(power) * logAbs);
  };
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    const Determinant<S> own = parts_[k].determinant();
    if (!own) return std::nullopt;
    multiplyByPower(own->sign(), own->logAbs(), n / whole_.parts()[k]->rows());
  }
  multiplyByPower(phase(scalar_), std::log(abs(scalar_)), n);
  result.multiplyByPowerOfTwo(-static_cast<double>(whole_.exponent()) * static_cast<double>(n));
  return result;
}

template FactorizationPtr<double> borrowFrom(const std::shared_ptr<const Factored<double>>&);
template FactorizationPtr<Complex> borrowFrom(const std::shared_ptr<const Factored<Complex>>&);
template class PartFactors<double>;
template class PartFactors<Complex>;
template class FactorsOfParts<double>;
template class FactorsOfParts<Complex>;

}  // namespace structsolve
