#include "block/block_convolution.h"

#include <algorithm>

#include "dense/product.h"
#include "runtime/vector_ops.h"
#include "solve/precise_product.h"

namespace structsolve {
namespace {

// Transforms, with their share of making the symbol, cost about this many block products for each unit of length.
constexpr Index kDirectBlocks = 8;

}  // namespace

// What wraps around must miss both the rows and the columns.
template <Scalar S>
Index BlockConvolution<S>::length() const {
  return fastLength(std::max(shape_.blockRows + origin_, shape_.blockColumns + count() - 1 - origin_));
}

template <Scalar S>
bool BlockConvolution<S>::multipliesDirectly() const {
  return std::min(count(), shape_.blockRows) * shape_.blockColumns <= kDirectBlocks * length();
}

template <Scalar S>
const MatrixSpectrum<S>& BlockConvolution<S>::symbol() const {
  return symbol_.get(
      [&] { return MatrixSpectrum<S>(Convolution<S>::plan(length()), coefficients_, shape_.height, origin_); });
}

template <Scalar S>
template <class Visit>
void BlockConvolution<S>::forBlockColumns(const Visit& visit) const {
  const Index height = shape_.height;
  for (Index j = 0; j < shape_.blockColumns; ++j) {
    const Index first = std::max<Index>(j - origin_, 0);
    const Index end = std::min(j - origin_ + count(), shape_.blockRows);
    if (first >= end) continue;
    visit(coefficients_.rowRange((origin_ + first - j) * height, (end - first) * height), first * height,
          j * shape_.width);
  }
}

template <Scalar S>
void BlockConvolution<S>::apply(View<S> x, Span<S> y) const {
  if (!multipliesDirectly()) return symbol().filter(Form::kPlain, x, y);
  setZero(y);
  forBlockColumns([&](DenseView<S> part, Index row, Index column) {
    addProduct<S>(1, part, x.slice(column, part.columns()), y.slice(row, part.rows()));
  });
}

template <Scalar S>
void BlockConvolution<S>::applyAdjoint(View<S> x, Span<S> y) const {
  if (!multipliesDirectly()) return symbol().filter(Form::kAdjoint, x, y);
  setZero(y);
  forBlockColumns([&](DenseView<S> part, Index row, Index column) {
    addProduct<S>(1, part.adjoint(), x.slice(row, part.rows()), y.slice(column, part.columns()));
  });
}

template <Scalar S>
double BlockConvolution<S>::bytes() const {
  const double symbolEntries = multipliesDirectly() ? 0 : static_cast<double>(length()) * shape_.height * shape_.width;
  return coefficients_.bytes() + bytesOf<S>(symbolEntries);
}

template <Scalar S>
Sizes BlockConvolution<S>::channelSizes() const {
  auto magnitudes = Dense<double>::zeros(shape_.height, shape_.width);
  for (Index j = 0; j < shape_.width; ++j) {
    for (Index top = 0; top < coefficients_.rows(); top += shape_.height) {
      for (Index i = 0; i < shape_.height; ++i) magnitudes(i, j) += abs1(S(coefficients_(top + i, j)));
    }
  }
  return Sizes::of(std::move(magnitudes));
}

template <Scalar S>
Dense<S> BlockConvolution<S>::scaledCoefficients(const Scaling& scaling) const {
  Dense<S> result(coefficients_.rows(), shape_.width);
  for (Index j = 0; j < shape_.width; ++j) {
    scaling.rows.apply<S>(coefficients_.column(j), result.column(j));
    scale<S>(scaling.columns[j], result.column(j), result.column(j));
  }
  return result;
}

namespace {

template <Scalar S>
class BlockSlice final : public Matrix<S> {
 public:
  BlockSlice(Dense<S> coefficients, BlockShape shape, Index origin)
      : Matrix<S>(shape.rows(), shape.columns()), convolution_(std::move(coefficients), shape, origin) {}

  void apply(View<S> x, Span<S> y) const override { convolution_.apply(x, y); }
  void applyAdjoint(View<S> x, Span<S> y) const override { convolution_.applyAdjoint(x, y); }
  double bytes() const override { return convolution_.bytes(); }

 private:
  BlockConvolution<S> convolution_;
};

}  // namespace

template <Scalar S>
PreciseProduct<S> BlockConvolution<S>::preciseProduct(int bits) const {
  const auto terms = static_cast<double>(std::max(shape_.height, shape_.width)) *
                     static_cast<double>(count() + std::max(shape_.blockRows, shape_.blockColumns));
  return slicedProduct<S>(coefficients_.entries(), terms, bits, [this](Buffer<S> slice) {
    return std::make_shared<const BlockSlice<S>>(Dense<S>(std::move(slice), coefficients_.rows(), shape_.width), shape_,
                                                 origin_);
  });
}

template class BlockConvolution<double>;
template class BlockConvolution<Complex>;

}  // namespace structsolve
