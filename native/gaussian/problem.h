// A likelihood or a prediction, and the routes to it.
#pragma once

#include <deque>

#include "gaussian/covariance.h"
#include "gaussian/precision.h"

namespace structsolve::gaussian {

struct Problem {
  bool predicts() const { return !posterior.mean.empty(); }
  double derivativeCount() const { return static_cast<double>(derivatives.size()); }
  double pairCount() const { return static_cast<double>(fit.products.rows()); }
  // Whether the observed covariance may be definite though K is not.
  bool hidesK() const { return seen < data.size() || noisy; }

  Covariance& k;
  std::deque<Covariance>& derivatives;
  Data data;
  // The covariances are in units of 2^this.
  int exponent;
  Index seen;
  bool noisy;
  // One of the two is wanted.
  Fit& fit;
  Posterior posterior;
};

struct Route {
  // On one core, to within a small factor. It only orders the routes and rules out the hopeless.
  double nanoseconds;
  // Beside the matrices and the data.
  double bytes;
  // Throws kNotConverged to pass to the next route, and does so more readily when told that one follows.
  std::function<void(const Route* next)> run;
};

// Each is empty when the problem does not have its structure.
std::optional<Route> filterRoute(const Problem& problem);
std::optional<Route> toeplitzRoute(const Problem& problem);
std::optional<Route> denseRoute(const Problem& problem);

// `q` is the inverse of K + noise.
void solveByPrecision(const Problem& problem, const Precision& q);

// Dense elimination goes before a matrix's verbs below the first, and is not tried above the second.
inline constexpr double kCheapNanoseconds = 3e8;
inline constexpr double kMostDenseNanoseconds = 4e10;

inline double choleskyNanoseconds(double size) { return size * size * size / 60; }

}  // namespace structsolve::gaussian
