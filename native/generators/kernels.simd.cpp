#include <utility>

#include "generators/kernels.h"
#include "runtime/peak_search.h"
#include "runtime/simd.h"

namespace structsolve::generators {
namespace {

template <int kPacks, Scalar S, class Access>
[[gnu::always_inline]] inline void reflectPacks(Columns<S> columns, const S* w, Index start, Access at) {
  Lanes<S> sums[kPacks]{};
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const Lanes<S> weight = broadcast(conj(w[c]));
#pragma GCC unroll 4
    for (int p = 0; p < kPacks; ++p) sums[p] = mulAdd(weight, at.load(columns[c], start + p * kLanes), sums[p]);
  }
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const Lanes<S> weight = broadcast(w[c]);
    const Span<S> column = columns[c].from(start);
#pragma GCC unroll 4
    for (int p = 0; p < kPacks; ++p) at.store(column, p * kLanes, mulSub(weight, sums[p], at.load(column, p * kLanes)));
  }
}

template <std::size_t kFirst, std::size_t... kLane>
Pack alternate(ComplexPack a, std::index_sequence<kLane...> /*lanes*/) {
  return __builtin_shufflevector(a.im, a.re, (kFirst + kLane / 2 + kLane % 2 * kLanes)...);
}

// A rank that is known at compile time keeps the pointers and the weights in registers; 0 stands for any other.
template <int kRank, Scalar S>
class GeneratorAccess {
 public:
  GeneratorAccess(Columns<S> columns, const S* weights) : columns_(columns), weights_(weights) {
    for (int c = 0; c < kRank; ++c) {
      fixedColumns_[c] = columns[c];
      fixedWeights_[c] = broadcast(weights[c]);
    }
  }

  Index rank() const { return kRank == 0 ? static_cast<Index>(columns_.size()) : kRank; }
  Span<S> column(Index c) const { return kRank == 0 ? columns_[c] : fixedColumns_[c]; }
  Lanes<S> weight(Index c) const { return kRank == 0 ? broadcast(weights_[c]) : fixedWeights_[c]; }

 private:
  Columns<S> columns_;
  const S* weights_;
  Span<S> fixedColumns_[kRank + 1];
  Lanes<S> fixedWeights_[kRank + 1]{};
};

template <int kRank, Scalar S>
[[gnu::flatten]] Peak formColumn(CauchyRows<S> rows, Complex node, const S* weights, Span<S> column) {
  const GeneratorAccess<kRank, S> generator(rows.generator, weights);
  const ComplexPack own = broadcast(node);
  PeakSearch search;
  forLanes(column.size(), [&](Index i, auto at) {
    const ComplexPack difference = at.load(rows.nodes, i) - own;
    Lanes<S> sum{};
    const Index rank = generator.rank();
#pragma GCC unroll 2
    for (Index c = 0; c < rank; ++c) sum = mulAdd(generator.weight(c), at.load(generator.column(c), i), sum);
    if constexpr (kIsComplex<S>) {
      sum = at.keep(sum * reciprocal(difference.re + difference.im));
    } else {
      sum = at.keep(sum / (difference.re + difference.im));
    }
    at.store(column, i, sum);
    search.see(abs1(sum));
  });
  return {search.value(), search.place()};
}

template <int kRank, bool kPair, Scalar S>
[[gnu::flatten]] Peak eliminateColumns(CauchyRows<S> rows, const PivotStep<S> step) {
  const GeneratorAccess<kRank, S> first(rows.generator, step.rows[0]);
  const GeneratorAccess<kRank, S> second(rows.generator, step.rows[kPair ? 1 : 0]);
  PeakSearch search;
  forLanes(rows.diagonal.size(), [&](Index i, auto at) {
    const Lanes<S> a = at.load(step.columns[0], i);
    Lanes<S> ofFirst = a * broadcast(step.inverse[0][0]);
    Lanes<S> ofSecond{};
    Pack diagonal = at.load(rows.diagonal, i);
    if constexpr (kPair) {
      const Lanes<S> b = at.load(step.columns[1], i);
      ofFirst = mulAdd(b, broadcast(step.inverse[1][0]), ofFirst);
      ofSecond = mulAdd(a, broadcast(step.inverse[0][1]), b * broadcast(step.inverse[1][1]));
      diagonal -= real(ofSecond * conj(b));
      at.store(step.multipliers[1], i, ofSecond);
    }
    diagonal -= real(ofFirst * conj(a));
    at.store(step.multipliers[0], i, ofFirst);
    at.store(rows.diagonal, i, diagonal);
    search.see(abs(diagonal));

    const Pack ratio = step.offset + step.slope * at.load(rows.nodes.realPart(), i);
    const Index rank = first.rank();
#pragma GCC unroll 2
    for (Index c = 0; c < rank; ++c) {
      Lanes<S> entry = mulSub(ofFirst * ratio, first.weight(c), at.load(first.column(c), i));
      if constexpr (kPair) entry = mulSub(ofSecond * ratio, second.weight(c), entry);
      at.store(first.column(c), i, entry);
    }
  });
  return {search.value(), search.place()};
}

}  // namespace

template <Level L, Scalar S>
void Kernels<L, S>::rotate(MixedRotation<S> rotation, Span<S> u, Span<S> v) {
  const Lanes<S> intoU = broadcast(rotation.intoU);
  const Lanes<S> scaleU = broadcast(rotation.scaleU);
  const Lanes<S> intoV = broadcast(rotation.intoV);
  const Pack scaleV = broadcast(rotation.scaleV);
  forLanes(u.size(), [=](Index i, auto at) {
    const Lanes<S> old = at.load(v, i);
    const Lanes<S> rotated = mulAdd(intoU, old, at.load(u, i)) * scaleU;
    at.store(u, i, rotated);
    at.store(v, i, mulAdd(intoV, rotated, scaleV * old));
  });
}

template <Level L, Scalar S>
void Kernels<L, S>::reflect(Columns<S> columns, const S* w) {
  constexpr Index kPacks = kIsComplex<S> ? 2 : 4;
  const Index size = columns[0].size();
  Index start = 0;
  for (; start + kPacks * kLanes <= size; start += kPacks * kLanes) reflectPacks<kPacks>(columns, w, start, Whole{});
  forLanes(size - start, [=](Index i, auto at) { reflectPacks<1>(columns, w, start + i, at); });
}

template <Level L, Scalar S>
void Kernels<L, S>::stencil(const Stencil<S>& stencil, Span<S> result) {
  const Pack trailingWeight = broadcast(stencil.trailingWeight);
  const Lanes<S> alpha = broadcast(stencil.alpha);
  const Lanes<S> beta = broadcast(stencil.beta);
  forLanes(result.size(), [=](Index i, auto at) {
    const Lanes<S> sum = at.load(stencil.leading, i) + trailingWeight * at.load(stencil.trailing, i);
    at.store(result, i, mulSub(beta, at.load(result, i), mulSub(alpha, at.load(stencil.middle, i), sum)));
  });
}

template <Level L, Scalar S>
void Kernels<L, S>::blaschke(View<S> nodes, S node, double gap, double weight, Span<S> u, Span<S> column) {
  const Lanes<S> own = broadcast(node);
  forLanes(u.size(), [=](Index i, auto at) {
    // Neither term of the denominator exceeds twice their sum, so nothing cancels.
    const Lanes<S> difference = at.load(nodes, i) - own;
    const Lanes<S> quotient = at.load(u, i) * reciprocal(mulSub(conj(own), difference, broadcast(S(gap))));
    at.store(column, i, quotient * broadcast(weight));
    at.store(u, i, quotient * difference);
  });
}

template <Level L, Scalar S>
Peak Kernels<L, S>::cauchyColumn(CauchyRows<S> rows, Complex node, const S* weights, Span<S> column) {
  return rows.generator.size() == 2 ? formColumn<2>(rows, node, weights, column)
                                    : formColumn<0>(rows, node, weights, column);
}

template <Level L, Scalar S>
Peak Kernels<L, S>::eliminate(CauchyRows<S> rows, const PivotStep<S>& step) {
  if (!kIsComplex<S> && rows.generator.size() == 2) {
    return step.width == 2 ? eliminateColumns<2, true>(rows, step) : eliminateColumns<2, false>(rows, step);
  }
  return step.width == 2 ? eliminateColumns<0, true>(rows, step) : eliminateColumns<0, false>(rows, step);
}

template <Level L>
void SplitKernels<L>::combineNeighbours(Complex nu, View<Complex> x, double weight, View<Complex> other,
                                        Span<Complex> result) {
  forLanes(result.size(), [=](Index i, auto at) {
    const ComplexPack outer = at.load(x, i + 1);
    const ComplexPack inner = at.load(x, i);
    const ComplexPack sum = outer + inner;
    const ComplexPack difference = outer - inner;
    const ComplexPack kept = at.load(other, i);
    at.store(result, i,
             ComplexPack{nu.re * sum.re - nu.im * difference.im - weight * kept.re,
                         nu.re * sum.im + nu.im * difference.re - weight * kept.im});
  });
}

template <Level L>
void SplitKernels<L>::interleave(View<Complex> x, Span<double> result) {
  Index i = 0;
  for (; i + kLanes <= x.size(); i += kLanes) {
    const ComplexPack a = load(x, i);
    store(result, 2 * i, alternate<0>(a, std::make_index_sequence<kLanes>()));
    store(result, 2 * i + kLanes, alternate<kLanes / 2>(a, std::make_index_sequence<kLanes>()));
  }
  for (; i < x.size(); ++i) {
    result[2 * i] = x[i].im;
    result[2 * i + 1] = x[i].re;
  }
}

template struct SplitKernels<kLevel>;
template struct Kernels<kLevel, double>;
template struct Kernels<kLevel, Complex>;

}  // namespace structsolve::generators
