// Solves with A + U·V* through a factorization of A (Woodbury 1950). For rank r it takes r solves with A and O(nr²)
// flops once, then one solve and 4nr flops for each right side.
// The plain formula subtracts huge vectors when A is far worse conditioned than the sum. Two steps avoid that, so A may
// be singular if its factorization is backward stable. The columns of U are recombined until A⁻¹·U has no huge part in
// common, and a right side that cancels is solved again with the part that caused it taken out beforehand, as in the
// mixed block elimination of Govaerts and Pryce.
#pragma once

#include "dense/low_rank.h"
#include "dense/lu.h"
#include "runtime/lazy.h"
#include "solve/operator.h"

namespace structsolve {

// shares = V*·x, summed pairwise. A running sum of a million like terms, as in a mean, would lose four digits.
template <Scalar S>
void sharesOf(DenseView<S> v, View<S> x, Span<S> shares);

// How much a capacitance matrix I + C magnifies the relative errors of its two terms.
template <Scalar S>
double magnificationOf(const Lu<S>& capacitance);

template <Scalar S>
class Woodbury final : public Factorization<S> {
 public:
  // `dividesByPivots` says that the base solves with the very pivots that make its determinant. The rounding of a tiny
  // one then cancels in the determinant of the sum.
  Woodbury(FactorizationPtr<S> base, std::shared_ptr<const LowRank<S>> update, bool dividesByPivots = true);

  // The peak memory beside that of the base.
  static double bytesFor(Index size, Index rank);

  void solve(View<S> b, Span<S> x) const override;
  void solveAdjoint(View<S> b, Span<S> x) const override;
  void solveMany(std::span<System<S>> systems) const override;
  std::optional<LogDeterminant<S>> logDeterminant() const override;
  double bytes() const override;
  double inverseBound() const override;
  void prepareForMany() override;

 private:
  // What solving needs, with the sum or with its adjoint. For the adjoint, U and V change places.
  struct Side {
    bool adjoint;
    DenseView<S> v;
    Dense<S> mixing;    // P, of determinant 1
    Dense<S> mixed;     // U·P
    Dense<S> solved;    // A⁻¹·U·P
    Lu<S> capacitance;  // P + V*·A⁻¹·U·P
  };

  Side prepare(bool adjoint) const;
  void solveBase(bool adjoint, View<S> b, Span<S> x) const;
  void solveColumns(Side& side) const;
  void correct(const Side& side, View<S> b, Span<S> x) const;

  FactorizationPtr<S> base_;
  std::shared_ptr<const LowRank<S>> update_;
  bool dividesByPivots_;
  Side plain_;
  Lazy<Side> adjoint_;
};

}  // namespace structsolve
