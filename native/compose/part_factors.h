// Factors of the parts of a matrix, for a method that solves the whole through them.
#pragma once

#include "compose/composite.h"
#include "solve/factored.h"

namespace structsolve {

// Factors of the kept matrix itself, and not of its even form. They keep their owner.
template <Scalar S>
FactorizationPtr<S> borrowFrom(const std::shared_ptr<const Factored<S>>& owner);

// The rung has one inner step for each part. That holds the part's ladders, under the names "factor" and "logDet", for
// as many of the two as the rung must serve.
template <Scalar S>
class PartFactors {
 public:
  PartFactors(const Composite<S>& whole, const Rung& rung, std::size_t index);

  bool solves() const { return factors_ != nullptr; }
  double bytes() const { return factored_ ? factored_->current().factors->bytes() : 0; }
  void solve(bool adjoint, View<S> b, Span<S> x) const;
  // In the user's units.
  Determinant<S> determinant() const;

 private:
  MatrixPtr<S> part_;
  std::optional<Ladder> forDeterminant_;
  std::shared_ptr<const Factored<S>> factored_;
  FactorizationPtr<S> factors_;
};

// The factors of every part of a product or a Kronecker product.
template <Scalar S>
class FactorsOfParts : public Factorization<S> {
 public:
  // The whole is `scalar` times the product of the parts.
  FactorsOfParts(const Composite<S>& whole, const Rung& rung, S scalar = 1);

  double bytes() const override;
  // Each part vouches for its own, however ill conditioned the whole is.
  std::optional<LogDeterminant<S>> logDeterminant() const override;

 protected:
  std::vector<PartFactors<S>> parts_;

 private:
  const Composite<S>& whole_;
  S scalar_;
};

}  // namespace structsolve
