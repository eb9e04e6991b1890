// The vector loops of this folder: entrywise products with a rational factor of degree one.
#pragma once

#include "runtime/dispatch.h"
#include "runtime/span.h"

namespace structsolve {

// weight·(z − zero)/(z − pole), without either bracket unless it is flagged.
template <Scalar S>
struct LinearFactor {
  double weight = 1;
  bool hasZero = false;
  bool hasPole = false;
  S zero{};
  S pole{};
};

template <Level L, Scalar S>
struct LinearFactorKernels {
  // values ← factor(points)·(values + addend)
  static void multiply(const LinearFactor<S>& factor, View<S> points, S addend, Span<S> values);
  // values ← values/(numerators/denominators − pole), where a denominator may be zero.
  static void divide(View<S> numerators, View<S> denominators, S pole, Span<S> values);
};

}  // namespace structsolve
