// The matrix A with A − Z·A·Zᵀ = G·H*, where Z is the down-shift. It is Σ L(g)·L(h)* over the pairs of columns, where
// L(v) is the lower triangular Toeplitz matrix with first column v (Kailath, Kung and Morf 1979).
#pragma once

#include "displacement/generated.h"
#include "hss/generator_block.h"

namespace structsolve {

template <Scalar S>
class ToeplitzLike final : public displacement::Generated<S> {
 public:
  explicit ToeplitzLike(LowRank<S> factors);
  // The description is: rows, columns, rank, then G and H with their columns end to end.
  explicit ToeplitzLike(Arguments& in) : ToeplitzLike(displacement::readLowRank<S>(in)) {}

  // Of the scaled matrix, as displacement::normalize leaves them.
  DenseView<S> g() const { return factors_.g; }
  DenseView<S> h() const { return factors_.h; }
  Index rank() const { return factors_.rank(); }

  // For Z₁·A − A·Z₋₁.
  displacement::Generator<S> generator() const override;
  Index rankBound() const override { return rank() + 2; }

  void apply(View<S> x, Span<S> y) const override { multiply(false, x, y); }
  void applyAdjoint(View<S> x, Span<S> y) const override { multiply(true, x, y); }
  std::optional<LowRank<S>> shiftDisplacement() const override { return factors_.extended(0); }
  double bytes() const override;
  PreciseProduct<S> preciseProduct(int bits) const override;

 private:
  void multiply(bool adjoint, View<S> x, Span<S> y) const;

  LowRank<S> factors_;
  Lazy<hss::GeneratorBlock<S>> spectra_;
};

// sums[k] += weight times the sum along diagonal k of L(g)·L(h)*, from the main one down.
template <Scalar S>
void addDiagonalSums(double weight, View<S> g, View<S> h, Span<S> sums);

}  // namespace structsolve
