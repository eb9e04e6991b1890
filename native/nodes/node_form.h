// The method "hss" for a matrix that fast transforms make Cauchy-like, with nodes along a line or a curve.
// The mode "coarse" keeps half the digits, in a quarter of the time, and leaves the rest to refinement.
#pragma once

#include "gko/gko.h"
#include "nodes/urv.h"
#include "solve/least_squares/factors.h"

namespace structsolve::nodes {

// C = left·A·right*, for an A over S and a C over Work.
template <Scalar S, Scalar Work>
struct NodeForm {
  using Entry = std::conditional_t<kIsComplex<S>, S, Work>;

  NodeMatrix<Work> c;
  Transform<Entry> left{};
  Transform<Entry> right{};
  Entry determinantRatio = 1;  // det A/det C
  bool unitaryLeft = true;
  bool unitaryRight = true;
};

// The peak memory of either of the following.
template <Scalar Work>
double nodeFormBytes(Index rows, Index columns, Index rank, const Rung& rung);

inline bool isCoarse(const Rung& rung) { return rung.mode == Mode::kCoarse; }

template <Scalar S, Scalar Work>
FactorizationPtr<S> factorNodeForm(NodeForm<S, Work> form, const Rung& rung);

// For `a` of any shape, which outlives the result.
template <Scalar S, Scalar Work>
LeastSquaresPtr<S> minimiseNodeForm(const Operator<S>& a, NodeForm<S, Work> form, const Rung& rung);

}  // namespace structsolve::nodes
