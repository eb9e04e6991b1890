// The complex counterpart of transposeTile.
#pragma once

#include "runtime/simd.h"

namespace structsolve {
inline namespace STRUCTSOLVE_LEVEL {

[[gnu::always_inline]] inline void transposeTile(ComplexPack* rows) {
  Pack re[kLanes];
  Pack im[kLanes];
#pragma GCC unroll 8
  for (Index k = 0; k < kLanes; ++k) {
    re[k] = rows[k].re;
    im[k] = rows[k].im;
  }
  transposeTile(re);
  transposeTile(im);
#pragma GCC unroll 8
  for (Index k = 0; k < kLanes; ++k) rows[k] = {re[k], im[k]};
}

}  // namespace STRUCTSOLVE_LEVEL
}  // namespace structsolve
