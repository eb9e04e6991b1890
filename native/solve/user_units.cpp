#include "solve/user_units.h"

#include <algorithm>

#include "runtime/vector_ops.h"
#include "solve/small_residual.h"

namespace structsolve {
namespace {

// Refinement for the sake of other units gains many digits a step, or none.
constexpr int kMaxUnitSteps = 4;

}  // namespace

template <Scalar S>
double magnificationOf(const Weights& columns, View<S> x) {
  const Buffer<double> weights(x.size());
  fill(weights, 1 / std::sqrt(static_cast<double>(x.size())));
  columns.apply<double>(weights, weights);
  return norm2<double>(weights) * (norm2(x) / norm2<S>(columns.times(x)));
}

template <Scalar S>
void refineForOtherUnits(const Operator<S>& a, const SolveFunction<S>& solve,
                         const std::function<double(View<S>)>& otherError, const System<S>& system, double tolerance,
                         int maxRefinements, Refined& refined) {
  double other = otherError(system.x);
  for (int step = 0; step < std::min(maxRefinements, kMaxUnitSteps) && other > tolerance; ++step) {
    const Buffer<S> residual(system.b.size());
    const Buffer<S> next(system.x.size());
    measure<S>(a, system.b, system.x, residual);
    solve(residual, next);
    addMultiple<S>(1, system.x, next);
    const Norms norms = measure<S>(a, system.b, next, residual);
    const double error = backwardErrorOf(norms, a.norm());
    const double nextOther = otherError(next);
    if (!(std::max(error, nextOther) < other)) break;
    copy<S>(next, system.x);
    other = nextOther;
    refined.backwardError = error;
    refined.norms = norms;
    ++refined.steps;
  }
  refined.backwardError = std::max(refined.backwardError, other);
}

template <Scalar S>
bool isLostInUserUnits(const Operator<S>& a, const SolveFunction<S>& solve, const Weights& columns,
                       const System<S>& system, double backwardError) {
  const Buffer<S> doubt(a.rows());
  const Buffer<S> change(a.columns());
  // Each change is one sample of the error, and may be several times too small.
  const double bar =
      std::fmax(kMaxUnflaggedError / 4, 2 * kHarmlessCondition * backwardError) * norm2<S>(columns.times<S>(system.x));
  const auto movesX = [&] {
    if (largestPart<S>(doubt) == 0) return false;
    solve(doubt, change);
    return !(norm2<S>(columns.times<S>(change)) <= bar);
  };
  measure<S>(a, system.b, system.x, doubt);
  if (movesX()) return true;
  multiplyEntries<S>(randomVector<S>(a.rows(), 9), system.b, doubt);
  scale<S>(kEpsilon, doubt, doubt);
  return movesX();
}

template double magnificationOf(const Weights&, View<double>);
template double magnificationOf(const Weights&, View<Complex>);
template void refineForOtherUnits(const Operator<double>&, const SolveFunction<double>&,
                                  const std::function<double(View<double>)>&, const System<double>&, double, int,
                                  Refined&);
template void refineForOtherUnits(const Operator<Complex>&, const SolveFunction<Complex>&,
                                  const std::function<double(View<Complex>)>&, const System<Complex>&, double, int,
                                  Refined&);
template bool isLostInUserUnits(const Operator<double>&, const SolveFunction<double>&, const Weights&,
                                const System<double>&, double);
template bool isLostInUserUnits(const Operator<Complex>&, const SolveFunction<Complex>&, const Weights&,
                                const System<Complex>&, double);

}  // namespace structsolve
