// The process-wide thread pool. It runs the pieces of parallel loops, and the jobs of background.h.
#pragma once

#include <memory>

#include "runtime/task.h"

namespace structsolve {

int concurrency();
void setConcurrency(int threads);

// Below this many floating-point operations (about 30 µs) waking a second thread costs more than it saves.
inline constexpr double kParallelFlops = 4e5;

struct LoopBody {
  const void* closure;
  void (*call)(const void* closure, Index piece);
};

void runInParallel(Index pieces, LoopBody body);

// Calls body(0) … body(pieces − 1), on several threads when the loop's `flops` repay it and the pool is free.
// For the same bits at any thread count, neither the pieces nor the order in which their results are combined may
// depend on concurrency(). An exception stops the loop and is thrown again here.
template <class Body>
void parallelFor(Index pieces, double flops, const Body& body) {
  if (pieces < 2 || flops < kParallelFlops) {
    for (Index piece = 0; piece < pieces; ++piece) body(piece);
    return spend(flops);
  }
  runInParallel(pieces, {&body, [](const void* closure, Index piece) { (*static_cast<const Body*>(closure))(piece); }});
}

// Calls body(start, count) on consecutive ranges of `chunk` indices that cover 0 … size − 1.
template <class Body>
void parallelChunks(Index size, Index chunk, double flops, const Body& body) {
  parallelFor(ceilDivide(size, chunk), flops, [&](Index piece) {
    const Index start = piece * chunk;
    body(start, size - start < chunk ? size - start : chunk);
  });
}

}  // namespace structsolve
