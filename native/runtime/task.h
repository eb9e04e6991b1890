// Cancellation and progress. The running task belongs to the thread, and the pool passes it on to its helpers, so a
// long loop needs no parameter to take part.
#pragma once

#include <atomic>

#include "runtime/scalar.h"

namespace structsolve {

// What a host or the pool attaches to a task in order to look in on it. Any thread that works on the task may call it.
class Watcher {
 public:
  // At each checkpoint, with the work that this thread has spent since its last. It may throw Cancelled.
  virtual void look(double work) = 0;
  // Before the task changes memory that is not its own.
  virtual void willWrite(double* /*data*/, Index /*size*/) {}

 protected:
  ~Watcher() = default;
};

// Shared between the thread that works and the one that watches.
struct Task {
  std::atomic<bool> cancelled{false};
  std::atomic<double> fraction{0};
  std::atomic<Watcher*> watcher{nullptr};
};

// Thrown out of a cancelled task. Nothing but the addon catches it.
struct Cancelled {};

// Throws Cancelled when the running task is. Call it at least every few milliseconds.
void checkpoint();

void addWork(double work);

// Counts work, in operations or in entries moved, and is a checkpoint whenever enough has gathered. The shared loops
// call it, so code that is built from them needs no checkpoints of its own. It costs a small loop nothing.
inline void spend(double work) {
  if (work >= 256) addWork(work);
}

// So many entries take well under a millisecond to move.
inline constexpr Index kStretch = Index{1} << 15;

// Calls body(start, count) on consecutive ranges that cover 0 … size − 1, and spends the work of each.
template <class Body>
void inStretches(Index size, const Body& body) {
  for (Index start = 0; start < size; start += kStretch) {
    const Index count = size - start < kStretch ? size - start : kStretch;
    body(start, count);
    spend(static_cast<double>(count));
  }
}

// The running task, and the part of its progress that the next Progress may fill.
struct TaskContext {
  Task* task = nullptr;
  double start = 0;
  double width = 0;
};

Task* runningTask();

// Makes a context the thread's own until the end of the scope.
class TaskScope {
 public:
  explicit TaskScope(TaskContext context);
  TaskScope(const TaskScope&) = delete;
  TaskScope& operator=(const TaskScope&) = delete;
  ~TaskScope();

  const TaskContext& outer() const { return outer_; }

 private:
  TaskContext outer_;
};

// The progress of one long loop. Loops inside it only check for cancellation, unless it lends them a share.
class Progress {
 public:
  explicit Progress(double total);

  // Reports that `done` of the total is done, and is a checkpoint.
  void reach(double done) const {
    if (scope_.outer().task != nullptr) report(done);
  }

  // While the result lives, the next Progress fills the share from `from` to `to` of the total.
  [[nodiscard]] TaskScope lend(double from, double to) const;

 private:
  void report(double done) const;

  TaskScope scope_;
  double total_;
};

}  // namespace structsolve
