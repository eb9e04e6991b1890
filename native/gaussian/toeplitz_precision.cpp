// The inverse of a definite Toeplitz matrix in O(n log² n), from its first column u. By Gohberg and Semencul's formula
//   Q(i, i) − Q(i − 1, i − 1) = (u[i]² − u[n − i]²)/u[0],  and  tr(Q·D) = Σ (n − i − j)·u[i]·D(i, j)·u[j]/u[0]
// for any symmetric Toeplitz D. The derivative of the second along D′ gives tr(Q·D·Q·D′) (Ling and Lysy 2020).
// u comes from doubling, or from Schur's algorithm where doubling has lost too much for the determinant.
#include <algorithm>

#include "gaussian/band_schur.h"
#include "gaussian/covariance.h"
#include "gaussian/precision.h"
#include "runtime/vector_ops.h"
#include "solve/refinement.h"
#include "toeplitz/determinant.h"
#include "toeplitz/inversion_formula.h"

namespace structsolve::gaussian {
namespace {

// The backward error of a stable method, and the one that a solve must reach.
constexpr double kStableError = 2e-15;
constexpr double kSolveTolerance = 1e-14;
// The pivots are taken when u has no larger a relative error. Below the second nothing is refined.
constexpr double kPivotDoubt = 1e-10;
constexpr double kNoDoubt = 2e-13;
// Without patience: an error in u that another route would not make.
constexpr double kImpatientDoubt = 1e-11;
constexpr int kFormulaRefinements = 30;
// Schur's algorithm takes about a minute at this product of size and bandwidth.
constexpr double kMostSchurWork = 1e11;
constexpr double kQuickSchurWork = 2e8;

Buffer<double> mirroredDiagonals(View<double> column, double shift) {
  const Index n = column.size();
  Buffer<double> diagonals(2 * n - 1);
  reverse(column, diagonals.first(n));
  copy(column, diagonals.from(n - 1));
  diagonals[n - 1] += shift;
  return diagonals;
}

std::optional<Predictors<double>> tryDoubling(View<double> diagonals) {
  try {
    return predictByDoubling(diagonals, DoublingForm::kPositiveDefinite);
  } catch (const Error& error) {
    if (!allowsNextRung(error)) throw;
    return std::nullopt;
  }
}

Predictors<double> predictBySchur(View<double> column) {
  const Index n = column.size();
  Predictors<double> result{Buffer<double>::zeros(n), Buffer<double>(n), {}, Buffer<double>(n)};
  result.forward[0] = 1;
  BandSchur schur(column, 0);
  const Progress progress(static_cast<double>(n));
  double work = 0;
  for (Index k = 0; k < n; ++k) {
    if (!schur.advance()) failAtPivot(k);
    result.pivots[k] = schur.pivot();
    if (schur.reflection() == 0) continue;
    progress.reach(static_cast<double>(k));
    if ((work += static_cast<double>(k + schur.column().size())) > kMostSchurWork) {
      fail(Code::kNotConverged, "K + noise is too ill conditioned for an exact answer at this size; add noise");
    }
    reverse(result.forward.first(k), result.backward.first(k));
    addMultiple(-schur.reflection(), result.backward.first(k), result.forward.slice(1, k));
  }
  reverse(result.forward, result.backward);
  return result;
}

// The sums over the diagonals of outer products x·yᵀ, with each diagonal and its mirror image together.
class LagSums {
 public:
  explicit LagSums(Index size) : size_(size), plan_(Convolution<double>::plan(fastLength(2 * size - 1))) {}

  Buffer<Complex> spectrumOf(View<double> x) const { return plan_->spectrumOf(x); }

  // That of (n − 2i)·x[i].
  Buffer<Complex> rampedSpectrumOf(View<double> x) const {
    return spectrumOf(
        Buffer<double>::tabulate(size_, [&](Index i) { return static_cast<double>(size_ - 2 * i) * x[i]; }));
  }

  struct Term {
    double factor;
    View<Complex> x;
    View<Complex> y;
  };

  // The product of the result with D's first column is Σ factor·x·D·y.
  Buffer<double> of(std::initializer_list<Term> terms) const {
    const auto spectrum = Buffer<Complex>::zeros(plan_->spectrumSize());
    const Buffer<double> part(spectrum.size());
    for (const auto& [factor, x, y] : terms) {
      multiplyEntries(x.realPart(), y.realPart(), part);
      addProducts(1, x.imagPart(), y.imagPart(), part);
      addMultiple(2 * factor, part, spectrum.realPart());
    }
    Buffer<double> sums(size_);
    plan_->inverse(spectrum, sums, 0);
    sums[0] /= 2;
    return sums;
  }

 private:
  Index size_;
  std::shared_ptr<const Convolution<double>> plan_;
};

class ToeplitzPrecision final : public Precision {
 public:
  ToeplitzPrecision(View<double> column, double noise, bool patient)
      : Precision(column.size()), t_(size(), size(), mirroredDiagonals(column, noise)), u_(size()) {
    std::optional<Predictors<double>> fast = tryDoubling(t_.diagonals());
    const bool fastServes = fast && adopt(std::move(*fast));
    if (!patient && !(fastServes && doubt_ <= kImpatientDoubt)) fail(Code::kNotConverged, "K is ill conditioned");
    if (!fastServes && correctDoubling()) return;
    if (!fastServes) adopt(predictBySchur(t_.firstColumn()));
    refineColumn();
  }

  void solve(View<double> b, Span<double> x) const override {
    if (largestPart(b) == 0) return setZero(x);
    if (!(solveAndRefine<double>(t_, *formula_, b, x, kStableError, kFormulaRefinements).backwardError <=
          kSolveTolerance)) {
      fail(Code::kNotConverged, "K + noise is too ill conditioned for an exact answer at this size; add noise");
    }
    scaleByPowerOfTwo(-t_.exponent(), x, x);
  }

  void solveAgain(View<double> b, Span<double> x) const override {
    if (doubt_ > kNoDoubt) return solve(b, x);
    formula_->solve(b, x);
    scaleByPowerOfTwo(-t_.exponent(), x, x);
  }

  double logDeterminant() const override { return logDeterminant_; }

  Buffer<double> diagonal() const override {
    const Index n = size();
    Buffer<double> entries(n);
    double sum = entries[0] = entries[n - 1] = u_[0];
    for (Index i = 1; 2 * i < n; ++i) {
      entries[i] = entries[n - 1 - i] = sum += (u_[i] - u_[n - i]) * ((u_[i] + u_[n - i]) / u_[0]);
    }
    return entries;
  }

  void differentiate(std::span<const Slope> derivatives, View<double> alpha, Fit& fit) const override {
    for (const Slope& derivative : derivatives) {
      if (derivative.column.empty()) return Precision::differentiate(derivatives, alpha, fit);
    }
    const LagSums lags(size());
    Buffer<Complex> spectra[3];
    parallelFor(3, 100.0 * static_cast<double>(size()), [&](Index which) {
      spectra[which] = which == 0 ? lags.rampedSpectrumOf(u_) : lags.spectrumOf(which == 1 ? View<double>(u_) : alpha);
    });
    const auto& [ramped, plain, ofAlpha] = spectra;
    const double unit = 1 / u_[0];
    const Buffer<double> weights = lags.of({{1, ofAlpha, ofAlpha}, {-unit, ramped, plain}});
    for (Index i = 0; i < fit.slopes.size(); ++i) fit.slopes[i] = dot(weights, derivatives[i].column);
    for (Index j = 0; j < fit.products.rows(); ++j) {
      checkpoint();
      const Buffer<double> moved(size());
      const Buffer<double> change(size());
      derivatives[j].apply(u_, moved);
      solve(moved, change);
      const Buffer<double> sums = lags.of({{unit, lags.rampedSpectrumOf(change), plain},
                                           {unit, ramped, lags.spectrumOf(change)},
                                           {-unit * (unit * change[0]), ramped, plain}});
      for (Index i = j; i < fit.products.rows(); ++i) fit.products(i, j) = dot(sums, derivatives[i].column);
    }
  }

 private:
  Buffer<double> firstUnit() const {
    auto unit = Buffer<double>::zeros(size());
    unit[0] = 1;
    return unit;
  }

  // Every trace rests on u.
  void refineColumn() {
    if (doubt_ <= kNoDoubt) return;
    formula_->prepareForMany();
    solve(firstUnit(), u_);
  }

  // Where Schur's algorithm would be slow, the residual of doubling may still correct its determinant.
  bool correctDoubling() {
    if (static_cast<double>(size()) * static_cast<double>(effectiveBandwidth(t_.firstColumn())) < kQuickSchurWork) {
      return false;
    }
    try {
      Predictors<double> predictors = predictByDoubling(t_.diagonals(), DoublingForm::kPositiveDefinite);
      LogDeterminant<double> determinant = definiteDeterminant(t_, predictors);
      determinant.multiplyByPowerOfTwo(static_cast<double>(t_.exponent()) * static_cast<double>(size()));
      adopt(std::move(predictors));
      logDeterminant_ = determinant.logAbs();
      refineColumn();
      return true;
    } catch (const Error& error) {
      if (!allowsNextRung(error)) throw;
      return false;
    }
  }

  // Tells whether the pivots are as good as a stable method's, or good enough.
  bool adopt(Predictors<double> predictors) {
    LogDeterminant<double> determinant;
    for (Index k = 0; k < size(); ++k) determinant.multiply(predictors.pivots[k]);
    determinant.multiplyByPowerOfTwo(static_cast<double>(t_.exponent()) * static_cast<double>(size()));
    logDeterminant_ = determinant.logAbs();
    const double last = predictors.pivots[size() - 1];
    scale(1 / last, predictors.forward, u_);
    formula_ = inversionFormula(t_, std::move(predictors));
    const Buffer<double> residual(size());
    const Buffer<double> correction(size());
    const Norms norms = measure<double>(t_, firstUnit(), u_, residual);
    formula_->solve(residual, correction);
    doubt_ = norm2(correction) / norms.x;
    scaleByPowerOfTwo(-t_.exponent(), u_, u_);
    return last > kLeastPivot * t_.at(0) &&
           (doubt_ <= kPivotDoubt || backwardErrorOf(norms, t_.norm()) <= kStableError);
  }

  Toeplitz<double> t_;
  Buffer<double> u_;
  FactorizationPtr<double> formula_;
  double logDeterminant_ = 0;
  double doubt_ = 0;
};

}  // namespace

std::unique_ptr<Precision> toeplitzPrecision(View<double> column, double noise, bool patient) {
  return std::make_unique<ToeplitzPrecision>(column, noise, patient);
}

bool isSemidefinite(View<double> column) {
  const Index n = column.size();
  // The matrix is a corner of a skew circulant. Past its last lag, a line to zero keeps a convex kernel convex.
  const auto plan = Convolution<double>::plan(fastLength(2 * n));
  const Index half = plan->length() / 2;
  const auto wrapped = Buffer<double>::tabulate(half, [&](Index k) {
    return k < n ? column[k] : column[n - 1] * static_cast<double>(half - k) / static_cast<double>(half - n + 1);
  });
  wrapped[0] /= 2;
  const Buffer<Complex> spectrum = plan->spectrumOf(wrapped);
  const double shift = kIndefinite * 2 * largestPart(spectrum.realPart());
  if (2 * *std::min_element(spectrum.re(), spectrum.re() + spectrum.size()) >= -shift) return true;
  if (tryDoubling(mirroredDiagonals(column, shift))) return true;
  BandSchur schur(column, shift);
  for (Index k = 0; k < n; ++k) {
    if (!schur.advance()) return false;
  }
  return true;
}

}  // namespace structsolve::gaussian
