// A method: what one rung of a ladder costs, and how it factors.
#pragma once

#include <functional>

#include "solve/operator.h"
#include "solve/step.h"

namespace structsolve {

struct Settings {
  double tolerance = 1e-14;
  double maxMemory = kInfinity;
  Index maxIterations = 0;  // 0 leaves the limit to the method
  double damping = 0;       // for the scaled matrix
  bool returnSingular = false;
  bool condition = false;
  bool full = false;   // accuracy: 'full'
  bool named = false;  // the user chose the method
};

// A step of a plan, in one call.
struct Rung : Step {
  // The rung of the step that this one is built on.
  Rung innerRung() const {
    if (inner.size() != 1) fail(Code::kInvalidArgument, "method '", name, "' needs one inner step");
    return {inner[0], settings, last};
  }

  Settings settings;
  bool last = false;  // no rung follows, so giving up early saves nothing
};

// `caller` is the subject of the error's sentence.
template <Scalar S>
void requireSquare(const Operator<S>& a, std::string_view caller = "this operation") {
  if (a.rows() == a.columns()) return;
  fail(Code::kShape, caller, " needs a square matrix, but this one is ", a.rows(), "×", a.columns());
}

template <Scalar S>
void requireSquare(const Operator<S>& a, const Step& step) {
  if (a.rows() != a.columns()) requireSquare(a, join({"method '", step.name, "'"}));
}

template <class Factors>
struct MethodOf {
  // The same method, with its factors passed through `adapt`.
  template <class Adapted = Factors, class Adapt>
  MethodOf<Adapted> adapted(Adapt adapt) && {
    const auto both = [factor = std::move(factor), adapt]() -> std::unique_ptr<Adapted> { return adapt(factor()); };
    return {bytes, both, stable, maxRefinements, false, entrywise};
  }

  // The peak memory of factoring, so that a rung that would not fit is skipped before it allocates.
  double bytes = 0;
  // Throws kBreakdown, kNotPositiveDefinite or kNotConverged to pass to the next rung; any other error ends the ladder.
  // A pivoted method replaces an exact zero pivot by a tiny one, and gives a zero determinant. The result may refer to
  // the matrix, which outlives it.
  std::function<std::unique_ptr<Factors>()> factor;
  // Backward stable for every nonsingular matrix of the structure, so its word that a system is singular is final.
  bool stable = false;
  // How many solves refinement may spend on one right side.
  int maxRefinements = 10;
  // Factoring is cheap and solveMany sets System::norms, so b need not be read beforehand.
  bool onePass = false;
  // Its rounding errors are relative to each entry, so x may be accurate however ill conditioned the matrix is.
  bool entrywise = false;
};

template <Scalar S>
class LeastSquaresFactors;

template <Scalar S>
using Method = MethodOf<Factorization<S>>;

template <Scalar S>
using LeastSquaresMethod = MethodOf<LeastSquaresFactors<S>>;

// A determinant that the structure gives without factors, if it can.
template <Scalar S>
using Determinant = std::optional<LogDeterminant<S>>;

// "closed-form" is cheap, and is asked first. "determinant" has the last word on an ill-conditioned matrix.
inline constexpr std::string_view kClosedForm = "closed-form";
inline constexpr std::string_view kBetterDeterminant = "determinant";

}  // namespace structsolve
