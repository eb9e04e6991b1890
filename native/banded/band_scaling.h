// Balances a banded matrix in memory that does not depend on its size: one weight for each row of a block, and
// exceptions near the overwritten entries.
#pragma once

#include "banded/banded_toeplitz.h"

namespace structsolve {

template <Scalar S>
std::optional<Scaling> findBandScaling(const BandedToeplitz<S>& matrix, Aim aim);

// A banded matrix again, whose exceptional rows and columns are overwritten.
template <Scalar S>
MatrixPtr<S> scaledBand(const BandedToeplitz<S>& matrix, const Scaling& scaling);

}  // namespace structsolve
