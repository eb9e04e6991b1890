// Linear prediction: sample autocovariances, and the autoregression that they determine (Yule 1927; Walker 1931).
// Levinson's recursion takes O(p²) for order p, and doubling takes over at long orders. Both are weakly stable: the
// coefficients are as accurate as the condition number of the autocovariances allows (Cybenko 1980).
#include "signal/series.h"
#include "solve/batch.h"
#include "toeplitz/batch_kernels.h"
#include "toeplitz/levinson.h"
#include "toeplitz/mirror.h"

namespace structsolve {
namespace {

// From this order on, doubling is clearly the faster.
template <Scalar S>
constexpr Index kDoublingOrder = kIsComplex<S> ? 512 : 1536;
// Up to this order a batch is faster in lanes.
constexpr Index kLargestOrderInLanes = 320;
// So few lags are faster as inner products, over blocks that stay in the first cache, than by transforms.
constexpr Index kDirectLags = 64;
// Sums of squares in this range need no scaling.
constexpr double kLeastPlainEnergy = 1e-200;
constexpr double kMostPlainEnergy = 1e200;

template <Scalar S>
void averageLagProducts(View<S> x, Span<S> lags) {
  const Index n = x.size();
  if (lags.size() <= kDirectLags) {
    setZero(lags);
    for (Index start = 0; start < n; start += 2 * kSeriesStretch) {
      for (Index k = 0; k < std::min(lags.size(), n - start); ++k) {
        const Index count = std::min(2 * kSeriesStretch, n - start - k);
        lags[k] += dot(x.slice(start, count), x.slice(start + k, count));
      }
    }
  } else {
    const Buffer<S> mirrored(n);
    conjugateReverse(x, mirrored);
    convolve(x, mirrored, lags, n - 1);
  }
  lags[0] = S(real(S(lags[0])));
  for (Index k = 0; k < lags.size(); ++k) lags[k] = S(lags[k]) / static_cast<double>(n);
}

// Writes the autocovariances over 2ᵉ, and returns e.
template <Scalar S>
int estimateAutocovariance(View<S> series, bool removeMean, Span<S> lags) {
  const Index n = series.size();
  if (lags.size() > n) fail(Code::kShape, "a series of ", n, " values has no lag ", lags.size() - 1);
  const ScaledSeries<S> x(series, removeMean);
  if (lags.empty()) return 0;
  const SubnormalMode mode(SubnormalMode::kFlush);
  averageLagProducts<S>(x.values, lags);
  return 2 * x.exponent;
}

// `lags` holds the autocovariances over 2^exponent. Returns the variance of the prediction error.
template <Scalar S>
double predict(View<S> lags, int exponent, Span<S> coefficients, Span<S> reflection) {
  const Index order = lags.size() - 1;
  if (!isFinite(largestPart(lags))) fail(Code::kNotFinite, "an autocovariance is not finite");
  if (abs(imag(lags[0])) > kRoundingMismatch * abs(real(lags[0])))
    fail(Code::kInvalidArgument, "autocovariance[0] is a variance and must be real");
  const Buffer<S> diagonals(2 * order + 1);
  conjugateReverse(lags, diagonals.first(order + 1));
  copy(lags, diagonals.from(order));
  diagonals[order] = real(lags[0]);
  exponent += normalizeExponent(diagonals);
  Predictors<S> predictors;
  try {
    const SubnormalMode mode(SubnormalMode::kFlush);
    predictors = order >= kDoublingOrder<S>
                     ? predictByDoubling(diagonals, DoublingForm::kPositiveDefinite)
                     : predictByLevinson(diagonals, Symmetry::kHermitian, {.mostReflection = 2, .definite = true});
  } catch (const Error& error) {
    if (error.code != Code::kNotPositiveDefinite && error.code != Code::kBreakdown) throw;
    fail(Code::kNotPositiveDefinite, "the autocovariance is not positive definite: ", error.message,
         ". A minor of order k holds lags 0 to k − 1; fit a lower order, or add a little to lag 0");
  }
  scale(-1.0, predictors.forward.from(1), coefficients);
  copy(predictors.reflection, reflection);
  const SubnormalMode mode(SubnormalMode::kKeep);
  const double variance = timesPowerOfTwo(real(S(predictors.pivots[order])), exponent);
  if (!isFinite(variance)) fail(Code::kOverflow, "the variance does not fit in a double; scale the series");
  return variance;
}

void autocovariance(Arguments& in, Results& /*out*/) {
  in.withScalar([&]<Scalar S>() {
    const View<S> series = in.vector<S>();
    const bool removeMean = in.flag();
    const Span<S> lags = in.output<S>();
    scaleByPowerOfTwo(estimateAutocovariance(series, removeMean, lags), lags, lags);
    if (!isFinite(largestPart(lags))) fail(Code::kOverflow, "the variance does not fit in a double; scale the series");
  });
}

void levinson(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    const Span<S> coefficients = in.output<S>();
    const Span<S> reflection = in.output<S>(coefficients.size());
    out.number(predict(in.vector<S>(coefficients.size() + 1), 0, coefficients, reflection));
  });
}

void yuleWalker(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    const Span<S> coefficients = in.output<S>();
    const Span<S> reflection = in.output<S>(coefficients.size());
    const Buffer<S> lags(coefficients.size() + 1);
    const View<S> series = in.vector<S>();
    const int exponent = estimateAutocovariance(series, in.flag(), lags);
    if (S(lags[0]) == S{}) {
      fail(Code::kNotPositiveDefinite,
           "the series is constant, so the leading minor of order 1, its variance, is zero");
    }
    out.number(predict(lags, exponent, coefficients, reflection));
  });
}

// What a batch of models is written to.
template <Scalar S>
struct Models {
  explicit Models(Arguments& in)
      : order(in.integer()),
        variances(in.output<double>()),
        coefficients(in.output<S>(variances.size() * order)),
        reflection(in.output<S>(variances.size() * order)) {}

  Index order;
  Span<double> variances;
  Span<S> coefficients;
  Span<S> reflection;
};

// Each member has `size` lags. Returns the number that failed.
template <Scalar S>
double predictBatch(const Models<S>& models, View<S> lags, Index size) {
  const Index order = models.order;
  const Span<S> coefficients = models.coefficients;
  const Span<S> reflection = models.reflection;
  Batch batch(models.variances);
  const auto predictAlone = [&](Index member) {
    const SubnormalMode mode(SubnormalMode::kKeep);
    const Span<S> own[] = {coefficients.slice(member * order, order), reflection.slice(member * order, order)};
    if (batch.attempt(member, [&] { return predict(lags.slice(member * size, order + 1), 0, own[0], own[1]); })) return;
    for (const Span<S> result : own) spoil(result);
  };
  const double flops = bytesOf<S>(static_cast<double>(order * order)) / 4;
  if (order > kLargestOrderInLanes) {
    batch.forGroups(1, flops, 0, [&](Index member, Index, double*) { predictAlone(member); });
    return batch.failures();
  }
  batch.forGroups(activeLanes(), flops, groupScratch<S>(order), [&](Index first, Index members, double* scratch) {
    const PredictionGroup<S> group{size,
                                   order,
                                   members,
                                   lags.from(first * size),
                                   coefficients.from(first * order),
                                   reflection.from(first * order),
                                   scratch};
    double variances[kMaxLanes];
    dispatch([&]<Level L>() { BatchKernels<L, S>::predict(group, variances); });
    for (Index lane = 0; lane < members; ++lane) {
      batch.succeed(first + lane, variances[lane]);
      if (variances[lane] == 0) predictAlone(first + lane);
    }
  });
  return batch.failures();
}

void levinsonBatch(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    const Models<S> models(in);
    const Index size = in.integer(models.order + 1);
    out.number(predictBatch<S>(models, in.vector<S>(models.variances.size() * size), size));
  });
}

// Writes the autocovariances of a frame over 2ᵉ, and returns e. They are NaN unless the frame is finite.
template <Scalar S>
int correlateFrame(View<S> frame, Span<S> lags) {
  averageLagProducts(frame, lags);
  const double energy = real(S(lags[0]));
  if (energy > kLeastPlainEnergy && energy < kMostPlainEnergy) return 0;
  const SubnormalMode mode(SubnormalMode::kKeep);
  if (isFinite(largestPart(frame))) return estimateAutocovariance(frame, false, lags);
  spoil(lags);
  return 0;
}

template <Scalar S>
double predictFrames(const Models<S>& models, View<S> signal, Index length, Index hop, View<double> window) {
  const Index count = models.variances.size();
  const Index size = models.order + 1;
  if (count > 0 && (count - 1) * hop + length > signal.size()) fail(Code::kShape, "the frames pass the signal's end");
  // Transforms cost about as much as the most lags that are summed directly, and the model no more than its lags.
  const auto perSample = static_cast<double>(std::min(size, kDirectLags));
  requireFewProducts<S>(static_cast<double>(count * length) * perSample, "take a longer hop, or a part of the signal");
  const Buffer<S> lags(count * size);
  std::vector<int> exponents(count);
  Batch batch(models.variances);
  const double flops = 2.0 * static_cast<double>(length * size);
  batch.forGroups(1, flops, 2 * length, [&](Index member, Index, double* scratch) {
    const View<S> frame = signal.slice(member * hop, length);
    const Span<S> windowed(scratch, scratch + length, length);
    if (!window.empty()) {
      multiplyEntries(window, frame.realPart(), windowed.realPart());
      if constexpr (kIsComplex<S>) multiplyEntries(window, frame.imagPart(), windowed.imagPart());
    }
    exponents[member] = correlateFrame<S>(window.empty() ? frame : windowed, lags.slice(member * size, size));
  });
  const double failures = predictBatch<S>(models, lags, size);
  for (Index member = 0; member < count; ++member) {
    if (exponents[member] == 0 || models.variances[member] < 0) continue;
    batch.attempt(member, [&] {
      const double variance = timesPowerOfTwo(models.variances[member], exponents[member]);
      if (isFinite(variance)) return variance;
      for (const Span<S> all : {models.coefficients, models.reflection})
        spoil(all.slice(member * (size - 1), size - 1));
      fail(Code::kOverflow, "the variance does not fit in a double");
    });
  }
  return failures + batch.failures();
}

void lpcBatch(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    const Models<S> models(in);
    const View<S> signal = in.vector<S>();
    const Index length = in.integer(models.order + 1);
    const Index hop = in.integer(1);
    out.number(
        predictFrames(models, signal, length, hop, in.skipAbsent() ? View<double>() : in.vector<double>(length)));
  });
}

const RoutineEntry entries[]{
    {"autocovariance", autocovariance}, {"levinson", levinson}, {"yuleWalker", yuleWalker},
    {"levinsonBatch", levinsonBatch},   {"lpcBatch", lpcBatch},
};

}  // namespace
}  // namespace structsolve
