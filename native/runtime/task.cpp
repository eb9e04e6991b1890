#include "runtime/task.h"

#include <utility>

namespace structsolve {
namespace {

// A fraction of a millisecond in vector code, and a few milliseconds where each entry takes a sine or a logarithm.
constexpr double kWorkBetweenCheckpoints = 0x1p16;

constinit thread_local TaskContext current;
constinit thread_local double workSinceCheckpoint = 0;

}  // namespace

Task* runningTask() { return current.task; }

void checkpoint() {
  Task* task = current.task;
  if (task == nullptr) return;
  const double work = std::exchange(workSinceCheckpoint, 0);
  if (task->cancelled.load(std::memory_order_relaxed)) throw Cancelled{};
  if (Watcher* watcher = task->watcher.load(std::memory_order_acquire)) watcher->look(work);
}

void addWork(double work) {
  if (current.task == nullptr) return;
  workSinceCheckpoint += work;
  if (workSinceCheckpoint >= kWorkBetweenCheckpoints) checkpoint();
}

TaskScope::TaskScope(TaskContext context) : outer_(current) { current = context; }
TaskScope::~TaskScope() { current = outer_; }

Progress::Progress(double total) : scope_({.task = current.task}), total_(total > 0 ? total : 1) {}

void Progress::report(double done) const {
  checkpoint();
  const auto& [task, start, width] = scope_.outer();
  const double fraction = start + width * std::fmin(done / total_, 1.0);
  double seen = task->fraction.load(std::memory_order_relaxed);
  while (fraction > seen && !task->fraction.compare_exchange_weak(seen, fraction, std::memory_order_relaxed)) {
  }
}

TaskScope Progress::lend(double from, double to) const {
  const auto& [task, start, width] = scope_.outer();
  return TaskScope({task, start + width * from / total_, width * (to - from) / total_});
}

}  // namespace structsolve
