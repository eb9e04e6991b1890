#include "spectra/basis_kernels.h"

#include "runtime/simd.h"

namespace structsolve {
namespace {

// Calls tile<Height, Width>(i, j) on tiles that cover a table of `height` basis vectors by `width` others.
template <Scalar S, class Tile>
[[gnu::always_inline]] inline void forTiles(Index height, Index width, const Tile& tile) {
  constexpr int kHeight = kIsComplex<S> ? 2 : 4;
  const auto strip = [&]<int Width>(Index j) {
    Index i = 0;
    for (; i + kHeight <= height; i += kHeight) tile.template operator()<kHeight, Width>(i, j);
    for (; i + 2 <= height; i += 2) tile.template operator()<2, Width>(i, j);
    if (i < height) tile.template operator()<1, Width>(i, j);
  };
  Index j = 0;
  for (; j + 2 <= width; j += 2) strip.template operator()<2>(j);
  if (j < width) strip.template operator()<1>(j);
}

}  // namespace

template <Level L, Scalar S>
void BasisKernels<L, S>::addInnerProducts(const DenseView<S>& q, const DenseView<S>& w, const DenseSpan<S>& sums) {
  forTiles<S>(q.columns(), w.columns(), [&]<int Height, int Width>(Index first, Index firstOfW) {
    const DenseView<S> left = q.columnRange(first, Height);
    const DenseView<S> right = w.columnRange(firstOfW, Width);
    Lanes<S> tile[Height * Width] = {};
    forLanes(q.rows(), [&](Index row, auto at) {
#pragma GCC unroll 8
      for (int k = 0; k < Height * Width; ++k) {
        tile[k] = mulAdd(conj(at.load(left.column(k / Width), row)), at.load(right.column(k % Width), row), tile[k]);
      }
    });
#pragma GCC unroll 8
    for (int k = 0; k < Height * Width; ++k) sums(first + k / Width, firstOfW + k % Width) += sumOfLanes(tile[k]);
  });
}

template <Level L, Scalar S>
void BasisKernels<L, S>::subtract(const DenseView<S>& q, const DenseView<S>& coordinates, const DenseSpan<S>& w) {
  forTiles<S>(q.columns(), w.columns(), [&]<int Height, int Width>(Index first, Index firstOfW) {
    const DenseView<S> left = q.columnRange(first, Height);
    const DenseSpan<S> right = w.columnRange(firstOfW, Width);
    Lanes<S> tile[Height * Width];
#pragma GCC unroll 8
    for (int k = 0; k < Height * Width; ++k) tile[k] = broadcast(coordinates(first + k / Width, firstOfW + k % Width));
    forLanes(q.rows(), [&](Index row, auto at) {
      Lanes<S> entries[Width];
#pragma GCC unroll 2
      for (int j = 0; j < Width; ++j) entries[j] = at.load(right.column(j), row);
#pragma GCC unroll 8
      for (int k = 0; k < Height * Width; ++k) {
        entries[k % Width] = mulSub(at.load(left.column(k / Width), row), tile[k], entries[k % Width]);
      }
#pragma GCC unroll 2
      for (int j = 0; j < Width; ++j) at.store(right.column(j), row, entries[j]);
    });
  });
}

template struct BasisKernels<kLevel, double>;
template struct BasisKernels<kLevel, Complex>;

}  // namespace structsolve
