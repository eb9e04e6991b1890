// A factor of a matrix as a value, and the ways to build one from others. Copies share their entries.
#pragma once

#include <functional>
#include <vector>

#include "dense/dense.h"
#include "solve/probe.h"

namespace structsolve::generators {

struct Action {
  bool inverse = false;
  bool adjoint = false;
};

template <Scalar S>
struct Factor {
  Index rows = 0;
  Index columns = 0;
  double bytes = 0;
  std::function<Buffer<S>(Action, View<S>)> apply;
  // Needed only where products with unit vectors cost more than O(n) each.
  std::function<Dense<S>()> entries{};
};

template <Scalar S>
Dense<S> denseOf(const Factor<S>& factor);

// These hold no entries of their own, so they count no bytes.
template <Scalar S>
Factor<S> adjointOf(const Factor<S>& factor);
template <Scalar S>
Factor<S> transposeOf(const Factor<S>& factor);

// For a factor that nothing else holds.
template <Scalar S>
Factor<S> owningAdjointOf(const Factor<S>& factor) {
  Factor<S> adjoint = adjointOf(factor);
  adjoint.bytes = factor.bytes;
  return adjoint;
}

template <Scalar S>
Factor<S> inverseOf(const Factor<S>& factor);
template <Scalar S>
Factor<S> productOf(std::vector<Factor<S>> factors);
// Of two square factors.
template <Scalar S>
Factor<S> directSum(const Factor<S>& first, const Factor<S>& second);
template <Scalar S>
Factor<S> multipleOfIdentity(Index size, S value);
template <Scalar S>
Factor<S> exchangeMatrix(Index size);
Factor<Complex> widened(const Factor<double>& factor);

// A matrix with orthonormal columns, whose adjoint serves as its inverse.
template <Scalar S>
Factor<S> orthonormalFactor(Dense<S> q);

// The factorization that solves with `product`.
template <Scalar S>
FactorizationPtr<S> factorizationOf(Factor<S> product, std::optional<LogDeterminant<S>> determinant);

// The probeError of factors of A.
template <Scalar S>
double probeFactors(const Operator<S>& a, const Factor<S>& product);

// ‖A·X·x − x‖/(‖A‖‖X·x‖), for factors of X = A⁻¹. Throws kSingular when a huge X·x meets the tolerance.
template <Scalar S>
double probeInverse(const Operator<S>& a, const Factor<S>& inverse, double tolerance);

}  // namespace structsolve::generators
