// The width of the vectors in use, and copies of the widest.
#pragma once

#include <cstring>

#include "runtime/dispatch.h"
#include "runtime/span.h"

namespace structsolve {

template <Level L>
struct LaneCount {
  static int get();
};

// The doubles in a vector of the active level.
inline int activeLanes() {
  return dispatch([]<Level L>() { return LaneCount<L>::get(); });
}

// The first kMaxLanes entries, without the call and the loop of copy().
inline void copyLanes(View<Complex> from, Span<Complex> to) {
  std::memcpy(to.re(), from.re(), sizeof(double) * kMaxLanes);
  std::memcpy(to.im(), from.im(), sizeof(double) * kMaxLanes);
}

}  // namespace structsolve
