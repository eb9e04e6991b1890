// How large the rows and columns of a quasiseparable matrix are.
#pragma once

#include "quasiseparable/quasiseparable.h"

namespace structsolve {

// Judged by the entries on and beside the diagonal, in one cheap pass.
template <Scalar S>
bool looksEven(const Quasiseparable<S>& a);

// The 2-norms, from the Gramians of the states. O(n·order³) for each measurement.
template <Scalar S>
Sizes sizesOf(const Quasiseparable<S>& a);

}  // namespace structsolve
