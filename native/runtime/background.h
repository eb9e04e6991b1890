// Whole calls that run on the pool's threads. schedule.h says in which order.
#pragma once

#include <cstdint>
#include <memory>

#include "runtime/task.h"

namespace structsolve {

class BackgroundJob {
 public:
  virtual ~BackgroundJob() = default;
  // The pool may stop it with Cancelled, put back what it wrote, and run it again later.
  virtual void run() noexcept = 0;
  // After the last run.
  virtual void finish() noexcept = 0;

  Task task;
  // The entries of its vectors, as a guess at its length.
  double weight = 0;
  // Equal for calls that differ only in the entries of their vectors.
  std::size_t shape = 0;
  // Its place in the order of arrival, which the pool sets.
  std::uint64_t arrival = 0;
};

void submit(std::shared_ptr<BackgroundJob> job);

// Takes back a job that is waiting; false when it is not.
bool withdraw(const BackgroundJob& job);

}  // namespace structsolve
