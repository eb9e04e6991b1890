// The inverse of a quasiseparable matrix, which has the same orders. All is in the units of the scaled matrix.
#pragma once

#include "quasiseparable/quasiseparable.h"

namespace structsolve {

// L + D + U*, with a step for each row. Both realizations are empty when only the diagonal was asked for.
template <Scalar S>
struct RealizedInverse {
  Buffer<S> diagonal;
  Realization<S> lower;
  Realization<S> upper;
};

// The matrix is nonsingular. Throws kTooLarge when the work would pass maxMemory.
template <Scalar S>
RealizedInverse<S> realizeInverse(const Quasiseparable<S>& a, const Settings& settings, bool diagonalOnly = false);

template <Scalar S>
Buffer<S> quasiseparableInverseDiagonal(const Quasiseparable<S>& a, const Settings& settings);

}  // namespace structsolve
