#include "hss/traversal.h"

#include <algorithm>
#include <bit>

#include "runtime/pool.h"

namespace structsolve::hss {

// About four subtrees a thread.
int subtreeLevel() {
  const auto threads = static_cast<unsigned>(concurrency());
  return threads == 1 ? 0 : static_cast<int>(std::bit_width(threads - 1)) + 2;
}

void traverse(Toward toward, Index size, double flops, const std::function<void(Index)>& visit) {
  const bool upward = toward == Toward::kRoot;
  const auto subtree = [&](const auto& self, Index i) -> void {
    checkpoint();
    if (!upward) visit(i);
    for (Index k = 2 * i; k < size && k <= 2 * i + 1; ++k) self(self, k);
    if (upward) visit(i);
  };
  const Index subtrees = std::min(Index{1} << subtreeLevel(), size / 2);
  for (Index step = 1; step <= subtrees; step *= 2) {
    const Index first = upward ? subtrees / step : step;
    checkpoint();
    if (first == subtrees) {
      parallelFor(first, flops, [&](Index k) { subtree(subtree, first + k); });
    } else {
      parallelFor(first, flops * static_cast<double>(first) / static_cast<double>(size),
                  [&](Index k) { visit(first + k); });
    }
  }
}

}  // namespace structsolve::hss
