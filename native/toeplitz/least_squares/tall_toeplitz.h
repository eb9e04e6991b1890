// The entries of B, the tall one of a Toeplitz matrix and its adjoint. It has m rows and n columns.
#pragma once

#include "solve/least_squares/factors.h"
#include "toeplitz/toeplitz.h"

namespace structsolve {

template <Scalar S>
struct TallToeplitz {
  explicit TallToeplitz(const Toeplitz<S>& t) : t(t), b(t), m(b.rows()), n(b.columns()) {}

  // For −n < k < m.
  S diagonal(Index k) const { return b.isAdjoint() ? conj(t.at(-k)) : t.at(k); }
  S operator()(Index i, Index j) const { return diagonal(i - j); }

  const Toeplitz<S>& t;
  Tall<S> b;
  Index m;
  Index n;
};

}  // namespace structsolve
