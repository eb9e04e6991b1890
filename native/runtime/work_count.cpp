// A routine for tests and benchmarks: it runs another, and reports what lay between its checkpoints.
#include <algorithm>
#include <ctime>
#include <mutex>

#include "runtime/routine.h"

namespace structsolve {
namespace {

class WorkCounter final : public Watcher {
 public:
  explicit WorkCounter(double lastCheckpoint) : lastCheckpoint_(lastCheckpoint) {}

  void look(double work) override {
    const std::lock_guard lock(mutex_);
    const std::clock_t now = std::clock();
    longestPause_ = std::max(longestPause_, now - std::exchange(previous_, now));
    mostWork_ = std::max(mostWork_, work);
    if (++checkpoints_ >= lastCheckpoint_) throw Cancelled{};
  }

  void list(Results& out) const {
    out.number(checkpoints_);
    out.number(mostWork_);
    out.number(1000.0 * static_cast<double>(longestPause_) / CLOCKS_PER_SEC);
  }

 private:
  std::mutex mutex_;
  double lastCheckpoint_;
  double checkpoints_ = 0;
  double mostWork_ = 0;
  // In processor time, which other programs do not stretch.
  std::clock_t previous_ = std::clock();
  std::clock_t longestPause_ = 0;
};

void countWork(Arguments& in, Results& out) {
  WorkCounter counter(in.number());
  const Routine routine = findRoutine(in.text());
  Task task;
  const TaskScope scope({.task = &task});
  // This drops what the thread spent before.
  checkpoint();
  task.watcher = &counter;
  try {
    routine(in, out);
    checkpoint();
  } catch (const Cancelled&) {
    fail(Code::kNotConverged, "the call was stopped at a checkpoint, as asked");
  }
  counter.list(out);
}

const RoutineEntry workCountEntry{"countWork", countWork};

}  // namespace
}  // namespace structsolve
