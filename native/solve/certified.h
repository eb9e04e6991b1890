// The certified solve: every x that comes out of here has been measured against the tolerance.
#pragma once

#include "solve/condition.h"
#include "solve/ladder.h"
#include "solve/refinement.h"

namespace structsolve {

struct Certificate {
  double backwardError = 0;
  // Of the scaled system, whose right side is b/2^exponent.
  Norms norms{};
  int exponent = 0;
  int rung = 0;
  int refinements = 0;
  Index iterations = 0;
  bool singular = false;
  // As in Refined. It matters where the user gets x, and not to what is computed from x in balanced units.
  bool lost = false;
  // Only with Settings::condition, or the second with Settings::full.
  double rcond = 1;
  double forwardErrorBound = 0;
  // After kNotConverged: x is only the best that was found.
  bool failed = false;
};

// b and x are in the user's units: those of 2^exponent() times the Matrix.
template <Scalar S>
struct Side {
  View<S> b;
  Span<S> x;
  Certificate certificate{};
  // Where an iteration starts, unless it is empty or worse than zero. It does not overlap x.
  View<S> guess{};
};

// What makes an x a solution.
template <Scalar S, class Factors>
class Criterion {
 public:
  virtual ~Criterion() = default;
  // Called once for each rung, before its sides.
  virtual void prepare(const RungFactorsOf<Factors>& /*current*/) {}
  // Writes a first x for each system.
  virtual void start(const RungFactorsOf<Factors>& current, std::span<System<S>> systems) const = 0;
  // Improves the factors' first x and measures it. With no refinements allowed it only measures.
  virtual Refined refine(const RungFactorsOf<Factors>& current, const System<S>& system, int maxRefinements) const = 0;
  // Called once for each rung that has an x to accept, with the first such. It may throw to pass to the next rung.
  virtual void assess(const RungFactorsOf<Factors>& current, const Refined& first) = 0;
  // Adds to the measure of an accepted x what assess() found.
  virtual void conclude(const RungFactorsOf<Factors>& current, const System<S>& system, Refined& refined) const = 0;
  virtual double rcond() const = 0;
};

// Solves every side or throws. The criterion and the factors are those of `balanced`, unless that is null. Begins on
// `start`, when there is one, and climbs for the sides that it fails.
template <Scalar S, class Factors>
void solveCertified(const Matrix<S>& a, const Balanced<S>* balanced, const Ladder& ladder,
                    Criterion<S, Factors>& criterion, std::span<Side<S>> sides,
                    const RungFactorsOf<Factors>* start = nullptr);

// The same for A·x = b with a square A.
template <Scalar S>
void solveCertified(const Matrix<S>& a, const Ladder& ladder, std::span<Side<S>> sides,
                    const RungFactors<S>* start = nullptr);

template <Scalar S>
Certificate solveCertified(const Matrix<S>& a, const Ladder& ladder, View<S> b, Span<S> x) {
  Side<S> side{b, x};
  solveCertified<S>(a, ladder, {&side, 1});
  return side.certificate;
}

}  // namespace structsolve
