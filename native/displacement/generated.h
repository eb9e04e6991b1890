// A matrix that knows a generator of its displacement. That alone gives it the methods "gko" and "hss".
#pragma once

#include "displacement/low_rank.h"
#include "displacement/operators.h"

namespace structsolve::displacement {

// left·A − A·right = G·H*
template <Scalar S>
struct Generator {
  DisplacementOperator left;
  DisplacementOperator right;
  LowRank<S> factors;
};

template <Scalar S>
class Generated : public Matrix<S> {
 public:
  using Matrix<S>::Matrix;

  // Of the scaled matrix. The two sides share no eigenvalue.
  virtual Generator<S> generator() const = 0;
  // No less than that generator's rank, and known without forming it.
  virtual Index rankBound() const = 0;
};

// The matrix in the eigenbases of its two sides. A real Work needs both to be real.
template <Scalar Work, Scalar S>
CauchyForm<Work> cauchyFormOf(const Generator<S>& generator);

}  // namespace structsolve::displacement
