// Products of polynomials modulo zᴺ − 1 or zᴺ + 1, by transforms that never reorder.
// A spectrum holds the polynomial's values at roots of the modulus, in an order that only the plan knows; real data
// keeps one root of each conjugate pair. So spectra of one plan add, multiply and divide entry by entry, and the
// conjugate spectrum belongs to the adjoint (skew-)circulant. The real cyclic plan keeps both roots of a few pairs.
#pragma once

#include <memory>

#include <cstdint>
#include "runtime/buffer.h"

namespace structsolve {

// Cyclic is zᴺ = 1 and negacyclic is zᴺ = −1. For real data negacyclic is the faster, so use it for plain products.
enum class Wrap : bool { kCyclic, kNegacyclic };

// The length to use when any N ≥ atLeast will do. Twice a fast length is a fast length.
Index fastLength(Index atLeast);

template <Scalar S>
class Convolution {
 public:
  // `length` comes from fastLength. Plans are immutable and sit in a bounded, thread-safe cache.
  static std::shared_ptr<const Convolution> plan(Index length, Wrap wrap = Wrap::kNegacyclic);

  virtual ~Convolution() = default;

  virtual Index length() const = 0;
  virtual Index spectrumSize() const = 0;

  // x has at most length() coefficients; the rest are zero.
  virtual void forward(View<S> x, Span<Complex> spectrum) const = 0;

  // Writes coefficients first … first + y.size() − 1, scaled so that it undoes forward. Overwrites the spectrum.
  virtual void inverse(Span<Complex> spectrum, Span<S> y, Index first) const = 0;

  // inverse(forward(x)·symbol), or with the conjugate symbol, in one fused pass. x and y may be the same vector.
  virtual void filter(View<Complex> symbol, bool conjugate, View<S> x, Span<S> y, Index first) const = 0;

  Buffer<Complex> spectrumOf(View<S> x) const {
    Buffer<Complex> spectrum(spectrumSize());
    forward(x, spectrum);
    return spectrum;
  }
};

enum class Summation : std::uint8_t { kCheaper, kDirect, kTransforms };

// Coefficients first … first + product.size() − 1 of the polynomial a·b.
template <Scalar S>
void convolve(View<S> a, View<S> b, Span<S> product, Index first = 0, Summation summation = Summation::kCheaper);

}  // namespace structsolve
