// What every route takes and gives. All of it is in the units of the scaled covariance.
#pragma once

#include "dense/dense.h"

namespace structsolve::gaussian {

struct Data {
  Index size() const { return y.size(); }
  bool isSeen(Index k) const { return !std::isnan(y[k]); }
  double noiseAt(Index k) const { return noise[noise.size() == 1 ? 0 : k]; }
  Data slice(Index start, Index count) const {
    return {y.slice(start, count), noise.size() == 1 ? noise : noise.slice(start, count)};
  }

  View<double> y;
  // One variance, or one for each entry.
  View<double> noise;
};

// With C the covariance of the observed y, α = C⁻¹·y, and D a derivative as its own scaled matrix.
struct Fit {
  Fit(Index derivatives, bool information)
      : slopes(Buffer<double>::zeros(derivatives)),
        products(Dense<double>::zeros(information ? derivatives : 0, information ? derivatives : 0)) {}

  double logDeterminant = 0;
  // y·α
  double misfit = 0;
  // α·D·α − tr(C⁻¹·D)
  Buffer<double> slopes;
  // tr(C⁻¹·D·C⁻¹·D′) in the lower triangle, when it is wanted.
  Dense<double> products;
  // The slopes and the products may have a relative error of about ε times this.
  double magnification = 1;
};

struct Posterior {
  Span<double> mean;
  Span<double> variance;
};

// The unit of y when that of the covariance is 2^exponent.
inline double deviationOf(int exponent) { return std::sqrt(timesPowerOfTwo(1.0, exponent)); }

// A pivot of no more than this times its diagonal entry is rounding error.
inline constexpr double kLeastPivot = 8 * kEpsilon;

// The entry at `index` has no variance left, or a negative one, given those before it.
[[noreturn]] void failAtPivot(Index index);

}  // namespace structsolve::gaussian
