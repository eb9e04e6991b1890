#include "block/spectrum_kernels.h"

#include "runtime/simd.h"

namespace structsolve {
namespace {

// A tile of the product takes half the registers.
constexpr int kTileRows = kLanes == 8 ? 4 : 2;

template <bool Adjoint, int Rows, int Columns>
[[gnu::always_inline]] inline void multiplyTile(const GroupProduct& sizes, View<Complex> left, View<Complex> right,
                                                Span<Complex> product, Index row, Index column) {
  const Index depth = sizes.depth;
  const Index rows = sizes.rows;
  ComplexPack sums[Rows * Columns];
#pragma GCC unroll 8
  for (ComplexPack& sum : sums) sum = {};
  for (Index k = 0; k < depth; ++k) {
#pragma GCC unroll 4
    for (int i = 0; i < Rows; ++i) {
      const ComplexPack entry = Adjoint ? conj(load(left, (k + (row + i) * depth) * kMaxLanes))
                                        : load(left, (row + i + k * rows) * kMaxLanes);
#pragma GCC unroll 2
      for (int j = 0; j < Columns; ++j) {
        sums[i + j * Rows] = mulAdd(entry, load(right, (k + (column + j) * depth) * kMaxLanes), sums[i + j * Rows]);
      }
    }
  }
#pragma GCC unroll 8
  for (int i = 0; i < Rows * Columns; ++i) {
    store(product, (row + i % Rows + (column + i / Rows) * rows) * kMaxLanes, sums[i]);
  }
}

template <bool Adjoint, int Columns>
void multiplyColumns(const GroupProduct& sizes, View<Complex> left, View<Complex> right, Span<Complex> product,
                     Index column) {
  Index row = 0;
  for (; row + kTileRows <= sizes.rows; row += kTileRows) {
    multiplyTile<Adjoint, kTileRows, Columns>(sizes, left, right, product, row, column);
  }
  for (; row < sizes.rows; ++row) multiplyTile<Adjoint, 1, Columns>(sizes, left, right, product, row, column);
}

// Gauss–Jordan elimination on the rows of [A I]. Each lane picks its own pivots.
void invertLanes(Index size, Span<Complex> matrices, Span<Complex> work) {
  const Index width = 2 * size;
  const auto at = [=](Index i, Index j) { return (i * width + j) * kLanes; };
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j < size; ++j) {
      store(work, at(i, j), load(matrices, (i + j * size) * kMaxLanes));
      store(work, at(i, size + j), broadcast(Complex(i == j ? 1 : 0)));
    }
  }
  for (Index k = 0; k < size; ++k) {
    for (Index i = k + 1; i < size; ++i) {
      const Mask larger = abs1(load(work, at(i, k))) > abs1(load(work, at(k, k)));
      if (maxOfLanes(select(larger, broadcast(1.0), Pack{})) == 0) continue;
      for (Index j = k; j < width; ++j) {
        const ComplexPack upper = load(work, at(k, j));
        const ComplexPack lower = load(work, at(i, j));
        store(work, at(k, j), select(larger, lower, upper));
        store(work, at(i, j), select(larger, upper, lower));
      }
    }
    const ComplexPack inverse = reciprocal(load(work, at(k, k)));
    for (Index j = k + 1; j < width; ++j) store(work, at(k, j), load(work, at(k, j)) * inverse);
    for (Index i = 0; i < size; ++i) {
      if (i == k) continue;
      const ComplexPack factor = load(work, at(i, k));
      for (Index j = k + 1; j < width; ++j) {
        store(work, at(i, j), mulSub(factor, load(work, at(k, j)), load(work, at(i, j))));
      }
    }
  }
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j < size; ++j) store(matrices, (i + j * size) * kMaxLanes, load(work, at(i, size + j)));
  }
}

}  // namespace

template <Level L>
void SpectrumKernels<L>::multiply(const GroupProduct& sizes, View<Complex> left, View<Complex> right,
                                  Span<Complex> product) {
  for (Index lane = 0; lane < kMaxLanes; lane += kLanes) {
    const auto run = [&](auto columns, Index column) {
      columns(sizes, left.from(lane), right.from(lane), product.from(lane), column);
    };
    Index column = 0;
    for (; !sizes.adjoint && column + 2 <= sizes.columns; column += 2) run(multiplyColumns<false, 2>, column);
    for (; column < sizes.columns; ++column) {
      run(sizes.adjoint ? multiplyColumns<true, 1> : multiplyColumns<false, 1>, column);
    }
  }
}

template <Level L>
void SpectrumKernels<L>::invert(Index size, Span<Complex> matrices, Span<Complex> scratch) {
  for (Index lane = 0; lane < kMaxLanes; lane += kLanes) invertLanes(size, matrices.from(lane), scratch);
}

template struct SpectrumKernels<kLevel>;

}  // namespace structsolve
