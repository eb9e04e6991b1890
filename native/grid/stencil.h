// The sum over the nonzero taps of a small kernel.
#pragma once

#include "runtime/dispatch.h"
#include "runtime/span.h"

namespace structsolve {

template <Level L, Scalar S>
struct StencilKernels {
  // y[k] = Σ taps[j]·x[k + offsets[j]]
  static void sum(View<S> taps, const Index* offsets, View<S> x, Span<S> y);
};

}  // namespace structsolve
