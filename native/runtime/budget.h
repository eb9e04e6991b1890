// The memory that one call may hold. The allocator counts every block against it, so the limit holds where a method's
// estimate falls short. Like the running task, it belongs to the thread, and the pool passes it on to its helpers.
#pragma once

#include <atomic>
#include <cstdint>
#include <new>
#include <string>

#include "runtime/scalar.h"

namespace structsolve {

struct Budget {
  // 0 until the call has read its limit. A block may outlive its call, so it keeps this number and no pointer.
  std::uint64_t number = 0;
  double limit = kInfinity;
  std::atomic<std::int64_t> held{0};
};

// A kind of std::bad_alloc, so that a ladder tries its next rung.
struct OverBudget : std::bad_alloc {
  OverBudget(double needed, double limit) : needed(needed), limit(limit) {}

  // What follows the subject of a message.
  std::string predicate() const;

  double needed;
  double limit;
};

Budget* runningBudget();

// Makes a budget, or none, the thread's own until the end of the scope.
class BudgetScope {
 public:
  explicit BudgetScope(Budget* budget);
  BudgetScope(const BudgetScope&) = delete;
  BudgetScope& operator=(const BudgetScope&) = delete;
  ~BudgetScope();

 private:
  Budget* outer_;
};

// From here on the running call may take this many bytes.
void limitMemory(double bytes);

// Gives the number of the budget that pays, or 0. Throws OverBudget.
std::uint64_t charge(std::int64_t bytes);
void refund(std::uint64_t budget, std::int64_t bytes) noexcept;

// The bytes that the running call may still take.
double roomInBudget();

}  // namespace structsolve
