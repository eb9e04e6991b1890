// P·A = L·U with partial pivoting, recursive in the columns (Toledo 1997). 2n³/3 flops.
// Backward stable unless the entries of U grow, which is rare.
#pragma once

#include "dense/dense.h"
#include "runtime/list.h"

namespace structsolve {

// Factors a square or tall matrix in place, with one pivot row for each column. A zero pivot becomes `tiny`;
// tells whether there was one.
template <Scalar S>
bool factorLu(DenseSpan<S> a, List<Index>& pivots, double tiny);

// b ← P·b and b ← Pᵀ·b
template <Scalar S>
void exchangeRows(DenseSpan<S> b, const List<Index>& pivots);
template <Scalar S>
void restoreRows(DenseSpan<S> b, const List<Index>& pivots);

template <Scalar S>
class Lu {
 public:
  Lu() = default;
  // Factors in place. A tall matrix gives factors(); the solves need a square one.
  explicit Lu(Dense<S> a);

  Index size() const { return factors_.columns(); }
  // A zero pivot was met, and replaced by one far below ε times the largest entry.
  bool isSingular() const { return isSingular_; }

  // b ← A⁻¹·b and b ← A⁻*·b
  void solve(Span<S> b) const { solve(DenseSpan<S>(b)); }
  void solve(DenseSpan<S> b) const;
  void solveAdjoint(Span<S> b) const { solveAdjoint(DenseSpan<S>(b)); }
  void solveAdjoint(DenseSpan<S> b) const;
  // b ← b·A⁻¹
  void divide(DenseSpan<S> b) const;
  Dense<S> inverse() const;

  // U, and L below its unit diagonal.
  DenseView<S> factors() const { return factors_; }
  double bytes() const { return factors_.bytes() + static_cast<double>(pivots_.size() * sizeof(Index)); }

  // Multiplies a LogDeterminant by det A.
  template <class Determinant>
  void multiplyDeterminant(Determinant& determinant) const {
    if (isSingular_) return determinant.multiply(S{});
    for (Index k = 0; k < size(); ++k) determinant.multiply(pivots_[k] == k ? factors()(k, k) : -factors()(k, k));
  }

 private:
  Dense<S> factors_;
  // Step k exchanged rows k and pivots_[k].
  List<Index> pivots_;
  bool isSingular_ = false;
};

}  // namespace structsolve
