#include "spectra/lanczos.h"

#include <algorithm>

#include "dense/product.h"
#include "dense/spectral.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "solve/algebra.h"

namespace structsolve {
namespace {

// A negative Ritz value of this share of the largest is no rounding error.
constexpr double kClearlyNegative = 1e-8;

// Decomposing the projection is worth it at every step while that costs less than the step.
bool isCheapToCheck(Index length, Index size, const Search& search) {
  return size >= search.count && 10 * size * size <= length * search.block;
}

// The residual of Ritz vector j is the coupling to the next block times its own last rows.
template <Scalar S, class Allowed>
Index countConverged(DenseView<S> coupling, DenseView<S> ritz, Index count, const Allowed& allowed) {
  const Index block = coupling.rows();
  const Dense<S> residuals = product(coupling, ritz.block(ritz.rows() - block, 0, block, count));
  Index j = 0;
  while (j < count && norm2(residuals.column(j)) <= allowed(j)) ++j;
  return j;
}

Index keptAtRestart(Index size, const Search& search) { return search.count + (size - search.count) / 3; }

template <Scalar S>
void restartProjection(DenseSpan<S> projection, View<double> values) {
  setZero(projection);
  for (Index j = 0; j < values.size(); ++j) projection(j, j) = values[j];
}

}  // namespace

template <Scalar S>
void applyToBlock(const Operator<S>& a, DenseView<S> x, DenseSpan<S> y) {
  parallelFor(x.columns(), 50.0 * static_cast<double>(x.columns() * (a.rows() + a.columns())), [&](Index j) {
    checkpoint();
    a.apply(x.column(j), y.column(j));
  });
}

template <Scalar S>
SearchOutcome searchHermitian(const BlockProduct<S>& apply, double norm, const Search& search, Basis<S>& basis) {
  const Index locked = basis.size();
  const Index block = search.block;
  // Of the negated operator, whose rising eigenvalues begin with the wanted ones.
  const auto projection = Dense<S>::zeros(search.capacity(), search.capacity());
  const Progress progress(static_cast<double>(search.count));
  basis.appendRandom(block);
  for (Index size = block, products = block;; size += block, products += block) {
    apply(basis.last(block), basis.next(block));
    const Dense<S> coordinates = basis.append(block, 2 * block);
    for (Index j = 0; j < block; ++j) {
      for (Index i = 0; i < size; ++i) projection(size - block + j, i) = -conj(S(coordinates(locked + i, j)));
    }
    const bool isFull = size + block > search.capacity();
    if (!isFull && !isCheapToCheck(basis.last(1).rows(), size, search)) continue;

    const Eigensystem<S> ritz = hermitianEigensystem<S>(projection.block(0, 0, size, size));
    const double largest = largestPart(ritz.values);
    const auto allowed = [&](Index j) {
      if (norm > 0) return search.tolerance * std::max(norm, largest);
      return std::max(search.tolerance * abs(ritz.values[j]), kEpsilon * largest);
    };
    const SearchOutcome outcome{
        countConverged<S>(coordinates.rowRange(locked + size, block), ritz.vectors, search.count, allowed),
        norm == 0 && ritz.values[size - 1] > kClearlyNegative * largest};
    progress.reach(static_cast<double>(outcome.converged));
    if (outcome.converged == search.count || outcome.indefinite || products >= search.maxProducts) {
      basis.recombine(locked, ritz.vectors.columnRange(0, search.count));
      basis.recombine(locked + search.count, Dense<S>(block, 0));
      return outcome;
    }
    if (!isFull) continue;
    size = keptAtRestart(size, search);
    basis.recombine(locked, ritz.vectors.columnRange(0, size));
    restartProjection<S>(projection, ritz.values.first(size));
  }
}

// The bidiagonalization of Golub and Kahan (1965), which does not square the small values away.
template <Scalar S>
SearchOutcome searchSingular(const Operator<S>& a, const Search& search, Basis<S>& left, Span<double> values,
                             Basis<S>& right) {
  const Index block = search.block;
  const auto projection = Dense<S>::zeros(search.capacity(), search.capacity());
  const Progress progress(static_cast<double>(search.count));
  right.appendRandom(block);
  for (Index size = block, products = 2 * block;; size += block, products += 2 * block) {
    applyToBlock<S>(a, right.last(block), left.next(block));
    copy(left.append(block, block), projection.block(0, size - block, size, block));
    applyToBlock<S>(AdjointOperator<S>(a), left.last(block), right.next(block));
    const Dense<S> coordinates = right.append(block, block);
    const bool isFull = size + block > search.capacity();
    if (!isFull && !isCheapToCheck(a.rows() + a.columns(), size, search)) continue;

    const Svd<S> ritz = svd<S>(projection.block(0, 0, size, size));
    const Index converged = countConverged<S>(coordinates.rowRange(size, block), ritz.u, search.count,
                                              [&](Index) { return search.tolerance * ritz.values[0]; });
    progress.reach(static_cast<double>(converged));
    const bool ends = converged == search.count || products >= search.maxProducts;
    if (!ends && !isFull) continue;
    size = ends ? search.count : keptAtRestart(size, search);
    left.recombine(0, ritz.u.columnRange(0, size));
    right.recombine(0, ritz.v.columnRange(0, size));
    if (ends) {
      copy(ritz.values.first(size), values);
      return {converged};
    }
    restartProjection<S>(projection, ritz.values.first(size));
  }
}

template void applyToBlock(const Operator<double>&, DenseView<double>, DenseSpan<double>);
template void applyToBlock(const Operator<Complex>&, DenseView<Complex>, DenseSpan<Complex>);
template SearchOutcome searchHermitian(const BlockProduct<double>&, double, const Search&, Basis<double>&);
template SearchOutcome searchHermitian(const BlockProduct<Complex>&, double, const Search&, Basis<Complex>&);
template SearchOutcome searchSingular(const Operator<double>&, const Search&, Basis<double>&, Span<double>,
                                      Basis<double>&);
template SearchOutcome searchSingular(const Operator<Complex>&, const Search&, Basis<Complex>&, Span<double>,
                                      Basis<Complex>&);

}  // namespace structsolve
