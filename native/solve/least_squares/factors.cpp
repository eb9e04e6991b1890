#include "solve/least_squares/factors.h"

#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/probe.h"

namespace structsolve {
namespace {

// The semi-normal equations and the augmented system, by their factors of another matrix.
template <Scalar S>
class Wrapping : public LeastSquaresFactors<S> {
 public:
  explicit Wrapping(FactorizationPtr<S> inner) : inner_(std::move(inner)) {}
  double bytes() const override { return inner_->bytes(); }

 protected:
  FactorizationPtr<S> inner_;
};

template <Scalar S>
class Seminormal : public Wrapping<S> {
 public:
  Seminormal(const Operator<S>& a, FactorizationPtr<S> normal) : Wrapping<S>(std::move(normal)), b_(a) {}

  Index solveAugmented(const Augmented<S>& side, const Augmented<S>& solution,
                       const Approach<S>& /*approach*/) const override {
    const Buffer<S> gradient(b_.columns());
    b_.applyAdjoint(side.upper, gradient);
    addMultiple(-1.0, side.lower, gradient);
    this->inner_->solve(gradient, solution.lower);
    b_.apply(solution.lower, solution.upper);
    combine(1.0, side.upper, -1.0, solution.upper, solution.upper);
    return 0;
  }

  // Rounding leaves σ² near a few ε when B is singular.
  double resolution() const override { return 2e-7; }
  void invertNormal(const Tall<S>& /*b*/, View<S> z, Span<S> q) const override { this->inner_->solve(z, q); }

  // On a long or smooth matrix rounding may leave more than that.
  bool findsFullRank(const Tall<S>& b) const override {
    const double least = resolution() * b.norm();
    if (this->estimateLeastValue(b, 1) > 1e4 * least) return true;
    const double estimate = this->estimateLeastValue(b, 3);
    return estimate > 100 * least || (estimate > least && this->recoversRandomVector(b));
  }

 protected:
  Tall<S> b_;
};

// The rounding error of B·q would stay in p, were it not corrected for against the same g.
template <Scalar S>
class CorrectedSeminormal final : public Seminormal<S> {
 public:
  CorrectedSeminormal(const Operator<S>& a, FactorizationPtr<S> normal, double damping)
      : Seminormal<S>(a, std::move(normal)), damping_(damping) {}

  Index solveAugmented(const Augmented<S>& side, const Augmented<S>& solution,
                       const Approach<S>& approach) const override {
    Seminormal<S>::solveAugmented(side, solution, approach);
    const Augmented<S> rest{Buffer<S>::copyOf(solution.upper), Buffer<S>::copyOf(side.lower)};
    addMultiple(damping_ * damping_, solution.lower, rest.lower);
    const auto first = Buffer<S>::copyOf(solution.lower);
    Seminormal<S>::solveAugmented(rest, solution, approach);
    addMultiple(1.0, first, solution.lower);
    return 0;
  }

  double resolution() const override { return 1e-13; }
  bool findsFullRank(const Tall<S>& b) const override { return LeastSquaresFactors<S>::findsFullRank(b); }

 private:
  double damping_;
};

template <Scalar S>
class Weighted final : public Wrapping<S> {
 public:
  Weighted(FactorizationPtr<S> factors, double weight, bool stable)
      : Wrapping<S>(std::move(factors)), weight_(weight), stable_(stable) {}

  Index solveAugmented(const Augmented<S>& side, const Augmented<S>& solution,
                       const Approach<S>& /*approach*/) const override {
    const Index rows = side.upper.size();
    const Buffer<S> stacked(rows + side.lower.size());
    const Buffer<S> unknowns(stacked.size());
    copy(side.upper, stacked.first(rows));
    scale(1 / weight_, side.lower, stacked.from(rows));
    this->inner_->solve(stacked, unknowns);
    scale(weight_, unknowns.first(rows), solution.upper);
    copy(unknowns.from(rows), solution.lower);
    return 0;
  }

  // The eigenvalue σ²/α drowns in a backward error of 1e-14 at σ = 3e-13.
  double resolution() const override { return 2e-12; }

  bool findsFullRank(const Tall<S>& b) const override {
    return stable_ ? Wrapping<S>::findsFullRank(b) : this->recoversRandomVector(b);
  }

 private:
  double weight_;
  bool stable_;
};

// (−λ·q, p/λ) solves it for (g/λ, −λ·f).
template <Scalar S>
class Exchanged final : public LeastSquaresFactors<S> {
 public:
  Exchanged(LeastSquaresPtr<S> factors, double damping) : factors_(std::move(factors)), damping_(damping) {}

  Index solveAugmented(const Augmented<S>& side, const Augmented<S>& solution,
                       const Approach<S>& approach) const override {
    const Augmented<S> turned{Buffer<S>(side.lower.size()), Buffer<S>(side.upper.size())};
    const Augmented<S> found{Buffer<S>(side.lower.size()), Buffer<S>(side.upper.size())};
    scale(1 / damping_, side.lower, turned.upper);
    scale(-damping_, side.upper, turned.lower);
    const Index steps = factors_->solveAugmented(turned, found, approach);
    scale(damping_, found.lower, solution.upper);
    scale(-1 / damping_, found.upper, solution.lower);
    return steps;
  }

  double resolution() const override { return factors_->resolution(); }
  double bytes() const override { return factors_->bytes(); }

 private:
  LeastSquaresPtr<S> factors_;
  double damping_;
};

}  // namespace

template <Scalar S>
LeastSquaresPtr<S> exchangedFactors(LeastSquaresPtr<S> factors, double damping) {
  return std::make_unique<Exchanged<S>>(std::move(factors), damping);
}

template <Scalar S>
void LeastSquaresFactors<S>::invertNormal(const Tall<S>& b, View<S> z, Span<S> q) const {
  const auto side = Augmented<S>::zeros(b);
  const auto start = Augmented<S>::zeros(b);
  const auto solution = Augmented<S>::zeros(b);
  scale(-1.0, z, side.lower);
  solveAugmented(side, solution, {start, 1, kEpsilon});
  copy(solution.lower, q);
}

template <Scalar S>
double LeastSquaresFactors<S>::estimateLeastValue(const Tall<S>& b, int steps, const Scaling& scaling) const {
  Buffer<S> z = randomVector<S>(b.columns(), 5);
  Buffer<S> q(b.columns());
  double growth = norm2(z);
  for (int step = 0; step < steps; ++step) {
    checkpoint();
    scale(1 / growth, z, z);
    scaling.columns.apply<S>(z, z);
    if (scaling.rows.empty()) {
      invertNormal(b, z, q);
    } else {
      // B is square: B⁻¹·diag(rows)²·B⁻*.
      const auto side = Augmented<S>::zeros(b);
      const auto start = Augmented<S>::zeros(b);
      const auto solution = Augmented<S>::zeros(b);
      copy<S>(z, side.lower);
      solveAugmented(side, solution, {start, 1, kEpsilon});
      setZero<S>(side.lower);
      scaling.rows.apply<S>(scaling.rows.times<S>(solution.upper), side.upper);
      solveAugmented(side, solution, {start, norm2(side.upper), kEpsilon});
      copy<S>(solution.lower, q);
    }
    scaling.columns.apply<S>(q, q);
    growth = norm2(q);
    if (!isFinite(growth) || growth == 0) return 0;
    std::swap(z, q);
  }
  return 1 / std::sqrt(growth);
}

template <Scalar S>
bool LeastSquaresFactors<S>::findsFullRank(const Tall<S>& b) const {
  // One step finds a singular value to within the fourth root of the size, so most matrices need no more.
  const double least = resolution() * b.norm();
  return estimateLeastValue(b, 1) > 1e4 * least || estimateLeastValue(b, 3) > least;
}

// Whatever the factors are, the part of the error along a null vector of B never shrinks.
template <Scalar S>
bool LeastSquaresFactors<S>::recoversRandomVector(const Tall<S>& b, const Weights& units) const {
  const Buffer<S> error = probeVector<S>(b.columns());
  const auto side = Augmented<S>::zeros(b);
  const auto start = Augmented<S>::zeros(b);
  const auto found = Augmented<S>::zeros(b);
  for (double size = norm2(error); size > 1e-6;) {
    checkpoint();
    b.apply(units.times<S>(error), side.upper);
    solveAugmented(side, found, {start, norm2(side.upper), kEpsilon});
    addMultiple<S>(-1, units.inverse().times<S>(found.lower), error);
    const double before = std::exchange(size, norm2(error));
    if (!(size < 0.5 * before)) return false;
  }
  return true;
}

template <Scalar S>
LeastSquaresPtr<S> seminormalFactors(const Operator<S>& a, FactorizationPtr<S> normal) {
  return std::make_unique<Seminormal<S>>(a, std::move(normal));
}

template <Scalar S>
LeastSquaresPtr<S> correctedSeminormalFactors(const Operator<S>& a, FactorizationPtr<S> normal, double damping) {
  return std::make_unique<CorrectedSeminormal<S>>(a, std::move(normal), damping);
}

// The condition number is the larger of ‖B‖/α and α‖B‖/σ², and refinement needs it well under 1/ε.
double augmentedWeight(double matrixNorm, double damping) { return std::fmax(damping, 1e-11 * matrixNorm); }

template <Scalar S>
LeastSquaresPtr<S> augmentedFactors(FactorizationPtr<S> factors, double weight, bool stable) {
  return std::make_unique<Weighted<S>>(std::move(factors), weight, stable);
}

template LeastSquaresPtr<double> exchangedFactors(LeastSquaresPtr<double>, double);
template LeastSquaresPtr<Complex> exchangedFactors(LeastSquaresPtr<Complex>, double);
template class LeastSquaresFactors<double>;
template class LeastSquaresFactors<Complex>;
template LeastSquaresPtr<double> seminormalFactors(const Operator<double>&, FactorizationPtr<double>);
template LeastSquaresPtr<Complex> seminormalFactors(const Operator<Complex>&, FactorizationPtr<Complex>);
template LeastSquaresPtr<double> correctedSeminormalFactors(const Operator<double>&, FactorizationPtr<double>, double);
template LeastSquaresPtr<Complex> correctedSeminormalFactors(const Operator<Complex>&, FactorizationPtr<Complex>,
                                                             double);
template LeastSquaresPtr<double> augmentedFactors(FactorizationPtr<double>, double, bool);
template LeastSquaresPtr<Complex> augmentedFactors(FactorizationPtr<Complex>, double, bool);

}  // namespace structsolve
