#include "solve/ladder.h"

#include <algorithm>
#include <new>

#include "runtime/budget.h"
#include "runtime/task.h"
#include "solve/given_preconditioner.h"
#include "solve/least_squares/factors.h"

namespace structsolve {
namespace {

// Refinement keeps a residual, a correction and a trial x.
template <Scalar S, class Factors>
double bytesNeeded(const Matrix<S>& a, const MethodOf<Factors>& method) {
  const double vectors = method.onePass ? 0 : static_cast<double>(a.rows() + 2 * a.columns());
  return method.bytes + a.bytes() + bytesOf<S>(vectors);
}

template <Scalar S>
const GivenPreconditioner<S>& givenIn(const Ladder& ladder) {
  const auto* given = dynamic_cast<const GivenPreconditioner<S>*>(ladder.given.get());
  if (given == nullptr) fail(Code::kInvalidArgument, "a native call was given no preconditioner");
  return *given;
}

// Why each rung stopped.
class Failures {
 public:
  explicit Failures(const Ladder& ladder) : ladder_(ladder) {}

  void add(int rung, Error error) { list_.emplace_back(rung, std::move(error)); }

  // The rungs that yielded to a later one.
  std::vector<int> yielded() const {
    std::vector<int> rungs;
    for (const auto& [k, error] : list_) {
      if (error.code == Code::kNotConverged && ladder_.rungs[k].budget > 0) rungs.push_back(k);
    }
    return rungs;
  }

  [[noreturn]] void raise() {
    if (list_.empty()) fail(Code::kInvalidArgument, "a native call was given no method");
    Error last = std::move(list_.back().second);
    if (ladder_.settings.named) throw Error(std::move(last));
    last.message += last.message.ends_with('.') ? " Methods tried: " : ". Methods tried: ";
    for (std::size_t k = 0; k + 1 < list_.size(); ++k) {
      // What follows a semicolon is advice, which the last failure outdates.
      const std::string_view reason = list_[k].second.message;
      last.message += join({"'", nameOf(list_[k].first), "' (", reason.substr(0, reason.find(';')), "), "});
    }
    last.message += join({"'", nameOf(list_.back().first), "' (as above)"});
    throw Error(std::move(last));
  }

 private:
  std::string_view nameOf(int rung) const { return publicName(ladder_.rungs[rung]); }

  const Ladder& ladder_;
  std::vector<std::pair<int, Error>> list_;
};

}  // namespace

Settings readSettings(Arguments& in) {
  Settings settings{in.number(), in.memoryLimit(), in.integer(), in.number()};
  if (!(settings.tolerance > 0 && settings.maxMemory >= 0 && settings.damping >= 0 && isFinite(settings.damping))) {
    fail(Code::kInvalidArgument, "a native call was given settings out of range");
  }
  Index flags = in.integer();
  for (bool* flag : {&settings.returnSingular, &settings.condition, &settings.full, &settings.named}) {
    *flag = flags % 2 == 1;
    flags /= 2;
  }
  return settings;
}

void requireMemory(const char* subject, double bytes, const Settings& settings) {
  if (bytes <= settings.maxMemory) return;
  fail(Code::kTooLarge, subject, " needs ", std::ceil(bytes), " bytes, but maxMemory is ",
       std::floor(settings.maxMemory), "; raise maxMemory");
}

Ladder::Ladder(std::span<const Step> steps, const Settings& settings) : settings(settings) {
  rungs.reserve(steps.size());
  for (const Step& step : steps) rungs.push_back({step, settings, &step == &steps.back()});
}

Ladder::Ladder(Arguments& in) : Ladder(internedPlan(in.integer()), {}) {
  if (const Index number = in.integer(); number > 0) fallback = internedPlan(number);
  adopt(readSettings(in));
}

void Ladder::adopt(const Settings& newSettings) {
  settings = newSettings;
  for (Rung& rung : rungs) rung.settings = settings;
}

bool allowsNextRung(const Error& error) {
  return !error.final && (error.code == Code::kBreakdown || error.code == Code::kNotPositiveDefinite ||
                          error.code == Code::kNotConverged);
}

std::string_view publicName(const Step& step) {
  const bool adapts = (step.name == "square" || step.name == "adjoint") && !step.inner.empty();
  return adapts ? publicName(step.inner[0]) : step.name;
}

template <Scalar S, class Factors>
void climb(const Matrix<S>& a, const Ladder& ladder, const Attempt<Factors>& attempt, int first,
           std::optional<Error> earlier) {
  Failures failures(ladder);
  if (earlier) failures.add(first - 1, std::move(*earlier));
  const Progress progress(1);
  double done = 0;
  bool stableRungRan = false;
  const auto serves = [&](int k, const Rung& rung) {
    // Nobody knows whether the next rung will be needed, so each takes most of the progress that is left.
    const double end = rung.last && rung.budget == 0 ? 1 : done + 0.8 * (1 - done);
    const double factored = done + 0.8 * (end - done);
    try {
      RungFactorsOf<Factors> current{k};
      const bool given = rung.preconditioner == Preconditioner::kGiven;
      if constexpr (std::is_same_v<Factors, Factorization<S>>) {
        current.method = given ? givenIn<S>(ladder).method(rung) : a.method(rung);
      } else {
        current.method = given ? givenIn<S>(ladder).leastSquaresMethod(rung) : a.leastSquaresMethod(rung);
      }
      const double bytes = bytesNeeded(a, current.method);
      if (bytes > rung.settings.maxMemory) {
        failures.add(k, {Code::kTooLarge,
                         join({"method '", publicName(rung), "' needs ", std::ceil(bytes), " bytes, but maxMemory is ",
                               std::floor(rung.settings.maxMemory), "; no other method served, so raise maxMemory"})});
        return false;
      }
      {
        const TaskScope share = progress.lend(done, factored);
        current.factors = current.method.factor();
      }
      stableRungRan = stableRungRan || current.method.stable;
      const TaskScope share = progress.lend(factored, end);
      attempt(current);
      return true;
    } catch (Error& error) {
      const bool ends = !allowsNextRung(error);
      failures.add(k, std::move(error));
      if (ends) failures.raise();
    } catch (const OverBudget& over) {
      failures.add(k, {Code::kTooLarge, join({"method '", publicName(rung), "'", over.predicate()})});
    } catch (const std::bad_alloc&) {
      failures.add(k, {Code::kTooLarge, join({"the system refused the memory for method '", publicName(rung), "'"})});
    }
    if (const Task* task = runningTask()) done = std::clamp(task->fraction.load(), done, end);
    return false;
  };
  for (int k = first; k < std::ssize(ladder.rungs); ++k) {
    if (serves(k, ladder.rungs[k])) return;
  }
  for (const int k : stableRungRan ? std::vector<int>() : failures.yielded()) {
    Rung persistent = ladder.rungs[k];
    persistent.budget = 0;
    persistent.last = true;
    if (serves(k, persistent)) return;
  }
  failures.raise();
}

template void climb<double>(const Matrix<double>&, const Ladder&, const Attempt<Factorization<double>>&, int,
                            std::optional<Error>);
template void climb<Complex>(const Matrix<Complex>&, const Ladder&, const Attempt<Factorization<Complex>>&, int,
                             std::optional<Error>);
template void climb<double, LeastSquaresFactors<double>>(const Matrix<double>&, const Ladder&,
                                                         const Attempt<LeastSquaresFactors<double>>&, int,
                                                         std::optional<Error>);
template void climb<Complex, LeastSquaresFactors<Complex>>(const Matrix<Complex>&, const Ladder&,
                                                           const Attempt<LeastSquaresFactors<Complex>>&, int,
                                                           std::optional<Error>);

}  // namespace structsolve
