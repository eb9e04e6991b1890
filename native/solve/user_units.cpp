#include "solve/user_units.h"

#include "runtime/vector_ops.h"
#include "solve/small_residual.h"

namespace structsolve {

template <Scalar S>
double magnificationOf(const Weights& columns, View<S> x) {
  const Buffer<double> weights(x.size());
  fill(weights, 1 / std::sqrt(static_cast<double>(x.size())));
  columns.apply<double>(weights, weights);
  return norm2<double>(weights) * (norm2(x) / norm2<S>(columns.times(x)));
}

template <Scalar S>
bool isLostInUserUnits(const Operator<S>& a, const std::function<void(View<S>, Span<S>)>& solve, const Weights& columns,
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
template bool isLostInUserUnits(const Operator<double>&, const std::function<void(View<double>, Span<double>)>&,
                                const Weights&, const System<double>&, double);
template bool isLostInUserUnits(const Operator<Complex>&, const std::function<void(View<Complex>, Span<Complex>)>&,
                                const Weights&, const System<Complex>&, double);

}  // namespace structsolve
