#include "dense/kernels.h"
#include "runtime/peak_search.h"
#include "runtime/simd.h"

namespace structsolve {
namespace {

// `weights` is an upper triangle with reciprocals on its diagonal.
template <Scalar S, int Packs, class Access>
void divideRows(const DenseView<S>& weights, const DenseSpan<S>& b, Index row, Access at) {
  Lanes<S> solved[kSmallTriangle][Packs];
  for (Index j = 0; j < b.columns(); ++j) {
    Lanes<S> sums[Packs];
#pragma GCC unroll 4
    for (int p = 0; p < Packs; ++p) sums[p] = at.load(b.column(j), row + p * kLanes);
    for (Index i = 0; i < j; ++i) {
      const Lanes<S> weight = broadcast(weights(i, j));
#pragma GCC unroll 4
      for (int p = 0; p < Packs; ++p) sums[p] = mulSub(solved[i][p], weight, sums[p]);
    }
#pragma GCC unroll 4
    for (int p = 0; p < Packs; ++p) {
      solved[j][p] = sums[p] * broadcast(weights(j, j));
      at.store(b.column(j), row + p * kLanes, solved[j][p]);
    }
  }
}

// The first of the largest entries from `start` on.
template <Scalar S>
Index pivotRow(View<S> column, Index start) {
  const Index aligned = start / kLanes * kLanes;
  const View<S> rest = column.from(aligned);
  PeakSearch search;
  Pack rows = laneNumbers() + static_cast<double>(aligned);
  forLanes(rest.size(), [&](Index i, auto at) {
    search.see(select(rows >= static_cast<double>(start), abs1(at.load(rest, i)), Pack{}));
    rows += static_cast<double>(kLanes);
  });
  const Index row = aligned + search.place();
  return row > start ? row : start;
}

template <Scalar S, int Columns>
void reflectColumns(View<S> v, double weight, DenseSpan<S> a) {
  Lanes<S> sums[Columns] = {};
  forLanes(v.size(), [&](Index i, auto at) {
    const Lanes<S> entry = conj(at.load(v, i));
#pragma GCC unroll 4
    for (int j = 0; j < Columns; ++j) sums[j] = mulAdd(entry, at.load(a.column(j), i), sums[j]);
  });
#pragma GCC unroll 4
  for (int j = 0; j < Columns; ++j) sums[j] = broadcast(sumOfLanes(sums[j]) * weight);
  forLanes(v.size(), [&](Index i, auto at) {
    const Lanes<S> entry = at.load(v, i);
#pragma GCC unroll 4
    for (int j = 0; j < Columns; ++j) at.store(a.column(j), i, mulSub(entry, sums[j], at.load(a.column(j), i)));
  });
}

}  // namespace

template <Level L, Scalar S>
void FactorKernels<L, S>::divide(const Operand<S>& t, bool lower, bool unit, const DenseSpan<S>& b) {
  const Index n = t.rows();
  double re[kSmallTriangle * kSmallTriangle];
  double im[kSmallTriangle * kSmallTriangle];
  const DenseSpan<S> weights({re, im, n * n}, n, n);
  // A lower triangle is an upper one with both orders reversed.
  const auto entry = [&](Index i, Index j) { return lower ? t(n - 1 - i, n - 1 - j) : t(i, j); };
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < j; ++i) weights(i, j) = entry(i, j);
    weights(j, j) = unit ? S{1} : S{1} / entry(j, j);
  }
  const DenseSpan<S> ordered = lower ? DenseSpan<S>(b.column(n - 1), b.rows(), n, -b.stride()) : b;
  constexpr int kPacks = kIsComplex<S> ? 2 : 4;
  Index row = 0;
  for (; row + kPacks * kLanes <= b.rows(); row += kPacks * kLanes)
    divideRows<S, kPacks>(weights, ordered, row, Whole{});
  forLanes(b.rows() - row, [&](Index i, auto at) { divideRows<S, 1>(weights, ordered, row + i, at); });
}

template <Level L, Scalar S>
bool FactorKernels<L, S>::eliminate(const DenseSpan<S>& panel, Index* pivots, double tiny) {
  const DenseSpan<S> a = panel;
  bool metZero = false;
  for (Index k = 0; k < a.columns(); ++k) {
    const Index row = pivots[k] = pivotRow<S>(a.column(k), k);
    // Below this a reciprocal could overflow.
    if (abs1(a(row, k)) < 1e-305) {
      a(row, k) = S{tiny};
      metZero = true;
    }
    const Lanes<S> inverse = broadcast(S{1} / a(row, k));
    if (row != k) {
      for (Index j = 0; j < a.columns(); ++j) a.column(j).swapEntries(k, row);
    }
    // Packs keep their places from step to step, so that each load finds the store before it.
    const Index start = (k + 1) / kLanes * kLanes;
    forLanes(a.rows() - start, [&](Index offset, auto at) {
      const Index i = start + offset;
      const Mask below = laneNumbers() > static_cast<double>(k - i);
      const Lanes<S> entries = at.load(a.column(k), i);
      const Lanes<S> multipliers = select(below, entries * inverse, Lanes<S>{});
      at.store(a.column(k), i, select(below, multipliers, entries));
      for (Index j = k + 1; j < a.columns(); ++j) {
        at.store(a.column(j), i, mulSub(multipliers, broadcast(S(a(k, j))), at.load(a.column(j), i)));
      }
    });
  }
  return metZero;
}

template <Level L, Scalar S>
void FactorKernels<L, S>::reflect(View<S> v, double weight, const DenseSpan<S>& a) {
  Index j = 0;
  for (; j + 4 <= a.columns(); j += 4) reflectColumns<S, 4>(v, weight, a.columnRange(j, 4));
  for (; j < a.columns(); ++j) reflectColumns<S, 1>(v, weight, a.columnRange(j, 1));
}

template <Level L, Scalar S>
void FactorKernels<L, S>::rotate(double cosine, S sine, Span<S> x, Span<S> y) {
  forLanes(x.size(), [=](Index i, auto at) {
    const Lanes<S> left = at.load(x, i);
    const Lanes<S> right = at.load(y, i);
    at.store(x, i, mulSub(broadcast(conj(sine)), right, left * broadcast(cosine)));
    at.store(y, i, mulAdd(broadcast(sine), left, right * broadcast(cosine)));
  });
}

template struct FactorKernels<kLevel, double>;
template struct FactorKernels<kLevel, Complex>;

}  // namespace structsolve
