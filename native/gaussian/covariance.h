// A symmetric matrix, and the forms in which the routes can take it. A form is found from the matrix's products where
// its structure does not give it, and is then checked to rounding, so sums and multiples of such matrices have it too.
#pragma once

#include <optional>

#include "gaussian/recurrence.h"

namespace structsolve::gaussian {

// Everything is of the scaled matrix. The forms are found on first use, by one thread.
class Covariance {
 public:
  // Reads whether it is a state-space model, that model or a description, and the period of the diagonal or 0.
  // `name` is for messages.
  Covariance(Arguments& in, const std::string& name);

  Index size() const { return size_; }
  int exponent() const { return model_ ? model_->exponent : matrix_->exponent(); }
  const StateSpaceModel* model() const { return model_ ? &*model_ : nullptr; }
  const Arma<double>* arma() const { return dynamic_cast<const Arma<double>*>(matrix_.get()); }
  bool isRealized() const { return model_ || realized() != nullptr; }
  // Whether diagonal() takes fewer than n products.
  bool knowsDiagonal();
  // What it holds so far.
  double bytes() const;

  const Matrix<double>& matrix();
  // The first column of a Toeplitz matrix, and otherwise empty.
  View<double> column();
  // Null unless the matrix is quasiseparable or a band.
  const Recurrence* recurrence();
  Buffer<double> diagonal();
  // The columns `places`, in the same rows or in all.
  Dense<double> entriesAt(const std::vector<Index>& places, bool allRows);
  Dense<double> dense();

 private:
  const Quasiseparable<double>* realized() const;
  bool isSymmetric() const;
  View<double> findColumn();
  bool findBand();

  std::optional<StateSpaceModel> model_;
  MatrixPtr<double> matrix_;
  Index size_ = 0;
  Index period_ = 0;
  std::optional<View<double>> column_;
  Buffer<double> ownColumn_;
  std::optional<std::optional<Recurrence>> recurrence_;
  Dense<double> band_;
};

// The lags past this one add less than rounding to any row.
Index effectiveBandwidth(View<double> column);

// The 2n − 1 diagonals of the symmetric Toeplitz matrix plus shift·I.
Buffer<double> mirroredDiagonals(View<double> column, double shift);

}  // namespace structsolve::gaussian
