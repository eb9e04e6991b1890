// [C; λ·I]·Z = Q·[R; 0] for a square or tall Cauchy-like C whose nodes lie along a curve, with unitary Q and Z
// (Xi, Xia, Cauley and Balakrishnan 2014; Wilber, Epperly and Barnett 2025).
//
// A cluster holds equations D·x + U·incoming = b, and the rest of the matrix sees its unknowns through the moments
// V*·x. Z hides all but a few unknowns from the outside, and Q eliminates those. What two siblings have left makes up
// their parent. O((m + n)·r²) time and O((m + n)·r) memory, where r is the generator's rank times that of the kernel.
#pragma once

#include "dense/qr.h"
#include "nodes/skeleton.h"
#include "runtime/list.h"
#include "solve/log_determinant.h"

namespace structsolve::nodes {

// Entry (i, j) is Σ g(i, c)·h(j, c)/(t[i] − s[j]), without conjugation. Each c is a channel.
template <Scalar S>
struct NodeMatrix {
  PointList<S> t;
  PointList<S> s;
  Dense<S> g;
  Dense<S> h;
  // Given when s is t, whose nodes then differ.
  Buffer<S> diagonal{};
};

// About the r of the leaves.
double expectedRank(Index channels, double cut);

template <Scalar S>
class Urv {
 public:
  // Each term of each entry is kept to a relative error of about `cut`.
  Urv(const NodeMatrix<S>& c, double cut, double damping);

  // Solves p + C·q = f, C*·p − λ²·q = g. An empty f or g is zero, and an empty p or q is not wanted.
  void solve(View<S> f, View<S> g, Span<S> p, Span<S> q) const;

  LogDeterminant<S> determinant() const;
  double bytes() const { return bytes_; }

 private:
  struct Part {
    Index eliminated() const { return columns - kept; }
    DenseView<S> triangle() const { return mended.empty() ? elimination.r() : DenseView<S>(mended); }
    DenseView<S> v() const { return hiding.rank() > 0 ? hiding.r() : DenseView<S>(plainV); }

    // Its own range of the sorted rows and columns.
    Index firstRow = 0;
    Index givenRows = 0;
    Index firstColumn = 0;
    // The equations and unknowns that it starts with, and those that it leaves to its parent.
    Index rows = 0;
    Index columns = 0;
    Index passed = 0;
    Index kept = 0;
    Index incoming = 0;
    Qr<S> hiding;
    Qr<S> elimination;
    // Drops the equations that no unknown can meet.
    Qr<S> reduction;
    // V, where no unknown could be hidden.
    Dense<S> plainV;
    // The triangle with tiny pivots for its zeros, if it has any.
    Dense<S> mended;
    // The shares of the kept unknowns and of `incoming` in the eliminated equations.
    Dense<S> shares;
    // For each channel, its `incoming` is transfer·(the parent's) + coupling·(the sibling's moments).
    Dense<S> transfer;
    Dense<S> coupling;
  };

  struct Builder;
  using Vectors = std::vector<Buffer<S>>;

  bool isLeaf(Index i) const { return 2 * i >= std::ssize(parts_); }
  DenseSpan<S> channelsOf(Span<S> x) const { return {x, x.size() / channels_, channels_}; }
  // The steps of a solve, on a vector for each part: Q*, Q, Z·R⁻¹ and its adjoint.
  Vectors rotate(View<S> f) const;
  void rotateBack(const Vectors& rotated, Span<S> p) const;
  void substitute(const Vectors& sides, Span<S> q) const;
  Vectors substituteAdjoint(View<S> g) const;

  Index channels_;
  List<Index> rowOrder_;
  List<Index> columnOrder_;
  List<Part> parts_;
  double bytes_ = 0;
};

}  // namespace structsolve::nodes
