// What every estimate from a series begins with.
#pragma once

#include "runtime/error.h"
#include "runtime/vector_ops.h"

namespace structsolve {

// A series as 2^exponent times values of about unit size, so that their powers stay in range.
template <Scalar S>
struct ScaledSeries {
  ScaledSeries(View<S> series, bool removeMean) : values(Buffer<S>::copyOf(series)) {
    if (!isFinite(largestPart(series))) fail(Code::kNotFinite, "the series has an entry that is not finite");
    exponent = normalizeExponent(values);
    if (!removeMean || values.empty()) return;
    // Taking out the first value first turns a constant series into exact zeros.
    const Index n = values.size();
    const S origin = values[0];
    S sum{};
    for (Index i = 0; i < n; ++i) sum += S(values[i]) - origin;
    const S mean = sum / static_cast<double>(n);
    for (Index i = 0; i < n; ++i) values[i] = (S(values[i]) - origin) - mean;
    exponent += normalizeExponent(values);
  }

  Buffer<S> values;
  int exponent = 0;
};

// Loops over a series go by stretches of this length, which stay in the first cache.
inline constexpr Index kSeriesStretch = 1024;

}  // namespace structsolve
