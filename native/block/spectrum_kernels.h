// Dense algebra on kMaxLanes small complex matrices at once. Entry (i, j) of matrix l, where each has r rows, is at
// (i + j·r)·kMaxLanes + l.
#pragma once

#include "runtime/dispatch.h"
#include "runtime/span.h"

namespace structsolve {

// The product is rows × columns. With `adjoint` the left factor is stored as depth × rows.
struct GroupProduct {
  Index rows;
  Index depth;
  Index columns;
  bool adjoint;
};

template <Level L>
struct SpectrumKernels {
  static void multiply(const GroupProduct& sizes, View<Complex> left, View<Complex> right, Span<Complex> product);
  // A singular matrix leaves entries that are not finite. The scratch is twice as long as the matrices.
  static void invert(Index size, Span<Complex> matrices, Span<Complex> scratch);
};

}  // namespace structsolve
