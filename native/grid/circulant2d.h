// A two-level skew-circulant on a grid with a margin around an image, applied by two-dimensional transforms in
// O(n log n). Its leading part is the convolution with zeros outside when the margin is at least the kernel's reach.
#pragma once

#include "fft/column_transform.h"
#include "fft/convolution.h"
#include "grid/image.h"

namespace structsolve {

template <Scalar S>
class Circulant2d {
 public:
  // The kernel is no larger than the image with its margin. With `inStrips` only the convolution is wanted, and a tall
  // image goes in overlapping strips (Stockham 1966), each within one core's cache.
  Circulant2d(const ImageKernel<S>& kernel, Extent image, Extent margin, bool inStrips);

  // About what it holds. A product takes as much again.
  static double bytesFor(Extent image, Extent margin);

  // Pads x with zeros, multiplies by the circulant or its adjoint, and crops. x and y do not overlap.
  void apply(Form form, View<S> x, Span<S> y) const;

  // Calls visit(λ) on the eigenvalues; real data skips one of each conjugate pair. It returns what λ is to become.
  template <class Visit>
  void mapEigenvalues(const Visit& visit) {
    const auto length = static_cast<double>(columns_.length());
    const double unit = 1 / length;
    for (Index g = 0; g < panels(); ++g) {
      const Span<Complex> values = panelOf(symbol_, g);
      for (Index k = 0; k < values.size(); ++k) values[k] = unit * Complex(visit(length * values[k]));
    }
  }

  double bytes() const { return symbol_.bytes(); }

 private:
  Index panels() const;
  Index pitch() const;
  Span<Complex> panelOf(Span<Complex> grid, Index g) const;
  double flops() const;
  // The panels of `grid` lie `step` entries apart.
  void transformRows(View<S> rows, Index width, Index firstRow, Span<Complex> grid, Index step) const;
  void restoreRows(Span<Complex> grid, Index step, Index firstRow, Span<S> rows) const;
  void filterStrip(Form form, View<S> x, Index firstRow, Span<S> y) const;
  void filter(Form form, View<S> x, Span<S> y) const;

  // Rows are at least a transform's shortest length, so a narrow image is turned on its side.
  bool turned_;
  Extent image_;
  Extent margin_;
  // The rows that the kernel reaches up and down.
  Index reach_;
  std::shared_ptr<const Convolution<S>> rows_;
  ColumnTransform columns_;
  // Panels of kMaxLanes columns, one after another, divided by the length of a column.
  Buffer<Complex> symbol_;
};

}  // namespace structsolve
