#include "solve/refinement.h"

#include <algorithm>

#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/condition.h"
#include "solve/gmres.h"

namespace structsolve {
namespace {

constexpr double kMaxResidualOverSide = 1e-3;
// A plain step that gains less than this is slower than GMRES, which costs one more product in all.
constexpr double kFastContraction = 0.02;
// Restarts bound the memory of GMRES.
constexpr int kLongestCycle = 30;
// After this many steps a cycle stops unless its rate, improved by this factor, would reach the target in time.
constexpr int kTrialSteps = 12;
constexpr double kOptimism = 3;

double allowedResidual(const Norms& norms, double tolerance) {
  return std::max(kMaxResidualOverSide, tolerance) * norms.b;
}

// The residual at which refinement has done its work. Once x is huge, no residual can save it from looking singular.
double targetResidual(const Norms& norms, double matrixNorm, double tolerance) {
  const double certified = tolerance * (matrixNorm * norms.x + norms.b);
  if (matrixNorm * norms.x > kSingularCondition * norms.b) return certified;
  return std::min(certified, allowedResidual(norms, tolerance));
}

}  // namespace

double backwardErrorOf(const Norms& norms, double matrixNorm) {
  const double size = matrixNorm * norms.x + norms.b;
  if (!isFinite(size) || !isFinite(norms.residual)) return kInfinity;
  return norms.residual == 0 ? 0 : norms.residual / size;
}

bool looksSingular(const Norms& norms, double matrixNorm, double tolerance) {
  return !(matrixNorm * norms.x <= kSingularCondition * norms.b && norms.residual <= allowedResidual(norms, tolerance));
}

template <Scalar S>
Norms measure(const Operator<S>& a, View<S> b, View<S> x, Span<S> residual) {
  a.apply(x, residual);
  combine(1.0, b, -1.0, residual, residual);
  return {.residual = norm2(residual), .x = norm2(x), .b = norm2(b)};
}

template <Scalar S>
Refined refine(const Operator<S>& a, const Factorization<S>& factors, const System<S>& system, double tolerance,
               int maxRefinements) {
  const double matrixNorm = a.norm();
  const auto targetFor = [&](const Norms& norms) {
    return std::max(system.enough * norms.b, targetResidual(norms, matrixNorm, tolerance));
  };
  const auto excess = [&](const Norms& norms) {
    const bool finite = isFinite(backwardErrorOf(norms, matrixNorm));
    return finite ? norms.residual / targetFor(norms) : kInfinity;
  };
  const auto verdict = [&](const Norms& norms, int steps) {
    const double error = backwardErrorOf(norms, matrixNorm);
    return Refined{error, norms, steps, looksSingular(norms, matrixNorm, tolerance), 0, error};
  };
  if (system.norms && excess(*system.norms) <= 1) return verdict(*system.norms, 0);

  const Buffer<S> residual(system.b.size());
  Norms latest = measure(a, system.b, system.x, residual);
  if (!(excess(latest) > 1) || excess(latest) == kInfinity) return verdict(latest, 0);

  const double firstError = backwardErrorOf(latest, matrixNorm);
  Norms best = latest;
  const auto x = Buffer<S>::copyOf(system.x);
  const Buffer<S> correction(x.size());
  bool plain = true;
  bool hopeless = false;
  int steps = 0;
  while (steps < maxRefinements && excess(best) > 1) {
    checkpoint();
    const Norms before = latest;
    if (plain) {
      factors.solve(residual, correction);
      addMultiple(1.0, correction, x);
      ++steps;
    } else {
      const double target = std::max(0.25 * targetFor(latest), 1e-14 * latest.residual);
      int taken = 0;
      const auto proceed = [&](double left, const std::function<double()>&) {
        ++taken;
        const double foreseen = std::log(before.residual / left) / taken * kOptimism * (maxRefinements - steps - taken);
        hopeless = taken >= kTrialSteps && foreseen < std::log(left / target);
        return left > target && !hopeless;
      };
      steps +=
          std::max(1, gmresCycle(a, &factors, residual, x, proceed, std::min(maxRefinements - steps, kLongestCycle)));
    }
    latest = measure(a, system.b, x, residual);
    if (excess(latest) < excess(best)) {
      best = latest;
      copy(x, system.x);
    }
    const double contraction = latest.residual / before.residual;
    if (hopeless || (!plain && !(contraction < 0.7))) break;
    if (!plain || contraction < kFastContraction || excess(best) <= 1) continue;
    plain = false;
    if (contraction < 1) continue;
    copy(system.x, x);
    latest = measure(a, system.b, x, residual);
  }
  Refined refined = verdict(best, steps);
  refined.firstError = firstError;
  return refined;
}

template <Scalar S>
Refined solveAndRefine(const Operator<S>& a, const Factorization<S>& factors, View<S> b, Span<S> x, double tolerance,
                       int maxRefinements) {
  factors.solve(b, x);
  return refine<S>(a, factors, {b, x}, tolerance, maxRefinements);
}

template Norms measure(const Operator<double>&, View<double>, View<double>, Span<double>);
template Norms measure(const Operator<Complex>&, View<Complex>, View<Complex>, Span<Complex>);
template Refined refine(const Operator<double>&, const Factorization<double>&, const System<double>&, double, int);
template Refined refine(const Operator<Complex>&, const Factorization<Complex>&, const System<Complex>&, double, int);
template Refined solveAndRefine(const Operator<double>&, const Factorization<double>&, View<double>, Span<double>,
                                double, int);
template Refined solveAndRefine(const Operator<Complex>&, const Factorization<Complex>&, View<Complex>, Span<Complex>,
                                double, int);

}  // namespace structsolve
