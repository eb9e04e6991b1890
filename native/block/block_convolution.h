// Products with a block Toeplitz matrix: directly when it has few blocks, and else by transforms along the blocks,
// in O(pq·n + (p + q)·n log n) for n blocks of p×q.
#pragma once

#include "block/matrix_spectrum.h"
#include "solve/matrix.h"

namespace structsolve {

// A grid of blockRows × blockColumns blocks, each of height × width entries.
struct BlockShape {
  Index height;
  Index width;
  Index blockRows;
  Index blockColumns;

  static BlockShape square(Index size, Index count) { return {size, size, count, count}; }

  BlockShape transposed() const { return {width, height, blockColumns, blockRows}; }
  Index rows() const { return height * blockRows; }
  Index columns() const { return width * blockColumns; }
  bool isSquare() const { return height == width && blockRows == blockColumns; }
};

template <Scalar S>
class BlockConvolution {
 public:
  // Block (i, j) is block origin + i − j from the top of `coefficients`, or zero where there is none.
  BlockConvolution(Dense<S> coefficients, BlockShape shape, Index origin)
      : coefficients_(std::move(coefficients)), shape_(shape), origin_(origin) {}

  const BlockShape& shape() const { return shape_; }
  DenseView<S> coefficients() const { return coefficients_; }

  void apply(View<S> x, Span<S> y) const;
  void applyAdjoint(View<S> x, Span<S> y) const;
  double bytes() const;
  // True only if the skew-circulant behind the product of this Hermitian matrix has no eigenvalue below `least`.
  bool isDefiniteBeyond(double least) const { return !multipliesDirectly() && symbol().isDefiniteBeyond(least); }

  // The sum over the blocks of their entries' magnitudes, which tells the units of the channels.
  Sizes channelSizes() const;
  // The coefficients under weights that repeat from block to block.
  Dense<S> scaledCoefficients(const Scaling& scaling) const;
  PreciseProduct<S> preciseProduct(int bits) const;

 private:
  Index count() const { return coefficients_.rows() / shape_.height; }
  Index length() const;
  bool multipliesDirectly() const;
  const MatrixSpectrum<S>& symbol() const;

  // Calls visit(part, firstRow, firstColumn) on the nonzero part of each block column.
  template <class Visit>
  void forBlockColumns(const Visit& visit) const;

  Dense<S> coefficients_;
  BlockShape shape_;
  Index origin_;
  Lazy<MatrixSpectrum<S>> symbol_;
};

}  // namespace structsolve
