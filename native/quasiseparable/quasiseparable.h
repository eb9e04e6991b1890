// The square matrix L + D + U*, with D diagonal and the strictly lower triangular L and U given by realizations.
#pragma once

#include "quasiseparable/realization.h"
#include "solve/matrix.h"

namespace structsolve {

template <Scalar S>
class Quasiseparable : public Matrix<S> {
 public:
  // The description is: size, a diagonal of 1 or `size` entries, L, whether U is L, and U unless it is.
  explicit Quasiseparable(Arguments& in) : Quasiseparable(in.integer(), in) {}

  StepValues<S> diagonal() const { return {diagonal_, 1}; }
  const Realization<S>& lower() const { return lower_; }
  const Realization<S>& upper() const { return mirrored_ ? lower_ : upper_; }
  bool isHermitian() const { return hermitian_; }

  void apply(View<S> x, Span<S> y) const override;
  void applyAdjoint(View<S> x, Span<S> y) const override;
  double norm() const override;
  double bytes() const override { return diagonal_.bytes() + lower_.bytes() + upper_.bytes(); }
  PreciseProduct<S> preciseProduct(int bits) const override;
  std::optional<Scaling> findScaling(Aim aim) const override;

 protected:
  // 2^exponent times a Hermitian matrix with a constant diagonal, whose entries are of about unit size.
  Quasiseparable(Index size, double diagonal, Realization<S> lower, int exponent);

 private:
  Quasiseparable(Index size, Arguments& in);
  void scaleEntries();
  // y += (below + above*)·x
  void addTriangles(const Realization<S>& below, const Realization<S>& above, View<S> x, Span<S> y) const;
  void applyDiagonal(View<S> x, Span<S> y) const;

  Buffer<S> diagonal_;
  Realization<S> lower_;
  Realization<S> upper_;
  Lazy<double> sectionNorm_;
  Lazy<bool> longMemory_;
  bool mirrored_ = false;
  bool hermitian_ = false;
};

}  // namespace structsolve
