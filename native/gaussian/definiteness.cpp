#include "gaussian/definiteness.h"

#include <algorithm>

#include "dense/cholesky.h"
#include "fft/convolution.h"
#include "gaussian/band_schur.h"
#include "gaussian/filter.h"
#include "runtime/vector_ops.h"
#include "solve/ladder.h"
#include "toeplitz/doubling.h"

namespace structsolve::gaussian {
namespace {

// An eigenvalue below −this times the norm is no rounding error.
constexpr double kIndefinite = 1e-9;
// Schur's algorithm takes some seconds to rotate this many entries.
constexpr double kMostRotatedEntries = 1e10;
// Past that, doubling decides under a shift this much larger, at which rounding does not stop it.
constexpr double kSafeShift = 1e3;

bool passesDoubling(View<double> diagonals) {
  try {
    predictByDoubling(diagonals, DoublingForm::kPositiveDefinite);
    return true;
  } catch (const Error& error) {
    if (!allowsNextRung(error)) throw;
    return false;
  }
}

}  // namespace

bool isSemidefinite(View<double> column) {
  const Index n = column.size();
  // The matrix is a corner of a skew circulant. Past its last lag, a line to zero keeps a convex kernel convex.
  const auto plan = Convolution<double>::plan(fastLength(2 * n));
  const Index half = plan->length() / 2;
  const auto wrapped = Buffer<double>::tabulate(half, [&](Index k) {
    return k < n ? column[k] : column[n - 1] * static_cast<double>(half - k) / static_cast<double>(half - n + 1);
  });
  wrapped[0] /= 2;
  const Buffer<Complex> spectrum = plan->spectrumOf(wrapped);
  const double shift = kIndefinite * 2 * largestPart(spectrum.realPart());
  if (2 * *std::min_element(spectrum.re(), spectrum.re() + spectrum.size()) >= -shift) return true;
  if (passesDoubling(mirroredDiagonals(column, shift))) return true;
  BandSchur schur(column, shift);
  double rotated = 0;
  for (Index k = 0; k < n && !schur.settled(); ++k) {
    if (!schur.advance()) return false;
    rotated += static_cast<double>(schur.column().size());
    if (rotated > kMostRotatedEntries) return passesDoubling(mirroredDiagonals(column, kSafeShift * shift));
  }
  return true;
}

void requireSemidefinite(Covariance& k) {
  // The test of a matrix without structure takes a tenth of a second at this size.
  constexpr Index kMostTestedSize = 2000;
  const auto isProcess = [](const StateSpaceTerm& term) { return term.part == TermPart::kValue && term.weight >= 0; };
  if (k.arma() || (k.model() && std::all_of(k.model()->terms.begin(), k.model()->terms.end(), isProcess))) return;
  bool passes = true;
  if (!k.isRealized() && !k.column().empty()) {
    passes = isSemidefinite(k.column());
  } else if (k.recurrence() != nullptr) {
    const auto zeros = Buffer<double>::zeros(k.size());
    const double shift = kIndefinite * k.matrix().norm();
    Fit fit(0, false);
    try {
      dispatch([&]<Level L>() { FilterKernels<L>::run(*k.recurrence(), {zeros, {&shift, 1}}, false, nullptr, fit); });
    } catch (const Error& error) {
      if (error.code != Code::kNotPositiveDefinite) throw;
      passes = shift == 0;
    }
  } else if (k.size() <= kMostTestedSize) {
    const Dense<double> entries = k.dense();
    const double shift = kIndefinite * frobeniusNorm(entries);
    for (Index i = 0; i < k.size(); ++i) entries(i, i) += shift;
    passes = shift == 0 || factorCholesky<double>(entries) == 0;
  }
  if (!passes) fail(Code::kNotPositiveDefinite, "K is not positive definite: it has a negative eigenvalue");
}

void failAtPivot(Index index) {
  fail(Code::kNotPositiveDefinite, "K + noise is not positive definite: entry ", index,
       " has no variance left given those before it. If K is only singular, as at repeated times or for a very smooth ",
       "kernel, add noise");
}

}  // namespace structsolve::gaussian
