// Scratch memory for a recursion.
#pragma once

#include <utility>

#include "runtime/dispatch.h"
#include "runtime/span.h"

namespace structsolve {

// Hands out the front of one block, so that the recursion never allocates and reuses what the cache holds.
// What a copy takes is free again when the copy is gone.
class ScratchStack {
 public:
  explicit ScratchStack(Span<double> memory) : top_(memory.re()) {}

  // The doubles that take() uses up. The gap keeps vectors of a power-of-two length out of the same cache sets.
  template <Scalar S>
  static Index footprint(Index size) {
    return (kIsComplex<S> ? 2 : 1) * (roundUp(size, kMaxLanes) + 5 * kMaxLanes);
  }

  template <Scalar S>
  Span<S> take(Index size) {
    double* const start = std::exchange(top_, top_ + footprint<S>(size));
    return {start, start + footprint<double>(size), size};
  }

 private:
  double* top_;
};

}  // namespace structsolve
