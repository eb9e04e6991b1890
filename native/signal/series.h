// What every estimate from a series begins with.
#pragma once

#include <algorithm>

#include "runtime/error.h"
#include "runtime/vector_ops.h"

namespace structsolve {

// Loops over a series go by stretches of this length, which stay in the first cache.
inline constexpr Index kSeriesStretch = 1024;

// For sums whose work grows faster than their input. So many real products take about a minute.
template <Scalar S>
void requireFewProducts(double products, const char* wayOut) {
  constexpr double kMostProducts = 5e11;
  const double reals = (kIsComplex<S> ? 4 : 1) * products;
  if (reals <= kMostProducts) return;
  fail(Code::kTooLarge, "the sums would take ", reals, " multiplications, and the limit is ", kMostProducts, "; ",
       wayOut);
}

// The mean of a series, and the e for which its deviations are 2ᵉ times values of about unit size.
template <Scalar S>
struct Centre {
  S mean;
  int exponent;
};

// Replaces a finite series that is not empty by those values.
template <Scalar S>
Centre<S> takeOutMean(Span<S> values) {
  const int outer = normalizeExponent(values);
  // Taking out the first value first turns a constant series into exact zeros.
  const Index n = values.size();
  const S origin = values[0];
  S sum{};
  for (Index start = 0; start < n; start += kSeriesStretch) {
    S part{};
    for (Index i = start; i < std::min(start + kSeriesStretch, n); ++i) part += S(values[i]) - origin;
    sum += part;
  }
  const S rest = sum / static_cast<double>(n);
  for (Index i = 0; i < n; ++i) values[i] = (S(values[i]) - origin) - rest;
  return {timesPowerOfTwo(origin + rest, outer), outer + normalizeExponent(values)};
}

// A series as 2^exponent times values of about unit size, so that their powers stay in range.
template <Scalar S>
struct ScaledSeries {
  ScaledSeries(View<S> series, bool removeMean) : values(Buffer<S>::copyOf(series)) {
    if (!isFinite(largestPart(series))) fail(Code::kNotFinite, "the series has an entry that is not finite");
    exponent = removeMean && !values.empty() ? takeOutMean<S>(values).exponent : normalizeExponent(values);
  }

  Buffer<S> values;
  int exponent = 0;
};

}  // namespace structsolve
