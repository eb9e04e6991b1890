#include "banded/band_scaling.h"

#include <algorithm>

#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// A weight within this factor of the regular rows' is left at theirs.
constexpr double kMinException = 8;

template <Scalar S>
Dense<double> channelMagnitudes(const Stencil<S>& stencil) {
  return Dense<double>::tabulate(stencil.block, stencil.block, [&](Index a, Index b) {
    double sum = 0;
    for (Index k = -stencil.lower; k <= stencil.upper; ++k) sum += abs1(stencil.at(k, a, b));
    return sum;
  });
}

// The unknowns within two reaches of an overwritten entry, in order.
template <Scalar S>
std::vector<Index> neighbourhoodOf(const BandedToeplitz<S>& matrix) {
  std::vector<Index> centres;
  for (const SparseEntry<S>& entry : matrix.entries()) centres.insert(centres.end(), {entry.row, entry.column});
  const Index n = matrix.size();
  if (matrix.periodic()) centres.insert(centres.end(), {0, n - 1});
  std::sort(centres.begin(), centres.end());
  const Index radius = 2 * std::max(matrix.reachBelow(), matrix.reachAbove());
  std::vector<Index> indices;
  for (const Index centre : centres) {
    const Index first = std::max(centre - radius, indices.empty() ? 0 : indices.back() + 1);
    for (Index i = first; i <= std::min(centre + radius, n - 1); ++i) indices.push_back(i);
  }
  return indices;
}

std::map<Index, double> exceptionsAmong(View<double> weights, const std::vector<Index>& indices) {
  std::map<Index, double> exceptions;
  for (Index k = 0; k < weights.size(); ++k) {
    if (weights[k] > kMinException || weights[k] * kMinException < 1) exceptions.emplace(indices[k], weights[k]);
  }
  return exceptions;
}

}  // namespace

template <Scalar S>
std::optional<Scaling> findBandScaling(const BandedToeplitz<S>& matrix, Aim aim) {
  const Index m = matrix.stencil().block;
  if (m == 1 && matrix.entries().empty()) return std::nullopt;
  const Dense<double> magnitudes = channelMagnitudes(matrix.stencil());
  const std::optional<RawScaling> channels =
      m > 1 ? evenWeights(Sizes::of(Dense<double>::copyOf(magnitudes)), aim) : std::nullopt;
  const View<double> rowPattern = channels ? View<double>(channels->rows) : View<double>();
  const View<double> columnPattern = channels ? View<double>(channels->columns) : View<double>();
  const Scaling regular{Weights(rowPattern), Weights(columnPattern)};
  const auto unchanged = channels ? std::optional(regular) : std::nullopt;

  // Sizes are counted in that of a regular row.
  double unit = 0;
  for (Index a = 0; a < m; ++a) {
    for (Index b = 0; b < m; ++b)
      unit += regular.rows[a] * magnitudes(a, b) * regular.columns[b] / static_cast<double>(m);
  }
  if (unit == 0) unit = 1;
  const auto sizeOf = [&](const SparseEntry<S>& entry) {
    return regular.rows[entry.row] * abs1(entry.value) * regular.columns[entry.column] / unit;
  };
  const auto isOrdinary = [&](const SparseEntry<S>& entry) {
    return sizeOf(entry) == 0 || (sizeOf(entry) <= kMinException && sizeOf(entry) * kEvenSpread >= 1);
  };
  if (std::all_of(matrix.entries().begin(), matrix.entries().end(), isOrdinary)) return unchanged;

  const std::vector<Index> indices = neighbourhoodOf(matrix);
  std::vector<SparseEntry<double>> model;
  std::vector<SparseEntry<S>> row;
  for (Index k = 0; k < std::ssize(indices); ++k) {
    checkpoint();
    matrix.listRow(indices[k], row);
    for (const SparseEntry<S>& entry : row) {
      const auto place = std::lower_bound(indices.begin(), indices.end(), entry.column);
      // What lies outside counts on the diagonal, so that the rows at the rim look regular.
      model.push_back(
          {k, place != indices.end() && *place == entry.column ? place - indices.begin() : k, sizeOf(entry)});
    }
  }
  // One more unknown stands for the regular rows.
  const Index count = std::ssize(indices);
  model.push_back({count, count, 1});
  const auto measure = [&](bool adjoint, View<double> weights, Span<double> sizes) {
    setZero(sizes);
    for (const auto& [i, j, size] : model) sizes[adjoint ? j : i] += size * weights[adjoint ? i : j];
  };
  const auto local = evenWeights({count + 1, count + 1, measure}, aim);
  if (!local) return unchanged;
  const auto weightsOf = [&](View<double> pattern, View<double> found) {
    return Weights(pattern, exceptionsAmong(found.first(std::min(count, found.size())), indices));
  };
  return Scaling{weightsOf(rowPattern, local->rows), weightsOf(columnPattern, local->columns)};
}

template <Scalar S>
MatrixPtr<S> scaledBand(const BandedToeplitz<S>& matrix, const Scaling& scaling) {
  std::vector<SparseEntry<S>> entries = matrix.entries();
  std::vector<SparseEntry<S>> line;
  for (const Index i : scaling.rows.exceptions()) {
    matrix.listRow(i, line);
    entries.insert(entries.end(), line.begin(), line.end());
  }
  for (const Index j : scaling.columns.exceptions()) {
    matrix.adjoint().listRow(j, line);
    for (const SparseEntry<S>& entry : line) entries.push_back({entry.column, j, conj(entry.value)});
  }
  for (auto& [i, j, value] : entries) value = value * scaling.rows[i] * scaling.columns[j];

  Stencil<S> stencil = matrix.stencil();
  const Index m = stencil.block;
  for (Index k = 0; k < std::ssize(stencil.values); ++k) {
    stencil.values[k] *= scaling.rows.ofPattern(k / m % m) * scaling.columns.ofPattern(k % m);
  }
  return std::make_shared<const BandedToeplitz<S>>(matrix.size(), std::move(stencil), matrix.periodic(),
                                                   std::move(entries));
}

template std::optional<Scaling> findBandScaling(const BandedToeplitz<double>&, Aim);
template std::optional<Scaling> findBandScaling(const BandedToeplitz<Complex>&, Aim);
template MatrixPtr<double> scaledBand(const BandedToeplitz<double>&, const Scaling&);
template MatrixPtr<Complex> scaledBand(const BandedToeplitz<Complex>&, const Scaling&);

}  // namespace structsolve
