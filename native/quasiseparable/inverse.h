// The diagonal of the inverse of a quasiseparable matrix, in the units of the scaled matrix.
#pragma once

#include "quasiseparable/quasiseparable.h"

namespace structsolve {

// The matrix is nonsingular. Throws kTooLarge when the work would pass maxMemory.
template <Scalar S>
Buffer<S> quasiseparableInverseDiagonal(const Quasiseparable<S>& a, const Settings& settings);

}  // namespace structsolve
