// An m×n band with any entries. The diagonals of a square one may wrap around.
#pragma once

#include <algorithm>

#include "runtime/task.h"
#include "solve/matrix.h"

namespace structsolve {

struct BandShape {
  Index count() const { return lower + upper + 1; }

  Index rows;
  Index columns;
  Index lower;
  Index upper;
  // Then count() is at most the size, so that no two diagonals meet.
  bool periodic = false;
};

template <Scalar S>
class Band final : public Matrix<S> {
 public:
  // Row i of diagonal k, from −lower to upper, is entries[(lower + k)·rows + i]: entry (i, i + k), or zero outside the
  // matrix. The matrix is 2^exponent times these.
  Band(const BandShape& shape, Buffer<S> entries, int exponent = 0);
  // The description is: the shape, the number of diagonals, and for each its column less its row, and its entries.
  explicit Band(Arguments& in);

  const BandShape& shape() const { return shape_; }
  View<S> diagonal(Index k) const { return entries_.slice((shape_.lower + k) * shape_.rows, shape_.rows); }
  const Band& adjoint() const;

  // Calls visit(k, row, column, length) on each unbroken stretch of a diagonal within `count` rows from `first`.
  template <class Visit>
  void forRuns(Index first, Index count, const Visit& visit) const {
    const Index turns = shape_.periodic ? 1 : 0;
    for (Index k = -shape_.lower; k <= shape_.upper; ++k) {
      for (Index turn = -turns; turn <= turns; ++turn) {
        const Index shift = k + turn * shape_.columns;
        const Index start = std::max(first, -shift);
        const Index end = std::min(first + count, shape_.columns - shift);
        if (start < end) visit(k, start, start + shift, end - start);
      }
    }
  }

  // Calls visit(i, j, value) on every entry of the band.
  template <class Visit>
  void forEntries(const Visit& visit) const {
    for (Index first = 0; first < shape_.rows; first += kBlockRows) {
      checkpoint();
      forRuns(first, std::min(kBlockRows, shape_.rows - first), [&](Index k, Index row, Index column, Index length) {
        const View<S> run = diagonal(k).from(row);
        for (Index i = 0; i < length; ++i) visit(row + i, column + i, run[i]);
      });
    }
  }

  // Adds sign·A·x, in the rows from `first` on, to `sum`, which holds those alone.
  void addRows(double sign, Index first, View<S> x, Span<S> sum) const;
  // What the method "chunked" has found out about the decay of the inverse.
  const Lazy<Index>& overlap() const { return overlap_; }
  // The sums of magnitudes in the rows and columns.
  Sizes sizes() const;

  void apply(View<S> x, Span<S> y) const override;
  void applyAdjoint(View<S> x, Span<S> y) const override { adjoint().apply(x, y); }
  void column(Index j, Span<S> entries) const override;
  SparseRows<S> sparseRows() const override;
  double norm() const override;
  double normBytes() const override { return 0; }
  double bytes() const override { return entries_.bytes() * (adjoint_.peek() != nullptr ? 2 : 1); }
  InverseNorm knownInverseNorm() const override;
  PreciseProduct<S> preciseProduct(int bits) const override;
  std::optional<Scaling> findScaling(Aim aim) const override;
  MatrixPtr<S> scaled(const Scaling& scaling) const override;

 private:
  // So many rows of a product stay in the first cache.
  static constexpr Index kBlockRows = 1024;

  // Of the sums of magnitudes along one side, without those that are zero.
  struct Extremes {
    double least = kInfinity;
    double most = 0;
    // By how much the diagonal outweighs the rest, at the least.
    double margin = kInfinity;
  };

  struct Survey {
    Extremes rows;
    Extremes columns;
  };

  Band(const BandShape& shape, Arguments& in);
  void scaleExtremeData();
  void addMagnitudes(bool adjoint, Index first, View<double> weights, Span<double> sums) const;
  const Survey& survey() const;

  BandShape shape_;
  Buffer<S> entries_;
  Lazy<std::unique_ptr<const Band>> adjoint_;
  Lazy<Survey> survey_;
  Lazy<double> normBound_;
  Lazy<Index> overlap_;
};

}  // namespace structsolve
