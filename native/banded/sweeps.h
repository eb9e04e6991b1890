// Forward and back substitution with constant factors L·U. Each is a recurrence that no vector unit can speed up, so
// independent stretches run side by side, one in each lane.
#pragma once

#include <span>

#include "banded/stencil.h"
#include "solve/log_determinant.h"

namespace structsolve {

// The kernels keep a scalar recurrence in registers when both sweeps have the order 1, 2 or this.
inline constexpr int kMaxNarrowOrder = 4;

// y(k) = b(k) − lower·[y(k − p) … y(k − 1)] and x(k) = inverse·y(k) − upper·[x(k + 1) … x(k + q)], on blocks.
// The three matrices are row-major, with `block` rows.
template <Scalar S>
struct Substitution {
  Index block;
  Index before;  // p·block, the length of the forward state
  Index after;   // q·block, the length of the backward state
  const S* lower;
  const S* inverse;
  const S* upper;
};

// One lane's work. b and x may be the same vector.
template <Scalar S>
struct Stretch {
  View<S> b;
  Span<S> x;
  // The values of y just before the stretch and of x just after it. Null stands for zeros.
  const S* before = nullptr;
  const S* after = nullptr;
  // If not null, receives the last values of y.
  S* last = nullptr;
};

// Memory to request while sweeping, as much of each as the stretches cover together.
template <Scalar S>
struct Upcoming {
  View<S> toRead;
  View<S> toWrite;
};

// Sums of weights[k·length + j]·b[j] for k < count, where only first ≤ j < last count.
template <Scalar S>
struct ChunkWeights {
  View<S> values;
  Index count;
  Index length;
  Index first;
  Index last;
};

template <Level L, Scalar S>
struct SubstitutionKernels {
  static void sweep(const Substitution<S>& factors, std::span<const Stretch<S>> stretches, Upcoming<S> ahead,
                    double* scratch);
  // For each of the consecutive chunks of b, writes the weights' sums, `stride` apart.
  static void weigh(const ChunkWeights<S>& weights, View<S> b, S* sums, Index stride);
};

template <Scalar S>
class BandSweeps {
 public:
  explicit BandSweeps(const ConstantFactors<S>& factors);

  Index block() const { return block_; }
  Index before() const { return before_; }
  Index after() const { return after_; }
  // A stretch's length is a multiple of this.
  Index granule() const { return kMaxLanes * block_; }
  double flopsPerEntry() const { return 2 * static_cast<double>(before_ + block_ + after_); }
  double bytes() const { return bytesOf<S>(static_cast<double>(coefficients_.size())); }

  Buffer<double> scratchFor(Index length) const {
    return Buffer<double>((before_ + length + block_ + after_) * kMaxLanes * (kIsComplex<S> ? 2 : 1));
  }

  // The stretches have one length, and the scratch is for that length.
  void run(std::span<const Stretch<S>> stretches, Span<double> scratch, Upcoming<S> ahead = {}) const;

  // The determinant of the leading `size` rows and columns of L·U.
  LogDeterminant<S> determinant(Index size) const;

 private:
  Index block_;
  Index before_;
  Index after_;
  std::vector<S> coefficients_;
  LogDeterminant<S> blockDeterminant_;
};

}  // namespace structsolve
