#include "toeplitz/doubling_cuts.h"

#include <algorithm>
#include <utility>

namespace structsolve {
namespace {

// On Gaussian random matrices these numbers leave about a tenth of the error that a search of four steps leaves.
struct CutSearch {
  // The leaves have room for this many steps for each that they pass on.
  Index stepsPerRetreat;
  // The end of a run this long is a major cut.
  Index majorRun;
  Index mostMajorRetreat;
  // An earlier cut must be this much better conditioned.
  double leastGain;
};

constexpr CutSearch kQuickSearch{24, 2048, 40, 2};
constexpr CutSearch kThoroughSearch{10, 1024, 48, 1};
// From here on the error decides whether refinement converges at all.
constexpr Index kThoroughSteps = 400'000;
constexpr Index kMaxMinorRetreat = 8;
// Minor cuts leave the major ones a step of slack for this many still to come.
constexpr Index kStepsPerReserved = 80;

template <Scalar S>
double geometricMeanSize(View<S> values) {
  double logarithm = 0;
  double product = 1;
  for (Index k = 0; k < values.size(); ++k) {
    product *= abs1(values[k]);
    if (product < 1e-100 || product > 1e100) logarithm += std::log(std::exchange(product, 1));
  }
  return std::exp((logarithm + std::log(product)) / static_cast<double>(values.size()));
}

}  // namespace

Cuts::Cuts(Index steps)
    : thorough_(steps >= kThoroughSteps),
      slack_(steps / (thorough_ ? kThoroughSearch : kQuickSearch).stepsPerRetreat) {}

// The condition of a cut varies as the reciprocal of the product of the minors on its two sides, once their steady
// growth is taken out.
template <Scalar S>
Index Cuts::retreat(View<S> pivots, Index later, Index ending) {
  const CutSearch& search = thorough_ ? kThoroughSearch : kQuickSearch;
  const Index allowed = ending >= search.majorRun ? std::min(search.mostMajorRetreat, slack_)
                                                  : std::min(kMaxMinorRetreat, slack_ - later / kStepsPerReserved);
  const Index most = std::min(allowed, pivots.size() / 2);
  if (later == 0 || most <= 0) return 0;

  const double typical = geometricMeanSize(pivots);
  Index best = 0;
  double bestGain = search.leastGain;
  double gain = 1;
  for (Index steps = 1; steps <= most; ++steps) {
    const Index last = pivots.size() - steps;
    gain *= typical / abs1(pivots[last]) * (typical / abs1(pivots[last - 1]));
    if (gain > bestGain) {
      best = steps;
      bestGain = gain;
    }
  }
  slack_ -= best;
  return best;
}

template Index Cuts::retreat(View<double>, Index, Index);
template Index Cuts::retreat(View<Complex>, Index, Index);

}  // namespace structsolve
