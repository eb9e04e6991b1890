#include "banded/sparse_low_rank.h"

#include <algorithm>
#include <map>

#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Entry (i, j) of the product of the factors, as matrices that start at row 0. It is the stencil's own value, to cancel
// exactly, less the terms that would need rows before the first.
template <Scalar S>
S productEntry(const Stencil<S>& stencil, const ConstantFactors<S>& factors, Index i, Index j) {
  const Index m = stencil.block;
  S value = stencil.at(j / m - i / m + factors.shift, i % m, j % m);
  for (Index k = i / m - factors.lower.lower; k < 0; ++k) {
    for (Index c = 0; c < m; ++c)
      value -= factors.lower.at(k - i / m, i % m, c) * factors.upper.at(j / m - k, c, j % m);
  }
  return value;
}

}  // namespace

template <Scalar S>
SparseLowRank<S> SparseLowRank<S>::covering(const std::vector<SparseEntry<S>>& entries) {
  std::map<Index, Index> inRow;
  std::map<Index, Index> inColumn;
  for (const SparseEntry<S>& entry : entries) {
    ++inRow[entry.row];
    ++inColumn[entry.column];
  }
  SparseLowRank result;
  std::map<Index, Index> pairOfRow;
  std::map<Index, Index> pairOfColumn;
  for (const auto& [row, column, value] : entries) {
    const bool byColumn = inColumn[column] > 2 * inRow[row];
    const auto [place, isNew] =
        byColumn ? pairOfColumn.try_emplace(column, result.rank) : pairOfRow.try_emplace(row, result.rank);
    const Index pair = place->second;
    if (isNew) ++result.rank;
    if (byColumn || isNew) result.left.push_back({row, pair, byColumn ? value : S(1)});
    if (!byColumn || isNew) result.right.push_back({pair, column, byColumn ? S(1) : value});
  }
  return result;
}

template <Scalar S>
SparseLowRank<S> SparseLowRank<S>::beside(const BandedToeplitz<S>& matrix, const ConstantFactors<S>& factors) {
  const Stencil<S>& stencil = matrix.stencil();
  const Index m = stencil.block;
  const Index n = matrix.size();
  std::vector<SparseEntry<S>> entries;
  std::vector<SparseEntry<S>> row;
  for (const Index i : matrix.irregularRows()) {
    checkpoint();
    const Index rotated = modulo(i + factors.shift * m, n);
    const Index centre = rotated / m - factors.shift;
    const Index first = std::clamp<Index>((centre - stencil.lower) * m, 0, n);
    const Index last = std::clamp<Index>((centre + stencil.upper + 1) * m, first, n);
    std::vector<S> differences(last - first);
    matrix.listRow(i, row);
    for (const SparseEntry<S>& entry : row) {
      if (entry.column >= first && entry.column < last) {
        differences[entry.column - first] = entry.value;
      } else if (entry.value != S{}) {
        entries.push_back({rotated, entry.column, entry.value});
      }
    }
    for (Index j = first; j < last; ++j) {
      const S difference = differences[j - first] - productEntry(stencil, factors, rotated, j);
      if (difference != S{}) entries.push_back({rotated, j, difference});
    }
  }
  return covering(entries);
}

template <Scalar S>
SparseLowRank<S> SparseLowRank<S>::adjoint() const {
  SparseLowRank result{rank, right, left};
  for (auto* entries : {&result.left, &result.right}) {
    for (SparseEntry<S>& entry : *entries) entry = {entry.column, entry.row, conj(entry.value)};
  }
  return result;
}

template <Scalar S>
std::shared_ptr<const LowRank<S>> SparseLowRank<S>::toDense(Index size, Index shift) const {
  LowRank<S> result{Dense<S>::zeros(size, rank), Dense<S>::zeros(size, rank)};
  for (const SparseEntry<S>& entry : left) result.g(modulo(entry.row - shift, size), entry.column) = entry.value;
  for (const SparseEntry<S>& entry : right) result.h(entry.column, entry.row) = conj(entry.value);
  return std::make_shared<const LowRank<S>>(std::move(result));
}

template <Scalar S>
void rotate(View<S> x, Index shift, Span<S> result) {
  const Index moved = modulo(shift, x.size());
  copy(x.first(x.size() - moved), result.from(moved));
  copy(x.from(x.size() - moved), result.first(moved));
}

template struct SparseLowRank<double>;
template struct SparseLowRank<Complex>;
template void rotate(View<double>, Index, Span<double>);
template void rotate(View<Complex>, Index, Span<Complex>);

}  // namespace structsolve
