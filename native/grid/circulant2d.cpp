#include "grid/circulant2d.h"

#include "runtime/lanes.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Rows are transformed this many at a time, so that each panel is written in runs of several cache lines.
constexpr Index kRowGroup = 8;
// A piece of the loop over panels has about this many entries.
constexpr Index kPieceEntries = 4096;

// A strip has this many rows at least, and this many times the kernel's reach, so that little of it is overlap.
constexpr Index kMinStripRows = 64;
constexpr Index kStripReaches = 9;

Index stripLength(Index height, Index margin, Index reach) {
  const Index length = std::max(kMinStripRows, kStripReaches * reach);
  return height > 2 * length ? length : height + margin;
}

// An odd number of rows spreads the panels over all the cache sets.
Index pitchFor(Index rows) { return (rows | 1) * kMaxLanes; }

bool isNarrow(Extent image) { return image.height > image.width && 2 * image.width < fastLength(1); }

// Rows first … first + count − 1 of the kernel, each reduced modulo z^width + 1 and multiplied by `sign`.
template <Scalar S>
Buffer<S> wrappedRows(const ImageKernel<S>& kernel, Index first, Index count, Index width, double sign) {
  auto rows = Buffer<S>::zeros(count * width);
  for (Index i = 0; i < count; ++i) {
    for (Index j = -kernel.reach.width; j <= kernel.reach.width; ++j) {
      rows[i * width + (j < 0 ? j + width : j)] += (j < 0 ? -sign : sign) * kernel.at(first + i, j);
    }
  }
  return rows;
}

}  // namespace

template <Scalar S>
Circulant2d<S>::Circulant2d(const ImageKernel<S>& kernel, Extent image, Extent margin, bool inStrips)
    : turned_(isNarrow(image)),
      image_(turned_ ? image.transposed() : image),
      margin_(turned_ ? margin.transposed() : margin),
      reach_(turned_ ? kernel.reach.width : kernel.reach.height),
      rows_(Convolution<S>::plan(fastLength(image_.width + margin_.width))),
      columns_(inStrips ? stripLength(image_.height, margin_.height, reach_) : image_.height + margin_.height),
      symbol_(Buffer<Complex>::zeros(panels() * pitch())) {
  const ImageKernel<S> turnedKernel = turned_ ? kernel.transposed() : ImageKernel<S>{};
  const ImageKernel<S>& upright = turned_ ? turnedKernel : kernel;
  const Index reach = upright.reach.height;
  const Index width = rows_->length();
  const double unit = 1 / static_cast<double>(columns_.length());
  transformRows(wrappedRows(upright, 0, reach + 1, width, unit), width, 0, symbol_, pitch());
  transformRows(wrappedRows(upright, -reach, reach, width, -unit), width, columns_.length() - reach, symbol_, pitch());
  parallelFor(panels(), flops(), [&](Index g) {
    checkpoint();
    columns_.forward(panelOf(symbol_, g));
  });
}

template <Scalar S>
double Circulant2d<S>::bytesFor(Extent image, Extent margin) {
  const Extent grid{image.height + margin.height, image.width + margin.width};
  const Extent upright = isNarrow(image) ? grid.transposed() : grid;
  return bytesOf<S>(1.2 * static_cast<double>(upright.height) * static_cast<double>(fastLength(upright.width)));
}

template <Scalar S>
Index Circulant2d<S>::panels() const {
  return rows_->spectrumSize() / kMaxLanes;
}

template <Scalar S>
Index Circulant2d<S>::pitch() const {
  return pitchFor(columns_.length());
}

template <Scalar S>
Span<Complex> Circulant2d<S>::panelOf(Span<Complex> grid, Index g) const {
  return grid.slice(g * pitch(), columns_.length() * kMaxLanes);
}

template <Scalar S>
double Circulant2d<S>::flops() const {
  return 20.0 * static_cast<double>(symbol_.size());
}

template <Scalar S>
void Circulant2d<S>::transformRows(View<S> rows, Index width, Index firstRow, Span<Complex> grid, Index step) const {
  const Index size = rows_->spectrumSize();
  parallelChunks(rows.size() / width, kRowGroup, flops(), [&](Index first, Index count) {
    checkpoint();
    const Dense<Complex> spectra(size + kMaxLanes, count);
    for (Index i = 0; i < count; ++i)
      rows_->forward(rows.slice((first + i) * width, width), spectra.column(i).first(size));
    const DenseView<Complex> from = spectra;
    Span<Complex> to = grid.from((firstRow + first) * kMaxLanes);
    for (Index k = 0, at = 0; k < size; k += kMaxLanes, at += step) {
      for (Index i = 0; i < count; ++i) copyLanes(from.column(i).from(k), to.from(at + i * kMaxLanes));
    }
  });
}

template <Scalar S>
void Circulant2d<S>::restoreRows(Span<Complex> grid, Index step, Index firstRow, Span<S> rows) const {
  const Index size = rows_->spectrumSize();
  const Index width = image_.width;
  parallelChunks(rows.size() / width, kRowGroup, flops(), [&](Index first, Index count) {
    checkpoint();
    const Dense<Complex> spectra(size + kMaxLanes, count);
    const View<Complex> from = grid.from((firstRow + first) * kMaxLanes);
    const DenseSpan<Complex> to = spectra;
    for (Index k = 0, at = 0; k < size; k += kMaxLanes, at += step) {
      for (Index i = 0; i < count; ++i) copyLanes(from.from(at + i * kMaxLanes), to.column(i).from(k));
    }
    for (Index i = 0; i < count; ++i)
      rows_->inverse(to.column(i).first(size), rows.slice((first + i) * width, width), 0);
  });
}

// y is the rows from `firstRow` on of what x becomes.
template <Scalar S>
void Circulant2d<S>::filterStrip(Form form, View<S> x, Index firstRow, Span<S> y) const {
  const Index rows = x.size() / image_.width;
  const Index length = columns_.length();
  // A wide margin exists only in the cache, for one panel at a time.
  const bool pruned = 3 * rows <= 2 * length;
  const Index step = pitchFor(pruned ? rows : length);
  const Buffer<Complex> grid(panels() * step);
  transformRows(x, image_.width, 0, grid, step);
  parallelChunks(panels(), ceilDivide(kPieceEntries, pitch()), flops(), [&](Index first, Index count) {
    checkpoint();
    const Buffer<Complex> padded(pruned ? length * kMaxLanes : 0);
    for (Index g = first; g < first + count; ++g) {
      const Span<Complex> filled = grid.slice(g * step, rows * kMaxLanes);
      const Span<Complex> panel = pruned ? Span<Complex>(padded) : panelOf(grid, g);
      if (pruned) copy<Complex>(filled, panel);
      setZero(panel.from(filled.size()));
      columns_.filter(panelOf(symbol_, g), form == Form::kAdjoint, panel);
      if (pruned) copy<Complex>(panel.first(filled.size()), filled);
    }
  });
  restoreRows(grid, step, firstRow, y);
}

template <Scalar S>
void Circulant2d<S>::filter(Form form, View<S> x, Span<S> y) const {
  const Index height = image_.height;
  const Index width = image_.width;
  const Index reach = reach_;
  if (columns_.length() >= height + margin_.height) return filterStrip(form, x, 0, y);
  // An even number of equal strips keeps two threads busy to the end.
  const Index strips = roundUp(ceilDivide(height, columns_.length() - 2 * reach), 2);
  parallelChunks(height, ceilDivide(height, strips), flops() * strips, [&](Index first, Index count) {
    const Index top = std::max<Index>(first - reach, 0);
    const Index end = std::min(first + count + reach, height);
    filterStrip(form, x.slice(top * width, (end - top) * width), first - top, y.slice(first * width, count * width));
  });
}

template <Scalar S>
void Circulant2d<S>::apply(Form form, View<S> x, Span<S> y) const {
  if (!turned_) return filter(form, x, y);
  const Buffer<S> turned(x.size());
  transposeImage(x, image_.transposed(), y);
  filter(form, y, turned);
  transposeImage<S>(turned, image_, y);
}

template class Circulant2d<double>;
template class Circulant2d<Complex>;

}  // namespace structsolve
