// Preconditioned conjugate gradients (Hestenes & Stiefel 1952) and restarted GMRES (Saad & Schultz 1986) as methods.
// A step costs one product and one solve with the preconditioner; how many it takes depends on the preconditioned
// spectrum. The recurrences drift from the true residual, so every run ends by computing it, and another may follow.
#include "solve/krylov.h"

#include <algorithm>
#include <bit>
#include <vector>

#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "solve/algebra.h"
#include "solve/balanced.h"
#include "solve/gmres.h"
#include "solve/refinement.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

constexpr Index kMaxIterations = 10000;
// An iteration has stalled when its error has not halved in this many steps.
constexpr Index kStalledIterations = 500;
// Or when a whole run has not brought its true error down to this fraction.
constexpr double kMinGain = 0.9;
// Restarts bound the memory of GMRES, and the time that it spends on orthogonality.
constexpr int kRestart = 40;
// Runs aim this far below the tolerance, so that drift seldom calls for another.
constexpr double kAim = 0.25;
// A huge x makes any residual look small, so the residual must also fall to this fraction of b.
constexpr double kMaxRelativeResidual = 1e-3;
// The rate of convergence is taken over this many steps.
constexpr Index kRateWindow = 3;

struct Limits {
  const char* name;
  Settings settings;
  Index budget;
};

// Follows the errors of one solve, reports its progress and decides when to give up.
class Monitor {
 public:
  Monitor(const Limits& limits, double normA, double normB, double enough)
      : limits_(limits), normA_(normA), normB_(normB), enough_(enough), progress_(-std::log(aim())) {}

  Index iterations() const { return std::ssize(best_) - 1; }
  double aim() const { return kAim * limits_.settings.tolerance; }

  // What the residual is divided by to give the error.
  double scaleFor(double normX) const {
    const double tolerance = limits_.settings.tolerance;
    const double certified = normA_ * normX + normB_;
    if (enough_ > 0)
      return std::max(enough_ * normB_, std::min(tolerance, Settings{}.tolerance) * certified) / tolerance;
    return std::min(certified, std::max(kMaxRelativeResidual / tolerance, 1.0) * normB_);
  }

  // Starts from these norms, and tells whether they are good enough as they are.
  bool acceptsGuess(const Norms& norms) {
    best_.back() = norms.residual / scaleFor(norms.x);
    return best_.back() <= limits_.settings.tolerance;
  }

  // Records a step, and tells whether to take another.
  bool advance(double error) {
    best_.push_back(std::fmin(error, best_.back()));
    progress_.reach(-std::log(best_.back()));
    return error > aim() && hasHope();
  }

  // Takes the true norms at the end of a run. Throws unless they are good enough or another run may make them so.
  bool accepts(const Norms& norms) {
    const double error = norms.residual / scaleFor(norms.x);
    if (error <= limits_.settings.tolerance) return true;
    const bool gained = error < kMinGain * lastTrueError_;
    best_.back() = lastTrueError_ = error;
    if (!gained || !hasHope()) {
      fail(Code::kNotConverged, "method '", limits_.name, "' stopped after ", iterations(),
           " iterations at a backward error of ", norms.residual / (normA_ * norms.x + normB_), " and a residual of ",
           norms.residual / normB_, " times b; try another preconditioner or method, or a larger tolerance");
    }
    return false;
  }

 private:
  bool hasHope() const {
    const Index k = iterations();
    // The user's limit is for the user's right sides.
    if (limits_.settings.maxIterations > 0 && enough_ == 0) return k < limits_.settings.maxIterations;
    if (k >= kMaxIterations || (k >= kStalledIterations && best_[k] > best_[k - kStalledIterations] / 2)) return false;
    const Index window = std::max(kRateWindow, limits_.budget / 4);
    if (limits_.budget == 0 || k <= window) return true;
    // Steps already taken are spent either way, so only those that remain are weighed against the next rung.
    const double rate = std::log(best_[k - window] / best_[k]) / static_cast<double>(window);
    // Convergence often starts slowly, so the first steps get the benefit of the doubt.
    const Index allowed = k < limits_.budget / 2 ? 2 * limits_.budget : limits_.budget;
    return k < 2 * limits_.budget && std::log(best_[k] / aim()) <= rate * static_cast<double>(allowed);
  }

  const Limits& limits_;
  double normA_;
  double normB_;
  double enough_;
  // The least error up to each step.
  std::vector<double> best_{normB_ / scaleFor(0)};
  double lastTrueError_ = kInfinity;
  Progress progress_;
};

// Improves x, whose residual it is given and may overwrite.
template <Scalar S>
using Run = void (*)(const Operator<S>& a, const Factorization<S>* preconditioner, const Scaling& scaling,
                     Span<S> residual, Span<S> x, Monitor&);

template <Scalar S>
void runConjugateGradients(const Operator<S>& a, const Factorization<S>* preconditioner, const Scaling& scaling,
                           Span<S> residual, Span<S> x, Monitor& monitor) {
  // The balanced matrix is Hermitian in the inner product of the original units.
  const auto dot = [&](View<S> side, View<S> solution) {
    if (scaling.rows.empty() && scaling.columns.empty()) return structsolve::dot(side, solution);
    return structsolve::dot<S>(scaling.rows.inverse().times(side), scaling.columns.times(solution));
  };
  const auto precondition = [&](Span<S> z) {
    if (preconditioner != nullptr) return preconditioner->solve(residual, z);
    scaling.rows.inverse().apply<S>(residual, z);
    scaling.columns.inverse().apply<S>(z, z);
  };
  const Buffer<S> direction(x.size());
  const Buffer<S> image(x.size());
  precondition(direction);
  double energy = real(dot(residual, direction));
  while (true) {
    a.apply(direction, image);
    const double curvature = real(dot(image, direction));
    if (curvature <= 0) {
      fail(Code::kNotPositiveDefinite, "step ", monitor.iterations() + 1,
           " of method 'pcg' found that the matrix is not positive definite; use 'gmres' or 'auto'");
    }
    addMultiple(energy / curvature, direction, x);
    addMultiple(-energy / curvature, image, residual);
    if (!monitor.advance(norm2(residual) / monitor.scaleFor(norm2(x)))) return;
    precondition(image);
    const double before = std::exchange(energy, real(dot(residual, image)));
    combine(1.0, image, energy / before, direction, direction);
  }
}

template <Scalar S>
void runGmres(const Operator<S>& a, const Factorization<S>* preconditioner, const Scaling& /*scaling*/,
              Span<S> residual, Span<S> x, Monitor& monitor) {
  double normX = 0;
  unsigned steps = 0;
  const auto proceed = [&](double left, const std::function<double()>& normOfX) {
    if (std::has_single_bit(++steps)) normX = normOfX();
    return monitor.advance(left / monitor.scaleFor(normX));
  };
  gmresCycle(a, preconditioner, residual, x, proceed, kRestart);
}

template <Scalar S>
class Iteration final : public Factorization<S> {
 public:
  Iteration(const Operator<S>& a, Scaling scaling, FactorizationPtr<S> preconditioner, Run<S> run, const Limits& limits)
      : a_(a), scaling_(std::move(scaling)), preconditioner_(std::move(preconditioner)), run_(run), limits_(limits) {}

  void solve(View<S> b, Span<S> x) const override { iterate(a_, preconditioner_.get(), scaling_, {b, x}); }

  void solveAdjoint(View<S> b, Span<S> x) const override {
    const FactorizationPtr<S> preconditioner = preconditioner_ ? adjointFactors(borrowed(*preconditioner_)) : nullptr;
    iterate(AdjointOperator<S>(a_), preconditioner.get(), scaling_.transposed(), {b, x});
  }

  void solveMany(std::span<System<S>> systems) const override {
    // About ten steps of a few transforms each.
    const double flops = 2e3 * static_cast<double>(a_.rows() * std::ssize(systems));
    const auto solveOne = [&](Index k) { systems[k] = iterate(a_, preconditioner_.get(), scaling_, systems[k]); };
    if (systems.size() != 2 || limits_.budget > 0) return parallelFor(std::ssize(systems), flops, solveOne);
    // These may be the parts of one complex side, whose best x needs both.
    std::optional<Error> failures[2];
    parallelFor(2, flops, [&](Index k) {
      try {
        solveOne(k);
      } catch (Error& error) {
        failures[k] = std::move(error);
      }
    });
    if (failures[0] || failures[1]) throw Error(failures[0] ? *failures[0] : *failures[1]);
  }

  double bytes() const override { return preconditioner_ ? preconditioner_->bytes() : 0; }

 private:
  System<S> iterate(const Operator<S>& a, const Factorization<S>* preconditioner, const Scaling& scaling,
                    System<S> system) const {
    const auto residual = Buffer<S>::copyOf(system.b);
    const double normB = norm2(system.b);
    system.norms = {normB, 0, normB};
    if (system.guessed) {
      system.norms = measure(a, system.b, system.x, residual);
    } else {
      setZero(system.x);
    }
    if (system.norms->residual == 0) return system;
    Monitor monitor(limits_, a_.norm(), normB, system.enough);
    if (system.guessed && monitor.acceptsGuess(*system.norms)) return system;
    do {
      run_(a, preconditioner, scaling, residual, system.x, monitor);
      system.norms = measure(a, system.b, system.x, residual);
    } while (!monitor.accepts(*system.norms));
    system.iterations = monitor.iterations();
    return system;
  }

  const Operator<S>& a_;
  Scaling scaling_;
  FactorizationPtr<S> preconditioner_;
  Run<S> run_;
  Limits limits_;
};

template <Scalar S>
Method<S> methodOf(const char* name, Run<S> run, Index vectors, const Matrix<S>& a, const Rung& rung,
                   KrylovSetup<S> setup) {
  requireSquare(a, rung);
  const Limits limits{name, rung.settings, rung.budget};
  return {.bytes = setup.preconditionerBytes + bytesOf<S>(static_cast<double>(vectors * a.rows())),
          .factor =
              [&a, run, limits, make = std::move(setup.preconditioner)] {
                const Balanced<S>* balanced = a.balanced();
                const Scaling scaling = balanced != nullptr ? balanced->scaling : Scaling{};
                FactorizationPtr<S> preconditioner = make ? make() : nullptr;
                if (preconditioner && balanced != nullptr) {
                  preconditioner = rescaled(std::move(preconditioner), scaling, 0, a.rows());
                }
                return fromEvenForm<S>(
                    a, std::make_unique<Iteration<S>>(evenForm(a), scaling, std::move(preconditioner), run, limits));
              },
          .maxRefinements = 2};
}

template <Scalar S>
Method<S> plainConjugateGradients(const Matrix<S>& a, const Rung& rung) {
  return conjugateGradientMethod<S>(a, rung, {});
}

template <Scalar S>
Method<S> plainGmres(const Matrix<S>& a, const Rung& rung) {
  return gmresMethod<S>(a, rung, {});
}

const MethodEntry<Matrix, plainGmres<double>, plainGmres<Complex>> gmresEntry{"gmres"};
const MethodEntry<Matrix, plainConjugateGradients<double>, plainConjugateGradients<Complex>> pcgEntry{"pcg"};

}  // namespace

template <Scalar S>
Method<S> conjugateGradientMethod(const Matrix<S>& a, const Rung& rung, KrylovSetup<S> setup) {
  return methodOf<S>("pcg", runConjugateGradients<S>, 3, a, rung, std::move(setup));
}

template <Scalar S>
Method<S> gmresMethod(const Matrix<S>& a, const Rung& rung, KrylovSetup<S> setup) {
  return methodOf<S>("gmres", runGmres<S>, 2 * kRestart + 3, a, rung, std::move(setup));
}

template Method<double> gmresMethod(const Matrix<double>&, const Rung&, KrylovSetup<double>);
template Method<Complex> gmresMethod(const Matrix<Complex>&, const Rung&, KrylovSetup<Complex>);
template Method<double> conjugateGradientMethod(const Matrix<double>&, const Rung&, KrylovSetup<double>);
template Method<Complex> conjugateGradientMethod(const Matrix<Complex>&, const Rung&, KrylovSetup<Complex>);

}  // namespace structsolve
