// The right side G·H* of a displacement equation.
#pragma once

#include "dense/low_rank.h"

namespace structsolve::displacement {

// Reads and lists: rows, columns, rank, then G and H with their columns end to end. The list is of 2^exponent·G·H*.
template <Scalar S>
LowRank<S> readLowRank(Arguments& in);
template <Scalar S>
void listLowRank(const LowRank<S>& factors, int exponent, Results& out);

// Scales to entries of order one and returns the e with old G·H* = 2ᵉ·new G·H*. Columns with h = ±g stay so, unless the
// terms of G·H* cancel: then they are replaced, in twice the precision, by terms that do not.
template <Scalar S>
int normalize(LowRank<S>& factors);

// Compresses when that drops nothing but rounding errors. Otherwise the columns stay, with any grading that they have.
template <Scalar S>
LowRank<S> withoutRedundancy(LowRank<S> factors);

// For the methods that need a column, even of zeros.
template <Scalar S>
LowRank<S> withAColumn(LowRank<S> factors) {
  return factors.rank() == 0 ? factors.extended(1) : std::move(factors);
}

}  // namespace structsolve::displacement
