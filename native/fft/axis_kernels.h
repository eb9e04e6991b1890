// The vector loops around a transform along one axis. A panel has rows of kMaxLanes entries, one for each line.
#pragma once

#include <span>

#include "runtime/dispatch.h"
#include "runtime/span.h"

namespace structsolve {

// a·x[first] + b·x[second]
struct Mix {
  Index first = 0;
  Complex a{};
  Index second = 0;
  Complex b{};
};

template <Level L>
struct AxisKernels {
  // Row i of the panel is the first `lines` entries from x[i·stride] on, and zeros after them.
  static void gather(View<double> x, Index stride, Index lines, Span<double> panel);
  // Row i of the result is mix i of the panel's rows.
  static void mix(std::span<const Mix> mixes, View<Complex> panel, Span<Complex> result);
  // Lays the first `lines` columns of the panel end to end.
  static void scatter(View<double> panel, Index lines, Span<double> y);
};

}  // namespace structsolve
