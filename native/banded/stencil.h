// One row of a banded (block) Toeplitz matrix, and its splitting into constant triangular factors.
#pragma once

#include <optional>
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

// The roots of a scalar stencil's symbol, by rising modulus. L takes the first few and U the rest.
class SymbolRoots {
 public:
  // Finding roots takes time that grows with the cube of their number, so wider stencils go to elimination.
  static constexpr Index kMaxRoots = 128;

  // `size` is that of the matrix: over its rows a root near enough to the circle neither grows nor decays.
  template <Scalar S>
  SymbolRoots(const Stencil<S>& stencil, Index size);

  // The least and the greatest shift whose factors do not grow.
  Index leastShift() const { return leastShift_; }
  Index greatestShift() const { return greatestShift_; }
  bool allows(Index shift) const { return shift >= leastShift_ && shift <= greatestShift_; }

  // A radius whose circle splits the roots as shift 0 needs. Empty when the diagonal is zero and the band triangular.
  std::optional<double> splittingRadius() const;

  // Empty when S is real and the factors are not. Throws kBreakdown when they cannot be found accurately.
  template <Scalar S>
  std::optional<ConstantFactors<S>> factors(Index shift) const;

 private:
  // The symbol is z^lowest_ times this polynomial, whose first and last coefficients are not zero.
  std::vector<Complex> polynomial_;
  Index lowest_ = 0;
  std::vector<Complex> roots_;
  double inverseBound_ = 1;
  Index leastShift_ = 0;
  Index greatestShift_ = 0;
};

// The factors of a block tridiagonal stencil by cyclic reduction. Throws kBreakdown when it does not converge.
template <Scalar S>
ConstantFactors<S> reduceCyclically(const Stencil<S>& stencil);

}  // namespace structsolve
