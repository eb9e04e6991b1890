// The routes through the inverse of the whole covariance: a Toeplitz one, or any other by its verbs.
#include <algorithm>

#include "gaussian/gaps.h"
#include "gaussian/problem.h"
#include "runtime/extended.h"
#include "runtime/vector_ops.h"

namespace structsolve::gaussian {
namespace {

// The relative error that the correction for gaps may have when another route follows, and when none does.
constexpr double kGapDoubt = 1e-8;
constexpr double kLastGapDoubt = 1e-5;
// For each row: the factorization, and one refined solve.
constexpr double kFactorNanoseconds = 150;
constexpr double kSolveNanoseconds = 30;
// Beside noise this many times ‖K‖, the variance is its series in K/noise: the formula from Q would cancel.
constexpr double kDrowned = 1e6;
// Under less noise than this times K's diagonal the other routes may lose digits that this one keeps, so it goes first
// while it is brief.
constexpr double kFaintNoise = 1e-5;
constexpr double kBriefNanoseconds = 1e7;

std::vector<Section> slopesOf(const Problem& problem, Index first, const Precision& q) {
  std::vector<Section> slopes;
  for (Covariance& derivative : problem.derivatives) {
    const View<double> column = derivative.column();
    slopes.emplace_back(derivative.matrix(), first, column.empty() ? column : column.first(q.size()), q.extraBits());
  }
  return slopes;
}

// noise − noise²·diag(Q)
Buffer<double> ownVariance(const StationaryPrecision& q, double noise) {
  if (noise == 0) return Buffer<double>::zeros(q.size());
  Buffer<double> entries = q.diagonal();
  for (Index k = 0; k < q.size(); ++k) entries[k] = noise * (1 - noise * entries[k]);
  return entries;
}

// The same by columns. Where the noise is larger than K it would cancel, so there it is taken as noise·diag(K·Q).
Buffer<double> ownVarianceByColumns(const Precision& q, const Matrix<double>& k, const Data& data) {
  auto entries = Buffer<double>::zeros(q.size());
  const double norm = k.norm();
  sumInStripes(q.size(), 0, kParallelFlops, [&](Index j, Span<double> /*sum*/) {
    const double noise = data.noiseAt(j);
    if (noise == 0) return;
    const Buffer<double> column = q.column(j);
    const Buffer<double> moved(noise > norm ? q.size() : 0);
    if (noise > norm) k.apply(column, moved);
    entries[j] = noise * (noise > norm ? moved[j] : 1 - noise * column[j]);
  });
  return entries;
}

// diag(K − K²/noise)
Buffer<double> drownedVariance(View<double> column, double noise) {
  const Index n = column.size();
  const Buffer<double> squares(n);
  squares[0] = column[0] * column[0] / 2;
  for (Index k = 1; k < n; ++k) squares[k] = squares[k - 1] + column[k] * column[k];
  return Buffer<double>::tabulate(n, [&](Index k) { return column[0] - (squares[k] + squares[n - 1 - k]) / noise; });
}

// From the first observation to the last. A section of a Toeplitz matrix is Toeplitz, so the gaps outside cost nothing.
struct Window {
  Index first = 0;
  Index count = 0;
  // The least that an observation has.
  double noise = kInfinity;
  Index exceptions = 0;
};

Window windowOf(const Data& data) {
  Window window;
  Index end = data.size();
  while (!data.isSeen(window.first)) ++window.first;
  while (!data.isSeen(end - 1)) --end;
  window.count = end - window.first;
  for (Index k = window.first; k < (data.noise.size() == 1 ? window.first + 1 : end); ++k) {
    if (data.isSeen(k)) window.noise = std::min(window.noise, data.noiseAt(k));
  }
  for (Index k = window.first; k < end; ++k) window.exceptions += isException(data, k, window.noise) ? 1 : 0;
  return window;
}

// K times x, which is zero but from entry `first` on.
Buffer<double> paddedProduct(const Section& k, View<double> x, Index first) {
  const auto padded = Buffer<double>::zeros(k.column().size());
  Buffer<double> product(padded.size());
  copy(x, padded.from(first));
  k.apply(padded, product);
  return product;
}

// The variance of f at each distance from the end of a window without gaps, where it is `atEnd`. With u the first
// column of Q and J the reversal, Q − Z·Q·Zᵀ = (u·uᵀ − Z·J·u·(Z·J·u)ᵀ)/u[0], so each follows from the one before.
Buffer<double> varianceByDistance(const Section& k, const Precision& q, double noise, double atEnd) {
  const Index last = q.size() - 1;
  const Buffer<double> u = q.column(0);
  const double factor = 1 / std::sqrt(u[0]);
  const Buffer<double> lost = paddedProduct(k, u, 0);
  reverse(u, u);
  const Buffer<double> gained = paddedProduct(k, u, 0);
  if (q.extraBits() > 0) {
    // The products cancel by the condition number, so they need what rounding took from u.
    const Buffer<double> excess(q.size());
    reverse(u, excess);
    combine(1.0, lost.first(q.size()), noise, excess, excess);
    excess[0] -= 1;
    q.solve(excess, u);
    addMultiple(-1.0, paddedProduct(k, u, 0), lost);
    reverse(u, u);
    addMultiple(-1.0, paddedProduct(k, u, 0), gained);
  }
  scale(factor, lost, lost);
  scale(factor, gained, gained);
  Buffer<double> variance(lost.size() - last);
  extended::Real sum{variance[0] = atEnd};
  for (Index i = last + 1; i < lost.size(); ++i) {
    sum = sum + extended::Real{(gained[i - 1] - lost[i]) * (gained[i - 1] + lost[i])};
    variance[i - last] = sum.high;
  }
  return variance;
}

void predictFromWindow(const Problem& problem, const Window& window, const StationaryPrecision& q, const Gaps& gaps) {
  const View<double> column = problem.k.column();
  const auto [mean, variance] = problem.posterior;
  const Index after = window.first + window.count;
  const Index others = column.size() - window.count;
  const double norm = problem.k.matrix().norm();
  const Section k(problem.k.matrix(), 0, column, others > 0 ? q.extraBits() : 0);
  const auto covary = [&](View<double> x, Span<double> y) {
    const Buffer<double> product = paddedProduct(k, x, window.first);
    copy(product.first(window.first), y);
    copy(product.from(after), y.from(window.first));
  };
  const Buffer<double> own = window.noise > kDrowned * norm ? drownedVariance(column.first(window.count), window.noise)
                                                            : ownVariance(q, window.noise);
  const auto byGaps = Buffer<double>::zeros(others);
  gaps.predict(own, {mean.slice(window.first, window.count), variance.slice(window.first, window.count)},
               {byGaps, covary});
  if (others == 0 && window.noise <= norm) return;
  const Buffer<double> smoothed = paddedProduct(k, gaps.alpha(), window.first);
  if (window.noise > norm) copy(smoothed, mean);
  if (others == 0) return;
  const Buffer<double> byDistance = varianceByDistance(k, q, window.noise, own[0]);
  const Index reach = effectiveBandwidth(column);
  for (Index place = 0; place < others; ++place) {
    const bool before = place < window.first;
    const Index at = before ? place : place + window.count;
    const Index distance = before ? window.first - place : place - window.first + 1;
    mean[at] = distance > reach ? 0 : smoothed[at];
    variance[at] = distance > reach ? column[0] : byDistance[distance] + byGaps[place];
  }
}

std::unique_ptr<StationaryPrecision> precisionOfWindow(const Problem& problem, const Window& window, bool patient) {
  try {
    const bool onlyValue = !problem.predicts() && problem.derivatives.empty() && window.exceptions == 0;
    return toeplitzPrecision(problem.k.column().first(window.count), window.noise, patient, onlyValue);
  } catch (const Error& error) {
    if (error.code != Code::kNotPositiveDefinite || (window.exceptions == 0 && patient)) throw;
    // K has been found semidefinite, so the observed part may still be definite.
    fail(Code::kNotConverged, "K + noise is singular to working precision, so its gaps cannot be bridged at this ",
         "size; add noise");
  }
}

// `solves` is their number in all.
void solveInWindow(const Problem& problem, const Window& window, double solves, const Route* next) {
  const double factored = kFactorNanoseconds / kSolveNanoseconds;
  const double bridged = factored + static_cast<double>(window.exceptions);
  const Progress progress(factored + solves + 1);
  const auto q = [&] {
    const TaskScope share = progress.lend(0, factored);
    return precisionOfWindow(problem, window, next == nullptr || !problem.k.isRealized());
  }();
  const Gaps gaps = [&] {
    const TaskScope share = progress.lend(factored, bridged);
    return Gaps(*q, problem.data.slice(window.first, window.count), {&window.noise, 1},
                next != nullptr ? kGapDoubt : kLastGapDoubt);
  }();
  const TaskScope share = progress.lend(bridged, factored + solves);
  if (problem.predicts()) return predictFromWindow(problem, window, *q, gaps);
  gaps.fit(slopesOf(problem, window.first, *q), problem.fit);
}

}  // namespace

std::optional<Route> toeplitzRoute(const Problem& problem) {
  if (problem.k.column().empty()) return std::nullopt;
  const Window window = windowOf(problem.data);
  const auto n = static_cast<double>(window.count);
  const auto m = static_cast<double>(window.exceptions);
  if (choleskyNanoseconds(m) > kMostDenseNanoseconds) return std::nullopt;
  const double perColumn = 1 + problem.derivativeCount() / 2 + 2 * problem.pairCount();
  double solves = m * (problem.predicts() || !problem.derivatives.empty() ? 1 + perColumn : 1);
  const auto all = static_cast<double>(problem.data.size());
  if (problem.predicts() && all > n) solves += (3 + m / 3) * all / n;
  const auto isUneven = [](Covariance& derivative) { return derivative.column().empty(); };
  const bool byColumns = std::any_of(problem.derivatives.begin(), problem.derivatives.end(), isUneven);
  const double columnsAtOnce = byColumns || m > 0 ? problem.derivativeCount() : 0;
  if (byColumns) {
    solves += n * perColumn;
    if (solves * n * kSolveNanoseconds > kMostDenseNanoseconds) return std::nullopt;
  }
  const double time =
      n * (kFactorNanoseconds + solves * kSolveNanoseconds) + choleskyNanoseconds(m) + solves * m * m / 8;
  const bool leads = !problem.k.isRealized() && window.noise < kFaintNoise * problem.k.column()[0];
  return Route{leads && time < kBriefNanoseconds ? 0 : time,
               bytesOf<double>((40 + problem.pairCount() + columnsAtOnce) * n +
                               (problem.predicts() ? 20 * (all - n) : 0) + m * m),
               [&problem, window, solves](const Route* next) { solveInWindow(problem, window, solves, next); }};
}

void solveByPrecision(const Problem& problem, const Precision& q) {
  const Gaps gaps(q, problem.data, problem.data.noise, kLastGapDoubt);
  if (!problem.predicts()) return gaps.fit(slopesOf(problem, 0, q), problem.fit);
  const Matrix<double>& k = problem.k.matrix();
  gaps.predict(ownVarianceByColumns(q, k, problem.data), problem.posterior);
  const double norm = k.norm();
  const Buffer<double> smoothed(q.size());
  k.apply(gaps.alpha(), smoothed);
  for (Index j = 0; j < q.size(); ++j) {
    if (problem.data.noiseAt(j) > norm) problem.posterior.mean[j] = smoothed[j];
  }
}

}  // namespace structsolve::gaussian
