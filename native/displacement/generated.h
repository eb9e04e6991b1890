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

  Generator clone() const { return {left, right, factors.extended(0)}; }

  // Makes it the generator of the matrix under the scaling, which may touch only a side with nodes.
  void absorb(const Scaling& scaling) const {
    for (Index c = 0; c < factors.rank(); ++c) {
      scaling.rows.apply<S>(factors.g.column(c), factors.g.column(c));
      scaling.columns.apply<S>(factors.h.column(c), factors.h.column(c));
    }
  }
};

// Without redundant columns. Beside nodes a row of G or H counts by its own size, since a small gap magnifies it.
template <Scalar S>
Generator<S> trimmed(Generator<S> generator);

// Calls body.operator()<Work>() with the scalar type of the Cauchy-like form.
template <Scalar S, class Body>
auto inFieldOfForm(const Generator<S>& generator, const Body& body) {
  if constexpr (!kIsComplex<S>) {
    if (generator.left.hasRealEigenbasis() && generator.right.hasRealEigenbasis()) {
      return body.template operator()<double>();
    }
  }
  return body.template operator()<Complex>();
}

template <Scalar S>
class Generated : public Matrix<S> {
 public:
  using Matrix<S>::Matrix;

  // Of the scaled matrix. The two sides share no eigenvalue.
  virtual Generator<S> generator() const = 0;
  // No less than that generator's rank, and known without forming it.
  virtual Index rankBound() const = 0;
};

}  // namespace structsolve::displacement
