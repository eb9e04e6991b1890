// A window of the product of two polynomials: by the schoolbook sum when a factor or the window is short, by
// overlap-save (Stockham 1966) when one factor is much the longer, and else by one transform of each.
#include <algorithm>

#include "fft/convolution.h"
#include "fft/direct_product.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Transforms cost about as much as this many schoolbook products for each entry of their length.
template <Scalar S>
constexpr Index kDirectProducts = kIsComplex<S> ? 20 : 40;
// Overlap-save's blocks are this many times as long as the short factor, and long enough to repay a call.
constexpr Index kBlockRatio = 6;
constexpr Index kMinBlock = 1024;
// A piece of the schoolbook sum has about this many products, and a whole number of the kernel's widest steps.
constexpr Index kDirectPiece = Index{1} << 24;
constexpr Index kDirectStep = Index{8} * kMaxLanes;
constexpr Index kMaxDirectChunk = 4096;

template <Scalar S>
void convolveDirectly(View<S> x, View<S> taps, Span<S> product, Index first) {
  const Index reach = taps.size() - 1;
  const double flops = 2.0 * static_cast<double>(product.size() * taps.size());
  const Index chunk = std::min(roundUp(ceilDivide(kDirectPiece, taps.size()), kDirectStep), kMaxDirectChunk);
  parallelChunks(product.size(), chunk, flops, [&](Index start, Index count) {
    checkpoint();
    const auto run = [&](View<S> window) {
      dispatch([&]<Level L>() { DirectProduct<L, S>::run(taps, window, product.slice(start, count)); });
    };
    const Index low = first + start - reach;
    const Index high = first + start + count;
    if (low >= 0 && high <= x.size()) return run(x.slice(low, high - low));
    const auto padded = Buffer<S>::zeros(high - low);
    const Index from = std::max<Index>(low, 0);
    copy(x.slice(from, std::min(high, x.size()) - from), padded.from(from - low));
    run(padded);
  });
}

// Each block of `step` coefficients comes from the part of x that reaches it. What wraps around lands before them.
template <Scalar S>
void convolveInBlocks(View<S> x, View<S> taps, Span<S> product, Index first, Index length, Index step) {
  const auto plan = Convolution<S>::plan(length);
  const Buffer<Complex> symbol = plan->spectrumOf(taps);
  const double flops = 2.0 * kDirectProducts<S> * static_cast<double>(product.size());
  parallelChunks(product.size(), step, flops, [&](Index start, Index count) {
    checkpoint();
    const Index low = std::max<Index>(first + start - (taps.size() - 1), 0);
    const Index high = std::min(first + start + count, x.size());
    plan->filter(symbol, false, x.slice(low, high - low), product.slice(start, count), first + start - low);
  });
}

}  // namespace

template <Scalar S>
void convolve(View<S> a, View<S> b, Span<S> product, Index first, Summation summation) {
  const Index degrees = a.empty() || b.empty() ? 0 : a.size() + b.size() - 1;
  const Index count = std::clamp<Index>(degrees - first, 0, product.size());
  setZero(product.from(count));
  if (count == 0) return;
  product = product.first(count);

  // Drops the coefficients of x that do not reach the window.
  const auto trim = [&](View<S>& x, View<S> other) {
    const Index low = std::max<Index>(first - (other.size() - 1), 0);
    x = x.slice(low, std::min(x.size(), first + count) - low);
    first -= low;
  };
  trim(a, b);
  trim(b, a);
  if (a.size() < b.size()) std::swap(a, b);

  const Index whole = fastLength(std::max(first + count, a.size() + b.size() - 1 - first));
  const bool cheaper = count * b.size() <= kDirectProducts<S> * whole;
  if (summation == Summation::kCheaper ? cheaper : summation == Summation::kDirect)
    return convolveDirectly(a, b, product, first);
  const Index block = fastLength(std::max(kMinBlock, kBlockRatio * b.size()));
  if (2 * block <= whole) return convolveInBlocks(a, b, product, first, block, block - (b.size() - 1));
  convolveInBlocks(a, b, product, first, whole, count);
}

template void convolve(View<double>, View<double>, Span<double>, Index, Summation);
template void convolve(View<Complex>, View<Complex>, Span<Complex>, Index, Summation);

}  // namespace structsolve
