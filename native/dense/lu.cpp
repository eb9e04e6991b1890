#include "dense/lu.h"

#include <algorithm>

#include "dense/kernels.h"
#include "dense/product.h"
#include "dense/triangular.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// A panel this narrow, or with this few entries, is eliminated without blocking.
constexpr Index kPanelColumns = 8;
constexpr Index kPanelEntries = Index{32} * 32;

template <Scalar S>
void exchangeRows(DenseSpan<S> a, const Index* pivots, Index count) {
  // Four columns at a time: each exchange waits for the stores of the one before it in its column.
  Index j = 0;
  for (; j + 4 <= a.columns(); j += 4) {
    spend(4 * static_cast<double>(count));
    for (Index k = 0; k < count; ++k) {
      const Index other = pivots[k];
#pragma GCC unroll 4
      for (Index c = 0; c < 4; ++c) a.column(j + c).swapEntries(k, other);
    }
  }
  for (; j < a.columns(); ++j) {
    for (Index k = 0; k < count; ++k) a.column(j).swapEntries(k, pivots[k]);
  }
}

template <Scalar S>
bool factorColumns(DenseSpan<S> a, Index* pivots, double tiny) {
  if (a.columns() <= kPanelColumns || a.rows() * a.columns() <= kPanelEntries) {
    spend(static_cast<double>(a.rows() * a.columns() * a.columns()));
    return dispatch([&]<Level L>() { return FactorKernels<L, S>::eliminate(a, pivots, tiny); });
  }
  const Index head = roundUp(a.columns() / 2, kPanelColumns);
  const Index rest = a.columns() - head;
  const DenseSpan<S> upper = a.block(0, head, head, rest);
  const DenseSpan<S> lower = a.block(head, 0, a.rows() - head, head);
  const DenseSpan<S> complement = a.block(head, head, a.rows() - head, rest);
  const bool headMetZero = factorColumns(a.columnRange(0, head), pivots, tiny);
  exchangeRows(a.columnRange(head, rest), pivots, head);
  solveTriangular(Triangle::kUnitLower, a.block(0, 0, head, head), upper);
  addProduct(S{-1}, lower, upper, complement);
  const bool restMetZero = factorColumns(complement, pivots + head, tiny);
  exchangeRows(lower, pivots + head, rest);
  for (Index k = head; k < a.columns(); ++k) pivots[k] += head;
  return headMetZero || restMetZero;
}

}  // namespace

template <Scalar S>
bool factorLu(DenseSpan<S> a, List<Index>& pivots, double tiny) {
  pivots.resize(a.columns());
  return factorColumns(a, pivots.data(), tiny);
}

template <Scalar S>
void exchangeRows(DenseSpan<S> b, const List<Index>& pivots) {
  exchangeRows(b, pivots.data(), std::ssize(pivots));
}

template <Scalar S>
void restoreRows(DenseSpan<S> b, const List<Index>& pivots) {
  for (Index j = 0; j < b.columns(); ++j) {
    for (Index k = std::ssize(pivots) - 1; k >= 0; --k) b.column(j).swapEntries(k, pivots[k]);
  }
}

template <Scalar S>
Lu<S>::Lu(Dense<S> a) : factors_(std::move(a)) {
  const double largest = largestPart<S>(factors_.entries());
  isSingular_ = factorLu(factors_, pivots_, std::max(kEpsilon / 16 * (largest > 0 ? largest : 1), 1e-300));
}

template <Scalar S>
void Lu<S>::solve(DenseSpan<S> b) const {
  exchangeRows(b, pivots_);
  solveTriangular(Triangle::kUnitLower, factors_, b);
  solveTriangular(Triangle::kUpper, factors_, b);
}

template <Scalar S>
void Lu<S>::solveAdjoint(DenseSpan<S> b) const {
  solveTriangular(Triangle::kUpper, factors_.adjoint(), b);
  solveTriangular(Triangle::kUnitLower, factors_.adjoint(), b);
  restoreRows(b, pivots_);
}

template <Scalar S>
void Lu<S>::divide(DenseSpan<S> b) const {
  divideByTriangular(Triangle::kUpper, factors_, b);
  divideByTriangular(Triangle::kUnitLower, factors_, b);
  for (Index k = size() - 1; k >= 0; --k) {
    if (pivots_[k] != k) swapEntries(b.column(k), b.column(pivots_[k]));
  }
}

template <Scalar S>
Dense<S> Lu<S>::inverse() const {
  Dense<S> result = Dense<S>::identity(size());
  solve(result);
  return result;
}

template bool factorLu(DenseSpan<double>, List<Index>&, double);
template void exchangeRows(DenseSpan<double>, const List<Index>&);
template void restoreRows(DenseSpan<double>, const List<Index>&);
template bool factorLu(DenseSpan<Complex>, List<Index>&, double);
template void exchangeRows(DenseSpan<Complex>, const List<Index>&);
template void restoreRows(DenseSpan<Complex>, const List<Index>&);
template class Lu<double>;
template class Lu<Complex>;

}  // namespace structsolve
