// Triangular factors of quasi-Hankel and quasi-Toeplitz-plus-Hankel matrices (Sayed, Lev-Ari and Kailath 1993), in
// O(n²). For the sum, Z·A·(I + Z²)ᵀ − (I + Z²)·A·Zᵀ = X·Y′ᵀ − Y·X′ᵀ with four columns each. A step also shifts up, so
// they have 2n rows. Rounding breaks an identity that the step relies on, unless X′ = X and Y′ = Y.
#include <algorithm>

#include "displacement/quasi.h"
#include "generators/look_ahead.h"
#include "generators/triangle.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve::generators {
namespace {

constexpr Index kPairs = 4;

// X and Y side by side, for the rows or for the columns of the matrix.
template <Scalar S>
Dense<S> pairsOf(const Quasi<S>& matrix, bool ofColumns) {
  const Index n = matrix.rows();
  Dense<S> pairs = Dense<S>::zeros(2 * n, 2 * kPairs);
  const auto triangleOf = [&](const auto& term) {
    Buffer<S> column = Buffer<S>::copyOf((ofColumns ? term.right : term.left)->firstColumn());
    if (ofColumns) conjugate<S>(column);
    return column;
  };
  const auto place = [&](View<S> series, Index delay, Index column) {
    const Index count = std::min(series.size(), 2 * n - delay);
    copy(series.first(count), pairs.column(column).slice(delay, count));
  };
  const auto times = [&](View<S> a, View<S> b, double weight) {
    Buffer<S> product(2 * n - 1);
    convolve<S>(a, b, product);
    scale<S>(weight, product, product);
    return product;
  };
  const auto& t = matrix.toeplitzTerm();
  const auto& h = matrix.hankelTerm();
  const Buffer<S> lags = ofColumns ? t.core->firstRow() : Buffer<S>::copyOf(t.core->firstColumn());
  lags[0] /= 2.0;
  const Buffer<S> a = triangleOf(t);
  const Buffer<S> alpha = triangleOf(h);
  const Buffer<S> withLags = times(a, lags, t.weight);
  const Buffer<S> withMoments = times(alpha, h.core->antidiagonals(), h.weight);
  place(withLags, 1, 0);
  place(a, 0, kPairs);
  place(a, 1, 1);
  place(withLags, 0, kPairs + 1);
  place(withMoments, 1, 2);
  place(alpha, 0, kPairs + 2);
  place(alpha, 1, 3);
  place(withMoments, 2, kPairs + 3);
  return pairs;
}

// A zero, and then the first column of the complement; with the sides exchanged, its first row.
template <Scalar S>
void formBorder(const SlidingGenerator<S>& own, const SlidingGenerator<S>& other, Span<S> border) {
  setZero(border);
  for (Index c = 0; c < kPairs; ++c) {
    addMultiple<S>(other[kPairs + c][0], own[c].first(border.size()), border);
    addMultiple<S>(-other[c][0], own[kPairs + c].first(border.size()), border);
  }
}

// Subtracts (Z + Zᵀ)·border times the top row, and drops that.
template <Scalar S>
void reduce(SlidingGenerator<S>& pairs, View<S> border) {
  const Index count = border.size() - 2;
  const Buffer<S> neighbours(count);
  combine<S>(1, border.first(count), 1, border.from(2), neighbours);
  for (const Span<S>& column : pairs.columns()) addMultiple<S>(-column[0], neighbours, column.slice(1, count));
  pairs.dropRows(1);
}

template <Scalar S>
bool equal(const Dense<S>& a, const Dense<S>& b) {
  const Buffer<S> difference(a.entries().size());
  combine<S>(1, a.entries(), -1, b.entries(), difference);
  return largestPart<S>(difference) == 0;
}

template <Scalar S>
Elimination<S> eliminateSum(const Quasi<S>& matrix) {
  const Index n = matrix.rows();
  const Dense<S> first[2] = {pairsOf(matrix, false), pairsOf(matrix, true)};
  const int sides = equal(first[0], first[1]) ? 1 : 2;
  SlidingGenerator<S> pairs[2] = {{first[0], {}}, {first[1], {}}};
  PackedTriangle<S> triangles[2] = {{Half::kLower, n}, {Half::kLower, sides == 2 ? n : 0}};
  const Dense<S> borders(2 * n, 2);
  const auto pivots = std::make_shared<Pivots<S>>();
  const Progress progress(static_cast<double>(n));
  for (Index k = 0; k < n; ++k) {
    progress.reach(static_cast<double>(k));
    const auto border = [&](int side) { return borders.column(side).first(2 * (n - k)); };
    for (int side = 0; side < sides; ++side) formBorder(pairs[side], pairs[sides - 1 - side], border(side));
    const S pivot = borders(1, 0);
    requirePivot(pivot, k + 1);
    pivots->add(pivot);
    for (int side = 0; side < sides; ++side) {
      scale<S>(S(1) / pivot, border(side), border(side));
      borders(0, side) = 0;
      borders(1, side) = 1;
      copy<S>(border(side).slice(1, n - k), triangles[side].column(k));
      reduce<S>(pairs[side], border(side));
    }
  }
  const Factor<S> l = std::move(triangles[0]).intoFactor();
  return {l, pivots, transposeOf(sides == 1 ? l : std::move(triangles[1]).intoFactor())};
}

// A product of lower triangles is one, so the factors of H serve, and they are stable where it is definite.
template <Scalar S>
Elimination<S> eliminateHankelTerm(const QuasiTerm<S, Hankel<S>>& term) {
  const Index n = term.core->rows();
  const S corner = term.left->at(0) * conj(term.right->at(0));
  requirePivot(corner, 1);
  HankelComplement<S> complement(term.core->antidiagonals());
  const Elimination<S> core = eliminate(complement, Steps::kSingle);
  const auto times = [n](const Toeplitz<S>& triangle, const Factor<S>& l) {
    const auto column = std::make_shared<const Buffer<S>>(
        Buffer<S>::tabulate(n, [&](Index k) { return triangle.at(k) / triangle.at(0); }));
    Factor<S> product = productOf<S>({toeplitzTriangle<S>(n, *column), l});
    product.entries = [column, l, n] {
      Dense<S> entries = denseOf(l);
      for (Index k = 0; k < n; ++k) {
        checkpoint();
        const Span<S> below = entries.column(k).from(k);
        convolve<S>(column->first(n - k), Buffer<S>::copyOf(below), below);
      }
      return entries;
    };
    return product;
  };
  const auto diagonal = Buffer<S>::tabulate(n, [&](Index) { return corner; });
  core.pivots->apply({}, diagonal);
  const auto pivots = std::make_shared<Pivots<S>>();
  for (Index k = 0; k < n; ++k) pivots->add(S(diagonal[k]));
  return {times(*term.left, core.left), pivots, adjointOf(times(*term.right, adjointOf(core.right)))};
}

}  // namespace

template <Scalar S>
Elimination<S> eliminateQuasi(const Quasi<S>& matrix) {
  if (matrix.rows() == 0)
    return {multipleOfIdentity<S>(0, 1), std::make_shared<Pivots<S>>(), multipleOfIdentity<S>(0, 1)};
  return matrix.toeplitzTerm() ? eliminateSum(matrix) : eliminateHankelTerm(matrix.hankelTerm());
}

template Elimination<double> eliminateQuasi(const Quasi<double>&);
template Elimination<Complex> eliminateQuasi(const Quasi<Complex>&);

}  // namespace structsolve::generators
