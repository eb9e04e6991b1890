// Solves with the convolution of the same kernel that a basis makes diagonal. Where that is not the matrix itself, it
// differs near the edges and by the part of the kernel that is not mirrored.
#pragma once

#include "grid/grid_transform.h"
#include "grid/kernel.h"
#include "solve/operator.h"

namespace structsolve {

// The basis of a periodic grid.
template <Scalar S>
GridBasis periodicBasis(const GridKernel<S>& kernel) {
  return kernel.isMirrored() ? GridBasis::kHartley : GridBasis::kFourier;
}

// kSine throws kInvalidArgument unless the kernel is mirrored.
template <Scalar S>
FactorizationPtr<S> invertByTransforms(const GridKernel<S>& kernel, GridBasis basis);

// Near (A*·A + λ²·I)⁻¹, for a positive λ.
template <Scalar S>
FactorizationPtr<S> invertNormalByTransforms(const GridKernel<S>& kernel, GridBasis basis, double damping);

// The peak memory of either, with a solve.
template <Scalar S>
double transformBytes(const GridKernel<S>& kernel, GridBasis basis) {
  const auto entries = static_cast<double>(4 * volumeOf(kernel.shape) + kernel.taps.size());
  return basis == GridBasis::kFourier ? bytesOf<Complex>(entries) : bytesOf<S>(entries);
}

}  // namespace structsolve
