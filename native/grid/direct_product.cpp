#include "grid/direct_product.h"

#include <algorithm>
#include <vector>

#include "grid/frame.h"
#include "grid/stencil.h"
#include "runtime/pool.h"

namespace structsolve {
namespace {

// A strip has about this many entries, to stay in the second-level cache, and this many times the reach in planes.
constexpr Index kStripEntries = 16384;
constexpr Index kMinStripReaches = 4;

// Each strip of planes is copied into a frame, so that every tap is one offset for all its entries.
template <Scalar S>
void sumTaps(const GridKernel<S>& kernel, Form form, const Axes& shape, Boundary boundary, View<S> x, Span<S> y) {
  Frame frame = Frame::around(shape, kernel.reach);
  frame.extents.back() = roundUp(frame.extents.back(), kMaxLanes);
  const Buffer<S> taps(kernel.taps.size());
  std::vector<Index> offsets;
  forEachPlace(kernel.sides(), [&](const Axes& place, Index k) {
    const S tap = form == Form::kAdjoint ? conj(S(kernel.taps[k])) : S(kernel.taps[taps.size() - 1 - k]);
    if (tap == S{}) return;
    taps[std::ssize(offsets)] = tap;
    offsets.push_back(flatOffset(place, frame.extents));
  });
  const View<S> nonzeros = taps.first(std::ssize(offsets));
  const int leading = leadingAxis(shape);
  const Index reach = kernel.reach[leading];
  const Index width = shape.back();
  const Index planes =
      std::max(ceilDivide(kStripEntries, volumeOf(frame.extents, leading + 1)), kMinStripReaches * reach);
  const double flops = 2.0 * static_cast<double>(x.size() * (nonzeros.size() + 4));
  parallelChunks(shape[leading], planes, flops, [&](Index first, Index count) {
    const Frame strip = frame.planes(first, count + 2 * reach);
    const Buffer<S> framed(volumeOf(strip.extents));
    strip.extend<S>(boundary, x, framed);
    const Span<S> result = y.from(first * volumeOf(shape, leading + 1));
    Axes rows = shape;
    rows[leading] = count;
    rows.back() = 1;
    dispatch([&]<Level L>() {
      forEachPlace(rows, [&](const Axes& place, Index row) {
        const View<S> source = framed.from(flatOffset(place, strip.extents));
        StencilKernels<L, S>::sum(nonzeros, offsets.data(), source, result.slice(row * width, width));
      });
    });
  });
}

}  // namespace

template <Scalar S>
void convolveDirectly(const GridKernel<S>& kernel, Form form, View<S> x, Span<S> y) {
  if (form != Form::kAdjoint || kernel.boundary != Boundary::kReflect || kernel.isMirrored()) {
    return sumTaps(kernel, form, kernel.shape, kernel.boundary, x, y);
  }
  // The adjoint spreads x into the margins, and folds them back.
  const Frame frame = Frame::around(kernel.shape, kernel.reach);
  const Buffer<S> framed(volumeOf(frame.extents));
  const Buffer<S> spread(framed.size());
  frame.extend<S>(Boundary::kZero, x, framed);
  sumTaps<S>(kernel, form, frame.extents, Boundary::kZero, framed, spread);
  frame.fold<S>(kernel.boundary, spread, y);
}

template void convolveDirectly(const GridKernel<double>&, Form, View<double>, Span<double>);
template void convolveDirectly(const GridKernel<Complex>&, Form, View<Complex>, Span<Complex>);

}  // namespace structsolve
