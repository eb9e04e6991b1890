// Pivoted Gaussian elimination on the generators of a Cauchy-like matrix (Gohberg, Kailath and Olshevsky 1995), and
// on any matrix that fast transforms bring to that form. O(rank·n²) time and O(rank·n) memory.
// The backward error is that of dense elimination times the growth of the generators (Sweet and Brent 1995).
#pragma once

#include <functional>

#include "gko/nodes.h"
#include "solve/matrix.h"

namespace structsolve {

// The n×n matrix with entries (G·H*)[i][j]/(t[i] − s[j]). No t equals an s; either list may repeat a node.
template <Scalar S>
struct CauchyGenerators {
  Geometry geometry = Geometry::kLine;  // real generators need kLine
  Buffer<Complex> t;
  Buffer<Complex> s;
  Buffer<S> g;  // `rank` columns of n entries, end to end
  Buffer<S> h;
  // The entries may differ in scale, so a pivot at the level of rounding errors need not be one.
  bool graded = false;

  Index size() const { return t.size(); }
  Index rank() const { return t.empty() ? 0 : g.size() / t.size(); }
};

// Applies a well-conditioned matrix, or its adjoint, in place. An empty one is the identity.
template <Scalar S>
using Transform = std::function<void(Span<S> x, bool adjoint)>;

// The Cauchy-like C = left·A·right*.
template <Scalar S>
struct CauchyForm {
  CauchyGenerators<S> cauchy;
  Transform<S> left{};
  Transform<S> right{};
  S determinantRatio = 1;  // det A/det C
};

// With the rung's pivoting. Unless the rung is the last, it throws kBreakdown once the generators have grown beyond
// use. A real A may have a complex form.
template <Scalar S, Scalar Work>
FactorizationPtr<S> factorCauchyForm(CauchyForm<Work> form, const Rung& rung);

// The least memory that it needs.
double gkoBytes(Index size, Index rank);

// The method that factors form(), for a matrix of this size and displacement rank.
template <Scalar S, class MakeForm>
Method<S> gkoMethodOf(Index size, Index rank, const Rung& rung, MakeForm form) {
  return {.bytes = gkoBytes(size, rank),
          .factor = [form, rung] { return factorCauchyForm<S>(form(), rung); },
          .stable = rung.pivoting != Pivoting::kPartial};
}

}  // namespace structsolve
