// P·M·Pᵀ = L·D·L* for a Hermitian Cauchy-like matrix whose diagonal is stored beside its generator (Kailath and
// Olshevsky 1997). The largest diagonal entry is tried first, and Bunch and Kaufman's test decides between it and a
// 2×2 block. O(rank·n²) time. The backward error is that of the dense method times the growth of the generator.
#pragma once

#include "generators/kernels.h"
#include "generators/pivots.h"

namespace structsolve::generators {

// Off the diagonal, entry (i, j) is gᵢ·K·gⱼ*/(tᵢ − tⱼ). K is skew-Hermitian and gᵢ·K·gᵢ* = 0. The real node tᵢ is the
// sum of the two parts of nodes[i], and no two are equal.
template <Scalar S>
struct HermitianCauchy {
  Buffer<Complex> nodes;
  Dense<S> g;
  Dense<S> coupling;
  Buffer<double> diagonal;
  // The nodes are tangents of half angles, so a step may turn the circle to keep the generator small.
  bool onCircle = true;

  Index size() const { return nodes.size(); }
  std::vector<Span<S>> columns(Index first = 0) const;
  HermitianCauchy clone() const;
  // Column j from row `first` down. Its entry j is not valid.
  Peak formColumn(Index j, Index first, Span<S> column) const;
};

// Row k was exchanged with `first` and row k + 1 with `second`; then `width` columns were eliminated.
struct Exchange {
  Index k;
  Index first;
  Index second;
  Index width;

  template <Scalar S>
  void apply(Span<S> x) const {
    x.swapEntries(k, first);
    if (second > k + 1) x.swapEntries(k + 1, second);
  }
  template <Scalar S>
  void undo(Span<S> x) const {
    if (second > k + 1) x.swapEntries(k + 1, second);
    x.swapEntries(k, first);
  }
};

template <Scalar S>
class SymmetricPivoting {
 public:
  explicit SymmetricPivoting(HermitianCauchy<S> matrix);

  bool finished() const { return pivots_->size() == matrix_.size(); }
  Index done() const { return pivots_->size(); }
  PivotsPtr<S> pivots() const { return pivots_; }
  // The pivot block of the last step.
  DenseView<S> pivot() const { return pivot_.block(0, 0, width_, width_); }

  // Takes the next column of L and the one after, from their diagonals down, and fills those of them that the step
  // eliminates, below the pivot block. Later exchanges are not applied to them.
  Exchange step(Span<S> first, Span<S> second);

 private:
  void exchange(Index i, Index j);
  void makeNeutral(Index i);
  bool needsPair(Index k, Exchange& exchanges);
  void eliminate(Index k, Span<S> first, Span<S> second);

  HermitianCauchy<S> matrix_;
  std::shared_ptr<Pivots<S>> pivots_;
  Dense<S> columns_;
  Dense<S> pivot_;
  Index width_ = 1;
  Index largestDiagonal_ = 0;
};

}  // namespace structsolve::generators
