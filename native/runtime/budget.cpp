#include "runtime/budget.h"

#include <utility>

#include "runtime/error.h"

namespace structsolve {
namespace {

// Each thread keeps a tally up to this size to itself, so that a small block costs no atomic operation.
constexpr std::int64_t kMaxTally = std::int64_t{1} << 17;
// For tables of roots and the kernels' scratch, which no estimate lists and which do not grow with the problem.
constexpr double kGraceBytes = 0x1p22;

struct Payer {
  std::int64_t settle() {
    const std::int64_t bytes = std::exchange(tally, 0);
    return budget->held.fetch_add(bytes, std::memory_order_relaxed) + bytes;
  }

  Budget* change(Budget* next) {
    if (tally != 0) settle();
    return std::exchange(budget, next);
  }

  Budget* budget = nullptr;
  std::int64_t tally = 0;
};

constinit thread_local Payer payer;

}  // namespace

std::string OverBudget::predicate() const {
  return join({" needs at least ", needed, " bytes, but maxMemory is ", std::floor(limit), "; raise maxMemory"});
}

Budget* runningBudget() { return payer.budget; }

BudgetScope::BudgetScope(Budget* budget) : outer_(payer.change(budget)) {}
BudgetScope::~BudgetScope() { payer.change(outer_); }

void limitMemory(double bytes) {
  static std::atomic<std::uint64_t> lastNumber{0};
  Budget* budget = payer.budget;
  if (budget == nullptr) return;
  if (budget->number == 0) budget->number = lastNumber.fetch_add(1, std::memory_order_relaxed) + 1;
  budget->limit = std::fmin(budget->limit, bytes);
}

std::uint64_t charge(std::int64_t bytes) {
  Payer& own = payer;
  if (own.budget == nullptr || own.budget->number == 0) return 0;
  own.tally += bytes;
  if (own.tally > kMaxTally) {
    const auto held = static_cast<double>(own.settle());
    if (held > own.budget->limit + kGraceBytes) {
      own.budget->held.fetch_sub(bytes, std::memory_order_relaxed);
      throw OverBudget(held, own.budget->limit);
    }
  }
  return own.budget->number;
}

void refund(std::uint64_t budget, std::int64_t bytes) noexcept {
  Payer& own = payer;
  if (budget == 0 || own.budget == nullptr || own.budget->number != budget) return;
  own.tally -= bytes;
  if (own.tally < -kMaxTally) own.settle();
}

double roomInBudget() {
  const Budget* budget = payer.budget;
  if (budget == nullptr) return kInfinity;
  return budget->limit + kGraceBytes - static_cast<double>(budget->held.load(std::memory_order_relaxed));
}

}  // namespace structsolve
