// The determinant of a positive definite Toeplitz matrix, as it is scaled, to more digits than its pivots have.
#pragma once

#include "toeplitz/doubling.h"
#include "toeplitz/toeplitz.h"

namespace structsolve {

// From the pivots of predictPrecisely. Empty unless the matrix is positive definite and the work suffices.
template <Scalar S>
Determinant<S> preciseDeterminant(const Toeplitz<S>& t, double mostWork);

// From the predictors, in O(n log n) more. Throws kNotConverged when the predictors are too far off to be corrected.
template <Scalar S>
LogDeterminant<S> definiteDeterminant(const Toeplitz<S>& t, const Predictors<S>& predictors);

}  // namespace structsolve
