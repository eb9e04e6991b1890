// A square band matrix with constant diagonals, of scalars or of dense blocks. The bands may wrap around, and single
// entries may be overwritten anywhere. Its memory does not depend on its size.
#pragma once

#include <vector>

#include "banded/stencil.h"
#include "solve/matrix.h"
#include "toeplitz/tridiagonal.h"

namespace structsolve {

// Sums of squares over some rows of a system.
struct SquareSums {
  double residual = 0;
  double x = 0;
  double b = 0;

  void operator+=(const SquareSums& other) { *this = {residual + other.residual, x + other.x, b + other.b}; }
  Norms roots() const { return {std::sqrt(residual), std::sqrt(x), std::sqrt(b)}; }
};

// The scalar diagonals of a stencil, from the lowest. Diagonal d of row i is values[d·stride() + i mod period], and
// each diagonal runs on for a whole vector so that one load serves consecutive rows.
template <Scalar S>
struct StencilDiagonals {
  View<S> values;
  Index below;
  Index above;
  Index period;

  Index count() const { return below + above + 1; }
  Index stride() const { return period + kMaxLanes; }
};

// Both work on `count` rows from `first`, all of whose diagonals lie inside the matrix.
template <Level L, Scalar S>
struct BandProductKernels {
  static void multiply(const StencilDiagonals<S>& a, View<S> x, Span<S> y, Index first, Index count);
  static SquareSums measure(const StencilDiagonals<S>& a, View<S> x, View<S> b, Index first, Index count);
};

template <Scalar S>
class BandedToeplitz : public Matrix<S> {
 public:
  // `size` counts scalar rows. Of two entries in one place the later holds.
  BandedToeplitz(Index size, Stencil<S> stencil, bool periodic, std::vector<SparseEntry<S>> entries);
  // The description is: the number of blocks, the block size, the numbers of diagonals below and above, the stencil's
  // values, whether it is periodic, and the rows, columns and values of the entries.
  explicit BandedToeplitz(Arguments& in);

  Index size() const { return this->rows(); }
  const Stencil<S>& stencil() const { return stencil_; }
  bool periodic() const { return periodic_; }
  // Sorted by row and column.
  const std::vector<SparseEntry<S>>& entries() const { return entries_; }
  // Empty unless the matrix is scalar and tridiagonal, and neither wrapped nor overwritten.
  std::optional<Tridiagonal> closedForm() const;
  // Scalar, neither wrapped nor overwritten, and zero on one side of the diagonal.
  bool isTriangular() const;
  // Whether the stencil is one that SymbolRoots takes.
  bool hasRoots() const;
  // How far the scalar diagonals extend from the main one.
  Index reachBelow() const { return diagonals_.below; }
  Index reachAbove() const { return diagonals_.above; }

  // The rows that meet an end of the matrix or hold an overwritten entry, in order.
  const std::vector<Index>& irregularRows() const { return irregularRows_; }
  // Replaces `row` by the entries of row i, sorted by column.
  void listRow(Index i, std::vector<SparseEntry<S>>& row) const;

  // The certificate's sums over rows first … last − 1. Only the entries of x that those rows use are read, and rows
  // that are irregular are left to measureIrregular.
  SquareSums measureRegular(View<S> x, View<S> b, Index first, Index last) const;
  SquareSums measureIrregular(View<S> x, View<S> b) const;

  const BandedToeplitz& adjoint() const;

  void apply(View<S> x, Span<S> y) const override;
  void applyAdjoint(View<S> x, Span<S> y) const override { adjoint().apply(x, y); }
  double norm() const override;
  double normBytes() const override { return 0; }
  SparseRows<S> sparseRows() const override {
    return [this](Index i, std::vector<SparseEntry<S>>& row) { listRow(i, row); };
  }
  double bytes() const override;
  bool decidesSingularity() const override;
  std::string singularityHint() const override;
  InverseNorm knownInverseNorm() const override;
  PreciseProduct<S> preciseProduct(int bits) const override;
  std::optional<Scaling> findScaling(Aim aim) const override;
  MatrixPtr<S> scaled(const Scaling& scaling) const override;

 private:
  struct Description;
  explicit BandedToeplitz(Description description);

  void scaleExtremeData();
  void tabulateDiagonals();
  void findIrregularRows();
  template <class Visit>
  void forRegularRuns(Index first, Index last, const Visit& visit) const;
  template <class Visit>
  void forIrregularProducts(View<S> x, const Visit& visit) const;
  double boundNorm() const;

  Stencil<S> stencil_;
  bool periodic_;
  std::vector<SparseEntry<S>> entries_;
  Buffer<S> diagonalValues_;
  StencilDiagonals<S> diagonals_{};
  std::vector<Index> irregularRows_;
  Lazy<std::unique_ptr<const BandedToeplitz>> adjoint_;
  Lazy<double> normBound_;
};

}  // namespace structsolve
