// One row of a banded (block) Toeplitz matrix, and its splitting into constant triangular factors.
#pragma once

#include <vector>

#include "dense/dense.h"
#include "runtime/dispatch.h"

namespace structsolve {

// Block row i is Σ A(k)·x[i + k] over −lower ≤ k ≤ upper. Its symbol is Σ A(k)·zᵏ.
template <Scalar S>
struct Stencil {
  Index block = 1;
  Index lower = 0;
  Index upper = 0;
  // Row-major blocks, from the lowest diagonal.
  std::vector<S> values;

  // Entry (a, b) of A(k), which is zero outside the band.
  S at(Index k, Index a = 0, Index b = 0) const {
    return k < -lower || k > upper ? S{} : values[((k + lower) * block + a) * block + b];
  }

  Dense<S> blockAt(Index k) const;
  // Adds a block above those so far.
  void append(DenseView<S> next);
  Stencil adjoint() const;
  // Drops outer diagonals that are zero.
  void trim();
};

// The symbol as z^shift·L(z)·U(z). L is lower and U upper triangular, and neither recurrence grows.
template <Scalar S>
struct ConstantFactors {
  Stencil<S> lower;
  Stencil<S> upper;
  // Row i of the matrix is row i + shift of L·U.
  Index shift = 0;
  // About the norm of the inverse of L·U, or more.
  double inverseBound = kInfinity;

  // The factors of (L·U)*, with no shift.
  ConstantFactors adjoint() const { return {upper.adjoint(), lower.adjoint()}; }
};

// The factors of a block tridiagonal stencil by cyclic reduction. Throws kBreakdown when it does not converge.
template <Scalar S>
ConstantFactors<S> reduceCyclically(const Stencil<S>& stencil);

}  // namespace structsolve
