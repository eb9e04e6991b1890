// Products with a realization whose state has a long memory. In plain arithmetic the state gathers one rounding error
// for each step that it remembers, so a residual would lose as many digits. Here it is held in twice the precision
// (Ogita, Rump and Oishi 2005), at about five times the flops.
#pragma once

#include "quasiseparable/realization.h"
#include "runtime/extended_vector.h"

namespace structsolve {

// Whether somewhere a state outlasts a few hundred steps.
template <Scalar S>
bool hasLongMemory(const RealizationView<S>& l, Index size);

// y += L·x, or L*·x. Without a low part, y takes the rounded product.
template <Scalar S>
void addCompensated(bool adjoint, const RealizationView<S>& l, View<S> x, ExtendedSpan<S> y);

template <Level L, Scalar S>
struct CompensatedKernels {
  // Takes `count` steps from step `first`, downwards for the adjoint. `state` holds the high parts, the low parts and
  // as much scratch.
  static void run(bool adjoint, const RealizationView<S>& l, Index first, Index count, Span<S> state, View<S> x,
                  ExtendedSpan<S> y);
};

}  // namespace structsolve
