// Adding the damped solution for the residual, again and again, shrinks the error along a singular value σ by
// λ²/(σ² + λ²) a step. Rounding leaves ε·‖residual‖/λ² along the null space, so a second pass starts afresh on the part
// of b that the first one fitted, which has no residual. Where singular values lie below λ, a smaller one is tried.
#include "solve/least_squares/least_norm.h"

#include <array>

#include "runtime/task.h"
#include "solve/least_squares/augmented_refinement.h"

namespace structsolve {
namespace {

// Relative to the norm. After these comes one within the tolerance, which needs no iteration.
constexpr std::array kDampings{1e-6, 1e-8, 1e-10, 1e-12};
// A pass ends when a step moves A·x by more than this share of the step before.
constexpr double kSlowest = 0.3;
// A last step above this, relative to the problem, came from a singular value near λ and not from rounding.
constexpr double kMaxNoise = 1e-11;

struct DampingTooLarge {};

template <Scalar S>
class LeastNorm final : public LeastSquaresCriterion<S> {
 public:
  LeastNorm(const Matrix<S>& a, const Settings& settings, bool iterates)
      : a_(a), b_(a), settings_(settings), strict_(settings), iterates_(iterates) {
    strict_.tolerance = std::min(settings.tolerance, Settings{}.tolerance);
  }

  void prepare(const LeastSquaresRungFactors<S>& current) override {
    if (current.method.stable || settings_.damping > current.factors->resolution() * a_.norm()) return;
    fail(Code::kNotConverged, "the singular values are too small for the methods of this matrix; add damping");
  }

  Refined refine(const LeastSquaresRungFactors<S>& current, const System<S>& system,
                 int maxRefinements) const override {
    const auto witness = Buffer<S>::zeros(a_.rows());
    if (maxRefinements == 0) return measure(system, witness);
    const Pass first = iterate(current, system.b, system.x, witness);
    Pass second = first;
    if (iterates_ && first.solved) {
      const Buffer<S> fitted(a_.rows());
      const Buffer<S> rest(a_.rows());
      combine<S>(1, system.b, -1, witness, fitted);
      second = iterate(current, fitted, system.x, rest);
      addMultiple<S>(1, rest, witness);
    }
    Refined refined = measure(system, witness);
    refined.steps = first.steps + (iterates_ ? second.steps : 0);
    const bool settled = std::max(first.lastStep, second.lastStep) <= kMaxNoise;
    if (!iterates_) return refined;
    if (!second.solved) return {};
    if (!settled || refined.backwardError > settings_.tolerance) throw DampingTooLarge{};
    return refined;
  }

  void assess(const LeastSquaresRungFactors<S>& /*current*/, const Refined& /*first*/) override {}

  void conclude(const LeastSquaresRungFactors<S>& /*current*/, const System<S>& /*system*/,
                Refined& refined) const override {
    refined.singular = true;
    refined.forwardErrorBound = kInfinity;
  }

  double rcond() const override { return 0; }

 private:
  struct Pass {
    bool solved = true;
    int steps = 0;
    double lastStep = kInfinity;
  };

  // Refines until nothing improves, since an error along the null space would never be taken out again.
  bool solveDamped(const LeastSquaresRungFactors<S>& current, View<S> side, Span<S> x, Span<S> residual) const {
    setZero(x);
    setZero(residual);
    if (largestPart(side) == 0) return true;
    AugmentedRefinement<S> refinement(b_, side, x, strict_);
    const Buffer<S> change(x.size());
    double before = kInfinity;
    for (int step = 0; step < current.method.maxRefinements; ++step) {
      checkpoint();
      refinement.step(*current.factors);
      combine<S>(1, refinement.x(), -1, x, change);
      copy<S>(refinement.x(), x);
      const double moved = norm2<S>(change);
      const bool stalled = moved <= kEpsilon * norm2<S>(x) || !(moved < kSlowest * std::exchange(before, moved));
      if (stalled && refinement.error() <= strict_.tolerance) break;
    }
    refinement.copyResidual(residual);
    return refinement.error() <= strict_.tolerance;
  }

  Pass iterate(const LeastSquaresRungFactors<S>& current, View<S> b, Span<S> x, Span<S> witness) const {
    const auto residual = Buffer<S>::copyOf(b);
    const Buffer<S> step(x.size());
    const Buffer<S> image(b.size());
    setZero(x);
    Pass pass;
    for (double before = kInfinity;; ++pass.steps) {
      pass.solved = solveDamped(current, residual, step, witness);
      addMultiple<S>(1, step, x);
      a_.apply(step, image);
      const double moved = norm2<S>(image);
      pass.lastStep = ratio(moved, a_.norm() * norm2<S>(x) + norm2(b));
      if (!pass.solved || !iterates_ || pass.lastStep <= kEpsilon || !(moved < kSlowest * before)) return pass;
      before = moved;
      structsolve::measure<S>(a_, b, x, residual);
    }
  }

  // The certificate of the undamped problem.
  Refined measure(const System<S>& system, View<S> witness) const {
    const Buffer<S> residual(a_.rows());
    const Buffer<S> gradient(a_.columns());
    const Norms norms = structsolve::measure<S>(a_, system.b, system.x, residual);
    addMultiple<S>(-1, witness, residual);
    a_.applyAdjoint(witness, gradient);
    const double error = std::hypot(ratio(norm2<S>(residual), a_.norm() * norms.x + norms.b),
                                    ratio(norm2<S>(gradient), a_.norm() * norm2(witness)));
    return {std::fmin(error, backwardErrorOf(norms, a_.norm())), norms};
  }

  const Matrix<S>& a_;
  Tall<S> b_;
  Settings settings_;
  Settings strict_;
  bool iterates_;
};

}  // namespace

template <Scalar S>
void minimiseWithLeastNorm(const Matrix<S>& a, Ladder ladder, std::span<Side<S>> sides) {
  for (std::size_t k = 0;; ++k) {
    Settings settings = ladder.settings;
    const bool iterates = k < kDampings.size() && kDampings[k] > settings.tolerance;
    settings.damping = (iterates ? kDampings[k] : settings.tolerance / 2) * a.norm();
    settings.returnSingular = true;
    ladder.adopt(settings);
    LeastNorm<S> criterion(a, settings, iterates);
    try {
      return solveCertified<S, LeastSquaresFactors<S>>(a, nullptr, ladder, criterion, sides);
    } catch (const DampingTooLarge&) {
      continue;
    }
  }
}

template void minimiseWithLeastNorm(const Matrix<double>&, Ladder, std::span<Side<double>>);
template void minimiseWithLeastNorm(const Matrix<Complex>&, Ladder, std::span<Side<Complex>>);

}  // namespace structsolve
