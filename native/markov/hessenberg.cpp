// The block Toeplitz matrix with one block diagonal below the main one and any number above, and its two methods:
// "cyclic-reduction", and the pivoted "band-lu" in O(m³nd) for n block rows of d blocks of m×m.
#include "banded/banded_toeplitz.h"
#include "block/block_convolution.h"
#include "markov/reduction.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/band_lu.h"
#include "solve/determinant.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

template <Scalar S>
class BlockHessenberg final : public Matrix<S> {
 public:
  // The description is: the size of a block, the number of block rows, and down, local, up[0], … each row-major.
  explicit BlockHessenberg(Arguments& in) : BlockHessenberg(readShape(in), in) {}

  BlockHessenberg(BlockShape shape, MatrixSeries<S> blocks)
      : Matrix<S>(shape.rows(), shape.rows()),
        blocks_(normalized(std::move(blocks))),
        convolution_(Dense<S>::copyOf(blocks_.reversed().stack()), shape, blocks_.length() - 2) {}

  const MatrixSeries<S>& blocks() const { return blocks_; }
  Index count() const { return convolution_.shape().blockRows; }

  void apply(View<S> x, Span<S> y) const override { convolution_.apply(x, y); }
  void applyAdjoint(View<S> x, Span<S> y) const override { convolution_.applyAdjoint(x, y); }
  double bytes() const override { return 2 * convolution_.bytes(); }

  // Calls visit(first row, entries) on the part of column j in each block.
  template <class Visit>
  void forColumnParts(Index j, const Visit& visit) const {
    const Index m = blocks_.height();
    for (Index k = 0; k < blocks_.length(); ++k) {
      const Index row = j / m + 1 - k;
      if (row >= 0 && row < count()) visit(row * m, blocks_[k].column(j % m));
    }
  }

  void column(Index j, Span<S> entries) const override {
    setZero(entries);
    forColumnParts(j, [&](Index first, View<S> part) { copy(part, entries.slice(first, part.size())); });
  }

  PreciseProduct<S> preciseProduct(int bits) const override { return convolution_.preciseProduct(bits); }
  std::optional<Scaling> findScaling(Aim aim) const override { return equilibrate(convolution_.channelSizes(), aim); }

  MatrixPtr<S> scaled(const Scaling& scaling) const override {
    const MatrixSeries<S> highestFirst(convolution_.scaledCoefficients(scaling), blocks_.height());
    return std::make_shared<const BlockHessenberg>(convolution_.shape(), highestFirst.reversed());
  }

 private:
  BlockHessenberg(BlockShape shape, Arguments& in) : BlockHessenberg(shape, readBlocks(shape, in)) {}

  MatrixSeries<S> normalized(MatrixSeries<S> blocks) {
    this->exponent_ = normalizeExponent(blocks.entries());
    return blocks;
  }

  static BlockShape readShape(Arguments& in) {
    const Index size = in.integer(1);
    return BlockShape::square(size, in.integer(1, kMaxSize / size));
  }

  static MatrixSeries<S> readBlocks(BlockShape shape, Arguments& in) {
    const View<S> entries = in.vector<S>();
    const Index m = shape.height;
    const Index given = entries.size() / (m * m);
    if (given < 2 || given * m * m != entries.size()) fail(Code::kShape, "down and local must be whole blocks");
    const Index used = std::min(given, shape.blockRows + 1);
    auto blocks = MatrixSeries<S>::copyOf(DenseView<S>(entries, m, used * m).transposed(), m);
    if (shape.blockRows == 1) setZero(blocks[0]);
    return blocks;
  }

  MatrixSeries<S> blocks_;
  BlockConvolution<S> convolution_;
};

template <Scalar S>
Method<S> reductionMethod(const BlockHessenberg<S>& a, const Rung& /*rung*/) {
  // The stages, and the spectra of one product.
  constexpr double kSeriesHeld = 16;
  const MatrixSeries<S>& blocks = a.blocks();
  const Index length = blocks.length() <= 3 ? 32 : a.count();
  const auto factor = [&a, &blocks] {
    auto corner = Dense<S>::zeros(blocks.height(), blocks.height());
    if (a.count() < blocks.length()) copy(blocks[a.count()], corner);
    return std::make_unique<HessenbergReduction<S>>(
        BorderedHessenberg<S>{a.count() - 1, blocks.select(0), blocks.select(1), blocks.select(1), std::move(corner)});
  };
  return {.bytes = bytesOf<S>(kSeriesHeld * static_cast<double>(length * blocks.height()) * blocks.height()),
          .factor = factor};
}

template <Scalar S>
Method<S> bandMethod(const BlockHessenberg<S>& a, const Rung& /*rung*/) {
  const MatrixSeries<S>& blocks = a.blocks();
  const Index m = blocks.height();
  const Index lower = 2 * m - 1;
  const Index upper = (blocks.length() - 1) * m - 1;
  const auto factor = [=, &a] {
    BandMatrix<S> band(a.rows(), lower, upper);
    for (Index j = 0; j < a.rows(); ++j) {
      checkpoint();
      a.forColumnParts(j, [&](Index first, View<S> part) { copy(part, band.below(first, j, m)); });
    }
    return std::make_unique<BandLu<S>>(std::move(band));
  };
  return {.bytes = BandLu<S>::bytesFor(a.rows(), lower, upper), .factor = factor, .stable = true};
}

template <Scalar S>
Determinant<S> determinantAsBand(const BlockHessenberg<S>& a, const Rung& rung) {
  const MatrixSeries<S>& blocks = a.blocks();
  Stencil<S> stencil{blocks.height(), 1, blocks.length() - 2};
  for (Index k = 0; k < blocks.length(); ++k) stencil.append(blocks[k]);
  return structuralDeterminant<S>(BandedToeplitz<S>(a.rows(), std::move(stencil), false, {}), rung.settings);
}

const MethodEntry<BlockHessenberg, determinantAsBand<double>, determinantAsBand<Complex>> bandDeterminantEntry{
    kBetterDeterminant};
const StructureEntry<BlockHessenberg> structureEntry{"blockHessenberg"};
const MethodEntry<BlockHessenberg, reductionMethod<double>, reductionMethod<Complex>> reductionEntry{
    "cyclic-reduction"};
const MethodEntry<BlockHessenberg, bandMethod<double>, bandMethod<Complex>> bandEntry{"band-lu"};

}  // namespace
}  // namespace structsolve
