// A ladder: methods to try in order, cheapest first, and the one way of walking up it.
#pragma once

#include <vector>

#include "solve/matrix.h"

namespace structsolve {

struct Ladder {
  // `names` is "name name:variant …".
  Ladder(std::string_view names, const Settings& settings);
  // Reads the names, then the settings.
  explicit Ladder(Arguments& in);

  void adopt(const Settings& newSettings);

  std::vector<Rung> rungs;
  Settings settings;
};

// Reads tolerance, maxMemory, maxIterations, damping, returnSingular, condition, full and named.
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
template <Scalar S>
struct Foothold {
  int rung = 0;
  Method<S> method;
  FactorizationPtr<S> factors;
  // Kept factors remember their test for singularity here.
  std::shared_ptr<const Lazy<InverseNorm>> screening{};
};

// Returns when the rung has served. Throws kBreakdown, kNotPositiveDefinite or kNotConverged when it has not.
template <Scalar S>
using Attempt = std::function<void(Foothold<S>&)>;

// Factors by each rung from `first` on that fits in memory, until an attempt returns. Otherwise throws the last
// failure: `earlier`, when no rung is left to try, or kTooLarge, when the last rung did not fit.
template <Scalar S>
void climb(const Matrix<S>& a, const Ladder& ladder, const Attempt<S>& attempt, int first = 0,
           std::optional<Error> earlier = std::nullopt);

// Whether the error only says that one method failed.
bool allowsNextRung(const Error& error);

// The rung's name as the user knows it.
std::string_view publicName(const Rung& rung);

}  // namespace structsolve
