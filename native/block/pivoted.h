// The least-squares methods "gko" and "hss" of any block Toeplitz matrix, also one whose blocks are scalars.
#pragma once

#include <functional>

#include "block/block_convolution.h"

namespace structsolve {

// The one that the rung names, for the matrix `t` that has this shape and these entries.
template <Scalar S>
LeastSquaresMethod<S> pivotedLeastSquares(const Operator<S>& t, const BlockShape& shape,
                                          const std::function<S(Index, Index)>& at, const Rung& rung);

}  // namespace structsolve
