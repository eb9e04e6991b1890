// A generator of any matrix for any two sides, found from O(rank) products with the matrix and its adjoint.
#pragma once

#include "displacement/generated.h"

namespace structsolve::displacement {

// G·H* = left·A − A·right, to the accuracy of the products. Empty when that needs more than `mostRank` columns.
template <Scalar S>
std::optional<LowRank<S>> sampleDisplacement(const Operator<S>& a, const DisplacementOperator& left,
                                             const DisplacementOperator& right, Index mostRank);

}  // namespace structsolve::displacement
