// The Cholesky factor of a symmetric Toeplitz matrix, a column at a time, by Schur's algorithm with its rotations in
// mixed form, which is stable (Bojanczyk, Brent, de Hoog and Sweet 1995). It works on the lags that are above rounding,
// and stops rotating once the columns repeat, so a kernel that decays costs far less than n².
#pragma once

#include <algorithm>

#include "runtime/buffer.h"

namespace structsolve::gaussian {

class BandSchur {
 public:
  // Of the matrix plus shift·I.
  BandSchur(View<double> column, double shift);

  // Moves to the next column, the first one first. False when its pivot is not positive.
  bool advance();

  // From the diagonal down, as far as it is not zero.
  View<double> column() const { return factor_.first(std::min(factor_.size(), size_ - step_)); }
  // Whether all later columns repeat this one.
  bool settled() const { return settled_; }
  double pivot() const { return factor_[0] * factor_[0]; }

 private:
  Index size_;
  Index step_ = -1;
  double diagonal_;
  Buffer<double> factor_;
  // The second generator slides along this.
  Buffer<double> rest_;
  bool settled_ = false;
};

}  // namespace structsolve::gaussian
