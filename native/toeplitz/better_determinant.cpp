// The determinant of an ill-conditioned Toeplitz matrix. A triangular one has a closed form. Another is similar, by
// diag(1, ρ, ρ², …), to the one with the diagonals t(k)·ρᵏ, which may be well conditioned when its two triangles are
// of one size (Schmidt & Spitzer 1960). It costs one more factorization. A definite one has its pivots found anew in
// twice the precision.
#include <algorithm>

#include "runtime/task.h"
#include "solve/factored.h"
#include "solve/registry.h"
#include "toeplitz/determinant.h"

namespace structsolve {
namespace {

// A similarity whose condition number is below 2^this can gain too little.
constexpr double kMinGainInBits = 8;
// Doubles span fewer bits than this.
constexpr double kMaxSlope = 4096;
// The slope keeps 36 bits after the point.
constexpr int kBisections = 48;
constexpr Index kMaxDenseSize = 200;
constexpr Index kMaxPivotedSize = 4000;
// The products of about a nanosecond that the precise pivots may take beside an O(n²) method.
constexpr double kQuadraticPreciseWork = 3e8;

// The log₂ρ at which the largest entries below and above the diagonal are equal, and log₂ of their size.
template <Scalar S>
std::pair<double, double> balanceOf(const Toeplitz<S>& t) {
  const View<S> band = t.band();
  const Index middle = t.upperBandwidth();
  const auto logs = Buffer<double>::tabulate(band.size(), [&](Index k) { return std::log2(abs(S(band[k]))); });
  const auto peak = [&](double slope, Index from, Index to) {
    double largest = -kInfinity;
    for (Index k = from; k < to; ++k) largest = std::max(largest, logs[k] + slope * static_cast<double>(k - middle));
    return largest;
  };
  double slope = 0;
  for (int bisection = 1; bisection <= kBisections; ++bisection) {
    checkpoint();
    const double step = timesPowerOfTwo(kMaxSlope, -bisection);
    slope += peak(slope, 0, middle) > peak(slope, middle + 1, band.size()) ? step : -step;
  }
  return {slope, peak(slope, 0, band.size())};
}

template <Scalar S>
Determinant<S> balancedDeterminant(const Toeplitz<S>& t, const Settings& settings) {
  const Index n = t.rows();
  const auto [slope, peak] = balanceOf(t);
  if (std::abs(slope) * static_cast<double>(n) < kMinGainInBits) return std::nullopt;
  const double top = std::floor(peak);
  auto diagonals = Buffer<S>::tabulate(2 * n - 1, [&, slope = slope](Index place) {
    const auto lag = static_cast<double>(place - (n - 1));
    const double whole = std::round(slope * lag);
    const auto shift = static_cast<int>(std::clamp(whole - top, -kMaxSlope, kMaxSlope));
    return timesPowerOfTwo(S(t.diagonals()[place]), shift) * std::exp2(std::fma(slope, lag, -whole));
  });
  const Toeplitz<S> balanced(n, n, std::move(diagonals));
  const Ladder ladder = n <= kMaxDenseSize     ? Ladder({Step{"dense"}}, settings)
                        : n <= kMaxPivotedSize ? Ladder({Step{"levinson"}, Step{"gko"}}, settings)
                                               : Ladder({Step{"doubling"}, Step{"hss"}}, settings);
  LogDeterminant<S> result = logDeterminantOf<S>(balanced, ladder);
  if (result.isZero()) return std::nullopt;
  result.multiplyByPowerOfTwo(top * static_cast<double>(n));
  return result;
}

template <Scalar S>
Determinant<S> betterDeterminant(const Toeplitz<S>& t, const Rung& rung) {
  if (t.lowerBandwidth() == 0 || t.upperBandwidth() == 0) {
    LogDeterminant<S> result(Trust::kExact);
    for (Index k = 0; k < t.rows(); ++k) result.multiply(t.at(0));
    return result;
  }
  if (const auto banded = t.determinant({{kClosedForm}, rung.settings, true})) return banded;
  if (t.symmetry() == Symmetry::kHermitian && abs2(static_cast<double>(t.rows())) <= kQuadraticPreciseWork) {
    return preciseDeterminant(t, kQuadraticPreciseWork);
  }
  return t.symmetry() == Symmetry::kNone ? balancedDeterminant(t, rung.settings) : std::nullopt;
}

const MethodEntry<Toeplitz, betterDeterminant<double>, betterDeterminant<Complex>> determinantEntry{kBetterDeterminant};

}  // namespace
}  // namespace structsolve
