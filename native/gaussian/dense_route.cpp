// The route by Cholesky's factorization of the observed covariance: for few observations, and as the last resort.
#include <algorithm>

#include "dense/cholesky.h"
#include "dense/product.h"
#include "dense/triangular.h"
#include "gaussian/problem.h"
#include "runtime/vector_ops.h"
#include "solve/probe.h"

namespace structsolve::gaussian {
namespace {

class ObservedCholesky {
 public:
  explicit ObservedCholesky(const Problem& problem) : problem_(problem), whitened_(problem.seen) {
    for (Index k = 0; k < problem.data.size(); ++k) {
      if (problem.data.isSeen(k)) places_.push_back(k);
    }
    const Index count = problem.seen;
    if (problem.predicts()) {
      cross_ = problem.k.entriesAt(places_, true);
      root_ = Dense<double>::tabulate(count, count, [&](Index i, Index j) { return cross_(places_[i], j); });
    } else {
      root_ = problem.k.entriesAt(places_, false);
    }
    const auto diagonal =
        Buffer<double>::tabulate(count, [&](Index j) { return root_(j, j) += problem.data.noiseAt(places_[j]); });
    if (const Index order = factorCholesky<double>(root_)) failAtPivot(places_[order - 1]);
    for (Index j = 0; j < count; ++j) {
      if (!(root_(j, j) * root_(j, j) > kLeastPivot * diagonal[j])) failAtPivot(places_[j]);
      whitened_[j] = problem.data.y[places_[j]];
    }
    solveTriangular(Triangle::kLower, root_, whitened_);
    if (!problem.derivatives.empty()) problem.fit.magnification = magnificationOf(diagonal);
  }

  void predict() const {
    const auto [mean, variance] = problem_.posterior;
    if (problem_.k.knowsDiagonal()) {
      copy(problem_.k.diagonal(), variance);
    } else {
      const Buffer<double> column(variance.size());
      for (Index k = 0, j = 0; k < variance.size(); ++k) {
        checkpoint();
        if (!problem_.data.isSeen(k)) problem_.k.matrix().column(k, column);
        variance[k] = problem_.data.isSeen(k) ? cross_(k, j++) : column[k];
      }
    }
    divideByTriangular(Triangle::kLower, root_.transposed(), cross_);
    multiply(cross_, whitened_, mean);
    for (Index j = 0; j < cross_.columns(); ++j) addProducts(-1, cross_.column(j), cross_.column(j), variance);
  }

  void fit() const {
    Fit& fit = problem_.fit;
    const Index count = problem_.seen;
    fit.misfit = sumOfSquares(whitened_);
    fit.logDeterminant = 0;
    for (Index j = 0; j < count; ++j) fit.logDeterminant += 2 * std::log(root_(j, j));
    if (problem_.derivatives.empty()) return;
    if (fit.products.empty()) return findSlopes();
    std::vector<Dense<double>> ratios;
    for (Index i = 0; i < fit.slopes.size(); ++i) {
      const Dense<double>& ratio = ratios.emplace_back(problem_.derivatives[i].entriesAt(places_, false));
      solveTriangular<double>(Triangle::kLower, root_, ratio);
      divideByTriangular<double>(Triangle::kLower, root_.transposed(), ratio);
      fit.slopes[i] = 0;
      for (Index j = 0; j < count; ++j) fit.slopes[i] += whitened_[j] * dot(ratio.column(j), whitened_) - ratio(j, j);
      for (Index j = 0; j <= i; ++j) fit.products(i, j) = dot(ratio.entries(), ratios[j].entries());
    }
  }

 private:
  // The slopes lose some tens of ε times the mean of C(j, j)·C⁻¹(j, j), which a random vector shows.
  double magnificationOf(View<double> diagonal) const {
    const Buffer<double> probe = probeVector<double>(diagonal.size());
    const double square = sumOfSquares(probe);
    for (Index j = 0; j < probe.size(); ++j) probe[j] *= std::sqrt(diagonal[j]);
    solveTriangular(Triangle::kLower, root_, probe);
    return 30 * sumOfSquares(probe) / square;
  }

  // Without the information one inverse serves all derivatives: each slope is the sum of D times α·αᵀ − C⁻¹.
  void findSlopes() const {
    const Index count = problem_.seen;
    const auto alpha = Buffer<double>::copyOf(whitened_);
    solveTriangular(Triangle::kLower, root_.transposed(), alpha);
    const auto weights = Dense<double>::identity(count);
    // Below the diagonal, a panel of the inverse needs only the trailing part of the factor.
    constexpr Index kPanel = 256;
    for (Index first = 0; first < count; first += kPanel) {
      const DenseView<double> trailing = root_.block(first, first, count - first, count - first);
      const DenseSpan<double> panel = weights.block(first, first, count - first, std::min(kPanel, count - first));
      solveTriangular<double>(Triangle::kLower, trailing, panel);
      solveTriangular<double>(Triangle::kLower, trailing.transposed(), panel);
    }
    for (Index j = 0; j < count; ++j) {
      combine(2 * alpha[j], alpha.from(j), -2.0, weights.column(j).from(j), weights.column(j).from(j));
      weights(j, j) /= 2;
      setZero(weights.column(j).first(j));
    }
    for (Index i = 0; i < problem_.fit.slopes.size(); ++i) {
      problem_.fit.slopes[i] = dot(weights.entries(), problem_.derivatives[i].entriesAt(places_, false).entries());
    }
  }

  const Problem& problem_;
  std::vector<Index> places_;
  Dense<double> cross_;
  Dense<double> root_;
  Buffer<double> whitened_;
};

}  // namespace

std::optional<Route> denseRoute(const Problem& problem) {
  const auto n = static_cast<double>(problem.data.size());
  const auto seen = static_cast<double>(problem.seen);
  const auto columnNanoseconds = [&](Covariance& a) { return a.column().empty() ? 15 * n : 2 * seen; };
  if (choleskyNanoseconds(seen) > kMostDenseNanoseconds) return std::nullopt;
  double time = choleskyNanoseconds(seen) + seen * columnNanoseconds(problem.k);
  double entries = seen * seen;
  if (problem.predicts()) {
    time += n * seen * (2 + seen / 20) + (problem.k.knowsDiagonal() ? 0 : (n - seen) * columnNanoseconds(problem.k));
    entries += n * seen;
  } else if (!problem.derivatives.empty()) {
    time += choleskyNanoseconds(seen) * std::max(2.0, 6 * problem.pairCount());
    entries *= 1 + std::max(2.0, problem.pairCount());
    for (Covariance& derivative : problem.derivatives) time += seen * columnNanoseconds(derivative);
  }
  if (time > 4 * kMostDenseNanoseconds) return std::nullopt;
  return Route{time, bytesOf<double>(entries), [&problem](const Route* /*next*/) {
                 const ObservedCholesky factors(problem);
                 return problem.predicts() ? factors.predict() : factors.fit();
               }};
}

}  // namespace structsolve::gaussian
