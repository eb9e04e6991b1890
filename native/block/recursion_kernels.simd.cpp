#include "block/recursion_kernels.h"

#include "runtime/simd.h"

namespace structsolve {
namespace {

// Enough packs of rows to hide the latency of a reflection's running sum, in half the registers.
template <Scalar S>
constexpr int kStripPacks = (kLanes == 8 ? 8 : 4) / (kIsComplex<S> ? 2 : 1);
// The side of a square tile of inner products.
template <Scalar S>
constexpr int kDotTile = kIsComplex<S> ? 2 : (kLanes == 8 ? 4 : 3);

// The rows before the first that starts a whole pack in memory.
Index rowsToAlign(const double* column, Index rows) {
  const auto offset = static_cast<Index>(reinterpret_cast<std::uintptr_t>(column) / sizeof(double) % kLanes);
  return least(rows, (kLanes - offset) % kLanes);
}

// One pass over `others` finishes a reflection and sums the products for the next.
template <Scalar S, int Packs, class Access>
void reduceStrip(const RowReductions<S>& reductions, DenseSpan<S> leading, DenseSpan<S> others, Index row, Access at) {
  const DenseView<S> h = reductions.reflections;
  const bool hyperbolic = reductions.hyperbolic;
  Lanes<S> sums[Packs];
#pragma GCC unroll 8
  for (Lanes<S>& sum : sums) sum = Lanes<S>{};
  for (Index j = 0; j < h.rows(); ++j) {
    const Lanes<S> weight = broadcast(h(j, 0));
#pragma GCC unroll 8
    for (int p = 0; p < Packs; ++p) sums[p] = mulAdd(at.load(others.column(j), row + p * kLanes), weight, sums[p]);
  }
  for (Index i = 0; i < h.columns(); ++i) {
    const View<S> current = h.column(i);
    const View<S> following = h.column(least(i + 1, h.columns() - 1));
    const PlaneRotation<S> rotation = reductions.rotations[i];
    const Lanes<S> head = broadcast(conj(current[0]));
    const Lanes<S> nextHead = broadcast(following[0]);
    Lanes<S> nextSums[Packs];
#pragma GCC unroll 8
    for (int p = 0; p < Packs; ++p) {
      const Index r = row + p * kLanes;
      const Lanes<S> u = at.load(leading.column(i), r);
      const Lanes<S> v = mulSub(sums[p], head, at.load(others.column(0), r));
      const Lanes<S> newU = mulAdd(broadcast(rotation.take), v, broadcast(rotation.keep) * u);
      const Lanes<S> newV = mulAdd(broadcast(rotation.give), hyperbolic ? newU : u, broadcast(rotation.shrink) * v);
      at.store(leading.column(i), r, newU);
      at.store(others.column(0), r, newV);
      nextSums[p] = newV * nextHead;
    }
    for (Index j = 1; j < h.rows(); ++j) {
      const Span<S> column = others.column(j);
      const Lanes<S> weight = broadcast(conj(current[j]));
      const Lanes<S> nextWeight = broadcast(following[j]);
#pragma GCC unroll 8
      for (int p = 0; p < Packs; ++p) {
        const Lanes<S> v = mulSub(sums[p], weight, at.load(column, row + p * kLanes));
        at.store(column, row + p * kLanes, v);
        nextSums[p] = mulAdd(v, nextWeight, nextSums[p]);
      }
    }
#pragma GCC unroll 8
    for (int p = 0; p < Packs; ++p) sums[p] = nextSums[p];
  }
}

template <Scalar S, int Size>
void crossColumns(DenseView<S> alpha, DenseView<S> beta, DenseSpan<S> a, DenseSpan<S> c) {
  S weights[2][Size][Size];
  for (int j = 0; j < Size; ++j) {
    for (int k = 0; k < Size; ++k) {
      weights[0][j][k] = alpha(k, j);
      weights[1][j][k] = beta(k, j);
    }
  }
  forLanes(a.rows(), [&](Index i, auto at) __attribute__((always_inline)) {
    Lanes<S> oldA[Size];
    Lanes<S> oldC[Size];
#pragma GCC unroll 4
    for (int j = 0; j < Size; ++j) {
      oldA[j] = at.load(a.column(j), i);
      oldC[j] = at.load(c.column(j), i);
    }
#pragma GCC unroll 4
    for (int j = 0; j < Size; ++j) {
      Lanes<S> newA = oldA[j];
      Lanes<S> newC = oldC[j];
#pragma GCC unroll 4
      for (int k = 0; k < Size; ++k) {
        newA = mulSub(oldC[k], broadcast(weights[0][j][k]), newA);
        newC = mulSub(oldA[k], broadcast(weights[1][j][k]), newC);
      }
      at.store(a.column(j), i, newA);
      at.store(c.column(j), i, newC);
    }
  });
}

// A tile that sticks out repeats the last column.
template <Scalar S, int Side>
void correlateTile(DenseView<S> left, DenseView<S> right, DenseSpan<S> product, Index row, Index column) {
  View<S> lefts[Side];
  View<S> rights[Side];
  Lanes<S> sums[Side * Side];
#pragma GCC unroll 4
  for (int k = 0; k < Side; ++k) {
    lefts[k] = left.column(least(row + k, product.rows() - 1));
    rights[k] = right.column(least(column + k, product.columns() - 1));
  }
#pragma GCC unroll 16
  for (Lanes<S>& sum : sums) sum = Lanes<S>{};
  forLanes(left.rows(), [&](Index i, auto at) __attribute__((always_inline)) {
#pragma GCC unroll 16
    for (int k = 0; k < Side * Side; ++k) {
      sums[k] = mulAdd(at.load(lefts[k % Side], i), at.load(rights[k / Side], i), sums[k]);
    }
  });
#pragma GCC unroll 16
  for (int k = 0; k < Side * Side; ++k) {
    const Index i = row + k % Side;
    const Index j = column + k / Side;
    if (i < product.rows() && j < product.columns()) product(i, j) = sumOfLanes(sums[k]);
  }
}

}  // namespace

template <Level L, Scalar S>
void RecursionKernels<L, S>::reduce(const RowReductions<S>& reductions, const DenseSpan<S>& leading,
                                    const DenseSpan<S>& others) {
  constexpr int kPacks = kStripPacks<S>;
  const Index rows = leading.rows();
  Index row = rows > kLanes ? rowsToAlign(others.column(0).re(), rows) : 0;
  if (row > 0) reduceStrip<S, 1>(reductions, leading, others, 0, Tail{row});
  for (; row + kPacks * kLanes <= rows; row += kPacks * kLanes) {
    reduceStrip<S, kPacks>(reductions, leading, others, row, Whole{});
  }
  for (; row + 2 * kLanes <= rows; row += 2 * kLanes) reduceStrip<S, 2>(reductions, leading, others, row, Whole{});
  for (; row < rows; row += kLanes)
    reduceStrip<S, 1>(reductions, leading, others, row, Tail{least(kLanes, rows - row)});
}

template <Level L, Scalar S>
void RecursionKernels<L, S>::cross(const DenseView<S>& alpha, const DenseView<S>& beta, const DenseSpan<S>& a,
                                   const DenseSpan<S>& c) {
  static_assert(kMaxCrossedColumns == 4);
  if (a.columns() == 1) return crossColumns<S, 1>(alpha, beta, a, c);
  if (a.columns() == 2) return crossColumns<S, 2>(alpha, beta, a, c);
  if (a.columns() == 3) return crossColumns<S, 3>(alpha, beta, a, c);
  crossColumns<S, 4>(alpha, beta, a, c);
}

template <Level L, Scalar S>
void RecursionKernels<L, S>::correlate(const DenseView<S>& left, const DenseView<S>& right,
                                       const DenseSpan<S>& product) {
  if (product.rows() <= 2 && product.columns() <= 2) return correlateTile<S, 2>(left, right, product, 0, 0);
  for (Index column = 0; column < product.columns(); column += kDotTile<S>) {
    for (Index row = 0; row < product.rows(); row += kDotTile<S>) {
      correlateTile<S, kDotTile<S>>(left, right, product, row, column);
    }
  }
}

template struct RecursionKernels<kLevel, double>;
template struct RecursionKernels<kLevel, Complex>;

}  // namespace structsolve
