// The two-sided recursion of Levinson (1947), as in Heinig and Rost (2011), and the method "levinson". About 4n² flops,
// half that with symmetry, and O(n) memory. It needs nonsingular leading minors and is only weakly stable.
//
// With a the forward predictor and b the backward one, a step is (a, b) ← (a − α·z·b, z·b − β·a), where α and β are
// inner products with the matrix over the pivot. One pass over memory takes two steps and forms the inner products of
// the next two: those of the second are corrected for the first by a third inner product. That one has a recurrence
// of its own, which is unstable, so it is formed afresh whenever its error may have grown a few times. With symmetry b
// is a read backwards, so the first halves of the two hold everything.
#include "toeplitz/levinson.h"

#include "runtime/vector_ops.h"
#include "solve/registry.h"
#include "toeplitz/inversion_formula.h"
#include "toeplitz/levinson_kernels.h"

namespace structsolve {
namespace {

// The error grows as ε times the square of a reflection coefficient, so beyond this refinement has nothing to start on.
constexpr double kHopelessReflection = 1e7;

template <Scalar S>
void readPredictors(const LevinsonState<S>& state, Span<S> forward, Span<S> backward) {
  const Index n = forward.size();
  const Index shift = n % 2;
  if (!state.mirrored) {
    copy(state.a.first(n), forward);
    return copy(state.b.slice(shift, n), backward);
  }
  const Index half = ceilDivide(n, 2);
  copy(state.a.first(half), forward);
  reverse(state.b.slice(shift, n - half), forward.from(half));
  if (state.conjugate) conjugate(forward.from(half));
  reverse(forward, backward);
  if (state.conjugate) conjugate(backward);
}

template <Scalar S>
Method<S> levinsonMethod(const Toeplitz<S>& t, const Rung& rung) {
  requireSquare(t, rung);
  return {.bytes = bytesOf<S>(14.0 * static_cast<double>(t.rows())), .factor = [&t, limits = limitsOf(rung)] {
            return inversionFormula(t, predictByLevinson(t.diagonals(), t.symmetry(), limits));
          }};
}

const MethodEntry<Toeplitz, levinsonMethod<double>, levinsonMethod<Complex>> levinsonEntry{"levinson"};

}  // namespace

MinorLimits limitsOf(const Rung& rung) {
  if (rung.mode == Mode::kDefinite) return {.mostReflection = 2, .definite = true};
  return rung.last ? MinorLimits{} : MinorLimits{.mostReflection = kHopelessReflection};
}

template <Scalar S>
void checkPivots(View<S> pivots, Index size, const MinorLimits& limits) {
  const Index found = pivots.size();
  if (limits.definite) {
    Index positive = 0;
    while (positive < found && real(pivots[positive]) > 0) ++positive;
    if (positive == size) return;
    fail(Code::kNotPositiveDefinite, "the leading minor of order ", positive + 1, " is not positive");
  }
  if (found == size && (size == 0 || (pivots[size - 1] != S{} && isFinite(pivots[size - 1])))) return;
  fail(Code::kBreakdown, "the leading minor of order ", found,
       " is singular or nearly so, and this method does not pivot; try method 'auto'");
}

template <Scalar S>
Predictors<S> predictByLevinson(View<S> diagonals, Symmetry symmetry, const MinorLimits& limits) {
  if (diagonals.empty()) return {};
  const Index n = ceilDivide(diagonals.size(), 2);
  Predictors<S> result{Buffer<S>(n), Buffer<S>(n), Buffer<S>(n - 1), Buffer<S>(n)};
  result.pivots[0] = diagonals[n - 1];
  result.forward[0] = S{1};
  result.backward[0] = S{1};
  if (n == 1) {
    checkPivots(result.pivots, n, limits);
    return result;
  }

  const Index stride = levinsonRoom(n);
  const Buffer<S> work(6 * stride);
  const Span<S> backwards = work.slice(2 * stride, 2 * stride);
  setZero(work.first(3 * stride - n));
  reverse(diagonals, backwards.slice(stride - n, diagonals.size()));
  setZero(backwards.from(stride + n - 1));
  const LevinsonState<S> state{.backwards = backwards,
                               .scratch = work.from(4 * stride),
                               .a = work.first(stride),
                               .b = work.slice(stride, stride),
                               .reflection = result.reflection,
                               .pivots = result.pivots,
                               .mirrored = symmetry == Symmetry::kHermitian || symmetry == Symmetry::kSymmetric,
                               .conjugate = symmetry == Symmetry::kHermitian,
                               .mostReflection = limits.mostReflection};
  const Progress progress(static_cast<double>((n + 1) * (n + 1)));
  const Index found = dispatch([&]<Level L>() { return LevinsonKernels<L, S>::run(state, progress); });
  checkPivots(result.pivots.first(found), n, limits);
  readPredictors(state, result.forward, result.backward);
  return result;
}

template void checkPivots(View<double>, Index, const MinorLimits&);
template void checkPivots(View<Complex>, Index, const MinorLimits&);
template Predictors<double> predictByLevinson(View<double>, Symmetry, const MinorLimits&);
template Predictors<Complex> predictByLevinson(View<Complex>, Symmetry, const MinorLimits&);

}  // namespace structsolve
