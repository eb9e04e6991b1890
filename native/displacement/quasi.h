// L(a)·T·L(b)* + L(α)·H·L(β)*, or one of the two terms, where T is Toeplitz, H is Hankel and L(v) is the lower
// triangular Toeplitz matrix with first column v (Sayed, Lev-Ari and Kailath 1993).
#pragma once

#include "displacement/generated.h"
#include "generators/pivots.h"
#include "toeplitz/hankel.h"

namespace structsolve::generators {

// weight·L(left)·core·L(right)*
template <Scalar S, class Core>
struct QuasiTerm {
  std::shared_ptr<const Toeplitz<S>> left;
  std::shared_ptr<const Core> core;
  std::shared_ptr<const Toeplitz<S>> right;
  double weight = 1;

  explicit operator bool() const { return core != nullptr; }
};

template <Scalar S>
class Quasi final : public displacement::Generated<S> {
 public:
  // The description is the size, then for each term: absent, or left, right and the description of the core.
  explicit Quasi(Arguments& in) : Quasi(in.integer(), in) {}

  const QuasiTerm<S, Toeplitz<S>>& toeplitzTerm() const { return toeplitz_; }
  const QuasiTerm<S, Hankel<S>>& hankelTerm() const { return hankel_; }

  displacement::Generator<S> generator() const override;
  Index rankBound() const override { return toeplitz_ && hankel_ ? 12 : 4; }

  void apply(View<S> x, Span<S> y) const override { sumTerms(false, x, y); }
  void applyAdjoint(View<S> x, Span<S> y) const override { sumTerms(true, x, y); }
  double bytes() const override { return bytesOf<S>(36 * static_cast<double>(this->rows())); }
  PreciseProduct<S> preciseProduct(int bits) const override;

  // Only without a Hankel term.
  std::optional<LowRank<S>> shiftDisplacement() const override;

 private:
  Quasi(Index size, Arguments& rest);
  void sumTerms(bool adjoint, View<S> x, Span<S> y) const;

  QuasiTerm<S, Toeplitz<S>> toeplitz_;
  QuasiTerm<S, Hankel<S>> hankel_;
};

// The unpivoted L·D·U of a matrix with a Hankel term. For the sum it is exponentially unstable unless A is symmetric.
template <Scalar S>
Elimination<S> eliminateQuasi(const Quasi<S>& matrix);

}  // namespace structsolve::generators
