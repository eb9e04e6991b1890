// Solves by two-dimensional sine transforms, for a kernel that equals its mirror images.
#pragma once

#include "grid/toeplitz2d.h"

namespace structsolve {

// The inverse of the convolution whose image is continued as an odd function about the pixels just outside it. That
// is the matrix itself for a kernel of at most 3×3, and differs from it only near the edges otherwise.
// Throws kInvalidArgument unless t.isMirrored().
template <Scalar S>
FactorizationPtr<S> invertBySines(const Toeplitz2d<S>& t);

// (C*·C + λ²·I)⁻¹ for that convolution C.
template <Scalar S>
FactorizationPtr<S> invertNormalBySines(const Toeplitz2d<S>& t, double damping);

}  // namespace structsolve
