// The determinant of a positive definite Toeplitz matrix from its predictors, in O(n log n) more.
#pragma once

#include "toeplitz/doubling.h"
#include "toeplitz/toeplitz.h"

namespace structsolve {

// Of the scaled matrix. Throws kNotConverged when the predictors are too far off to be corrected.
template <Scalar S>
LogDeterminant<S> definiteDeterminant(const Toeplitz<S>& t, const Predictors<S>& predictors);

}  // namespace structsolve
