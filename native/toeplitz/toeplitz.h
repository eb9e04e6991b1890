// The m×n Toeplitz matrix with entries t(i − j).
#pragma once

#include "fft/convolution.h"
#include "solve/matrix.h"

namespace structsolve {

// Up to rounding. Real symmetric data is kHermitian, and real skew data is kSkewSymmetric.
enum class Symmetry : std::uint8_t { kNone, kSymmetric, kHermitian, kSkewSymmetric, kSkewHermitian };

template <Scalar S>
class ToeplitzPieces;

template <Scalar S>
class Toeplitz : public Matrix<S> {
 public:
  // Scales the data and detects its symmetry. row[0] is not read.
  Toeplitz(View<S> column, View<S> row);
  // Takes t(1 − columns), …, t(rows − 1), and scales them in place.
  Toeplitz(Index rows, Index columns, Buffer<S> diagonals);
  // The description is: column, row.
  explicit Toeplitz(Arguments& in);

  // t(k) for −columns < k < rows
  S at(Index k) const { return diagonals_[this->columns() - 1 + k]; }
  // t(1 − columns), …, t(rows − 1). Column j of the matrix starts at index columns − 1 − j.
  View<S> diagonals() const { return diagonals_; }
  View<S> firstColumn() const { return diagonals_.from(diagonals_.size() - this->rows()); }
  Buffer<S> firstRow() const;
  // The diagonals from the first nonzero one to the last, widened to hold t(0), which is at index upperBandwidth().
  View<S> band() const { return band_; }
  Index upperBandwidth() const { return upperBandwidth_; }
  Index lowerBandwidth() const { return band_.empty() ? 0 : band_.size() - 1 - upperBandwidth_; }
  Symmetry symmetry() const { return symmetry_; }

  void apply(View<S> x, Span<S> y) const override;
  void applyAdjoint(View<S> x, Span<S> y) const override;
  double norm() const override;
  void column(Index j, Span<S> entries) const override;
  std::optional<ToeplitzForm<S>> toeplitzForm() const override {
    return {{DenseView<S>(diagonals()), symmetry_ == Symmetry::kHermitian, 1, diagonals_.size() - this->rows()}};
  }
  double bytes() const override;
  Method<S> method(const Rung& rung) const override;
  FactorizationPtr<S> restore(Arguments& state) const override;
  bool decidesSingularity() const override;
  InverseNorm knownInverseNorm() const override;
  PreciseProduct<S> preciseProduct(int bits) const override;
  std::optional<Scaling> findScaling(Aim aim) const override;

 private:
  struct Embedding {
    std::shared_ptr<const Convolution<S>> plan;
    Buffer<Complex> symbol;
  };

  Toeplitz(View<S> column, Arguments& rest);
  const Embedding& embedding() const;
  // Null unless the matrix is very tall or very wide.
  const ToeplitzPieces<S>* pieces() const;
  double boundNorm() const;

  Buffer<S> diagonals_;
  View<S> band_;
  Index upperBandwidth_ = 0;
  Symmetry symmetry_ = Symmetry::kNone;
  bool exactlyHermitian_ = false;
  Lazy<Embedding> embedding_;
  Lazy<std::shared_ptr<const ToeplitzPieces<S>>> pieces_;
  mutable std::atomic<double> normBound_{-1};
};

}  // namespace structsolve
