#include "grid/frame.h"

#include "runtime/pool.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

constexpr int kLastAxis = kAxes - 1;
// A piece of a copy has about this many entries.
constexpr Index kCopiedEntries = 32768;

// The index whose value stands at i, or −1 for a zero.
Index sourceOf(Boundary boundary, Index i, Index n) {
  if (i >= 0 && i < n) return i;
  if (boundary == Boundary::kZero) return -1;
  if (boundary == Boundary::kPeriodic) return i < 0 ? i + n : i - n;
  return i < 0 ? -1 - i : 2 * n - 1 - i;
}

// Calls prepare(first, count) on runs of the array's rows, and then visit(row, row of the grid) on those that are not
// zero. Runs go across threads when `independent`.
template <class Prepare, class Visit>
void forEachRow(const Frame& frame, Boundary boundary, bool independent, const Prepare& prepare, const Visit& visit) {
  const Index width = frame.extents[kLastAxis];
  const Index volume = volumeOf(frame.extents);
  const double flops = independent ? 4.0 * static_cast<double>(volume) : 0;
  parallelChunks(volume / width, ceilDivide(kCopiedEntries, width), flops, [&](Index first, Index count) {
    checkpoint();
    prepare(first, count);
    Axes place =
        byAxis([&](int axis) { return first * width / volumeOf(frame.extents, axis + 1) % frame.extents[axis]; });
    for (Index row = first; row < first + count; ++row) {
      Index source = 0;
      for (int axis = 0; axis < kLastAxis && source >= 0; ++axis) {
        const Index i = sourceOf(boundary, place[axis] - frame.start[axis], frame.shape[axis]);
        source = i < 0 ? -1 : source * frame.shape[axis] + i;
      }
      if (source >= 0) visit(row, source);
      for (int axis = kLastAxis - 1; axis >= 0 && ++place[axis] == frame.extents[axis]; --axis) place[axis] = 0;
    }
  });
}

}  // namespace

Frame Frame::around(const Axes& shape, const Axes& reach) {
  return {shape, reach, byAxis([&](int axis) { return shape[axis] + 2 * reach[axis]; })};
}

Frame Frame::planes(Index first, Index count) const {
  Frame part = *this;
  part.start[leadingAxis(shape)] -= first;
  part.extents[leadingAxis(shape)] = count;
  return part;
}

template <Scalar S>
void Frame::extend(Boundary boundary, View<S> x, Span<S> framed) const {
  const Index n = shape[kLastAxis];
  const Index margin = start[kLastAxis];
  const Index width = extents[kLastAxis];
  const auto clear = [&](Index first, Index count) {
    if (boundary == Boundary::kZero) setZero(framed.slice(first * width, count * width));
  };
  forEachRow(*this, boundary, true, clear, [&](Index row, Index source) {
    const Span<S> to = framed.slice(row * width, width);
    const View<S> from = x.slice(source * n, n);
    copy(from, to.from(margin));
    for (Index i = 0; i < margin && boundary != Boundary::kZero; ++i) {
      to[i] = from[sourceOf(boundary, i - margin, n)];
      to[margin + n + i] = from[sourceOf(boundary, n + i, n)];
    }
  });
}

template <Scalar S>
void Frame::fold(Boundary boundary, View<S> framed, Span<S> y) const {
  const Index n = shape[kLastAxis];
  const Index margin = start[kLastAxis];
  const bool crops = boundary == Boundary::kZero;
  if (!crops) setZero(y);
  const auto nothing = [](Index /*first*/, Index /*count*/) {};
  forEachRow(*this, boundary, crops, nothing, [&](Index row, Index source) {
    const View<S> from = framed.from(row * extents[kLastAxis]);
    const Span<S> to = y.slice(source * n, n);
    if (crops) return copy(from.slice(margin, n), to);
    addMultiple<S>(1, from.slice(margin, n), to);
    for (Index i = 0; i < margin; ++i) {
      to[sourceOf(boundary, i - margin, n)] += from[i];
      to[sourceOf(boundary, n + i, n)] += from[margin + n + i];
    }
  });
}

template void Frame::extend(Boundary, View<double>, Span<double>) const;
template void Frame::extend(Boundary, View<Complex>, Span<Complex>) const;
template void Frame::fold(Boundary, View<double>, Span<double>) const;
template void Frame::fold(Boundary, View<Complex>, Span<Complex>) const;

}  // namespace structsolve
