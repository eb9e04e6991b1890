#include "solve/full_accuracy.h"

#include <algorithm>

#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/condition.h"
#include "solve/refinement.h"

namespace structsolve {
namespace {

// A step must at least halve the error, so no more are ever needed.
constexpr int kMaxFullSteps = 60;
// A correction is refined until it gains this factor, as far as its backward error can go.
constexpr double kWantedGain = 1e-4;
constexpr double kMinTolerance = 1e-15;
constexpr double kLoosestTolerance = 1e-10;

}  // namespace

template <Scalar S>
FullyRefined refineFully(const Operator<S>& a, const PreciseProduct<S>& product, const RungFactors<S>& current,
                         const System<S>& system, const Weights& weights, double condition) {
  const Index n = a.rows();
  const double tolerance = std::clamp(kWantedGain / condition, kMinTolerance, kLoosestTolerance);
  const ExtendedBuffer<S> excess(n);
  const Buffer<S> correction(n);
  double before = kInfinity;
  for (int step = 1; step <= kMaxFullSteps; ++step) {
    checkpoint();
    scale(-1.0, system.b, excess.high);
    setZero(excess.low);
    product(false, system.x, excess);
    if (largestPart(excess.high) == 0) return {kEpsilon / 2, step - 1};
    const int exponent = normalizeExponent(excess.high);
    const Refined refined =
        solveAndRefine<S>(a, *current.factors, excess.high, correction, tolerance, current.method.maxRefinements);
    if (!isFinite(refined.backwardError)) break;
    scaleByPowerOfTwo<S>(exponent, correction, correction);
    addMultiple<S>(-1, correction, system.x);

    weights.apply<S>(correction, correction);
    const Buffer<S> x = weights.times<S>(system.x);
    const double change = std::max(largestPart<S>(correction) / largestPart<S>(x), norm2<S>(correction) / norm2<S>(x));
    // What the correction itself may lack. In other units only the corrections themselves tell.
    const double contraction = weights.empty() ? 2 * condition * (refined.backwardError + kProductError) : 1;
    const double left = change * std::min(1.0, contraction * std::sqrt(static_cast<double>(n)));
    const bool settled = change <= kEpsilon && refined.backwardError <= 10 * tolerance;
    if (settled || left <= kEpsilon / 8) return {kEpsilon / 2 + left, step};
    if (!(change < before / 2)) break;
    before = change;
  }
  fail(Code::kNotConverged, "the corrections of x stopped shrinking at ", before,
       " of its size, short of accuracy: 'full'; use the default accuracy");
}

template FullyRefined refineFully(const Operator<double>&, const PreciseProduct<double>&, const RungFactors<double>&,
                                  const System<double>&, const Weights&, double);
template FullyRefined refineFully(const Operator<Complex>&, const PreciseProduct<Complex>&, const RungFactors<Complex>&,
                                  const System<Complex>&, const Weights&, double);

}  // namespace structsolve
