#include "solve/ladder.h"

#include <algorithm>
#include <new>

#include "runtime/task.h"

namespace structsolve {
namespace {

std::vector<Rung> parseRungs(std::string_view names) {
  std::vector<Rung> rungs;
  rungs.reserve(std::count(names.begin(), names.end(), ' ') + 1);
  while (!names.empty()) {
    const std::string_view word = names.substr(0, names.find(' '));
    const std::size_t colon = std::min(word.find(':'), word.size());
    Rung& rung = rungs.emplace_back();
    rung.name = word.substr(0, colon);
    if (colon < word.size()) rung.variant = word.substr(colon + 1);
    names.remove_prefix(std::min(word.size() + 1, names.size()));
  }
  if (!rungs.empty()) rungs.back().last = true;
  return rungs;
}

// A structure that wraps another's methods knows how to wrap those of the plain solve alone.
template <Scalar S>
Method<S> methodOf(const Matrix<S>& a, const Rung& rung) {
  return rung.name.find('/') != std::string::npos ? a.Matrix<S>::method(rung) : a.method(rung);
}

// Refinement keeps a residual, a correction and a trial x.
template <Scalar S>
double bytesNeeded(const Matrix<S>& a, const Method<S>& method) {
  const double vectors = method.streams ? 0 : static_cast<double>(a.rows() + 2 * a.columns());
  return method.bytes + a.bytes() + bytesOf<S>(vectors);
}

}  // namespace

Settings readSettings(Arguments& in) {
  const Settings settings{in.number(), in.number(), in.integer(), in.number(),
                          in.flag(),   in.flag(),   in.flag(),    in.flag()};
  if (!(settings.tolerance > 0 && settings.maxMemory >= 0 && settings.damping >= 0 && isFinite(settings.damping))) {
    fail(Code::kInvalidArgument, "a native call was given settings out of range");
  }
  return settings;
}

void requireMemory(const char* subject, double bytes, const Settings& settings) {
  if (bytes <= settings.maxMemory) return;
  fail(Code::kTooLarge, subject, " needs ", std::ceil(bytes), " bytes, but maxMemory is ",
       std::floor(settings.maxMemory), "; raise maxMemory");
}

Ladder::Ladder(std::string_view names, const Settings& settings) : rungs(parseRungs(names)) { adopt(settings); }
Ladder::Ladder(Arguments& in) : rungs(parseRungs(in.text())) { adopt(readSettings(in)); }

void Ladder::adopt(const Settings& newSettings) {
  settings = newSettings;
  for (Rung& rung : rungs) rung.settings = settings;
}

bool allowsNextRung(const Error& error) {
  return !error.final && (error.code == Code::kBreakdown || error.code == Code::kNotPositiveDefinite ||
                          error.code == Code::kNotConverged);
}

std::string_view publicName(const Rung& rung) { return std::string_view(rung.name).substr(rung.name.rfind('/') + 1); }

template <Scalar S>
void climb(const Matrix<S>& a, const Ladder& ladder, const Attempt<S>& attempt, int first,
           std::optional<Error> earlier) {
  std::optional<Error> failure = std::move(earlier);
  const Progress progress(1);
  double done = 0;
  for (int k = first; k < static_cast<int>(ladder.rungs.size()); ++k) {
    const Rung& rung = ladder.rungs[k];
    // Nobody knows whether the next rung will be needed, so each takes most of the progress that is left.
    const double end = rung.last ? 1 : done + 0.8 * (1 - done);
    const double factored = done + 0.8 * (end - done);
    try {
      Foothold<S> foothold{k, methodOf(a, rung), nullptr};
      const double bytes = bytesNeeded(a, foothold.method);
      if (bytes > rung.settings.maxMemory) {
        failure = {Code::kTooLarge,
                   join({"method '", publicName(rung), "' needs ", std::ceil(bytes), " bytes, but maxMemory is ",
                         std::floor(rung.settings.maxMemory), ", and no other method served; raise maxMemory"})};
        continue;
      }
      {
        const TaskScope share = progress.lend(done, factored);
        foothold.factors = foothold.method.factor();
      }
      const TaskScope share = progress.lend(factored, end);
      return attempt(foothold);
    } catch (Error& error) {
      if (!allowsNextRung(error)) throw;
      failure = std::move(error);
    } catch (const std::bad_alloc&) {
      failure = {Code::kTooLarge, join({"the system refused the memory for method '", publicName(rung), "'"})};
    }
    if (const Task* task = runningTask()) done = std::clamp(task->fraction.load(), done, end);
  }
  if (!failure) fail(Code::kInvalidArgument, "a native call was given no method");
  throw std::move(*failure);
}

template void climb(const Matrix<double>&, const Ladder&, const Attempt<double>&, int, std::optional<Error>);
template void climb(const Matrix<Complex>&, const Ladder&, const Attempt<Complex>&, int, std::optional<Error>);

}  // namespace structsolve
