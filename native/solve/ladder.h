// A ladder: methods to try in order, cheapest first, and the one way of walking up it.
#pragma once

#include <vector>

#include "solve/matrix.h"

namespace structsolve {

struct Ladder {
  Ladder(std::span<const Step> steps, const Settings& settings);
  Ladder(std::initializer_list<Step> steps, const Settings& settings) : Ladder(std::span(steps), settings) {}
  // Reads the numbers of the plan and of its fallback, then the settings.
  explicit Ladder(Arguments& in);

  void adopt(const Settings& newSettings);

  std::vector<Rung> rungs;
  // Steps for a second purpose: the test for singularity where a named method cannot make it, or the least norm.
  std::span<const Step> fallback;
  // The GivenPreconditioner that serves the steps with Preconditioner::kGiven.
  std::shared_ptr<const Resource> given;
  Settings settings;
};

// Reads tolerance, maxMemory, maxIterations, damping, and the flags as the bits of one number.
Settings readSettings(Arguments& in);

// Throws kTooLarge when work that no method's estimate covers would pass maxMemory.
void requireMemory(const char* subject, double bytes, const Settings& settings);

// It takes the norm, which may need vectors, before any rung has been weighed against maxMemory.
template <Scalar S>
bool isZeroMatrix(const Matrix<S>& a, const Settings& settings) {
  requireMemory("the norm of the matrix", a.normBytes(), settings);
  return a.norm() == 0;
}

// The factors that one rung made.
template <class Factors>
struct RungFactorsOf {
  int rung = 0;
  MethodOf<Factors> method;
  std::unique_ptr<Factors> factors;
  // Kept factors remember their test for singularity here.
  std::shared_ptr<const Lazy<InverseNorm>> screening{};
};

template <Scalar S>
using RungFactors = RungFactorsOf<Factorization<S>>;

// Returns when the rung has served. Throws kBreakdown, kNotPositiveDefinite or kNotConverged when it has not.
template <class Factors>
using Attempt = std::type_identity_t<std::function<void(RungFactorsOf<Factors>&)>>;

// Factors by each rung from `first` on that fits in memory, until an attempt returns. Iterations that yielded get a
// second turn when no stable rung could finish. Otherwise throws the last failure, with the reason for which each
// earlier rung stopped; `earlier` is that of the rung before `first`.
template <Scalar S, class Factors = Factorization<S>>
void climb(const Matrix<S>& a, const Ladder& ladder, const Attempt<Factors>& attempt, int first = 0,
           std::optional<Error> earlier = std::nullopt);

// Whether the error only says that one method failed.
bool allowsNextRung(const Error& error);

// The step's name as the user knows it.
std::string_view publicName(const Step& step);

}  // namespace structsolve
