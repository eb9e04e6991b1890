// Gaps in a series, and single entries with more noise, as a correction of low rank to the inverse Q of the covariance
// without them. With P the m columns of I at those places and Δ their extra noise, which is infinite in a gap,
//   W = Q − Q·P·G⁻¹·Pᵀ·Q,  G = Pᵀ·Q·P + Δ⁻¹ = R·Rᵀ
// is the inverse of the observed covariance, bordered by zeros. O(m) solves, and O(n + m²) memory.
#pragma once

#include "gaussian/precision.h"

namespace structsolve::gaussian {

class Gaps {
 public:
  // `common` is the noise that Q has: one variance or n, and no more than the data's. Throws kNotConverged when G, or
  // later a corrected trace, has a relative error above `doubt`.
  Gaps(const Precision& q, const Data& data, View<double> common, double doubt);

  // W·y
  View<double> alpha() const { return alpha_; }
  // Sets the determinant and the misfit, and whatever else the fit has room for.
  void fit(std::span<const Section> derivatives, Fit& fit) const;
  // Entries of f outside the series. `covary` multiplies by their covariance with it.
  struct Outside {
    Span<double> variance;
    std::function<void(View<double> x, Span<double> y)> covary;
  };
  // `own` is the variance of f given y in every place, with the common noise. What the gaps add to the variance
  // outside is added to it.
  void predict(View<double> own, const Posterior& posterior, const Outside& outside = {}) const;

 private:
  Index count() const { return static_cast<Index>(places_.size()); }
  double commonAt(Index k) const { return common_[common_.size() == 1 ? 0 : k]; }
  Buffer<double> gathered(View<double> x) const;
  // R⁻¹·Pᵀ·x
  Buffer<double> whitened(View<double> x) const;
  // Q·P·t
  Buffer<double> spread(View<double> t) const;
  // Column j of R⁻ᵀ.
  Buffer<double> inverseColumn(Index j) const;
  double solveFlops() const { return 200.0 * static_cast<double>(q_.size()); }
  // Whether it is zero on the observed entries, so that its traces rightly cancel to nothing.
  bool isUnseen(const Section& derivative) const;
  void requireSure(double error) const;
  void factor();
  void solve();

  const Precision& q_;
  Data data_;
  View<double> common_;
  double doubt_;
  std::vector<Index> places_;
  // Δ⁻¹
  Buffer<double> softness_;
  Dense<double> root_;
  // The y, with the common noise in every place, that has the same α.
  Buffer<double> filled_;
  Buffer<double> alpha_;
  double misfit_ = 0;
};

// Whether entry k is one of the m.
inline bool isException(const Data& data, Index k, double common) {
  return !data.isSeen(k) || data.noiseAt(k) != common;
}

}  // namespace structsolve::gaussian
