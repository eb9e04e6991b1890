// Factors of one part of a matrix, for a method that solves the whole through its parts.
#pragma once

#include "compose/composite.h"
#include "solve/balanced.h"
#include "solve/factored.h"

namespace structsolve {

// Those of the matrix's even form.
template <Scalar S>
class BorrowedFactors final : public Factorization<S> {
 public:
  explicit BorrowedFactors(std::shared_ptr<const Factored<S>> owner) : owner_(std::move(owner)) {}

  void solve(View<S> b, Span<S> x) const override { factors().solve(b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { factors().solveAdjoint(b, x); }
  void solveMany(std::span<System<S>> systems) const override { factors().solveMany(systems); }
  double bytes() const override { return 0; }
  double inverseBound() const override { return factors().inverseBound(); }

 private:
  const Factorization<S>& factors() const { return *owner_->current().factors; }

  std::shared_ptr<const Factored<S>> owner_;
};

// The rung has one inner step for each part. That holds the part's ladders, under the names "factor" and "logDet", for
// as many of the two as the rung must serve.
template <Scalar S>
class PartFactors {
 public:
  PartFactors(const Composite<S>& whole, const Rung& rung, std::size_t index) : part_(whole.parts()[index]) {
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
        factors_ = fromEvenForm<S>(*part_, std::make_unique<BorrowedFactors<S>>(factored_));
      }
    }
  }

  bool solves() const { return factors_ != nullptr; }
  double bytes() const { return factored_ ? factored_->current().factors->bytes() : 0; }

  void solve(bool adjoint, View<S> b, Span<S> x) const {
    if (!solves()) fail(Code::kInvalidArgument, "a native call solved with a plan for a determinant");
    adjoint ? factors_->solveAdjoint(b, x) : factors_->solve(b, x);
  }

  // In the user's units.
  Determinant<S> determinant() const {
    if (!forDeterminant_) return std::nullopt;
    return factored_ ? factored_->logDeterminant(*forDeterminant_) : logDeterminantOf(*part_, *forDeterminant_);
  }

 private:
  MatrixPtr<S> part_;
  std::optional<Ladder> forDeterminant_;
  std::shared_ptr<const Factored<S>> factored_;
  FactorizationPtr<S> factors_;
};

// Multiplies a determinant by a whole power of sign·exp(logAbs).
template <Scalar S>
void multiplyByPower(LogDeterminant<S>& determinant, S sign, double logAbs, Index power) {
  if (sign == S{}) return determinant.multiply(S{});
  S turned = 1;
  for (Index left = power; left > 0; left /= 2, sign = phase(sign * sign)) {
    if (left % 2 == 1) turned = phase(turned * sign);
  }
  determinant.multiplyByLog(turned, static_cast<double>(power) * logAbs);
}

// The factors of every part of a product or a Kronecker product.
template <Scalar S>
class FactorsOfParts : public Factorization<S> {
 public:
  FactorsOfParts(const Composite<S>& whole, const Rung& rung) : whole_(whole) {
    for (const MatrixPtr<S>& part : whole.parts()) {
      if (part->rows() != part->columns()) fail(Code::kShape, "method '", rung.name, "' needs square factors");
    }
    for (std::size_t k = 0; k < whole.parts().size(); ++k) parts_.emplace_back(whole, rung, k);
  }

  double bytes() const override {
    double total = 0;
    for (const PartFactors<S>& part : parts_) total += part.bytes();
    return total;
  }

  // Each part vouches for its own, however ill conditioned the whole is.
  std::optional<LogDeterminant<S>> logDeterminant() const override {
    const Index n = whole_.rows();
    LogDeterminant<S> result(Trust::kExact);
    for (std::size_t k = 0; k < parts_.size(); ++k) {
      const Determinant<S> own = parts_[k].determinant();
      if (!own) return std::nullopt;
      multiplyByPower(result, own->sign(), own->logAbs(), n / whole_.parts()[k]->rows());
    }
    result.multiplyByPowerOfTwo(-static_cast<double>(whole_.exponent()) * static_cast<double>(n));
    return result;
  }

 protected:
  const Composite<S>& whole_;
  std::vector<PartFactors<S>> parts_;
};

}  // namespace structsolve
