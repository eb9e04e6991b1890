// Whole calls that run on the pool's threads.
#pragma once

#include <memory>

#include "runtime/task.h"

namespace structsolve {

class BackgroundJob {
 public:
  virtual ~BackgroundJob() = default;
  virtual void run() noexcept = 0;

  Task task;
};

// Jobs start in order, at most concurrency() at a time.
void submit(std::shared_ptr<BackgroundJob> job);

// Takes back a job that has not started; false when it has.
bool withdraw(const BackgroundJob& job);

}  // namespace structsolve
