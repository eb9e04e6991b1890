// The method "extended-schur": the Schur algorithm on B*·B + λ²I in 32 digits, which is as many as squaring the
// condition number takes. Rounded to doubles, its R is as good as that of a Householder QR. O(m log m + n²) time and
// n²/2 memory, so it is the stable method of choice for a very tall matrix.
#include <array>
#include <vector>

#include "generators/normal_factors.h"
#include "runtime/extended.h"
#include "runtime/task.h"
#include "solve/registry.h"
#include "toeplitz/least_squares/tall_toeplitz.h"

namespace structsolve {
namespace {

// A damping this far below ‖B‖ keeps the pivots of a rank-deficient B above their rounding errors.
constexpr double kMinDamping = 1e-14;

template <Scalar S>
using Wide = decltype(extended::widen(S{}));

extended::Real conjugated(extended::Real a) { return a; }
extended::Pair conjugated(const extended::Pair& a) { return {a.re, extended::Real{} - a.im}; }
extended::Real realPartOf(extended::Real a) { return a; }
extended::Real realPartOf(const extended::Pair& a) { return a.re; }
extended::Real times(extended::Real factor, extended::Real a) { return factor * a; }
extended::Pair times(extended::Real factor, const extended::Pair& a) { return {factor * a.re, factor * a.im}; }

// The slices of the precise product, each with its transform.
constexpr double kProductVectors = 24;

// The first column of B*·B.
template <Scalar S>
std::vector<Wide<S>> normalColumnOf(const TallToeplitz<S>& b) {
  const ExtendedBuffer<S> sum(b.n);
  const auto first = Buffer<S>::tabulate(b.m, [&](Index k) { return b.diagonal(k); });
  b.t.preciseProduct(kMaxExtraBits)(!b.b.isAdjoint(), first, sum);
  std::vector<Wide<S>> column(b.n);
  for (Index j = 0; j < b.n; ++j) column[j] = extended::widen(sum[j].high) + extended::widen(sum[j].low);
  return column;
}

// weight·v·v*, one term of N − Z·N·Zᵀ.
template <Scalar S>
struct Term {
  extended::Real weight;
  std::vector<Wide<S>> v;

  // Moves a power of two between the weight and the vector before either leaves the range of a double.
  void rebalance() {
    const int shift = exponentOf(std::fabs(weight.high)) / 2;
    if (std::abs(shift) < 100) return;
    weight = weight * extended::Real{std::ldexp(1.0, -2 * shift)};
    for (Wide<S>& entry : v) entry = times({std::ldexp(1.0, shift)}, entry);
  }
};

// Clears entry k of `other` into the pivot term, whose vector starts at row k with a 1. It is the update of an LDL*
// factor without square roots (Gill, Golub, Murray and Saunders 1974), in the form that is stable for the weight's
// sign.
template <Scalar S>
void absorb(Term<S>& pivot, Term<S>& other, Index k) {
  const Wide<S> lead = other.v[k];
  const extended::Real weight = pivot.weight + other.weight * realPartOf(conjugated(lead) * lead);
  if (!(weight.high > 0)) {
    fail(Code::kBreakdown, "the first ", k + 1, " columns are dependent; add damping or try method 'auto'");
  }
  const extended::Real shrink = pivot.weight / weight;
  const Wide<S> gain = times(other.weight / weight, conjugated(lead));
  const bool positive = other.weight.high > 0;
  for (Index j = 1; k + j < std::ssize(other.v); ++j) {
    Wide<S>& a = pivot.v[j];
    Wide<S>& b = other.v[k + j];
    const Wide<S> cleared = b - lead * a;
    a = positive ? times(shrink, a) + gain * b : a + gain * cleared;
    b = cleared;
  }
  pivot.weight = weight;
  other.weight = other.weight * shrink;
  other.rebalance();
}

template <Scalar S>
FactorizationPtr<S> factorNormalExtended(const TallToeplitz<S>& b, double damping) {
  Term<S> pivot{{}, normalColumnOf(b)};
  pivot.weight = realPartOf(pivot.v[0]) + extended::Real{damping} * extended::Real{damping};
  for (Wide<S>& entry : pivot.v) entry = times(extended::Real{1} / pivot.weight, entry);
  pivot.v[0] = extended::widen(S{1});

  // B's first row, its last, and the first column of N again. Their first entries are never read.
  std::array<Term<S>, 3> others{{{{1}, pivot.v}, {{-1}, pivot.v}, {extended::Real{} - pivot.weight, pivot.v}}};
  for (Index j = 1; j < b.n; ++j) {
    others[0].v[j] = extended::widen(conj(b.diagonal(-j)));
    others[1].v[j] = extended::widen(conj(b.diagonal(b.m - j)));
  }

  generators::PackedTriangle<S> triangle(generators::Half::kLower, b.n);
  const Progress progress(static_cast<double>(b.n));
  for (Index k = 0; k < b.n; ++k) {
    if (k > 0) {
      for (Term<S>& other : others) absorb(pivot, other, k);
    }
    const Span<S> column = triangle.column(k);
    const double root = std::sqrt(pivot.weight.high);
    for (Index j = 0; j < column.size(); ++j) column[j] = root * extended::rounded(pivot.v[j]);
    progress.reach(static_cast<double>(k));
  }
  return normalInverse(std::move(triangle));
}

template <Scalar S>
LeastSquaresMethod<S> extendedSchurMethod(const Toeplitz<S>& t, const Rung& rung) {
  const TallToeplitz<S> b(t);
  const auto factor = [b, damping = rung.settings.damping] {
    return correctedSeminormalFactors<S>(b.t, factorNormalExtended(b, std::fmax(damping, kMinDamping * b.t.norm())),
                                         damping);
  };
  return {.bytes = normalFactorBytes<S>(b.n) +
                   std::fmax(bytesOf<S>(kProductVectors * static_cast<double>(b.m + b.n)), leastSquaresBytes(t)),
          .factor = factor,
          .stable = true};
}

const MethodEntry<Toeplitz, extendedSchurMethod<double>, extendedSchurMethod<Complex>> extendedSchurEntry{
    "extended-schur"};

}  // namespace
}  // namespace structsolve
