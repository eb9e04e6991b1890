// Products with the matrix of the powers, or the Chebyshev polynomials, at some nodes. O(mn), by recurrence.
#pragma once

#include "runtime/buffer.h"

namespace structsolve::displacement {

enum class Polynomials : bool { kPowers, kChebyshev };

// The columns of the matrix, one after another.
template <Scalar S>
class PolynomialColumns {
 public:
  PolynomialColumns(Polynomials basis, View<S> nodes);

  Index degree() const { return degree_; }
  View<S> values() const { return values_; }
  void advance();

 private:
  Polynomials basis_;
  Index degree_ = 0;
  Buffer<S> values_;
  Buffer<S> slopes_;
  Buffer<S> carried_;
  Buffer<double> signs_;
};

// y[i] = Σ coefficients[j]·Pⱼ(nodes[i])
template <Scalar S>
void evaluatePolynomial(Polynomials basis, View<S> nodes, View<S> coefficients, Span<S> y);

// y[j] = Σ conj(Pⱼ(nodes[i]))·weights[i]
template <Scalar S>
void sumMoments(Polynomials basis, View<S> nodes, View<S> weights, Span<S> y);

}  // namespace structsolve::displacement
