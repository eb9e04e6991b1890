// A convolution on a grid by two-dimensional transforms. Each plane, with its margins, is laid out as one row of an
// image (Kronecker's substitution). So only that row and the number of planes are rounded up to fast lengths, and the
// planes of the margin are never transformed.
#pragma once

#include "grid/circulant2d.h"
#include "grid/frame.h"
#include "grid/kernel.h"

namespace structsolve {

template <Scalar S>
class GridFilter {
 public:
  // The kernel's convolution, under its boundary.
  static GridFilter convolution(const GridKernel<S>& kernel);
  // The leading part of a circulant on a grid that is larger by `margin`, which is at least the kernel's reach.
  static GridFilter circulant(const GridKernel<S>& kernel, const Axes& margin);

  // About what each holds. A product takes as much again.
  static double convolutionBytes(const GridKernel<S>& kernel);
  static double circulantBytes(const Axes& shape, const Axes& margin);

  // x and y do not overlap.
  void filter(Form form, View<S> x, Span<S> y) const;

  template <class Visit>
  void mapEigenvalues(const Visit& visit) {
    circulant_.mapEigenvalues(visit);
  }

  double bytes() const { return circulant_.bytes(); }

 private:
  struct Layout {
    static Layout padded(const Axes& shape, const Axes& margin);
    static Layout of(const GridKernel<S>& kernel);

    Extent image() const;

    Frame frame;
    Boundary boundary;
    Extent margin;
  };

  GridFilter(const GridKernel<S>& kernel, const Layout& layout, bool inStrips);

  Layout layout_;
  Circulant2d<S> circulant_;
};

}  // namespace structsolve
