#include "displacement/toeplitz_plus_hankel.h"

#include <algorithm>

#include "runtime/vector_ops.h"
#include "solve/precise_product.h"
#include "solve/registry.h"
#include "toeplitz/hankel.h"

namespace structsolve {
namespace {

// The two parts cancel when a common term makes up all but this share of them.
constexpr double kCancellingShare = 0.25;

// A matrix whose entries depend only on the parity of i + j is both Toeplitz and Hankel. Where the two parts hold large
// opposite multiples of one, a product would lose the digits that they share.
template <Scalar S>
void removeCommonPart(Span<S> diagonals, Span<S> antidiagonals, Index columns) {
  for (Index first = 0; first < std::min<Index>(2, diagonals.size()); ++first) {
    const S common = diagonals[first];
    const Index firstAnti = (first + columns - 1) % 2;
    double rest = 0;
    for (Index k = first; k < diagonals.size(); k += 2) rest = std::max(rest, abs1(diagonals[k] - common));
    for (Index k = firstAnti; k < diagonals.size(); k += 2) rest = std::max(rest, abs1(antidiagonals[k] + common));
    if (rest >= kCancellingShare * abs1(common)) continue;
    for (Index k = first; k < diagonals.size(); k += 2) diagonals[k] -= common;
    for (Index k = firstAnti; k < diagonals.size(); k += 2) antidiagonals[k] += common;
  }
}

}  // namespace

template <Scalar S>
displacement::Generator<S> ToeplitzPlusHankel<S>::generator() const {
  const Index m = this->rows();
  const Index n = this->columns();
  // The sides would share an eigenvalue where the rows have more factors of two than the columns, unless their last
  // entries are exchanged.
  const double last = (m & -m) > (n & -n) ? -1 : 1;
  using displacement::DisplacementOperator;
  displacement::Generator<S> result{DisplacementOperator::tridiagonal(m, 1, last),
                                    DisplacementOperator::tridiagonal(n, 1, -last), LowRank<S>::zeros(m, n, 4)};
  if (m == 0 || n == 0) return result;
  const auto difference = [&](Index i, Index j) {
    const S down = entry(std::max<Index>(i - 1, 0), j) + (i + 1 < m ? entry(i + 1, j) : last * entry(i, j));
    return down - (entry(i, std::max<Index>(j - 1, 0)) + (j + 1 < n ? entry(i, j + 1) : -last * entry(i, j)));
  };
  const auto& [g, h] = result.factors;
  for (Index end = 0; end < std::min<Index>(m, 2); ++end) {
    g(end * (m - 1), end) = 1;
    for (Index j = 0; j < n; ++j) h(j, end) = conj(difference(end * (m - 1), j));
  }
  for (Index end = 0; end < std::min<Index>(n, 2); ++end) {
    h(end * (n - 1), 2 + end) = 1;
    for (Index i = 1; i + 1 < m; ++i) g(i, 2 + end) = difference(i, end * (n - 1));
  }
  return result;
}

template <Scalar S>
void ToeplitzPlusHankel<S>::apply(View<S> x, Span<S> y) const {
  const Buffer<S> backwards(x.size());
  const Buffer<S> other(y.size());
  reverse<S>(x, backwards);
  toeplitz_.matrix->apply(x, y);
  reversed_.matrix->apply(backwards, other);
  combine<S>(toeplitz_.weight, y, reversed_.weight, other, y);
}

template <Scalar S>
void ToeplitzPlusHankel<S>::applyAdjoint(View<S> x, Span<S> y) const {
  const Buffer<S> other(y.size());
  toeplitz_.matrix->applyAdjoint(x, y);
  reversed_.matrix->applyAdjoint(x, other);
  reverse<S>(other, other);
  combine<S>(toeplitz_.weight, y, reversed_.weight, other, y);
}

template <Scalar S>
PreciseProduct<S> ToeplitzPlusHankel<S>::preciseProduct(int bits) const {
  return
      [this, t = toeplitz_.matrix->preciseProduct(bits),
       h = withReversedColumns(reversed_.matrix->preciseProduct(bits))](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
        addExtendedProduct<S>(t, adjoint, toeplitz_.weight, {x}, sum);
        addExtendedProduct<S>(h, adjoint, reversed_.weight, {x}, sum);
      };
}

template <Scalar S>
void ToeplitzPlusHankel<S>::column(Index j, Span<S> entries) const {
  for (Index i = 0; i < entries.size(); ++i) entries[i] = entry(i, j);
}

template <Scalar S>
ToeplitzPlusHankel<S>::ToeplitzPlusHankel(const Toeplitz<S>& t, Arguments& rest)
    : displacement::Generated<S>(t.rows(), t.columns()) {
  const auto hankel = readMatrixAs<Hankel<S>, S>(rest);
  const Toeplitz<S>& h = hankel->reversed();
  if (h.rows() != t.rows() || h.columns() != t.columns()) fail(Code::kShape, "T and H must have the same shape");
  const auto exponentOr = [](const Toeplitz<S>& a, const Toeplitz<S>& other) {
    return largestPart(a.diagonals()) == 0 ? other.exponent() : a.exponent();
  };
  const int shared = std::max(exponentOr(t, h), exponentOr(h, t));
  const Index length = t.diagonals().size();
  const Buffer<S> both(2 * length);
  scaleByPowerOfTwo(t.exponent() - shared, t.diagonals(), both.first(length));
  scaleByPowerOfTwo(h.exponent() - shared, h.diagonals(), both.from(length));
  removeCommonPart(both.first(length), both.from(length), t.columns());
  this->exponent_ = shared + normalizeExponent<S>(both);
  toeplitz_ = partOf(both.first(length));
  reversed_ = partOf(both.from(length));
}

template <Scalar S>
auto ToeplitzPlusHankel<S>::partOf(View<S> diagonals) const -> Part {
  auto matrix = std::make_unique<const Toeplitz<S>>(this->rows(), this->columns(), Buffer<S>::copyOf(diagonals));
  const double weight = timesPowerOfTwo(1.0, matrix->exponent());
  return {std::move(matrix), weight};
}

template class ToeplitzPlusHankel<double>;
template class ToeplitzPlusHankel<Complex>;

namespace {
const StructureEntry<ToeplitzPlusHankel> toeplitzPlusHankelEntry{"toeplitz-plus-hankel"};
}

}  // namespace structsolve
