// The hierarchical form of the orthogonal matrix K(i, j) = 1/(n·sin(π(i − j + ½)/n)), which depends on no data.
// Seen from outside, a range of rows or columns is a combination of a few of them, its skeleton (Martinsson, Rokhlin &
// Tygert 2005). K is skew-circulant, so all ranges of one size share a Shape.
#pragma once

#include <map>
#include <vector>

#include "dense/dense.h"
#include "runtime/dispatch.h"

namespace structsolve::hss {

// The candidates of a leaf are all its indices, and those of a branch are the skeletons of its two halves.
struct Shape {
  Index rank() const { return std::ssize(skeleton); }

  // Counted from the start of the range.
  std::vector<Index> skeleton;
  // For each index of the skeleton, the norm of its share in all the others.
  std::vector<double> weights;
  // candidates × rank
  Dense<double> interpolation;
  // Kᵀ among the candidates.
  Dense<double> couplingTransposed;
};

// How a range is halved and compressed.
struct TreeLayout {
  // The range has `size` of the n indices, and the matrix has `channels` terms diag(g)·K·diag(h).
  TreeLayout(Index n, Index size, Index channels, double cut);

  // The size of the first half of a range. It is a whole number of packs, so only the last leaf is ragged.
  static Index firstHalf(Index rangeSize) { return ceilDivide(rangeSize, kMaxLanes) / 2 * kMaxLanes; }
  // No skeleton of a range of that size is larger.
  Index rankBound(Index rangeSize) const;

  Index n;
  Index size;
  Index channels;
  double cut;
  int depth = 0;
};

class KernelTree {
 public:
  explicit KernelTree(const TreeLayout& layout);

  // For −n < i − j < 2n.
  double entry(Index i, Index j) const {
    const Index d = i - j;
    if (d < 0) return -column_[-d - 1];
    return d < column_.size() ? column_[d] : -column_[d - column_.size()];
  }

  const Shape& shape(int level, Index size) const { return levels_[level].at(size); }

 private:
  Shape compress(const TreeLayout& layout, int level, Index size) const;

  Buffer<double> column_;
  std::vector<std::map<Index, Shape>> levels_;
};

// c = a·b for each channel, which is a block of columns of the complex matrices.
void multiplyChannels(DenseView<Complex> a, DenseView<double> b, DenseSpan<Complex> c);
// c += factor·a·b for each channel, which is a slice of the complex vectors.
void addChannelProducts(double factor, const Operand<double>& a, View<Complex> b, Span<Complex> c);

}  // namespace structsolve::hss
