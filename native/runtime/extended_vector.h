// Vectors of about 32 digits, each entry the unevaluated sum of a high and a low part (Dekker 1971), on the vector code
// path. Operands have equal lengths.
#pragma once

#include "runtime/buffer.h"
#include "runtime/dispatch.h"

namespace structsolve {

template <Scalar S>
struct ExtendedScalar {
  S high{};
  S low{};
};

template <Scalar S>
struct ExtendedView {
  View<S> high;
  // Empty for a vector of plain doubles.
  View<S> low{};
};

template <Scalar S>
struct ExtendedSpan {
  operator ExtendedView<S>() const { return {high, low}; }
  ExtendedScalar<S> operator[](Index i) const { return {high[i], low[i]}; }
  ExtendedSpan slice(Index start, Index count) const { return {high.slice(start, count), low.slice(start, count)}; }
  Index size() const { return high.size(); }

  // The rounded value.
  Span<S> high;
  Span<S> low;
};

// It starts as zero.
template <Scalar S>
class ExtendedBuffer : public ExtendedSpan<S> {
 public:
  explicit ExtendedBuffer(Index size) : parts_(Buffer<S>::zeros(2 * size)) {
    this->high = parts_.first(size);
    this->low = parts_.from(size);
  }

  void clear() const;

 private:
  Buffer<S> parts_;
};

template <Level L, Scalar S>
struct ExtendedKernels {
  static void addProducts(ExtendedView<S> x, ExtendedView<S> y, bool conjugate, ExtendedSpan<S> sum);
  static void addMultiple(ExtendedScalar<S> factor, ExtendedView<S> x, ExtendedSpan<S> sum);
  static ExtendedScalar<S> dot(ExtendedView<S> x, ExtendedView<S> y);
  static void invert(ExtendedSpan<S> x);
  static void splitOffIntegers(double factor, Span<S> x, Span<S> integers);
};

namespace extended {

// sum += x·y, or conj(x)·y, entry by entry
template <Scalar S>
void addProducts(ExtendedView<S> x, ExtendedView<S> y, ExtendedSpan<S> sum, bool conjugate = false);

// sum += factor·x
template <Scalar S>
void addMultiple(ExtendedScalar<S> factor, ExtendedView<S> x, ExtendedSpan<S> sum);

// sum[i] += value
template <Scalar S>
void addAt(Index i, ExtendedScalar<S> value, ExtendedSpan<S> sum);

// Σ conj(x)·y
template <Scalar S>
ExtendedScalar<S> dot(ExtendedView<S> x, ExtendedView<S> y);

// x ← 1/x
template <Scalar S>
void invert(ExtendedSpan<S> x);

// Rounds factor·x, which must be below 2⁵¹, to `integers`, and leaves in x what that lacks.
template <Scalar S>
void splitOffIntegers(double factor, Span<S> x, Span<S> integers);

}  // namespace extended
}  // namespace structsolve
