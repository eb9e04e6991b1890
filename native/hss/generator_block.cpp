#include "hss/generator_block.h"

#include <algorithm>

#include "runtime/pool.h"
#include "runtime/vector_ops.h"

namespace structsolve::hss {

template <Scalar S>
GeneratorBlock<S>::GeneratorBlock(DenseView<S> g, DenseView<S> h, Index firstRow)
    : firstRow_(firstRow), depth_(std::min(g.rows(), h.rows())) {
  // What wraps around lands on rows before the first, or on columns past the depth.
  const Index length = std::max({g.rows(), g.rows() - firstRow + depth_ - 1, h.rows() + depth_ - 1});
  plan_ = Convolution<S>::plan(fastLength(length));
  left_ = Dense<Complex>(plan_->spectrumSize(), g.columns());
  right_ = Dense<Complex>(plan_->spectrumSize(), g.columns());
  for (Index j = 0; j < g.columns(); ++j) {
    checkpoint();
    plan_->forward(g.column(j), left_.column(j));
    plan_->forward(h.column(j), right_.column(j));
    norm_ += largestPart(left_.column(j)) * largestPart(right_.column(j));
  }
}

template <Scalar S>
void GeneratorBlock<S>::sumProducts(DenseView<Complex> outer, DenseView<Complex> inner, View<S> x, Span<S> y,
                                    Index first) const {
  const Index rank = outer.columns();
  const Buffer<Complex> spectrum = plan_->spectrumOf(x);
  conjugate<Complex>(spectrum);
  const Dense<Complex> terms(outer.rows(), rank);
  const auto length = static_cast<double>(plan_->length());
  parallelFor(rank, static_cast<double>(rank) * bytesOf<S>(length) * std::log2(length) / 2, [&](Index c) {
    checkpoint();
    const Buffer<S> middle(depth_);
    multiplyEntries<Complex>(inner.column(c), spectrum, terms.column(c));
    conjugate(terms.column(c));
    plan_->inverse(terms.column(c), middle, 0);
    plan_->forward(middle, terms.column(c));
  });
  setZero<Complex>(spectrum);
  for (Index c = 0; c < rank; ++c) addProducts<Complex>(1, outer.column(c), terms.column(c), spectrum);
  plan_->inverse(spectrum, y, first);
}

template <Scalar S>
void GeneratorBlock<S>::multiply(bool adjoint, View<S> x, Span<S> y) const {
  if (!adjoint) return sumProducts(left_, right_, x, y, firstRow_);
  if (firstRow_ == 0) return sumProducts(right_, left_, x, y, 0);
  const auto padded = Buffer<S>::zeros(firstRow_ + x.size());
  copy(x, padded.from(firstRow_));
  sumProducts(right_, left_, padded, y, 0);
}

template <Scalar S>
void GeneratorBlock<S>::subtract(bool adjoint, View<S> x, Span<S> y) const {
  const Buffer<S> product(y.size());
  multiply(adjoint, x, product);
  addMultiple<S>(-1, product, y);
}

template class GeneratorBlock<double>;
template class GeneratorBlock<Complex>;

}  // namespace structsolve::hss
