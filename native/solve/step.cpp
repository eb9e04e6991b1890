#include "solve/step.h"

#include <array>
#include <deque>
#include <map>
#include <mutex>
#include <set>
#include <vector>

#include "runtime/routine.h"

namespace structsolve {
namespace {

constexpr Index kMaxSteps = 256;
constexpr int kMaxDepth = 64;

// In the order of the enumerations.
constexpr std::array<std::string_view, 8> kPreconditioners{"",     "none", "strang", "chan",
                                                           "band", "sine", "cosine", "given"};
constexpr std::array<std::string_view, 5> kPivotings{"", "partial", "gu", "complete", "sweet-brent"};
constexpr std::array<std::string_view, 6> kModes{"", "definite", "perturbed", "coarse", "real", "bounded"};

// Worker threads intern the same plans again, so equal ones share a number.
class Plans {
 public:
  // Never destroyed, since the pool's threads may still be solving when the process exits.
  static Plans& instance() {
    static auto* const plans = new Plans;
    return *plans;
  }

  Index intern(Arguments& in) {
    const std::lock_guard lock(mutex_);
    return read(in, 0);
  }

  std::span<const Step> find(Index number) {
    const std::lock_guard lock(mutex_);
    if (number >= std::ssize(lists_)) fail(Code::kInvalidArgument, "a native call named a plan that does not exist");
    return lists_[number];
  }

 private:
  // The empty plan is number 0.
  Plans() : lists_(1), numbers_{{"", 0}} {}

  template <std::size_t kCount>
  static std::uint8_t readChoice(Arguments& in, const std::array<std::string_view, kCount>& choices) {
    const std::string_view text = in.text();
    for (std::size_t k = 0; k < kCount; ++k) {
      if (choices[k] == text) return k;
    }
    fail(Code::kInvalidArgument, "a plan has the unknown variant '", text, "'");
  }

  Index read(Arguments& in, int depth) {
    if (depth > kMaxDepth) fail(Code::kInvalidArgument, "a plan is nested too deeply");
    std::vector<Step> steps(in.integer(0, kMaxSteps));
    std::string key;
    for (Step& step : steps) {
      step.name = *names_.emplace(in.text()).first;
      const std::uint8_t choices[]{readChoice(in, kPreconditioners), readChoice(in, kPivotings),
                                   readChoice(in, kModes)};
      step.preconditioner = static_cast<Preconditioner>(choices[0]);
      step.pivoting =
          kPivotings[choices[1]] == "sweet-brent" ? Pivoting::kSweetBrent : static_cast<Pivoting>(choices[1]);
      step.mode = static_cast<Mode>(choices[2]);
      step.budget = in.integer();
      step.compact = in.flag();
      const Index inner = read(in, depth + 1);
      step.inner = lists_[inner];
      key += join({step.name, " ", choices[0], choices[1], choices[2], step.compact, step.budget, " ", inner, ";"});
    }
    const auto [place, isNew] = numbers_.try_emplace(key, std::ssize(lists_));
    if (isNew) lists_.push_back(std::move(steps));
    return place->second;
  }

  std::mutex mutex_;
  std::deque<std::vector<Step>> lists_;
  std::map<std::string, Index> numbers_;
  std::set<std::string> names_;
};

// Reads the number of steps, and for each its name, three variants, budget, `compact` and inner steps.
void internPlan(Arguments& in, Results& out) { out.number(static_cast<double>(Plans::instance().intern(in))); }

const RoutineEntry internPlanEntry{"internPlan", internPlan};

}  // namespace

std::span<const Step> internedPlan(Index number) { return Plans::instance().find(number); }

}  // namespace structsolve
