// The method "triangular": Newton's iteration on power series doubles the number of known coefficients at each step
// (Sieveking 1972; Kung 1974). O(n log n). Errors are relative to the largest coefficient, so it is unstable for a
// series whose reciprocal grows fast, which is a matrix that is ill conditioned.
#include <algorithm>

#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"
#include "toeplitz/inversion_formula.h"

namespace structsolve {
namespace {

// So many coefficients come from plain substitution, which is backward stable and at this length no slower.
constexpr Index kSubstitutedTerms = 64;
// Beyond this the early entries of a solution would lose digits that substitution keeps.
constexpr double kMaxSeriesGrowth = 1e3;

// The first reciprocal.size() coefficients of 1/series. The series is followed by zeros, and does not start with one.
template <Scalar S>
void invertSeries(View<S> series, Span<S> reciprocal) {
  const Index n = reciprocal.size();
  if (n <= kSubstitutedTerms) {
    for (Index k = 0; k < n; ++k) {
      S rest = k == 0 ? 1 : 0;
      for (Index j = std::min(k, series.size() - 1); j > 0; --j) rest -= series[j] * S(reciprocal[k - j]);
      reciprocal[k] = rest / series[0];
    }
    return;
  }
  const Span<S> known = reciprocal.first(ceilDivide(n, 2));
  invertSeries(series, known);
  checkpoint();
  const Buffer<S> excess(n - known.size());
  convolve<S>(series, known, excess, known.size());
  scale(-1.0, excess, excess);
  convolve<S>(excess, known, reciprocal.from(known.size()));
}

template <Scalar S>
FactorizationPtr<S> factorTriangular(const Toeplitz<S>& t, bool yields) {
  const Index n = t.rows();
  FundamentalSystem<S> generators{Buffer<S>::zeros(n), Buffer<S>::zeros(n)};
  LogDeterminant<S> determinant(Trust::kExact);
  if (n == 0) return inversionFormula<S>(t, generators, determinant);
  if (t.upperBandwidth() > 0 && t.lowerBandwidth() > 0) {
    fail(Code::kInvalidArgument, "method 'triangular' needs a column or a row that is zero after its first entry");
  }
  const S diagonal = t.at(0);
  if (diagonal == S{}) fail(Code::kBreakdown, "the matrix is triangular with a zero diagonal, and so singular");
  for (Index k = 0; k < n; ++k) determinant.multiply(diagonal);
  if (t.upperBandwidth() == 0) {
    invertSeries(t.band(), generators.u);
  } else {
    // Read backwards, v + zⁿ is the reciprocal of the first row, scaled to be monic.
    const Buffer<S> reciprocal(n);
    invertSeries<S>(t.firstRow().first(t.band().size()), reciprocal);
    reverse(reciprocal.from(1), generators.v.from(1));
    scale(diagonal, generators.v, generators.v);
    generators.u[0] = S{1} / diagonal;
  }
  const double growth = std::max(largestPart(generators.u) * abs(diagonal), largestPart(generators.v));
  if (yields && !(growth <= kMaxSeriesGrowth)) fail(Code::kBreakdown, "the reciprocal series grows");
  return inversionFormula<S>(t, generators, determinant);
}

template <Scalar S>
Method<S> triangularMethod(const Toeplitz<S>& t, const Rung& rung) {
  requireSquare(t, rung);
  return {.bytes = bytesOf<S>(12.0 * static_cast<double>(t.rows())),
          .factor = [&t, yields = rung.mode == Mode::kBounded] { return factorTriangular(t, yields); }};
}

const MethodEntry<Toeplitz, triangularMethod<double>, triangularMethod<Complex>> triangularEntry{"triangular"};

}  // namespace
}  // namespace structsolve
