// Determinants of a band that stay accurate however ill conditioned it is. A tridiagonal one has a closed form. Another
// whose symbol winds around zero is similar, by diag(1, ρ, ρ², …), to one whose symbol does not (Schmidt & Spitzer
// 1960).

#include <algorithm>

#include "banded/methods.h"
#include "banded/symbol_roots.h"
#include "runtime/vector_ops.h"
#include "solve/factored.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// Overwritten entries that the similarity would enlarge by more than 2^this spoil it.
constexpr int kMaxEntryGrowth = 20;
// The symbol tells how a matrix is conditioned only when that has many rows for each diagonal.
constexpr Index kMinRowsPerDiagonal = 8;
// Beside its diagonal blocks, the one triangle of a block triangular matrix is scaled down by this.
constexpr double kNegligibleTriangle = 1e-20;

// For blocks, the radius that makes the one below the diagonal as large as the largest above it.
template <Scalar S>
double blockRadius(const Stencil<S>& stencil) {
  const auto size = [&](Index k) { return largestPart(stencil.blockAt(k).entries()); };
  const double negligible = kNegligibleTriangle * size(0);
  if (stencil.upper == 0) return negligible > 0 ? size(-1) / negligible : 0;
  const Index lower = stencil.lower;
  double radius = kInfinity;
  for (Index k = 1; k <= stencil.upper; ++k) {
    if (size(k) == 0) continue;
    radius =
        std::min(radius, std::pow((lower > 0 ? size(-1) : negligible) / size(k), 1 / static_cast<double>(k + lower)));
  }
  return radius;
}

// Zero when no similarity would help.
template <Scalar S>
double balancingRadius(const BandedToeplitz<S>& matrix) {
  if (matrix.periodic()) return 0;
  if (matrix.stencil().block > 1) return blockRadius(matrix.stencil());
  if (!matrix.hasRoots()) return 0;
  const SymbolRoots roots(matrix.stencil(), matrix.size());
  return roots.allows(0) ? 0 : roots.splittingRadius().value_or(0);
}

template <Scalar S>
std::optional<LogDeterminant<S>> balancedDeterminant(const BandedToeplitz<S>& matrix, Settings settings) {
  const double radius = balancingRadius(matrix);
  if (radius == 0 || radius == 1) return std::nullopt;
  Stencil<S> stencil = matrix.stencil();
  const Index block = stencil.block;
  double largest = 0;
  for (Index place = 0; place < std::ssize(stencil.values); ++place) {
    const Index k = place / (block * block) - stencil.lower;
    S& value = stencil.values[place];
    value *= std::pow(radius, static_cast<double>(k));
    if (!isFinite(abs2(value))) return std::nullopt;
    largest = std::max(largest, abs(value));
  }
  std::vector<SparseEntry<S>> entries = matrix.entries();
  for (auto& [row, column, value] : entries) {
    const double before = abs(value);
    const Index distance = column / block - row / block;
    if (before > 0) value *= std::pow(radius, static_cast<double>(distance));
    if (!(abs(value) <= timesPowerOfTwo(std::max(before, largest), kMaxEntryGrowth))) return std::nullopt;
  }
  const BandedToeplitz<S> balanced(matrix.size(), std::move(stencil), false, std::move(entries));
  // This setting asks for the factors' own pivots, and so ends the recursion.
  settings.returnSingular = true;
  static constexpr Step kSteps[]{{.name = "factored", .mode = Mode::kReal}, {"band-lu"}};
  LogDeterminant<S> result =
      logDeterminantOf<S>(balanced, Ladder(std::span(kSteps).subspan(block > 1 ? 1 : 0), settings));
  return result.isZero() ? std::nullopt : std::optional(result);
}

template <Scalar S>
Determinant<S> determinantOfSimilar(const BandedToeplitz<S>& matrix, const Rung& rung) {
  return rung.settings.returnSingular ? std::nullopt : balancedDeterminant(matrix, rung.settings);
}

const MethodEntry<BandedToeplitz, determinantOfSimilar<double>, determinantOfSimilar<Complex>> balancedEntry{
    kBetterDeterminant};

}  // namespace

template <Scalar S>
std::optional<LogDeterminant<S>> exactDeterminant(const BandedToeplitz<S>& matrix, const Settings& settings) {
  if (const auto closedForm = matrix.closedForm()) return closedForm->template determinant<S>();
  if (matrix.stencil().block > 1) return std::nullopt;
  if (matrix.size() < kMinRowsPerDiagonal * (matrix.reachBelow() + matrix.reachAbove())) return std::nullopt;
  auto result = balancedDeterminant(matrix, settings);
  if (result) result->trust = Trust::kExact;
  return result;
}

template std::optional<LogDeterminant<double>> exactDeterminant(const BandedToeplitz<double>&, const Settings&);
template std::optional<LogDeterminant<Complex>> exactDeterminant(const BandedToeplitz<Complex>&, const Settings&);

}  // namespace structsolve
