// The methods of a banded Toeplitz matrix.
#pragma once

#include "banded/banded_toeplitz.h"

namespace structsolve {

// With Mode::kReal it declines a real stencil whose factors are complex.
template <Scalar S>
Method<S> factoredMethod(const BandedToeplitz<S>& matrix, const Rung& rung);

template <Scalar S>
Method<S> shiftedMethod(const BandedToeplitz<S>& matrix, const Rung& rung);

template <Scalar S>
Method<S> sineTransformMethod(const BandedToeplitz<S>& matrix, const Rung& rung);

template <Scalar S>
Method<S> substitutionMethod(const BandedToeplitz<S>& matrix, const Rung& rung);
template <Scalar S>
Method<S> eliminationMethod(const BandedToeplitz<S>& matrix, const Rung& rung);

// Empty when the pivots of a factorization are the best way to it.
template <Scalar S>
std::optional<LogDeterminant<S>> exactDeterminant(const BandedToeplitz<S>& matrix, const Settings& settings);

}  // namespace structsolve
