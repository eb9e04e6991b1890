// The minimiser of least norm for a rank-deficient matrix, by iterated damping (Riley 1955; Golub 1965).
#pragma once

#include "solve/certified.h"

namespace structsolve {

// The ladder is one for a damped problem. Every side is flagged as singular.
template <Scalar S>
void minimiseWithLeastNorm(const Matrix<S>& a, Ladder ladder, std::span<Side<S>> sides);

}  // namespace structsolve
