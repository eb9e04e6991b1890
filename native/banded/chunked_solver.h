// Solves (L·U + correction)·x = b for long vectors at the speed of memory, in memory that does not grow with their
// length. The Woodbury formula is applied beforehand: a few entries of (L·U)⁻¹·b tell how to change a few entries of b,
// and one pair of sweeps then gives x, with its residual measured while it is in cache.
// When the recurrences decay, the entries needed depend on nearby rows alone and b is read once. Otherwise it is read
// twice.
#pragma once

#include "banded/chunk_plan.h"
#include "banded/sparse_low_rank.h"

namespace structsolve {

template <Scalar S>
class ChunkedSolver {
 public:
  ChunkedSolver(const ConstantFactors<S>& factors, SparseLowRank<S> correction, Index size);

  // Row i + shift of the right side is b[i]. With a matrix to measure against, returns the certificate's sums.
  SquareSums solve(View<S> b, Span<S> x, const BandedToeplitz<S>* measured = nullptr) const;

  const Lu<S>& capacitance() const { return capacitance_; }
  const SparseLowRank<S>& correction() const { return correction_; }
  // How many rows away an entry of b is still felt.
  Index reach() const { return plan_.halo() * plan_.grid().length; }
  // Of L·U + correction.
  LogDeterminant<S> determinant() const;
  double bytes() const { return plan_.bytes() + correction_.bytes() + capacitance_.bytes(); }

 private:
  // The rows that one piece of the work has measured.
  struct Measured {
    Index first = 0;
    Index last = 0;
    SquareSums sums;
  };

  void subtract(View<S> amounts, RightSide<S>& side) const;
  Buffer<S> sample(const RightSide<S>& side, const ChunkWindow<S>* whole) const;
  void correctWithoutDecay(RightSide<S>& side, ChunkWindow<S>& whole) const;
  Index segmentChunks() const;
  Measured sweepPiece(const RightSide<S>& side, const ChunkWindow<S>* whole, Index first, Index last, View<S> b,
                      Span<S> x, const BandedToeplitz<S>* measured) const;

  ChunkPlan<S> plan_;
  Index shift_;
  SparseLowRank<S> correction_;
  // The chunks that hold a column of the correction, in order.
  std::vector<Index> sampledChunks_;
  Lu<S> capacitance_;
};

}  // namespace structsolve
