#include "dense/kernels.h"
#include "runtime/simd.h"

namespace structsolve {
namespace {

// A tile of c is kTilePacks × kTileColumns packs: 24 of 32 registers, or 12 of 16.
template <Scalar S>
constexpr int kTilePacks = (kLanes == 8 ? 4 : 2) / (kIsComplex<S> ? 2 : 1);
constexpr int kTileColumns = 6;
// Up to this many columns of c, packing `a` costs more than reading it where it lies.
constexpr Index kUnpackedColumns = 48;
constexpr Index kStackEntries = 1024;

// Stored factors come from memory in columns too short for the processor to foresee.
constexpr Index kColumnsAhead = 8;

template <Scalar S>
struct Tile {
  Update update;
  S factor;
  DenseView<S> a;  // readable up to a whole number of packs
  DenseView<S> b;
  DenseSpan<S> c;
};

template <Scalar S, int Packs, int Columns>
[[gnu::noinline]] void multiplyTile(const Tile<S>& tile, Index first) {
  const DenseView<S> a = tile.a;
  const DenseView<S> b = tile.b.columnRange(first, Columns);
  Lanes<S> sums[Columns][Packs];
#pragma GCC unroll 24
  for (int i = 0; i < Columns * Packs; ++i) sums[i / Packs][i % Packs] = Lanes<S>{};
  for (Index k = 0; k < b.rows(); ++k) {
    Lanes<S> left[Packs];
#pragma GCC unroll 4
    for (int p = 0; p < Packs; ++p) left[p] = load(a.column(k), p * kLanes);
#pragma GCC unroll 6
    for (int j = 0; j < Columns; ++j) {
      const Lanes<S> right = broadcast(b(k, j));
#pragma GCC unroll 4
      for (int p = 0; p < Packs; ++p) sums[j][p] = mulAdd(left[p], right, sums[j][p]);
    }
  }
  const DenseSpan<S> c = tile.c.columnRange(first, Columns);
  const Lanes<S> factor = broadcast(tile.factor);
  const bool adds = tile.update == Update::kAdd;
  const auto write = [&](Span<S> column, Index i, auto at, Lanes<S> sum) __attribute__((always_inline)) {
    at.store(column, i, mulAdd(factor, sum, adds ? at.load(column, i) : Lanes<S>{}));
  };
  constexpr Index kLast = (Packs - 1) * kLanes;
#pragma GCC unroll 6
  for (int j = 0; j < Columns; ++j) {
#pragma GCC unroll 4
    for (int p = 0; p + 1 < Packs; ++p) write(c.column(j), p * kLanes, Whole{}, sums[j][p]);
    if (c.rows() == Packs * kLanes) {
      write(c.column(j), kLast, Whole{}, sums[j][Packs - 1]);
    } else {
      write(c.column(j), kLast, Tail{c.rows() - kLast}, sums[j][Packs - 1]);
    }
  }
}

// Columns first … end − 1 of a strip of at most Packs packs.
template <Scalar S, int Packs = kTilePacks<S>>
void multiplyStrip(const Tile<S>& strip, Index first, Index end) {
  if constexpr (Packs > 1) {
    if (strip.c.rows() <= (Packs - 1) * kLanes) return multiplyStrip<S, Packs - 1>(strip, first, end);
  }
  for (; first + kTileColumns <= end; first += kTileColumns) multiplyTile<S, Packs, kTileColumns>(strip, first);
  if (end - first >= 4) {
    multiplyTile<S, Packs, 4>(strip, first);
  } else if (end - first >= 2) {
    multiplyTile<S, Packs, 2>(strip, first);
  }
  if ((end - first) % 2 != 0) multiplyTile<S, Packs, 1>(strip, end - 1);
}

void transposePart(DenseView<double> a, double sign, DenseSpan<double> result) {
  for (Index j = 0; j < a.columns(); j += kLanes) {
    for (Index i = 0; i < a.rows(); i += kLanes) {
      const auto move = [&](Index rows, Index columns, auto from, auto to) __attribute__((always_inline)) {
        Pack tile[kLanes];
#pragma GCC unroll 8
        for (Index k = 0; k < kLanes; ++k) tile[k] = k < columns ? from.load(a.column(j + k), i) * sign : Pack{};
        transposeTile(tile);
#pragma GCC unroll 8
        for (Index k = 0; k < kLanes; ++k) {
          if (k < rows) to.store(result.column(i + k), j, tile[k]);
        }
      };
      const Index rows = least(kLanes, a.rows() - i);
      const Index columns = least(kLanes, a.columns() - j);
      if (rows == kLanes && columns == kLanes) {
        move(kLanes, kLanes, Whole{}, Whole{});
      } else {
        move(rows, columns, Tail{rows}, Tail{columns});
      }
    }
  }
}

// Copies a strip, with zeros up to a whole number of packs.
template <Scalar S>
DenseView<S> packStrip(const Operand<S>& a, Span<S> space) {
  const DenseSpan<S> packed(space, a.rows(), a.columns(), roundUp(a.rows(), kLanes));
  if (a.isPlain()) {
    for (Index j = 0; j < a.columns(); ++j) {
      const View<S> from = a.stored.column(j);
      const Span<S> to = packed.column(j);
      forLanes(from.size(), [=](Index i, auto at) { store(to, i, at.load(from, i)); });
    }
    return packed;
  }
  if (packed.stride() > packed.rows()) {
    for (Index j = 0; j < a.columns(); ++j) store(packed.column(j), packed.stride() - kLanes, Lanes<S>{});
  }
  ProductKernels<kLevel, S>::copy(a, packed);
  return packed;
}

template <Scalar S, int Columns>
[[gnu::always_inline]] inline void prefetch(const DenseView<S>& a, Index row) {
  if (kLanes < kMaxLanes && row % kMaxLanes != 0) return;
#pragma GCC unroll 4
  for (int j = 0; j < Columns; ++j) {
    __builtin_prefetch(a.column(j + kColumnsAhead).re() + row);
    if constexpr (kIsComplex<S>) __builtin_prefetch(a.column(j + kColumnsAhead).im() + row);
  }
}

template <Scalar S, int Columns>
void addColumns(S factor, DenseView<S> a, View<S> x, Span<S> y) {
  Lanes<S> weights[Columns];
#pragma GCC unroll 4
  for (int j = 0; j < Columns; ++j) weights[j] = broadcast(factor * x[j]);
  forLanes(a.rows(), [&](Index i, auto at) {
    prefetch<S, Columns>(a, i);
    Lanes<S> sum = at.load(y, i);
#pragma GCC unroll 4
    for (int j = 0; j < Columns; ++j) sum = mulAdd(at.load(a.column(j), i), weights[j], sum);
    at.store(y, i, sum);
  });
}

// conj(a)·x is summed as conj(a·conj(x)), so that `a` is used as it is loaded.
template <Scalar S, int Columns>
void addDots(S factor, DenseView<S> a, bool conjugates, View<S> x, Span<S> y) {
  Lanes<S> sums[Columns] = {};
  forLanes(a.rows(), [&](Index i, auto at) {
    prefetch<S, Columns>(a, i);
    const Lanes<S> entry = conjugates ? conj(at.load(x, i)) : at.load(x, i);
#pragma GCC unroll 4
    for (int j = 0; j < Columns; ++j) sums[j] = mulAdd(at.load(a.column(j), i), entry, sums[j]);
  });
#pragma GCC unroll 4
  for (int j = 0; j < Columns; ++j) {
    const S sum = sumOfLanes(sums[j]);
    y[j] += factor * (conjugates ? conj(sum) : sum);
  }
}

}  // namespace

template <Level L, Scalar S>
void ProductKernels<L, S>::copy(const Operand<S>& a, const DenseSpan<S>& result) {
  if (a.isPlain()) {
    for (Index j = 0; j < a.columns(); ++j) {
      const View<S> from = a.stored.column(j);
      const Span<S> to = result.column(j);
      forLanes(from.size(), [=](Index i, auto at) { at.store(to, i, at.load(from, i)); });
    }
    return;
  }
  const auto transpose = [&](View<double> from, double sign, Span<double> to) {
    transposePart({from, a.columns(), a.rows(), a.stored.stride()}, sign, {to, a.rows(), a.columns(), result.stride()});
  };
  transpose(a.stored.column(0).realPart(), 1, result.column(0).realPart());
  if constexpr (kIsComplex<S>) {
    transpose(a.stored.column(0).imagPart(), a.form == Form::kAdjoint ? -1 : 1, result.column(0).imagPart());
  }
}

template <Level L, Scalar S>
void ProductKernels<L, S>::swap(Span<S> x, Span<S> y) {
  forLanes(x.size(), [=](Index i, auto at) {
    const Lanes<S> kept = at.load(x, i);
    at.store(x, i, at.load(y, i));
    at.store(y, i, kept);
  });
}

template <Level L, Scalar S>
void ProductKernels<L, S>::multiply(Update update, S factor, const Operand<S>& a, const DenseView<S>& b,
                                    const DenseSpan<S>& c) {
  constexpr Index kStripRows = kTilePacks<S> * kLanes;
  const Index depth = b.rows();
  const bool isWide = c.columns() > kUnpackedColumns;
  const Index needed = roundUp(isWide ? c.rows() : least(kStripRows, c.rows()), kLanes) * depth;
  alignas(64) double re[kStackEntries];
  alignas(64) double im[kIsComplex<S> ? kStackEntries : 1];
  const Buffer<S> heap = needed > kStackEntries ? Buffer<S>(needed) : Buffer<S>();
  const Span<S> space = heap.empty() ? Span<S>(re, im, needed) : Span<S>(heap);

  for (Index row = 0; row < c.rows(); row += kStripRows) {
    const Index rows = least(kStripRows, c.rows() - row);
    const Operand<S> strip = a.block(row, 0, rows, depth);
    if (isWide) {
      packStrip(strip, space.from(row * depth));
    } else {
      const DenseView<S> left = a.isPlain() && rows % kLanes == 0 ? strip.stored : packStrip(strip, space);
      multiplyStrip<S>({update, factor, left, b, c.rowRange(row, rows)}, 0, c.columns());
    }
  }
  if (!isWide) return;
  for (Index first = 0; first < c.columns(); first += kTileColumns) {
    for (Index row = 0; row < c.rows(); row += kStripRows) {
      const Index rows = least(kStripRows, c.rows() - row);
      const DenseView<S> left(space.from(row * depth), rows, depth, roundUp(rows, kLanes));
      multiplyStrip<S>({update, factor, left, b, c.rowRange(row, rows)}, first,
                       least(first + kTileColumns, c.columns()));
    }
  }
}

template <Level L, Scalar S>
void ProductKernels<L, S>::addVectorProduct(S factor, const Operand<S>& a, View<S> x, Span<S> y) {
  const auto add = [&]<int Columns>(Index j) {
    if (a.isPlain()) {
      addColumns<S, Columns>(factor, a.stored.columnRange(j, Columns), x.from(j), y);
    } else {
      addDots<S, Columns>(factor, a.stored.columnRange(j, Columns), a.form == Form::kAdjoint, x, y.from(j));
    }
  };
  Index j = 0;
  for (; j + 4 <= a.stored.columns(); j += 4) add.template operator()<4>(j);
  for (; j < a.stored.columns(); ++j) add.template operator()<1>(j);
}

template struct ProductKernels<kLevel, double>;
template struct ProductKernels<kLevel, Complex>;

}  // namespace structsolve
