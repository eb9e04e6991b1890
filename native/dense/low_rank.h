// A matrix of small rank, as a pair of factors.
#pragma once

#include "dense/dense.h"
#include "runtime/vector_ops.h"

namespace structsolve {

// G·H*
template <Scalar S>
struct LowRank {
  Dense<S> g;
  Dense<S> h;

  static LowRank zeros(Index rows, Index columns, Index rank) {
    return {Dense<S>::zeros(rows, rank), Dense<S>::zeros(columns, rank)};
  }

  Index rank() const { return g.columns(); }
  double bytes() const { return g.bytes() + h.bytes(); }

  // A copy with `extra` columns of zeros after its own.
  LowRank extended(Index extra) const {
    LowRank result = zeros(g.rows(), h.rows(), rank() + extra);
    copy<S>(g.entries(), result.g.entries());
    copy<S>(h.entries(), result.h.entries());
    return result;
  }
};

}  // namespace structsolve
