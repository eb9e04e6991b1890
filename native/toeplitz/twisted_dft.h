// The transform that diagonalises a circulant. With δⁿ = wrap and D = diag(δᵏ), D·C·D⁻¹ is an ordinary circulant.
#pragma once

#include "runtime/buffer.h"

namespace structsolve {

template <Scalar S>
class TwistedDft {
 public:
  TwistedDft() = default;
  // For the wrap of this one's angle and of the given modulus.
  TwistedDft(Index size, S wrap, double modulus);

  // F·D·x
  Buffer<Complex> forward(View<S> x) const;
  // Undoes it but for a factor of n, and overwrites the values.
  void backward(Span<Complex> values, Span<S> x) const;

  double bytes() const { return powers_.bytes(); }

 private:
  // δᵏ, or nothing for an ordinary circulant.
  Buffer<Complex> powers_;
};

}  // namespace structsolve
