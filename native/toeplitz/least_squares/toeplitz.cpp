// The least-squares methods of a Toeplitz matrix, for the tall B of m rows and n columns.
//   schur  R of B*·B + λ²I by the generalized Schur algorithm, and corrected seminormal equations (Bojanczyk, Brent and
//          de Hoog 1995). O(m log m + n²) time, n²/2 memory; for κ under about 1e6.
//   lsqr   on FFT products, preconditioned by a circulant (R. Chan, Nagy and Plemmons 1993).
//   gko, hss  stable factors of the augmented system, of displacement rank 4. O((m + n)²), and near-linear.
#include <algorithm>

#include "block/pivoted.h"
#include "generators/normal_factors.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/filter_factors.h"
#include "solve/registry.h"
#include "toeplitz/least_squares/tall_toeplitz.h"
#include "toeplitz/mirror.h"

namespace structsolve {
namespace {

// To a preconditioner, beside entries of about 1.
constexpr double kNegligible = 1e-10;
// The sum of two periodograms of white noise has a spread of 2.
constexpr double kWhiteSpread = 3;

// N − Z·N·Zᵀ for N = B*·B + λ²I is N's first row and column, plus B's first row, less its last.
template <Scalar S>
generators::SignedGenerator<S> normalGenerator(const TallToeplitz<S>& b, double damping) {
  auto g = Dense<S>::zeros(b.n, 4);
  b.b.applyAdjoint(Buffer<S>::tabulate(b.m, [&](Index i) { return b(i, 0); }), g.column(0));
  const double corner = real(S(g(0, 0))) + damping * damping;
  if (!(corner > 0)) fail(Code::kBreakdown, "the matrix has a first row or column of zeros; add damping");
  g(0, 0) = corner;
  scale(1 / std::sqrt(corner), g.column(0), g.column(0));
  for (Index j = 1; j < b.n; ++j) {
    g(j, 1) = conj(b(0, j));
    g(j, 2) = g(j, 0);
    g(j, 3) = conj(b(b.m - 1, j - 1));
  }
  return {std::move(g), 2};
}

// The diagonals from the first that is not negligible to the last.
template <Scalar S>
View<S> effectiveBand(const Toeplitz<S>& t) {
  const View<S> band = t.band();
  Index first = 0;
  Index last = band.size() - 1;
  while (first < last && abs1(band[first]) < kNegligible) ++first;
  while (first < last && abs1(band[last]) < kNegligible) --last;
  return band.slice(first, last + 1 - first);
}

// For a band, the square of its own symbol: that circulant differs from B*·B in two corners alone. Otherwise the sum of
// T. Chan's circulants of the square pieces of B, squared, which is an average of periodograms.
template <Scalar S>
Buffer<Complex> normalSymbol(const TallToeplitz<S>& b, const Convolution<S>& plan, bool byBand) {
  const Index size = plan.length();
  auto symbol = Buffer<Complex>::zeros(plan.spectrumSize());
  const Buffer<Complex> spectrum(plan.spectrumSize());
  const auto addPower = [&](View<S> column) {
    plan.forward(column, spectrum);
    addProducts(1, spectrum.realPart(), spectrum.realPart(), symbol.realPart());
    addProducts(1, spectrum.imagPart(), spectrum.imagPart(), symbol.realPart());
  };
  if (const View<S> band = effectiveBand(b.t); byBand && 2 * band.size() <= b.n) {
    const auto taps = Buffer<S>::copyOf(band);
    if (b.b.isAdjoint()) conjugateReverse(taps, taps);
    addPower(taps);
    return symbol;
  }
  const Buffer<S> column(size);
  const auto diagonal = [&](Index k) { return k <= -b.n || k >= b.m ? S{} : b.diagonal(k); };
  for (Index top = 0; top < b.m; top += size) {
    checkpoint();
    for (Index k = 0; k < size; ++k) {
      const double share = static_cast<double>(k) / static_cast<double>(size);
      column[k] = (1 - share) * diagonal(top + k) - share * diagonal(top + k - size);
    }
    addPower(column);
  }
  return symbol;
}

// Inverts the eigenvalues of a skew-circulant near B*·B + λ²I, and returns their arithmetic mean over their harmonic
// mean.
double invertNormalSymbol(Span<double> values, double damping) {
  // The floor keeps the inverse finite where the symbol vanishes.
  const double floor = damping * damping + kEpsilon * largestPart(values);
  const auto count = static_cast<double>(values.size());
  double mean = 0;
  double meanReciprocal = 0;
  for (Index k = 0; k < values.size(); ++k) {
    mean += (values[k] + floor) / count;
    values[k] = 1 / (values[k] + floor);
    meanReciprocal += values[k] / count;
  }
  return mean * meanReciprocal;
}

// Null for white noise, whose flat spectrum and undecaying diagonals leave a circulant nothing to gain.
template <Scalar S>
FactorizationPtr<S> preconditionerFor(const TallToeplitz<S>& b, const Rung& rung) {
  if (rung.preconditioner == Preconditioner::kNone) return nullptr;
  const bool named = rung.preconditioner == Preconditioner::kChan;
  const auto plan = Convolution<S>::plan(fastLength(b.n));
  Buffer<Complex> symbol = normalSymbol(b, *plan, !named);
  const double spread = invertNormalSymbol(symbol.realPart(), rung.settings.damping);
  const View<S> diagonals = b.t.diagonals();
  const Index eighth = diagonals.size() / 8;
  const double outer = sumOfSquares(diagonals.first(eighth)) + sumOfSquares(diagonals.from(diagonals.size() - eighth));
  if (!named && spread < kWhiteSpread && 8 * outer > sumOfSquares(diagonals)) return nullptr;
  return filterFactors<S>(SymbolFilter<S>{plan, std::move(symbol)});
}

template <Scalar S>
LeastSquaresMethod<S> schurMethod(const Toeplitz<S>& t, const Rung& rung) {
  const TallToeplitz<S> b(t);
  return {.bytes = normalFactorBytes<S>(b.n) + leastSquaresBytes(t), .factor = [b, damping = rung.settings.damping] {
            return seminormalFactors<S>(b.t, factorNormal<S>(normalGenerator(b, damping), 1));
          }};
}

template <Scalar S>
LeastSquaresMethod<S> lsqrMethod(const Toeplitz<S>& t, const Rung& rung) {
  const TallToeplitz<S> b(t);
  const auto factor = [b, rung] {
    return lsqrFactors<S>(b.t, preconditionerFor(b, rung), rung, stepsPerSchurFactor(b.t));
  };
  return {.bytes = leastSquaresBytes(t), .factor = factor, .maxRefinements = 5};
}

template <Scalar S>
LeastSquaresMethod<S> pivotedMethod(const Toeplitz<S>& t, const Rung& rung) {
  return pivotedLeastSquares<S>(t, {1, 1, t.rows(), t.columns()}, [&t](Index i, Index j) { return t.at(i - j); }, rung);
}

const MethodEntry<Toeplitz, schurMethod<double>, schurMethod<Complex>> schurEntry{"schur"};
const MethodEntry<Toeplitz, lsqrMethod<double>, lsqrMethod<Complex>> lsqrEntry{"lsqr"};
const MethodEntry<Toeplitz, pivotedMethod<double>, pivotedMethod<Complex>> toeplitzGkoEntry{"gko"};
const MethodEntry<Toeplitz, pivotedMethod<double>, pivotedMethod<Complex>> toeplitzHssEntry{"hss"};

}  // namespace
}  // namespace structsolve
