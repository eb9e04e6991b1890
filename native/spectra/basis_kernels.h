// Products of a tall basis with a few vectors. Unlike the dense kernels they pack nothing and fetch nothing ahead, and
// read the basis once for each pair of vectors.
#pragma once

#include "dense/dense.h"
#include "runtime/dispatch.h"

namespace structsolve {

template <Level L, Scalar S>
struct BasisKernels {
  // sums += q*·w
  static void addInnerProducts(const DenseView<S>& q, const DenseView<S>& w, const DenseSpan<S>& sums);
  // w −= q·coordinates
  static void subtract(const DenseView<S>& q, const DenseView<S>& coordinates, const DenseSpan<S>& w);
};

}  // namespace structsolve
