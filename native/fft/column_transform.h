// Transforms down the columns of a panel, whose rows of kMaxLanes complex entries lie end to end. It is a tree of
// remainders modulo z^length ± 1 with a column in each lane, so nothing is transposed or reordered.
#pragma once

#include <vector>

#include "fft/convolution.h"
#include "fft/tree_passes.h"

namespace structsolve {

class ColumnTransform {
 public:
  // Negacyclic, of a fast length.
  explicit ColumnTransform(Index atLeast);
  // The length is smooth.
  ColumnTransform(Index length, Wrap wrap);

  Index length() const { return length_; }
  // The row in which a cyclic forward() leaves Σ x[j]·exp(2πi·jk/length).
  Index rowOf(Index k) const;

  void forward(Span<Complex> panel) const;
  // Transforms, multiplies by the symbol or its conjugate, and transforms back, which leaves a factor of length().
  void filter(View<Complex> symbol, bool conjugate, Span<Complex> panel) const;

 private:
  // Without a symbol the job ends after the forward transform.
  struct Job {
    Span<Complex> panel;
    View<Complex> symbol;
    bool conjugate;
  };

  void descend(const Job& job, std::size_t depth, Index start, Index count) const;

  Index length_;
  // Their strides count entries of the panel.
  std::vector<TreePass> passes_;
};

}  // namespace structsolve
