// A = L·D·U without pivoting, by Schur complements of generators. Look-ahead takes a block of D wherever a leading
// minor is too small (Bojanczyk and Heinig 1994 for Hankel, Sayed and Kailath 1995 for Toeplitz-like matrices).
// O(rank·n²) time for short steps, and O(n²) memory. It bounds the growth of each step, but not that of all together.
#pragma once

#include "factors/complement.h"

namespace structsolve::classical {

enum class Steps : bool { kSingle, kLookAhead };

template <Scalar S>
Elimination<S> eliminate(Complement<S>& complement, Steps steps);

template <Scalar S>
double eliminationBytes(const Complement<S>& complement);

}  // namespace structsolve::classical
