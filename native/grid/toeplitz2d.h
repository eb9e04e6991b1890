// The convolution of a row-major image with a centred kernel, with zeros outside the image: a block Toeplitz matrix
// whose blocks are Toeplitz.
#pragma once

#include "grid/circulant2d.h"
#include "solve/matrix.h"

namespace structsolve {

template <Scalar S>
class Toeplitz2d : public Matrix<S> {
 public:
  // The description is: the image's height and width, the kernel's, and its taps, row-major.
  explicit Toeplitz2d(Arguments& in);
  Toeplitz2d(Extent image, ImageKernel<S> kernel);

  Extent image() const { return image_; }
  // Scaled, and without the taps that are zero at its rim or too far out to touch a pixel.
  const ImageKernel<S>& kernel() const { return kernel_; }
  bool isHermitian() const;
  // Whether the kernel equals its mirror images, left to right and top to bottom.
  bool isMirrored() const;

  void apply(View<S> x, Span<S> y) const override { multiply(Form::kPlain, x, y); }
  void applyAdjoint(View<S> x, Span<S> y) const override { multiply(Form::kAdjoint, x, y); }
  void column(Index j, Span<S> entries) const override;
  double bytes() const override;
  std::string singularityHint() const override;
  InverseNorm knownInverseNorm() const override;
  PreciseProduct<S> preciseProduct(int bits) const override;

 private:
  Toeplitz2d(Extent image, Arguments& rest);
  bool multipliesDirectly() const;
  void multiply(Form form, View<S> x, Span<S> y) const;
  void multiplyDirectly(Form form, View<S> x, Span<S> y) const;

  Extent image_;
  ImageKernel<S> kernel_;
  Index nonzeros_ = 0;
  Lazy<Circulant2d<S>> embedding_;
};

}  // namespace structsolve
