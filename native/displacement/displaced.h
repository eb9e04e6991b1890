// The structure "displacement": the matrix that a generator defines, for any two sides.
#pragma once

#include <mutex>

#include "displacement/cauchy_product.h"

namespace structsolve::displacement {

template <Scalar S>
class Displaced : public Generated<S> {
 public:
  // The description is that of G·H*, then the left side and the right side.
  explicit Displaced(Arguments& in);
  explicit Displaced(Generator<S> given);

  Generator<S> generator() const override { return generator_.clone(); }
  Index rankBound() const override { return generator_.factors.rank(); }

  void apply(View<S> x, Span<S> y) const override { multiply(false, x, y); }
  void applyAdjoint(View<S> x, Span<S> y) const override { multiply(true, x, y); }
  void column(Index j, Span<S> entries) const override;
  double bytes() const override;
  Method<S> method(const Rung& rung) const override;
  PreciseProduct<S> preciseProduct(int bits) const override;
  std::optional<Scaling> findScaling(Aim aim) const override;
  MatrixPtr<S> scaled(const Scaling& scaling) const override;

  // Which nodes repeat more often than the rank allows, or nothing.
  const std::string& repeats() const;

 private:
  const CauchyProduct<S>& product() const;
  void multiply(bool adjoint, View<S> x, Span<S> y) const;

  Generator<S> generator_;
  Lazy<std::unique_ptr<const CauchyProduct<S>>> product_;
  Lazy<std::string> repeats_;
  mutable std::mutex entriesMutex_;
  mutable Dense<S> entries_;
};

}  // namespace structsolve::displacement
