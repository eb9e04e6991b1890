// Sparse matrices of low rank: what a banded matrix has beside its constant factors, or beside its band.
#pragma once

#include <memory>

#include "banded/banded_toeplitz.h"
#include "solve/woodbury.h"

namespace structsolve {

// The sum of u·vᵀ over `rank` pairs of sparse vectors. In `left` an entry's column numbers the pair, and in `right`
// its row does, so that the matrix is left·right.
template <Scalar S>
struct SparseLowRank {
  Index rank = 0;
  std::vector<SparseEntry<S>> left;
  std::vector<SparseEntry<S>> right;

  // Gathers the entries by rows, or by columns where those hold many more.
  static SparseLowRank covering(const std::vector<SparseEntry<S>>& entries);

  // The matrix, with its rows rotated by the shift, less the product of the factors.
  static SparseLowRank beside(const BandedToeplitz<S>& matrix, const ConstantFactors<S>& factors);

  SparseLowRank adjoint() const;
  // Row i of the result is row i + shift.
  std::shared_ptr<const LowRank<S>> toDense(Index size, Index shift) const;
  double bytes() const { return static_cast<double>((left.size() + right.size()) * sizeof(SparseEntry<S>)); }
};

// result[i + shift] = x[i], around the ends.
template <Scalar S>
void rotate(View<S> x, Index shift, Span<S> result);

}  // namespace structsolve
