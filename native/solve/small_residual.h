// The criterion of a square system: a residual that is small in the user's units and in balanced ones, and a word on
// whether that means anything.
#pragma once

#include "solve/certified.h"

namespace structsolve {

// Below this condition number, as far as a cheap bound tells, no solve is spent on looking for singularity.
inline constexpr double kHarmlessCondition = 1e11;

// Whether a cheap bound on the condition number, from factors with this backward error, makes a probe needless. Such
// factors cannot tell a condition number near the reciprocal of their error from any larger one.
inline bool rulesOutSingularity(double condition, double errorOfFactors) {
  return condition < kHarmlessCondition && condition * errorOfFactors < 1e-2;
}

template <Scalar S>
class SmallResidual final : public Criterion<S, Factorization<S>> {
 public:
  SmallResidual(const Matrix<S>& a, const Ladder& ladder);

  void start(const RungFactors<S>& current, std::span<System<S>> systems) const override {
    current.factors->solveMany(systems);
  }
  Refined refine(const RungFactors<S>& current, const System<S>& system, int maxRefinements) const override;
  void assess(const RungFactors<S>& current, const Refined& first) override;
  void conclude(const RungFactors<S>& current, const System<S>& system, Refined& refined) const override;
  double rcond() const override { return rcond_; }

 private:
  double errorInOtherUnits(View<S> b, View<S> x) const;
  InverseNorm screen(const RungFactors<S>& current, const Refined& first) const;
  bool isInsensitive(const RungFactors<S>& current, const System<S>& system) const;

  const Matrix<S>& original_;
  const Balanced<S>* balanced_;
  const Matrix<S>& a_;
  const Ladder& ladder_;
  // Of the balanced matrix.
  InverseNorm inverse_;
  // With Settings::condition: the user's rcond, and the norm of what takes a balanced residual to the error of x.
  double rcond_ = 1;
  InverseNorm toError_;
  PreciseProduct<S> precise_;
  double preciseError_ = 0;
};

// The reciprocal condition number of `a` in the 2-norm, from factors of its even form. Empty when they are too
// inaccurate to tell.
template <Scalar S>
std::optional<double> rcondBy(const Matrix<S>& a, const RungFactors<S>& current, bool hasLastWord);

}  // namespace structsolve
