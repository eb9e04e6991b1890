// The structure "toeplitz-plus-hankel". Its displacement by two tridiagonal sides is zero inside the border, so it has
// rank 4. The sides are those of Gu (1998), whose eigenvalues lie 1/n² apart where those of the sine transform come
// within 1/n³.
#pragma once

#include "displacement/generated.h"
#include "solve/registry.h"
#include "toeplitz/toeplitz.h"

namespace structsolve {

template <Scalar S>
class ToeplitzPlusHankel final : public displacement::Generated<S> {
 public:
  // The description is that of a Toeplitz matrix, then that of a Hankel matrix.
  explicit ToeplitzPlusHankel(Arguments& in) : ToeplitzPlusHankel(*readMatrixAs<Toeplitz<S>, S>(in), in) {}

  // Entry (i, j) of the scaled matrix is diagonal(i − j) + mirroredDiagonal(i + j + 1 − columns).
  S diagonal(Index k) const { return toeplitz_.weight * toeplitz_.matrix->at(k); }
  S mirroredDiagonal(Index k) const { return reversed_.weight * reversed_.matrix->at(k); }

  displacement::Generator<S> generator() const override;
  Index rankBound() const override { return 4; }

  void apply(View<S> x, Span<S> y) const override;
  void applyAdjoint(View<S> x, Span<S> y) const override;
  void column(Index j, Span<S> entries) const override;
  double bytes() const override { return toeplitz_.matrix->bytes() + reversed_.matrix->bytes(); }
  PreciseProduct<S> preciseProduct(int bits) const override;

 private:
  // A Toeplitz matrix, and the power of two that it counts for in the sum.
  struct Part {
    std::unique_ptr<const Toeplitz<S>> matrix;
    double weight = 0;
  };

  ToeplitzPlusHankel(const Toeplitz<S>& t, Arguments& rest);
  Part partOf(View<S> diagonals) const;
  S entry(Index i, Index j) const { return diagonal(i - j) + mirroredDiagonal(i + j + 1 - this->columns()); }

  Part toeplitz_;
  Part reversed_;  // the Hankel part with its columns reversed
};

}  // namespace structsolve
