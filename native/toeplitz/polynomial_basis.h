// Vectors of d polynomials that meet linear conditions at the roots of unity, in O(d³·K·log² K) for K roots.
#pragma once

#include <vector>

#include "dense/dense.h"

namespace structsolve {

// A d×d matrix of polynomials with size() coefficients each.
class PolynomialBasis {
 public:
  PolynomialBasis(Index dimension, Index size)
      : dimension_(dimension), size_(size), entries_(Buffer<Complex>::zeros(dimension * dimension * size)) {}

  Index dimension() const { return dimension_; }
  Index size() const { return size_; }
  Span<Complex> column(Index j) const { return entries_.slice(j * dimension_ * size_, dimension_ * size_); }
  Span<Complex> operator()(Index row, Index j) const { return column(j).slice(row * size_, size_); }
  Complex coefficient(Index row, Index j, Index k) const { return k < size_ ? Complex((*this)(row, j)[k]) : Complex{}; }

 private:
  Index dimension_;
  Index size_;
  Buffer<Complex> entries_;
};

// A reduced basis of the vectors v with Σⱼ conditions(l·order + k, j)·vⱼ(exp(2πi·k/order)) = 0 for every k and l.
// `order` is a fast length. degrees[j] comes in as minus the degree allowed in entry j, and goes out as how far column
// j of the basis is above what is allowed. Throws kBreakdown when too many conditions have no good pivot.
PolynomialBasis interpolateAtRoots(DenseView<Complex> conditions, Index order, std::vector<Index>& degrees);

}  // namespace structsolve
