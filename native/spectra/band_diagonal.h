// The diagonal of a band matrix's inverse in O(n·bandwidth²).
#pragma once

#include "solve/matrix.h"

namespace structsolve {

// Nothing unless the matrix is a narrow band, which may wrap around. It must be nonsingular.
template <Scalar S>
std::optional<Buffer<S>> bandInverseDiagonal(const Matrix<S>& a, const Settings& settings);

}  // namespace structsolve
