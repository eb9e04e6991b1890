#include "toeplitz/determinant.h"

#include <algorithm>

#include "fft/dft.h"
#include "toeplitz/mirror.h"
#include "toeplitz/precise_levinson.h"

namespace structsolve {
namespace {

// Budgets for the pivots in twice the precision, in products of about a nanosecond: beside a value that is as good as
// the entries, and where the value would otherwise be worse than the entries.
constexpr double kQuickPreciseWork = 3e7;
constexpr double kLongPreciseWork = 2e10;
// From this lower bound on the condition number, the rounding of a plain product would show in the correction.
constexpr double kPreciseFrom = 1e4;
constexpr int kCorrectionBits = 20;
// The doubt that may remain in the logarithm: always, and once the pivots in twice the precision are no longer quick.
constexpr double kNegligibleDoubt = 1e-9;
constexpr double kHarmlessDoubt = 1e-6;
// Where those are out of reach: beside what rounding the diagonal does to it, and at the most.
constexpr double kDoubtOverRounding = 100;
constexpr double kLargestDoubt = 0.1;

// How far the predictor is from the one that the reflection coefficients make, beside the peak of the spectrum. Under a
// line it is as small as E/‖T‖ there, so that its rounding errors change the line's weight.
template <Scalar S>
double mismatchAtPeak(const Toeplitz<S>& t, const Predictors<S>& predictors) {
  const Index n = t.rows();
  const auto spectrum = Buffer<Complex>::zeros(fastLength(n));
  for (Index k = 0; k < n; ++k) spectrum[k] = t.at(k) * static_cast<double>(n - k);
  dft(spectrum, Direction::kForward);
  Index peak = 0;
  for (Index k = 1; k < spectrum.size(); ++k) {
    if (abs2(Complex(spectrum[k])) > abs2(Complex(spectrum[peak]))) peak = k;
  }
  const Complex z = conj(rootOfUnity(4 * peak + 1, 4 * spectrum.size()));
  Complex forward = 1;
  Complex backward = 1;
  Complex sum = S(predictors.forward[n - 1]);
  for (Index k = 0; k + 1 < n; ++k) {
    const S reflection = predictors.reflection[k];
    const Complex shifted = z * backward;
    backward = shifted - conj(reflection) * forward;
    forward -= reflection * shifted;
    sum = sum * z + S(predictors.forward[n - 2 - k]);
  }
  return abs(sum - forward);
}

}  // namespace

template <Scalar S>
Determinant<S> preciseDeterminant(const Toeplitz<S>& t, double mostWork) {
  const auto predictors = predictPrecisely(t, mostWork);
  if (!predictors) return std::nullopt;
  LogDeterminant<S> result(Trust::kExact);
  for (Index k = 0; k < t.rows(); ++k) result.multiply(predictors->pivots[k]);
  return result.isZero() ? std::nullopt : std::optional(result);
}

// The predictor a and the last pivot E are exact for a Toeplitz matrix T − δT, where δT·a is the residual r = T·a −
// E·e₀. By the formula of Gohberg and Semencul (1972), the trace of that matrix's inverse times δT is Σ (n −
// 2i)·conj(aᵢ)·rᵢ/E, which corrects the logarithm to first order. The second order is about n·‖r ⋆ a‖²/E², and judges
// the result.
template <Scalar S>
LogDeterminant<S> definiteDeterminant(const Toeplitz<S>& t, const Predictors<S>& predictors) {
  const Index n = t.rows();
  const View<S> a = predictors.forward;
  const double last = real(S(predictors.pivots[n - 1]));
  const ExtendedBuffer<S> residual(n);
  const bool wellConditioned = t.norm() * sumOfSquares(a) < kPreciseFrom * last;
  if (wellConditioned) {
    t.apply(a, residual.high);
  } else {
    t.preciseProduct(kCorrectionBits)(false, a, residual);
  }
  const Span<S> r = residual.high;
  r[0] -= last;
  const auto work = Buffer<S>::tabulate(n, [&](Index i) { return a[i] * (static_cast<double>(n - 2 * i) / last); });
  const double correction = real(dot(work, r));
  const double rounding = kEpsilon * real(t.at(0)) * real(dot(work, a));

  conjugateReverse(a, work);
  const Buffer<S> correlation(2 * n - 1);
  convolve<S>(r, work, correlation);
  const double doubt = static_cast<double>(n) * abs2(norm2(correlation) / last) +
                       (wellConditioned ? 0 : mismatchAtPeak(t, predictors) * t.norm() / last);
  const bool quick = abs2(static_cast<double>(n)) <= kQuickPreciseWork;
  if (!(doubt <= (quick ? kNegligibleDoubt : std::clamp(rounding, kHarmlessDoubt, kLargestDoubt)))) {
    if (const auto precise = preciseDeterminant(t, kLongPreciseWork)) return *precise;
  }
  if (!(doubt <= std::clamp(kDoubtOverRounding * rounding, kHarmlessDoubt, kLargestDoubt))) {
    fail(Code::kNotConverged, "the pivots of method 'doubling' leave a doubt of ", doubt, " in the determinant");
  }
  // The earlier pivots follow from the last by the reflection coefficients. Those of the recursion have drifted.
  double excess = 0;
  for (Index k = n - 2; k >= 0; --k) {
    const double size = abs(S(predictors.reflection[k]));
    excess -= static_cast<double>(k + 1) * (size < 0.5 ? std::log1p(-size * size) : std::log((1 - size) * (1 + size)));
  }
  if (!isFinite(excess)) fail(Code::kNotPositiveDefinite, "a reflection coefficient is not below 1");
  LogDeterminant<S> result(Trust::kExact);
  result.multiplyByLog(1, static_cast<double>(n) * std::log(last) + excess + correction);
  return result;
}

template Determinant<double> preciseDeterminant(const Toeplitz<double>&, double);
template Determinant<Complex> preciseDeterminant(const Toeplitz<Complex>&, double);
template LogDeterminant<double> definiteDeterminant(const Toeplitz<double>&, const Predictors<double>&);
template LogDeterminant<Complex> definiteDeterminant(const Toeplitz<Complex>&, const Predictors<Complex>&);

}  // namespace structsolve
