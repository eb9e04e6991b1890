// The m×n Hankel matrix with entries h(i + j): a Toeplitz matrix with its columns reversed.
#pragma once

#include "toeplitz/toeplitz.h"

namespace structsolve {

template <Scalar S>
class Hankel : public Matrix<S> {
 public:
  // lastRow[0] is not read.
  Hankel(View<S> column, View<S> lastRow);
  // The description is: column, lastRow.
  explicit Hankel(Arguments& in);

  // h(0), …, h(rows + columns − 2), scaled.
  View<S> antidiagonals() const { return reversed_.diagonals(); }
  // H·J, which has the same exponent.
  const Toeplitz<S>& reversed() const { return reversed_; }

  void apply(View<S> x, Span<S> y) const override;
  void applyAdjoint(View<S> x, Span<S> y) const override;
  double norm() const override { return reversed_.norm(); }
  void column(Index j, Span<S> entries) const override { reversed_.column(this->columns() - 1 - j, entries); }
  std::optional<View<S>> hankelForm() const override { return antidiagonals(); }
  double bytes() const override { return reversed_.bytes(); }
  // A MethodEntry<Hankel> of that name, or else the method of reversed().
  Method<S> method(const Rung& rung) const override;
  LeastSquaresMethod<S> leastSquaresMethod(const Rung& rung) const override;
  Determinant<S> determinant(const Rung& rung) const override;
  FactorizationPtr<S> restore(Arguments& state) const override;
  bool decidesSingularity() const override { return reversed_.decidesSingularity(); }
  InverseNorm knownInverseNorm() const override { return reversed_.knownInverseNorm(); }
  PreciseProduct<S> preciseProduct(int bits) const override;
  std::optional<Scaling> findScaling(Aim aim) const override;

  // Turns a factorization of reversed() into one of this matrix.
  FactorizationPtr<S> fromReversed(FactorizationPtr<S> factors) const;

 private:
  Hankel(View<S> column, Arguments& rest);

  Toeplitz<S> reversed_;
};

// Turns a factorization of A into one of A·J.
template <Scalar S>
FactorizationPtr<S> reverseUnknowns(FactorizationPtr<S> factors, Index size);

}  // namespace structsolve
