// A convolution on a grid as the sum over its nonzero taps.
#pragma once

#include "dense/dense.h"
#include "grid/kernel.h"

namespace structsolve {

// x and y do not overlap.
template <Scalar S>
void convolveDirectly(const GridKernel<S>& kernel, Form form, View<S> x, Span<S> y);

}  // namespace structsolve
