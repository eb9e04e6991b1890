// The inverse of a definite Toeplitz matrix in O(n log² n), from its first column u. By Gohberg and Semencul's formula
//   Q(i, i) − Q(i − 1, i − 1) = (u[i]² − u[n − i]²)/u[0],  and  tr(Q·D) = Σ (n − i − j)·u[i]·D(i, j)·u[j]/u[0]
// for any symmetric Toeplitz D. The derivative of the second along D′ gives tr(Q·D·Q·D′) (Ling and Lysy 2020).
// u comes from doubling, or from Levinson's recursion in twice the precision where doubling has lost too much.
// These sums cancel by the condition number. So for an ill-conditioned matrix every solve is refined on a residual in
// extra precision, and the products with D are taken in it too.
#include <algorithm>

#include "gaussian/definiteness.h"
#include "gaussian/precision.h"
#include "runtime/extended.h"
#include "runtime/vector_ops.h"
#include "solve/refinement.h"
#include "toeplitz/determinant.h"
#include "toeplitz/inversion_formula.h"
#include "toeplitz/precise_levinson.h"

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
// Levinson's recursion in twice the precision takes under a minute for this many products.
constexpr double kMostLevinsonWork = 5e10;
// From this condition number on, plain arithmetic would leave the gradient fewer than nine digits.
constexpr double kDelicateCondition = 1e5;
// The same for the value of a likelihood, whose sums do not cancel.
constexpr double kDelicateForValue = 1e6;
// The relative error of a solve in extra precision: what it aims at, and the most that it may stall at.
constexpr double kWantedError = 1e-13;
constexpr double kMostStalledError = 1e-9;

[[noreturn]] void failAsIllConditioned() {
  fail(Code::kNotConverged, "K + noise is too ill conditioned for an exact answer at this size; add noise");
}

Predictors<double> predictByLevinson(const Toeplitz<double>& t) {
  std::optional<Predictors<double>> predictors = predictPrecisely(t, kMostLevinsonWork);
  if (!predictors) {
    if (isSemidefinite(t.firstColumn())) failAsIllConditioned();
    fail(Code::kNotPositiveDefinite, "K is not positive definite: K + noise has a negative eigenvalue");
  }
  for (Index k = 0; k < t.rows(); ++k) {
    if (!(predictors->pivots[k] > kLeastPivot * t.at(0))) failAtPivot(k);
  }
  return std::move(*predictors);
}

LogDeterminant<double> productOf(View<double> pivots) {
  LogDeterminant<double> product;
  for (Index k = 0; k < pivots.size(); ++k) product.multiply(pivots[k]);
  return product;
}

// (n − 2i)·x[i]
Buffer<double> ramped(View<double> x) {
  return Buffer<double>::tabulate(x.size(), [&](Index i) { return static_cast<double>(x.size() - 2 * i) * x[i]; });
}

// The sums over the diagonals of outer products x·yᵀ, with each diagonal and its mirror image together.
class LagSums {
 public:
  explicit LagSums(Index size) : size_(size), plan_(Convolution<double>::plan(fastLength(2 * size - 1))) {}

  Buffer<Complex> spectrumOf(View<double> x) const { return plan_->spectrumOf(x); }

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

class ToeplitzPrecision final : public StationaryPrecision {
 public:
  ToeplitzPrecision(View<double> column, double noise, bool patient, double delicateFrom)
      : StationaryPrecision(column.size()),
        t_(size(), size(), mirroredDiagonals(column, noise)),
        lostNoise_(timesPowerOfTwo(extended::exactSum(column[0], noise).low, -t_.exponent())),
        delicateFrom_(delicateFrom),
        u_(size()) {
    if (!adoptDoubling(patient)) {
      if (!patient) fail(Code::kNotConverged, "K is ill conditioned");
      Predictors<double> predictors = predictByLevinson(t_);
      const LogDeterminant<double> determinant = productOf(predictors.pivots);
      adopt(std::move(predictors), determinant);
      refineColumn();
    }
    if (extraBits_ == 0) return;
    precise_ = t_.preciseProduct(extraBits_);
    logDeterminant_ += timesPowerOfTwo(lostNoise_, t_.exponent()) * dot(ramped(u_), u_) / u_[0];
  }

  void solve(View<double> b, Span<double> x) const override {
    if (largestPart(b) == 0) return setZero(x);
    solveStably(b, x);
    if (precise_) refinePrecisely(b, x);
    scaleByPowerOfTwo(-t_.exponent(), x, x);
  }

  void solveAgain(View<double> b, Span<double> x) const override {
    if (doubt_ > kNoDoubt || precise_) return solve(b, x);
    formula_->solve(b, x);
    scaleByPowerOfTwo(-t_.exponent(), x, x);
  }

  double logDeterminant() const override { return logDeterminant_; }
  int extraBits() const override { return extraBits_; }

  Buffer<double> diagonal() const override {
    const Index n = size();
    const Buffer<double> u = firstColumn();
    Buffer<double> entries(n);
    extended::Real sum{entries[0] = entries[n - 1] = u[0]};
    for (Index i = 1; 2 * i < n; ++i) {
      sum = sum + extended::Real{(u[i] - u[n - i]) * ((u[i] + u[n - i]) / u[0])};
      entries[i] = entries[n - 1 - i] = sum.high;
    }
    return entries;
  }

  void differentiate(std::span<const Section> derivatives, View<double> alpha, Fit& fit) const override {
    for (const Section& derivative : derivatives) {
      if (!derivative.column().empty()) continue;
      // Only a Toeplitz derivative has a product in extra precision.
      fit.magnification = timesPowerOfTwo(1.0, extraBits_);
      return Precision::differentiate(derivatives, alpha, fit);
    }
    precise_ ? differentiateByProducts(derivatives, alpha, fit) : differentiateByLags(derivatives, alpha, fit);
  }

 private:
  Buffer<double> firstUnit() const {
    auto unit = Buffer<double>::zeros(size());
    unit[0] = 1;
    return unit;
  }

  // Every trace rests on it.
  Buffer<double> firstColumn() const { return precise_ ? column(0) : Buffer<double>::copyOf(u_); }

  // This and the next are of the scaled matrix.
  void solveStably(View<double> b, Span<double> x) const {
    const Refined refined = solveAndRefine<double>(t_, *formula_, b, x, kStableError, kFormulaRefinements);
    if (!(refined.backwardError <= kSolveTolerance)) failAsIllConditioned();
  }

  // Each step multiplies the error by about the relative error of a stable solve, which the steps themselves show.
  void refinePrecisely(View<double> b, Span<double> x) const {
    const ExtendedBuffer<double> excess(size());
    const Buffer<double> correction(size());
    for (double before = 1;;) {
      checkpoint();
      scale(-1.0, b, excess.high);
      scale(lostNoise_, x, excess.low);
      precise_(false, x, excess);
      if (largestPart(excess.high) == 0) return;
      solveStably(excess.high, correction);
      addMultiple(-1.0, correction, x);
      const double change = norm2(correction) / norm2(x);
      const bool stalled = !(change < before / 2);
      if (stalled ? change <= kMostStalledError : change * (change / before) <= kWantedError) return;
      if (stalled) failAsIllConditioned();
      before = change;
    }
  }

  // One set of weights on the lags serves all derivatives.
  void differentiateByLags(std::span<const Section> derivatives, View<double> alpha, Fit& fit) const {
    const LagSums lags(size());
    Buffer<Complex> spectra[3];
    parallelFor(3, 100.0 * static_cast<double>(size()), [&](Index which) {
      spectra[which] =
          which == 0 ? lags.spectrumOf(ramped(u_)) : lags.spectrumOf(which == 1 ? View<double>(u_) : alpha);
    });
    const auto& [ofRamped, plain, ofAlpha] = spectra;
    const double unit = 1 / u_[0];
    const Buffer<double> weights = lags.of({{1, ofAlpha, ofAlpha}, {-unit, ofRamped, plain}});
    for (Index i = 0; i < fit.slopes.size(); ++i) fit.slopes[i] = dot(weights, derivatives[i].column());
    for (Index j = 0; j < fit.products.rows(); ++j) {
      checkpoint();
      const Buffer<double> moved(size());
      const Buffer<double> change(size());
      derivatives[j].apply(u_, moved);
      solve(moved, change);
      const Buffer<double> sums = lags.of({{unit, lags.spectrumOf(ramped(change)), plain},
                                           {unit, ofRamped, lags.spectrumOf(change)},
                                           {-unit * (unit * change[0]), ofRamped, plain}});
      for (Index i = j; i < fit.products.rows(); ++i) fit.products(i, j) = dot(sums, derivatives[i].column());
    }
  }

  // The same sums with each D applied first, since the weights are too large to be rounded.
  void differentiateByProducts(std::span<const Section> derivatives, View<double> alpha, Fit& fit) const {
    const Buffer<double> u = firstColumn();
    const Buffer<double> rampedU = ramped(u);
    const Dense<double> changes(size(), fit.products.rows());
    const Buffer<double> moved(size());
    const Buffer<double> other(size());
    for (Index i = 0; i < fit.slopes.size(); ++i) {
      derivatives[i].apply(u, moved);
      derivatives[i].apply(alpha, other);
      const double trace = dot(rampedU, moved) / u[0];
      fit.slopes[i] = dot(alpha, other) - trace;
      if (changes.empty()) continue;
      solve(moved, changes.column(i));
      derivatives[i].apply(rampedU, other);
      for (Index j = 0; j <= i; ++j) {
        const View<double> change = changes.column(j);
        fit.products(i, j) = (dot(ramped(change), moved) + dot(change, other) - change[0] * trace) / u[0];
      }
    }
  }

  void refineColumn() {
    if (doubt_ <= kNoDoubt) return;
    formula_->prepareForMany();
    solve(firstUnit(), u_);
  }

  // ‖T‖ times about the mean of the inverse's diagonal, which is what magnifies rounding errors.
  double conditionOf(const Predictors<double>& predictors) const {
    return t_.norm() * sumOfSquares(predictors.forward) / predictors.pivots[size() - 1];
  }

  // Tells whether doubling serves, with its determinant corrected where it needs that.
  bool adoptDoubling(bool patient) {
    try {
      Predictors<double> predictors = predictByDoubling(t_.diagonals(), DoublingForm::kPositiveDefinite);
      const bool delicate = conditionOf(predictors) >= delicateFrom_;
      if (!(predictors.pivots[size() - 1] > kLeastPivot * t_.at(0)) || (delicate && !patient)) return false;
      const auto determinant = delicate ? definiteDeterminant(t_, predictors) : productOf(predictors.pivots);
      adopt(std::move(predictors), determinant);
      if (!patient && !(doubt_ <= kImpatientDoubt)) return false;
      if (!delicate && !(doubt_ <= kPivotDoubt)) {
        adoptDeterminant(definiteDeterminant(t_, predictByDoubling(t_.diagonals(), DoublingForm::kPositiveDefinite)));
      }
      refineColumn();
      return true;
    } catch (const Error& error) {
      if (!allowsNextRung(error)) throw;
      return false;
    }
  }

  void adoptDeterminant(LogDeterminant<double> ofScaled) {
    ofScaled.multiplyByPowerOfTwo(static_cast<double>(t_.exponent()) * static_cast<double>(size()));
    logDeterminant_ = ofScaled.logAbs();
  }

  void adopt(Predictors<double> predictors, const LogDeterminant<double>& determinant) {
    adoptDeterminant(determinant);
    const double condition = conditionOf(predictors);
    extraBits_ = condition < delicateFrom_ ? 0 : exponentOf(condition);
    scale(1 / predictors.pivots[size() - 1], predictors.forward, u_);
    formula_ = inversionFormula(t_, std::move(predictors));
    const Buffer<double> residual(size());
    const Buffer<double> correction(size());
    const Norms norms = measure<double>(t_, firstUnit(), u_, residual);
    formula_->solve(residual, correction);
    doubt_ = norm2(correction) / norms.x;
    scaleByPowerOfTwo(-t_.exponent(), u_, u_);
  }

  Toeplitz<double> t_;
  // What rounding took from the noise on the diagonal of t_.
  double lostNoise_;
  double delicateFrom_;
  Buffer<double> u_;
  FactorizationPtr<double> formula_;
  // Empty unless the matrix is ill conditioned.
  PreciseProduct<double> precise_;
  int extraBits_ = 0;
  double logDeterminant_ = 0;
  double doubt_ = 0;
};

}  // namespace

std::unique_ptr<StationaryPrecision> toeplitzPrecision(View<double> column, double noise, bool patient,
                                                       bool onlyValue) {
  return std::make_unique<ToeplitzPrecision>(column, noise, patient,
                                             onlyValue ? kDelicateForValue : kDelicateCondition);
}

}  // namespace structsolve::gaussian
