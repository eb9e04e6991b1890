// Refinement on the augmented system (Björck 1967), whose residuals are the
// certificate. For any vector p, x is the exact solution for a b changed by b − p − A·x and an A changed by
// ‖A*·p − λ²x‖/‖(p, λx)‖ (Stewart 1977). That bounds the measure of Karlson and Waldén (1997) from above, however poor
// the factors are. For a wide A the same two residuals show that x solves the system and lies in the range of A*.
#pragma once

#include "runtime/vector_ops.h"
#include "solve/certified.h"
#include "solve/least_squares/factors.h"

namespace structsolve {

inline double ratio(double residual, double size) { return residual == 0 ? 0 : residual / size; }

// Damping ties a problem to the units of its unknowns, so it cannot be balanced. It is measured as if it were.
struct ColumnUnits {
  // They give each column of [A; λ·I] a size near 1.
  Weights weights;
  // Of A under them.
  double norm;
};

template <Scalar S>
class AugmentedRefinement {
 public:
  AugmentedRefinement(const Tall<S>& b, View<S> side, View<S> x, const Settings& settings,
                      const ColumnUnits* units = nullptr)
      : b_(b),
        units_(units),
        side_(side),
        sideNorm_(norm2(side)),
        settings_(settings),
        solution_(Augmented<S>::zeros(b)),
        residual_(Augmented<S>::zeros(b)),
        correction_(Augmented<S>::zeros(b)) {
    copy(x, this->x());
    if (largestPart(x) == 0) {
      copy(side, b.isAdjoint() ? residual_.lower : residual_.upper);
    } else {
      measure();
    }
  }

  Span<S> x() const { return b_.isAdjoint() ? solution_.upper : solution_.lower; }
  double error() const { return error_; }
  const Norms& norms() const { return norms_; }

  // b − A·x as the augmented system holds it, with an error that is small beside itself.
  void copyResidual(Span<S> residual) const {
    if (!b_.isAdjoint()) return copy<S>(solution_.upper, residual);
    scale<S>(-settings_.damping * settings_.damping, solution_.lower, residual);
  }

  // For a wide A, x = −A*·q says nothing of the range once q is so large that the product is mostly rounding error.
  bool needsHugeMultiplier() const {
    return b_.isAdjoint() && settings_.damping * kSingularCondition < b_.norm() &&
           b_.norm() * norm2(solution_.lower) > kSingularCondition * norms_.x;
  }

  Index step(const LeastSquaresFactors<S>& factors) {
    const Index iterations =
        factors.solveAugmented(residual_, correction_, {solution_, sideNorm_, settings_.tolerance});
    addMultiple(1.0, correction_.upper, solution_.upper);
    addMultiple(1.0, correction_.lower, solution_.lower);
    measure();
    return iterations;
  }

 private:
  void measure() {
    const auto& [p, q] = solution_;
    const auto& [f, g] = residual_;
    const double damping = settings_.damping;
    const double pNorm = norm2(p);
    const double qNorm = norm2(q);
    b_.apply(q, f);
    b_.applyAdjoint(p, g);
    const bool wide = b_.isAdjoint();
    const Span<S> misfit = wide ? g : f;
    combine(1.0, side_, -1.0, misfit, misfit);
    norms_ = {norm2(misfit), wide ? pNorm : qNorm, sideNorm_};
    combine(wide ? -1.0 : 1.0, f, -1.0, p, f);
    combine(wide ? 1.0 : -1.0, g, damping * damping, q, g);

    const double size = b_.norm() * norms_.x + sideNorm_;
    double upper = ratio(norm2(f), wide ? b_.norm() * qNorm + pNorm : size);
    const double lower = ratio(norm2(g), wide ? size : b_.norm() * std::hypot(pNorm, damping * qNorm));
    error_ = std::hypot(upper, lower);
    // p = 0 is the better witness for a consistent system.
    if (!wide) error_ = std::fmin(error_, std::hypot(norms_.residual / size, damping / b_.norm()));
    if (units_ != nullptr) {
      const double evenSize = units_->norm * norm2<S>(units_->weights.inverse().template times<S>(q)) + sideNorm_;
      upper = std::fmax(upper, ratio(norm2(f), evenSize));
      const double gradient = norm2<S>(units_->weights.template times<S>(g));
      const double stacked = std::hypot(norms_.residual, damping * qNorm);
      const double even = std::hypot(upper, ratio(gradient, units_->norm * std::hypot(pNorm, damping * qNorm)));
      error_ = std::fmax(error_, std::fmin(even, stacked / evenSize));
    }
    if (!isFinite(error_) || !isFinite(size)) error_ = kInfinity;
    // Correcting for mere rounding errors in one equation would spoil the other.
    if (upper < 0.3 * settings_.tolerance) setZero(f);
  }

  const Tall<S>& b_;
  const ColumnUnits* units_;
  View<S> side_;
  double sideNorm_;
  const Settings& settings_;
  Augmented<S> solution_;
  Augmented<S> residual_;
  Augmented<S> correction_;
  Norms norms_{};
  double error_ = kInfinity;
};

template <Scalar S>
using LeastSquaresRungFactors = RungFactorsOf<LeastSquaresFactors<S>>;

// Refinement starts from zero or the guess, and does all the work.
template <Scalar S>
class LeastSquaresCriterion : public Criterion<S, LeastSquaresFactors<S>> {
 public:
  void start(const LeastSquaresRungFactors<S>& /*current*/, std::span<System<S>> systems) const final {
    for (const System<S>& system : systems) {
      if (!system.guessed) setZero(system.x);
    }
  }
};

}  // namespace structsolve
