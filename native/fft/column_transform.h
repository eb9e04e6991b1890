// Transforms down the columns of a panel, whose rows of kMaxLanes complex entries lie end to end. It is a tree of
// remainders modulo z^length ± 1 with a column in each lane, so nothing is transposed or reordered.
#pragma once

#include <vector>

#include "fft/convolution.h"

namespace structsolve {

class ColumnTransform {
 public:
  // Negacyclic, of a fast length.
  explicit ColumnTransform(Index atLeast);
  ColumnTransform(Index length, Wrap wrap);

  // Whether the length is a product of 2, 3, 5 and 7.
  static bool supports(Index length);

  Index length() const { return length_; }
  // The row in which a cyclic forward() leaves Σ x[j]·exp(2πi·jk/length).
  Index rowOf(Index k) const;

  void forward(Span<Complex> panel) const;
  // Transforms, multiplies by the symbol or its conjugate, and transforms back, which leaves a factor of length().
  void filter(View<Complex> symbol, bool conjugate, Span<Complex> panel) const;

 private:
  struct Pass {
    int radix;
    // In entries of the panel.
    Index stride;
    Buffer<double> twiddles;
  };

  // Without a symbol the job ends after the forward transform.
  struct Job {
    Span<Complex> panel;
    View<Complex> symbol;
    bool conjugate;
  };

  void descend(const Job& job, std::size_t depth, Index start, Index count) const;

  Index length_;
  std::vector<Pass> passes_;
};

}  // namespace structsolve
