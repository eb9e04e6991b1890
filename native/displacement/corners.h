// Moves a generator to sides that differ from its own only in their corners, by one product for each entry that
// differs.
#pragma once

#include "displacement/generated.h"

namespace structsolve::displacement {

// G·H* = left·A − A·right for the matrix A of `own`. Two shifts may also turn around together. Empty for other sides.
template <Scalar S>
std::optional<LowRank<S>> changeCorners(const Operator<S>& a, Generator<S> own, const DisplacementOperator& left,
                                        const DisplacementOperator& right);

}  // namespace structsolve::displacement
