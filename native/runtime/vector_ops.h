// Operations on whole vectors, on the vector code path, and across threads when long. Operands have equal lengths.
#pragma once

#include <type_traits>

#include "runtime/buffer.h"
#include "runtime/dispatch.h"

namespace structsolve {

template <Level L, Scalar S>
struct VectorKernels {
  static S dot(View<S> x, View<S> y);
  static S bilinear(View<S> x, View<S> y);
  static double sumOfSquares(View<S> x);
  static double largestPart(View<S> x);
  static void addMultiple(S factor, View<S> x, Span<S> y);
  static void combine(S a, View<S> x, S b, View<S> y, Span<S> result);
  static void scale(S factor, View<S> x, Span<S> result);
  static void multiplyEntries(View<S> x, View<S> y, Span<S> result);
  static void addProducts(double sign, View<S> x, View<S> y, Span<S> sum);
  static void reverse(View<S> x, Span<S> result);
};

// A scalar parameter that takes its type from the vectors beside it.
template <Scalar S>
using Coefficient = std::type_identity_t<S>;

// Σ conj(x)·y
template <Scalar S>
S dot(View<S> x, View<S> y);

// Σ x·y
template <Scalar S>
S bilinear(View<S> x, View<S> y);

template <Scalar S>
double sumOfSquares(View<S> x);

// The largest |re| or |im|; NaN or Infinity when any entry is not finite.
template <Scalar S>
double largestPart(View<S> x);

// y += factor·x
template <Scalar S>
void addMultiple(Coefficient<S> factor, View<S> x, Span<S> y);

// result = a·x + b·y. Here and below the result may be one of the operands.
template <Scalar S>
void combine(Coefficient<S> a, View<S> x, Coefficient<S> b, View<S> y, Span<S> result);

template <Scalar S>
void scale(Coefficient<S> factor, View<S> x, Span<S> result);

template <Scalar S>
void multiplyEntries(View<S> x, View<S> y, Span<S> result);

// sum += sign·x·y, entry by entry
template <Scalar S>
void addProducts(double sign, View<S> x, View<S> y, Span<S> sum);

template <Scalar S>
void reverse(View<S> x, Span<S> result);

// The two may overlap.
template <Scalar S>
void copy(View<S> x, Span<S> result) {
  copyDoubles(x.re(), result.re(), x.size());
  if constexpr (kIsComplex<S>) copyDoubles(x.im(), result.im(), x.size());
}

template <Scalar S>
void setZero(Span<S> x) {
  zeroDoubles(x.re(), x.size());
  if constexpr (kIsComplex<S>) zeroDoubles(x.im(), x.size());
}

template <Scalar S>
void fill(Span<S> x, Coefficient<S> value) {
  inStretches(x.size(), [=](Index start, Index count) {
    for (Index i = start; i < start + count; ++i) x[i] = value;
  });
}

template <Scalar S>
void conjugate(Span<S> x) {
  if constexpr (kIsComplex<S>) scale(-1.0, x.imagPart(), x.imagPart());
}

// The Euclidean norm, free of overflow and underflow.
template <Scalar S>
double norm2(View<S> x);

// result = 2^exponent·x, with subnormals kept.
template <Scalar S>
void scaleByPowerOfTwo(int exponent, View<S> x, Span<S> result);

// Scales x by a power of two to a largest part in [1, 2), and returns the e with old x = 2ᵉ·new x.
template <Scalar S>
int normalizeExponent(Span<S> x);

// Entries uniform in (−1, 1), the same on every run and platform.
template <Scalar S>
Buffer<S> randomVector(Index size, std::uint64_t seed);

}  // namespace structsolve
