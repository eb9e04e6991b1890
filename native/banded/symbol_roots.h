// The constant factors of a scalar stencil.
#pragma once

#include <optional>
#include <vector>

#include "banded/stencil.h"

namespace structsolve {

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

}  // namespace structsolve
