#include "grid/grid_filter.h"

namespace structsolve {
namespace {

// An offset as one across planes and one within a plane.
Extent inImage(const Axes& offset, const Frame& frame) {
  const int leading = leadingAxis(frame.shape);
  const Axes within = byAxis([&](int axis) { return axis > leading ? offset[axis] : 0; });
  return {offset[leading], flatOffset(within, frame.extents)};
}

template <Scalar S>
ImageKernel<S> flattened(const GridKernel<S>& kernel, const Frame& frame) {
  const Extent reach = inImage(kernel.reach, frame);
  const Index width = 2 * reach.width + 1;
  auto taps = Buffer<S>::zeros((2 * reach.height + 1) * width);
  kernel.forEachTap([&](const Axes& offset, Index k) {
    const auto [down, across] = inImage(offset, frame);
    taps[taps.size() / 2 + down * width + across] = kernel.taps[k];
  });
  return {reach, std::move(taps)};
}

}  // namespace

// The first two axes get their margins from the transforms.
template <Scalar S>
typename GridFilter<S>::Layout GridFilter<S>::Layout::padded(const Axes& shape, const Axes& margin) {
  const auto extent = [&](int axis) { return shape[axis] + (axis > leadingAxis(shape) + 1 ? margin[axis] : 0); };
  const Frame frame{shape, {}, byAxis(extent)};
  return {frame, Boundary::kZero, inImage(margin, frame)};
}

// What wraps around a frame of the kernel's reach stays in its margins.
template <Scalar S>
typename GridFilter<S>::Layout GridFilter<S>::Layout::of(const GridKernel<S>& kernel) {
  if (kernel.boundary == Boundary::kZero) return padded(kernel.shape, kernel.reach);
  return {Frame::around(kernel.shape, kernel.reach), kernel.boundary, {0, 0}};
}

template <Scalar S>
Extent GridFilter<S>::Layout::image() const {
  const int leading = leadingAxis(frame.shape);
  return {frame.extents[leading], volumeOf(frame.extents, leading + 1)};
}

template <Scalar S>
GridFilter<S>::GridFilter(const GridKernel<S>& kernel, const Layout& layout, bool inStrips)
    : layout_(layout), circulant_(flattened(kernel, layout.frame), layout.image(), layout.margin, inStrips) {}

template <Scalar S>
GridFilter<S> GridFilter<S>::convolution(const GridKernel<S>& kernel) {
  return {kernel, Layout::of(kernel), true};
}

template <Scalar S>
GridFilter<S> GridFilter<S>::circulant(const GridKernel<S>& kernel, const Axes& margin) {
  return {kernel, Layout::padded(kernel.shape, margin), false};
}

template <Scalar S>
double GridFilter<S>::convolutionBytes(const GridKernel<S>& kernel) {
  const Layout layout = Layout::of(kernel);
  return Circulant2d<S>::bytesFor(layout.image(), layout.margin);
}

template <Scalar S>
double GridFilter<S>::circulantBytes(const Axes& shape, const Axes& margin) {
  const Layout layout = Layout::padded(shape, margin);
  return Circulant2d<S>::bytesFor(layout.image(), layout.margin);
}

template <Scalar S>
void GridFilter<S>::filter(Form form, View<S> x, Span<S> y) const {
  const Frame& frame = layout_.frame;
  if (frame.extents == frame.shape) return circulant_.apply(form, x, y);
  const bool adjoint = form == Form::kAdjoint;
  const Buffer<S> framed(volumeOf(frame.extents));
  const Buffer<S> filtered(framed.size());
  frame.extend<S>(adjoint ? Boundary::kZero : layout_.boundary, x, framed);
  circulant_.apply(form, framed, filtered);
  frame.fold<S>(adjoint ? layout_.boundary : Boundary::kZero, filtered, y);
}

template class GridFilter<double>;
template class GridFilter<Complex>;

}  // namespace structsolve
