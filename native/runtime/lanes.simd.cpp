#include "runtime/lanes.h"

namespace structsolve {

template <Level L>
int LaneCount<L>::get() {
  return STRUCTSOLVE_LANES;
}

template struct LaneCount<Level::STRUCTSOLVE_LEVEL>;

}  // namespace structsolve
