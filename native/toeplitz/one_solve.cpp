// The step "one-solve" for a Hermitian Toeplitz matrix under a low-rank term (Zhang, Zheng, Jiang & Byun).
// An iteration finds the first column of the inverse, whose mirror image is the last, and the circulant inversion
// formula then serves every further right side in O(n log n). It divides by (T⁻¹)₀₀, so it is for definite matrices.
#include "runtime/vector_ops.h"
#include "solve/registry.h"
#include "toeplitz/inversion_formula.h"

namespace structsolve {
namespace {

// The formula's generators and spectra.
constexpr double kFormulaVectors = 16;

template <Scalar S>
FactorizationPtr<S> formulaFrom(const Toeplitz<S>& t, const Factorization<S>& solver) {
  const Index n = t.rows();
  const auto unit = Buffer<S>::zeros(n);
  unit[0] = 1;
  Buffer<S> first(n);
  solver.solve(unit, first);
  const S corner = first[0];
  if (corner == S{} || !isFinite(largestPart(first))) fail(Code::kBreakdown, "the corner of the inverse is zero");
  auto shifted = Buffer<S>::tabulate(n, [&](Index k) { return k == 0 ? S{} : conj(S(first[n - k]) / corner); });
  return inversionFormula<S>(t, FundamentalSystem<S>{std::move(first), std::move(shifted)});
}

template <Scalar S>
Method<S> oneSolveMethod(const Toeplitz<S>& t, const Rung& rung) {
  requireSquare(t, rung);
  if (t.symmetry() != Symmetry::kHermitian || t.rows() == 0) fail(Code::kBreakdown, "the matrix is not Hermitian");
  const Method<S> inner = t.method(rung.innerRung());
  return {.bytes = inner.bytes + bytesOf<S>(kFormulaVectors * static_cast<double>(t.rows())),
          .factor = [&t, factor = inner.factor] { return formulaFrom(t, *factor()); }};
}

const MethodEntry<Toeplitz, oneSolveMethod<double>, oneSolveMethod<Complex>> oneSolveEntry{"one-solve"};

}  // namespace
}  // namespace structsolve
