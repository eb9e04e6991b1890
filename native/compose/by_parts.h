// A matrix whose products are made from those of its parts. They round in proportion to the parts, so where the whole
// is far smaller they are taken in extra precision.
#pragma once

#include "solve/algebra.h"
#include "solve/matrix.h"

namespace structsolve {

template <Scalar S>
class ByParts : public Matrix<S> {
 public:
  using Matrix<S>::Matrix;

  void apply(View<S> x, Span<S> y) const final { multiply(false, x, y); }
  void applyAdjoint(View<S> x, Span<S> y) const final { multiply(true, x, y); }
  void column(Index j, Span<S> entries) const override;
  PreciseProduct<S> preciseProduct(int bits) const final;

 protected:
  // The matrix is not empty.
  virtual void multiplyByParts(bool adjoint, View<S> x, Span<S> y) const = 0;
  virtual void columnByParts(Index j, Span<S> entries) const = 0;
  virtual PreciseProduct<S> preciseByParts(int bits) const = 0;
  // For a matrix that even twice the precision loses beside its parts. Empty if there is no such way.
  virtual PreciseProduct<S> exactProduct() const { return {}; }
  virtual bool mayCancel() const { return true; }

  bool cancels() const { return cancelling().bits > 0; }

 private:
  // The bits that the plain product loses, and the product that makes up for them.
  struct Cancelling {
    int bits = 0;
    PreciseProduct<S> product{};
  };

  void multiply(bool adjoint, View<S> x, Span<S> y) const;
  int lostBits() const;
  const Cancelling& cancelling() const;

  Lazy<Cancelling> cancelling_;
};

}  // namespace structsolve
