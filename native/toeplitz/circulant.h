// The n×n Toeplitz matrix whose diagonals come back above the main one, times `wrap`.
#pragma once

#include "toeplitz/toeplitz.h"

namespace structsolve {

template <Scalar S>
class Circulant : public Matrix<S> {
 public:
  Circulant(View<S> column, S wrap);
  // The description is: column, wrap.
  explicit Circulant(Arguments& in);

  S wrap() const { return wrap_; }
  // The same operator. This matrix's exponent() is the one that counts.
  const Toeplitz<S>& asToeplitz() const { return toeplitz_; }

  // The eigenvalues, in the order of a convolution's spectrum.
  struct Spectrum {
    std::shared_ptr<const Convolution<S>> plan;
    Buffer<Complex> values;
  };
  // Null unless wrap is ±1 and the size is a fast length.
  const Spectrum* spectrum() const;

  void apply(View<S> x, Span<S> y) const override;
  void applyAdjoint(View<S> x, Span<S> y) const override;
  double norm() const override;
  void column(Index j, Span<S> entries) const override { toeplitz_.column(j, entries); }
  std::optional<ToeplitzForm<S>> toeplitzForm() const override { return toeplitz_.toeplitzForm(); }
  double bytes() const override { return toeplitz_.bytes(); }
  // A MethodEntry<Circulant> of that name, or else the method of asToeplitz().
  Method<S> method(const Rung& rung) const override;
  LeastSquaresMethod<S> leastSquaresMethod(const Rung& rung) const override;
  Determinant<S> determinant(const Rung& rung) const override { return toeplitz_.determinant(rung); }
  FactorizationPtr<S> restore(Arguments& state) const override;
  bool decidesSingularity() const override { return toeplitz_.decidesSingularity(); }
  PreciseProduct<S> preciseProduct(int bits) const override;
  std::optional<Scaling> findScaling(Aim aim) const override;

 private:
  Circulant(View<S> column, Arguments& rest);

  S wrap_;
  Toeplitz<S> toeplitz_;
  Lazy<Spectrum> spectrum_;
};

}  // namespace structsolve
