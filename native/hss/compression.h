// The nearest generator of a lower rank.
#pragma once

#include "dense/low_rank.h"

namespace structsolve::hss {

// The truncated SVD of G·H*, without the singular values up to `cut` times the largest. O(n·rank²).
template <Scalar S>
LowRank<S> compress(DenseView<S> g, DenseView<S> h, double cut, Index mostRank);

}  // namespace structsolve::hss
