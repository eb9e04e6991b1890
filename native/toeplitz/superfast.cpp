// The methods "doubling" and "interpolation": two ways to the inversion formula in O(n log² n), neither of them stable.
//
// Doubling loses most where it starts, so unless the diagonal is large it starts from the best conditioned of a few
// leading submatrices, solved with pivoting. In its perturbed mode it factors T + δ·I instead, whose leading minors do
// not vanish where those of T do, and leaves the difference to refinement. It gives no determinant. Its
// definite mode gives one that needs no probe.
#include <algorithm>

#include "dense/lu.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"
#include "toeplitz/determinant.h"
#include "toeplitz/inversion_formula.h"
#include "toeplitz/mirror.h"

namespace structsolve {
namespace {

// Past this reflection coefficient the formula has too few digits for refinement to start from.
constexpr double kMaxReflection = 1e8;
// δ over ‖t‖/n, which is about the least singular value of a random matrix. Rounding errors grow as 1/δ².
constexpr double kShift = 1;
// Each solve costs a twentieth of the factorization, and the next rung ten times the factorization.
constexpr int kSuperfastRefinements = 40;
// From this size on, GMRES often stalls for a while before it converges, and a step is cheap beside the next rung.
constexpr Index kLongSize = 200'000;
constexpr int kLongRefinements = 120;
// The number of leading submatrices to choose from.
constexpr Index kStarts = 8;
// A submatrix this much weaker than a later one is worth passing over.
constexpr double kWeak = 1e-2;

// The predictors of a leading submatrix.
template <Scalar S>
struct Start {
  Buffer<S> forward;
  Buffer<S> backward;
  LogDeterminant<S> determinant;
  // The last pivot over the norms of the predictors. Errors grow with its reciprocal.
  double strength = 0;
};

template <Scalar S>
Start<S> startAt(View<S> diagonals, Index size, bool hermitian) {
  const Index middle = diagonals.size() / 2;
  const Lu<S> lu(Dense<S>::tabulate(size, size, [&](Index i, Index j) { return diagonals[middle + i - j]; }));
  Start<S> start{Buffer<S>::zeros(size), Buffer<S>::zeros(size), LogDeterminant<S>()};
  if (lu.isSingular()) return start;
  lu.multiplyDeterminant(start.determinant);
  start.forward[0] = S{1};
  start.backward[size - 1] = S{1};
  lu.solve(start.forward);
  lu.solve(start.backward);
  const S pivot = S{1} / S(start.forward[0]);
  scale(pivot, start.forward, start.forward);
  scale(pivot, start.backward, start.backward);
  start.forward[0] = S{1};
  start.backward[size - 1] = S{1};
  if (hermitian) conjugateReverse(start.forward, start.backward);
  start.strength = abs(pivot) / (norm2(start.forward) * norm2(start.backward));
  return start;
}

// The best of the sizes from `least` on that no nearly singular one follows. It has no strength when all are singular.
template <Scalar S>
Start<S> bestStart(View<S> diagonals, Index least, bool hermitian) {
  Start<S> best;
  for (Index size = std::min(least + kStarts - 1, diagonals.size() / 2); size >= least; --size) {
    Start<S> start = startAt(diagonals, size, hermitian);
    if (start.strength < kWeak * best.strength) break;
    if (start.strength > best.strength) best = std::move(start);
  }
  return best;
}

template <Scalar S>
FactorizationPtr<S> factorDefiniteByDoubling(const Toeplitz<S>& t) {
  if (t.symmetry() != Symmetry::kHermitian) fail(Code::kNotPositiveDefinite, "the matrix is not Hermitian");
  const Predictors<S> predictors = predictByDoubling(t.diagonals(), DoublingForm::kPositiveDefinite);
  return inversionFormula<S>(t, predictors, definiteDeterminant(t, predictors));
}

template <Scalar S>
FactorizationPtr<S> factorByDoubling(const Toeplitz<S>& t, const Rung& rung) {
  if (rung.mode == Mode::kDefinite) return factorDefiniteByDoubling(t);
  const Index n = t.rows();
  const bool hermitian = t.symmetry() == Symmetry::kHermitian;
  const DoublingForm form = hermitian ? DoublingForm::kHermitian : DoublingForm::kGeneral;
  if (n == 1) return inversionFormula(t, predictByDoubling(t.diagonals(), form));
  const bool perturbed = rung.mode == Mode::kPerturbed;
  Buffer<S> shifted;
  if (perturbed) {
    shifted = Buffer<S>::copyOf(t.diagonals());
    shifted[n - 1] += phase(t.at(0)) * (kShift * norm2(shifted) / static_cast<double>(n));
  }
  const View<S> diagonals = perturbed ? shifted : t.diagonals();
  // A second attempt starts later, so that it also halves at other minors.
  Start<S> start = bestStart(diagonals, perturbed ? kStarts + 1 : 1, hermitian);
  if (start.strength == 0) fail(Code::kBreakdown, "no small leading minor is nonsingular; use method 'auto'");
  const Predictors<S> predictors =
      continueByDoubling(diagonals, start.forward, start.backward, form, rung.last ? 1e300 : kMaxReflection);
  for (Index k = start.forward.size(); k < n; ++k) start.determinant.multiply(predictors.pivots[k]);
  return inversionFormula<S>(t, predictors, perturbed ? std::nullopt : std::optional(start.determinant));
}

template <Scalar S>
Method<S> doublingMethod(const Toeplitz<S>& t, const Rung& rung) {
  requireSquare(t, rung);
  const double vectors = t.symmetry() == Symmetry::kHermitian ? 18 : 28;
  return {.bytes = bytesOf<S>(vectors * static_cast<double>(t.rows())),
          .factor = [&t, rung] { return factorByDoubling(t, rung); },
          .maxRefinements = t.rows() < kLongSize ? kSuperfastRefinements : kLongRefinements};
}

template <Scalar S>
Method<S> interpolationMethod(const Toeplitz<S>& t, const Rung& rung) {
  requireSquare(t, rung);
  return {.bytes = bytesOf<Complex>(64.0 * static_cast<double>(t.rows())),
          .factor = [&t] { return inversionFormula(t, interpolateInverse(t.diagonals())); },
          .maxRefinements = kSuperfastRefinements};
}

const MethodEntry<Toeplitz, doublingMethod<double>, doublingMethod<Complex>> doublingEntry{"doubling"};
const MethodEntry<Toeplitz, interpolationMethod<double>, interpolationMethod<Complex>> interpolationEntry{
    "interpolation"};

}  // namespace
}  // namespace structsolve
