#include "gaussian/gaps.h"

#include "dense/cholesky.h"
#include "dense/triangular.h"
#include "runtime/vector_ops.h"
#include "solve/probe.h"

namespace structsolve::gaussian {

Gaps::Gaps(const Precision& q, const Data& data, View<double> common, double doubt)
    : q_(q), data_(data), common_(common), doubt_(doubt), filled_(Buffer<double>::copyOf(data.y)), alpha_(q.size()) {
  for (Index k = 0; k < data.size(); ++k) {
    if (isException(data, k, commonAt(k))) places_.push_back(k);
  }
  softness_ = Buffer<double>::tabulate(count(), [&](Index j) {
    const Index k = places_[j];
    return data.isSeen(k) ? 1 / (data.noiseAt(k) - commonAt(k)) : 0;
  });
  if (count() > 0) factor();
  solve();
}

Buffer<double> Gaps::gathered(View<double> x) const {
  return Buffer<double>::tabulate(count(), [&](Index j) { return x[places_[j]]; });
}

Buffer<double> Gaps::whitened(View<double> x) const {
  Buffer<double> result = gathered(x);
  if (count() > 0) solveTriangular(Triangle::kLower, root_, result);
  return result;
}

Buffer<double> Gaps::spread(View<double> t) const {
  const auto b = Buffer<double>::zeros(q_.size());
  for (Index j = 0; j < count(); ++j) b[places_[j]] = t[j];
  Buffer<double> x(q_.size());
  q_.solveAgain(b, x);
  return x;
}

Buffer<double> Gaps::inverseColumn(Index j) const {
  auto column = Buffer<double>::zeros(count());
  column[j] = 1;
  solveTriangular(Triangle::kLower, root_.block(0, 0, j + 1, j + 1).transposed(), column.first(j + 1));
  return column;
}

void Gaps::requireSure(double error) const {
  if (error <= doubt_) return;
  fail(Code::kNotConverged, "K + noise is too ill conditioned for gaps this long at this size; add noise");
}

void Gaps::factor() {
  root_ = Dense<double>(count(), count());
  sumInStripes(count(), 0, solveFlops(), [&](Index j, Span<double> /*sum*/) {
    const auto unit = Buffer<double>::zeros(count());
    unit[j] = 1;
    copy(gathered(spread(unit)), root_.column(j));
    root_(j, j) += softness_[j];
  });
  for (Index j = 0; j < count(); ++j) {
    for (Index i = j + 1; i < count(); ++i) root_(i, j) = (root_(i, j) + root_(j, i)) / 2;
  }
  double error = kInfinity;
  if (factorCholesky<double>(root_) == 0) {
    // R⁻¹·G·R⁻ᵀ should be I, with G applied afresh.
    const auto probe = probeVector<double>(count());
    const auto t = Buffer<double>::copyOf(probe);
    solveTriangular(Triangle::kLower, root_.transposed(), t);
    const Buffer<double> again = gathered(spread(t));
    addProducts(1, softness_, t, again);
    solveTriangular(Triangle::kLower, root_, again);
    addMultiple(-1.0, probe, again);
    error = norm2(again) / norm2(probe);
  }
  requireSure(error);
}

// y − P·t is the filled series when G·t = Pᵀ·Q·y. The second pass refines t.
void Gaps::solve() {
  const auto t = Buffer<double>::zeros(count());
  for (const Index k : places_) filled_[k] = data_.isSeen(k) ? data_.y[k] : 0;
  q_.solve(filled_, alpha_);
  for (int pass = 0; pass < 2 && count() > 0; ++pass) {
    const Buffer<double> change = gathered(alpha_);
    addProducts(-1, softness_, t, change);
    solveTriangular(Triangle::kLower, root_, change);
    solveTriangular(Triangle::kLower, root_.transposed(), change);
    addMultiple(1.0, change, t);
    for (Index j = 0; j < count(); ++j) filled_[places_[j]] -= change[j];
    q_.solve(filled_, alpha_);
  }
  misfit_ = dot(filled_, alpha_);
  for (Index j = 0; j < count(); ++j) misfit_ += softness_[j] * t[j] * t[j];
}

// With W = Q − Σ v·vᵀ over the columns v of Q·P·R⁻ᵀ, each trace is that with Q, less a term for each v.
void Gaps::fit(std::span<const Section> derivatives, Fit& fit) const {
  fit.misfit = misfit_;
  fit.logDeterminant = q_.logDeterminant();
  for (Index j = 0; j < count(); ++j) {
    fit.logDeterminant += 2 * std::log(root_(j, j)) - (softness_[j] > 0 ? std::log(softness_[j]) : 0);
  }
  if (derivatives.empty()) return;
  q_.differentiate(derivatives, alpha_, fit);
  const Index slopes = fit.slopes.size();
  const Index pairs = fit.products.rows();
  const auto terms = sumInStripes(count(), slopes + pairs * pairs, solveFlops(), [&](Index place, Span<double> sum) {
    const Buffer<double> v = spread(inverseColumn(place));
    const Dense<double> moved(q_.size(), slopes);
    const Dense<double> along(count(), pairs);
    const Buffer<double> solved(q_.size());
    for (Index i = 0; i < slopes; ++i) {
      derivatives[i].apply(v, moved.column(i));
      sum[i] += dot(v, moved.column(i));
      if (pairs == 0) continue;
      q_.solveAgain(moved.column(i), solved);
      copy(whitened(solved), along.column(i));
      for (Index j = 0; j <= i; ++j) {
        sum[slopes + i + j * pairs] += dot(along.column(i), along.column(j)) - 2 * dot(solved, moved.column(j));
      }
    }
  });
  addMultiple(1.0, terms.first(slopes), fit.slopes);
  addMultiple(1.0, terms.from(slopes), fit.products.entries());
  // Where the gaps hide what makes Q large, the terms cancel against its traces, and leave some ε of themselves. A
  // slope is a difference, and counts by the size of its parts.
  const Buffer<double> moved(q_.size());
  for (Index i = 0; i < slopes && count() > 0; ++i) {
    derivatives[i].apply(alpha_, moved);
    double loss = 10 * abs(terms[i]) / (abs(dot(alpha_, moved)) + abs(fit.slopes[i]));
    if (pairs > 0) loss = std::fmax(loss, 10 * abs(terms[slopes + i + i * pairs] / fit.products(i, i)));
    if (!(loss > fit.magnification) || isUnseen(derivatives[i])) continue;
    requireSure(kEpsilon * loss);
    fit.magnification = loss;
  }
}

bool Gaps::isUnseen(const Section& derivative) const {
  const auto clearGaps = [&](Span<double> x) {
    for (const Index k : places_) x[k] = data_.isSeen(k) ? x[k] : 0;
  };
  const Buffer<double> probe = probeVector<double>(q_.size());
  const Buffer<double> moved(q_.size());
  clearGaps(probe);
  derivative.apply(probe, moved);
  clearGaps(moved);
  return largestPart(moved) == 0;
}

// The filled series has the covariance P·G⁻¹·Pᵀ given the data, and f is (I − noise·Q) times it, plus its own error.
void Gaps::predict(View<double> own, const Posterior& posterior, const Outside& outside) const {
  const Index n = q_.size();
  const Index others = outside.variance.size();
  const auto added = sumInStripes(count(), n + others, solveFlops(), [&](Index j, Span<double> sum) {
    const Buffer<double> t = inverseColumn(j);
    if (largestPart(common_) == 0 && others == 0) {
      for (Index i = 0; i <= j; ++i) sum[places_[i]] += t[i] * t[i];
      return;
    }
    const Buffer<double> v = spread(t);
    if (others > 0) {
      const Buffer<double> moved(others);
      outside.covary(v, moved);
      addProducts(1, moved, moved, sum.from(n));
    }
    for (Index k = 0; k < n; ++k) v[k] *= commonAt(k);
    for (Index i = 0; i <= j; ++i) v[places_[i]] -= t[i];
    addProducts(1, v, v, sum.first(n));
  });
  combine(1.0, own, 1.0, added.first(n), posterior.variance);
  addMultiple(1.0, added.from(n), outside.variance);
  for (Index k = 0; k < n; ++k) posterior.mean[k] = filled_[k] - commonAt(k) * alpha_[k];
}

}  // namespace structsolve::gaussian
