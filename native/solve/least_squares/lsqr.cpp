// LSQR (Paige and Saunders 1982) on [B; λ·I] or its adjoint. Two products and one preconditioner solve a step.
// The bidiagonalization runs in the preconditioner's inner product, so that no square root of it is needed.
#include <algorithm>

#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/least_squares/factors.h"
#include "solve/probe.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// [B; λ·I], or B alone when λ is 0.
template <Scalar S>
class Stacked final : public Operator<S> {
 public:
  Stacked(const Operator<S>& b, double damping)
      : Operator<S>(b.rows() + (damping > 0 ? b.columns() : 0), b.columns()), b_(b), damping_(damping) {}

  void apply(View<S> x, Span<S> y) const override {
    b_.apply(x, y.first(b_.rows()));
    if (damping_ > 0) scale(damping_, x, y.from(b_.rows()));
  }
  void applyAdjoint(View<S> x, Span<S> y) const override {
    b_.applyAdjoint(x.first(b_.rows()), y);
    if (damping_ > 0) addMultiple(damping_, x.from(b_.rows()), y);
  }
  double norm() const override { return b_.norm(); }

 private:
  const Operator<S>& b_;
  double damping_;
};

// The latest vector of one of the two bases, and its image under the preconditioner of that side.
template <Scalar S>
class Basis {
 public:
  Basis(Buffer<S> first, const Factorization<S>* preconditioner)
      : preconditioner_(preconditioner),
        plain_(std::move(first)),
        image_(preconditioner != nullptr ? plain_.size() : 0),
        product_(plain_.size()) {}

  View<S> plain() const { return plain_; }
  View<S> image() const { return preconditioner_ != nullptr ? image_ : plain_; }
  Span<S> product() const { return product_; }

  // Takes product() − overlap·plain() as the next vector, and returns its length.
  double advance(double overlap) {
    combine(1.0, product_, -overlap, plain_, plain_);
    return normalize();
  }

  double normalize() {
    if (preconditioner_ != nullptr) preconditioner_->solve(plain_, image_);
    const double length = preconditioner_ != nullptr ? std::sqrt(std::fabs(real(dot(plain_, image_)))) : norm2(plain_);
    if (length == 0) return 0;
    scale(1 / length, plain_, plain_);
    scale(1 / length, image_, image_);
    return length;
  }

 private:
  const Factorization<S>* preconditioner_;
  Buffer<S> plain_;
  Buffer<S> image_;
  Buffer<S> product_;
};

// The iteration stops at whichever it reaches first.
struct Goals {
  double gradient;        // ‖C*·r‖/(‖C‖‖r‖)
  double reduction;       // ‖r‖/‖side‖
  double consistent = 0;  // ‖r‖/(‖C‖‖x‖)
  Index budget = 0;       // 0 for that of a right side
};

template <Scalar S>
class Lsqr final : public LeastSquaresFactors<S> {
 public:
  Lsqr(const Operator<S>& a, FactorizationPtr<S> preconditioner, const Rung& rung, Index budget)
      : b_(a), preconditioner_(std::move(preconditioner)), damping_(rung.settings.damping), hasty_(!rung.last) {
    budget_ = rung.last ? std::max(budget, std::min<Index>(20 * b_.columns() + 100, 20000)) : budget;
    // The user's limit is for the user's right sides, which may need fewer digits than the test of the rank.
    rankBudget_ = std::max(budget_, rung.settings.maxIterations);
    if (rung.settings.maxIterations > 0) budget_ = rung.settings.maxIterations;
  }

  Index solveAugmented(const Augmented<S>& side, const Augmented<S>& solution,
                       const Approach<S>& approach) const override {
    return b_.isAdjoint() ? correctWide(side, solution, approach) : correctTall(side, solution, approach);
  }

  double resolution() const override { return 1e-13; }
  double bytes() const override { return preconditioner_ ? preconditioner_->bytes() : 0; }

  void invertNormal(const Tall<S>& /*b*/, View<S> z, Span<S> q) const override {
    const Stacked<S> c(b_, damping_);
    Buffer<S> image(c.rows());
    iterate(AdjointOperator<S>(c), Buffer<S>::copyOf(z), image, true, {0, 1e-6});
    iterate(c, std::move(image), q, false, {1e-12, 1e-8});
  }

  bool findsLeastNorm() const override { return !preconditioner_; }

  // It must find a random vector again.
  bool findsFullRank(const Tall<S>& /*b*/) const override {
    const Stacked<S> c(b_, damping_);
    const Buffer<S> wanted = probeVector<S>(c.columns());
    Buffer<S> residual(c.rows());
    const Buffer<S> found(c.columns());
    for (int round = 0; round < 3; ++round) {
      c.apply(wanted, residual);
      iterate(c, Buffer<S>::copyOf(residual), found, false,
              {.gradient = 1e-13, .reduction = 1e-7, .budget = rankBudget_});
      addMultiple(-1.0, found, wanted);
      if (norm2(wanted) < 1e-4) return true;
    }
    return false;
  }

 private:
  // The goals lie this far under the tolerance, since the recurrences only estimate the norms.
  static constexpr double kMargin = 0.25;

  Index correctTall(const Augmented<S>& side, const Augmented<S>& solution, const Approach<S>& approach) const {
    const Stacked<S> c(b_, damping_);
    Buffer<S> residual(c.rows());
    combine(1.0, side.upper, 1.0, approach.solution.upper, residual.first(b_.rows()));
    if (damping_ > 0) scale(-damping_, approach.solution.lower, residual.from(b_.rows()));
    const double goal = kMargin * approach.tolerance;
    const double reduction = goal * (b_.norm() * norm2(approach.solution.lower) + approach.sideNorm) / norm2(residual);
    const Index steps = iterate(c, std::move(residual), solution.lower, false, {goal, reduction, goal});
    b_.apply(solution.lower, solution.upper);
    combine(1.0, side.upper, -1.0, solution.upper, solution.upper);
    return steps;
  }

  // The solution of least norm of [B*, λ·I]·(p, −λ·q) = g. Without damping, a negligible λ still carries q.
  Index correctWide(const Augmented<S>& side, const Augmented<S>& solution, const Approach<S>& approach) const {
    const double damping = std::fmax(damping_, 1e-40 * b_.norm());
    const Stacked<S> c(b_, damping);
    const Buffer<S> unknowns(c.rows());
    const double allowed = approach.tolerance * (b_.norm() * norm2(approach.solution.upper) + approach.sideNorm);
    const double reduction = std::fmin(0.01, kMargin * allowed / norm2(side.lower));
    const Index steps = iterate(AdjointOperator<S>(c), Buffer<S>::copyOf(side.lower), unknowns, true, {0, reduction});
    copy(unknowns.first(b_.rows()), solution.upper);
    scale(-1 / damping, unknowns.from(b_.rows()), solution.lower);
    return steps;
  }

  Index iterate(const Operator<S>& c, Buffer<S> side, Span<S> x, bool preconditionLeft, Goals goals) const {
    setZero(x);
    Basis<S> u(std::move(side), preconditionLeft ? preconditioner_.get() : nullptr);
    Basis<S> v(Buffer<S>::zeros(x.size()), preconditionLeft ? nullptr : preconditioner_.get());
    const double start = u.normalize();
    c.applyAdjoint(u.image(), v.product());
    double alpha = v.advance(0);
    const auto direction = Buffer<S>::copyOf(v.image());
    double residual = start;
    double diagonal = alpha;
    double firstExcess = 0;
    const Index budget = goals.budget > 0 ? goals.budget : budget_;
    const Progress progress(1);
    for (Index steps = 0;; ++steps) {
      if (residual == 0 || alpha == 0) return steps;
      const double gradient = std::fabs(diagonal) * norm2(v.plain()) / c.norm();
      const double allowed = goals.reduction * start + goals.consistent * c.norm() * norm2(x);
      const double excess = std::log(std::fmin(gradient / goals.gradient, residual / allowed));
      if (excess <= 0) return steps;
      if (steps == 0) firstExcess = excess;
      const double done = 1 - excess / firstExcess;
      const bool hopeless = hasty_ && steps > 20 && 4 * steps > budget && done * budget < 0.7 * steps;
      if (steps >= budget || hopeless || !isFinite(excess)) {
        fail(Code::kNotConverged, "method 'lsqr' stopped after ", steps, " iterations, with a relative residual of ",
             residual / start, " and gradient of ", gradient, "; add damping, or raise maxIterations or tolerance");
      }
      progress.reach(done);

      c.apply(v.image(), u.product());
      const double beta = u.advance(alpha);
      c.applyAdjoint(u.image(), v.product());
      alpha = v.advance(beta);
      const double pivot = std::hypot(diagonal, beta);
      const double cosine = diagonal / pivot;
      const double sine = beta / pivot;
      addMultiple(cosine * residual / pivot, direction, x);
      combine(1.0, v.image(), -sine * alpha / pivot, direction, direction);
      diagonal = -cosine * alpha;
      residual *= sine;
    }
  }

  Tall<S> b_;
  FactorizationPtr<S> preconditioner_;
  double damping_;
  bool hasty_;
  Index budget_ = 0;
  Index rankBudget_ = 0;
};

template <Scalar S>
LeastSquaresMethod<S> lsqrMethod(const Matrix<S>& a, const Rung& rung) {
  // Without a budget the next rung is dense QR, which costs about as much as this many steps.
  const Index budget = rung.budget > 0 ? rung.budget : std::clamp<Index>(std::min(a.rows(), a.columns()), 100, 5000);
  return {.bytes = leastSquaresBytes(a),
          .factor = [&a, rung, budget] { return lsqrFactors<S>(a, nullptr, rung, budget); },
          .maxRefinements = 5};
}

const MethodEntry<Matrix, lsqrMethod<double>, lsqrMethod<Complex>> lsqrEntry{"lsqr"};

}  // namespace

template <Scalar S>
LeastSquaresPtr<S> lsqrFactors(const Operator<S>& a, FactorizationPtr<S> preconditioner, const Rung& rung,
                               Index budget) {
  return std::make_unique<Lsqr<S>>(a, std::move(preconditioner), rung, budget);
}

template LeastSquaresPtr<double> lsqrFactors(const Operator<double>&, FactorizationPtr<double>, const Rung&, Index);
template LeastSquaresPtr<Complex> lsqrFactors(const Operator<Complex>&, FactorizationPtr<Complex>, const Rung&, Index);

}  // namespace structsolve
