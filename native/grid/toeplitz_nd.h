// The convolution of a row-major grid with a kernel. With zeros outside the grid it is a multilevel Toeplitz matrix.
#pragma once

#include "grid/grid_filter.h"
#include "solve/matrix.h"

namespace structsolve {

template <Scalar S>
class ToeplitzNd : public Matrix<S> {
 public:
  // The description is: the number of axes; for each the grid's side, the kernel's and its origin; the boundary's
  // name; and the taps, row-major.
  explicit ToeplitzNd(Arguments& in);
  explicit ToeplitzNd(const GivenKernel<S>& given);

  // Scaled. Its grid has no side of 1 after a longer one.
  const GridKernel<S>& kernel() const { return kernel_; }
  bool isHermitian() const;

  void apply(View<S> x, Span<S> y) const override { multiply(Form::kPlain, x, y); }
  void applyAdjoint(View<S> x, Span<S> y) const override { multiply(Form::kAdjoint, x, y); }
  double norm() const override;
  void column(Index j, Span<S> entries) const override;
  double bytes() const override;
  std::string singularityHint() const override;
  InverseNorm knownInverseNorm() const override;
  PreciseProduct<S> preciseProduct(int bits) const override;

 private:
  bool multipliesDirectly() const;
  void multiply(Form form, View<S> x, Span<S> y) const;

  GridKernel<S> kernel_{};
  // Kept, and scaled alike, when centring rounded sums of its taps.
  GivenKernel<S> given_{};
  Buffer<S> givenTaps_;
  Index nonzeros_ = 0;
  double sumOfModuli_ = 0;
  Lazy<double> norm_;
  Lazy<GridFilter<S>> filter_;
};

}  // namespace structsolve
