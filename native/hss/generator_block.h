// A rectangular block of the Toeplitz-like matrix Σ L(g)·L(h)*, where L(g) is lower triangular Toeplitz with first
// column g. A product costs 2·rank + 2 transforms.
#pragma once

#include "dense/dense.h"
#include "fft/convolution.h"

namespace structsolve::hss {

template <Scalar S>
class GeneratorBlock {
 public:
  GeneratorBlock() = default;
  // The block has a column for each row of h, and a row for each row of g from `firstRow` on.
  GeneratorBlock(DenseView<S> g, DenseView<S> h, Index firstRow);

  // y = block·x, or with the adjoint.
  void multiply(bool adjoint, View<S> x, Span<S> y) const;
  // y −= block·x and y −= block*·x
  void subtractProduct(View<S> x, Span<S> y) const { subtract(false, x, y); }
  void subtractAdjointProduct(View<S> x, Span<S> y) const { subtract(true, x, y); }

  // Σ max|ĝ|·max|ĥ| over the spectra: about a bound on the 2-norm, and the scale of a product's rounding errors.
  double norm() const { return norm_; }
  double bytes() const { return left_.bytes() + right_.bytes(); }

 private:
  // y = Σ L(outer)·L(inner)*·x, from row `first` on.
  void sumProducts(DenseView<Complex> outer, DenseView<Complex> inner, View<S> x, Span<S> y, Index first) const;
  void subtract(bool adjoint, View<S> x, Span<S> y) const;

  Index firstRow_ = 0;
  // How many columns of the triangles reach the block.
  Index depth_ = 0;
  double norm_ = 0;
  std::shared_ptr<const Convolution<S>> plan_;
  // The spectra of g and h.
  Dense<Complex> left_;
  Dense<Complex> right_;
};

}  // namespace structsolve::hss
