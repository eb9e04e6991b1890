#include "banded/band_kernels.h"

#include "runtime/simd.h"

namespace structsolve {
inline namespace STRUCTSOLVE_LEVEL {
namespace {

constexpr Index kDoublesPerLine = 8;

inline Pack lesser(Pack a, Pack b) { return a < b ? a : b; }

// Lane l of tile[r] becomes from[start + l·stride + r].
template <Scalar S>
[[gnu::always_inline]] inline void gatherTile(View<S> from, Index start, Index stride, Lanes<S>* tile) {
#pragma GCC unroll 8
  for (Index lane = 0; lane < kLanes; ++lane) tile[lane] = load(from, start + lane * stride);
  transposeTile(tile);
}

// Asks for the entries of one tile. The processor cannot foresee so many short streams.
template <Scalar S>
[[gnu::always_inline]] inline void prefetchTile(View<S> from, Index start) {
#pragma GCC unroll 8
  for (Index i = 0; i < kLanes * kLanes; i += kDoublesPerLine) {
    __builtin_prefetch(from.re() + start + i, 0, 2);
    if constexpr (kIsComplex<S>) __builtin_prefetch(from.im() + start + i, 0, 2);
  }
}

template <Scalar S, int kReach>
void eliminateChunks(const ChunkedRows<S>& rows) {
  constexpr int kWidth = 2 * kReach + 1;
  const Index length = rows.length;
  const Index end = length + rows.overlap;
  const Span<S> scratch = rows.scratch;
  // The latest rows of U, oldest first: the right side, then the entries past the unit diagonal.
  Lanes<S> latest[kReach][kReach + 1]{};
  for (Index start = -rows.overlap; start < end; start += kLanes) {
    Lanes<S> tiles[kWidth + 1][kLanes];
    const bool inside = start >= 0 && start < length;
#pragma GCC unroll 10
    for (int k = 0; k <= kWidth; ++k) {
      const View<S> from = k < kWidth ? rows.diagonals[k] : rows.b;
      gatherTile(from, start, length, tiles[k]);
      if (inside) prefetchTile(from, (length + start) * kLanes);
    }
    if (inside) prefetchTile<S>(rows.x, start * kLanes);
    for (Index r = 0; r < kLanes; ++r) {
      Lanes<S> row[kWidth + 1];
#pragma GCC unroll 10
      for (int k = 0; k <= kWidth; ++k) row[k] = tiles[k][r];
#pragma GCC unroll 4
      for (int k = 0; k < kReach; ++k) {
        row[kWidth] = mulSub(row[k], latest[k][0], row[kWidth]);
#pragma GCC unroll 4
        for (int j = 1; j <= kReach; ++j) row[k + j] = mulSub(row[k], latest[k][j], row[k + j]);
      }
      const Lanes<S> inverse = reciprocal(row[kReach]);
#pragma GCC unroll 5
      for (int j = 0; j <= kReach; ++j) {
#pragma GCC unroll 4
        for (int k = 1; k < kReach; ++k) latest[k - 1][j] = latest[k][j];
        latest[kReach - 1][j] = row[j == 0 ? kWidth : kReach + j] * inverse;
        if (start >= 0) store(scratch, ((start + r) * (kReach + 1) + j) * kLanes, latest[kReach - 1][j]);
      }
    }
  }
  Lanes<S> next[kReach]{};
  for (Index start = end - kLanes; start >= 0; start -= kLanes) {
    Lanes<S> tile[kLanes];
#pragma GCC unroll 8
    for (Index r = kLanes - 1; r >= 0; --r) {
      const Index place = (start + r) * (kReach + 1) * kLanes;
      Lanes<S> value = load(scratch, place);
#pragma GCC unroll 4
      for (int j = kReach; j >= 1; --j) {
        value = mulSub(load(scratch, place + j * kLanes), next[j - 1], value);
        next[j - 1] = j > 1 ? next[j - 2] : value;
      }
      tile[r] = value;
    }
    if (start >= length) continue;
    transposeTile(tile);
#pragma GCC unroll 8
    for (Index lane = 0; lane < kLanes; ++lane) store(rows.x, start + lane * length, tile[lane]);
  }
}

// Thomas's algorithm, one system in each lane. Beside it runs the same substitution on magnitudes, which bounds
// |A⁻¹| by |U⁻¹|·|L⁻¹| (Higham 1990).
template <Scalar S>
class LaneSystems {
 public:
  explicit LaneSystems(const TridiagonalGroup<S>& group) : group_(group) {}

  TridiagonalReport solve() const {
    const Index n = group_.size;
    Sweep sweep;
    forLanes(n, [&](Index start, auto) { eliminate(start, sweep); });
    const Pack extreme = select((sweep.leastRow > 1e-100) & (sweep.largestRow < 1e100) & (sweep.largestSide > 1e-100),
                                Pack{}, broadcast(kNaN));
    Substitution back;
    for (Index start = (n - 1) / kLanes * kLanes; start >= 0; start -= kLanes) substitute(start, back);
    measure(0, Lanes<S>{}, back);
    TridiagonalReport report{};
    store(report.error.data(), back.error + (extreme + back.poison));
    store(report.condition.data(), back.condition);
    return report;
  }

 private:
  enum Slot : std::uint8_t { kLower, kDiagonal, kUpper, kSide, kRatio, kValue, kBound };

  struct Sweep {
    Lanes<S> upper{};
    Lanes<S> value{};
    Lanes<S> inverse{};
    // The last entry of the previous tile of the lower diagonal.
    Lanes<S> lower{};
    Pack bound{};
    Pack leastRow = broadcast(kInfinity);
    Pack largestRow{};
    Pack largestSide{};
  };

  struct Substitution {
    Lanes<S> next{};
    Lanes<S> afterNext{};
    Pack bound{};
    Pack condition{};
    Pack error{};
    Pack poison{};
  };

  static Index place(Index row, Slot slot) { return (row * TridiagonalGroup<S>::kScratchPerRow + slot) * kLanes; }
  Lanes<S> kept(Index row, Slot slot) const { return load(group_.scratch, place(row, slot)); }

  // Lanes past the last member repeat it.
  [[gnu::always_inline]] void gather(View<S> from, Index size, Index start, Lanes<S>* tile) const {
    prefetchTile(from, (size + start) * kLanes);
    if (group_.members == kLanes && start + kLanes <= size) return gatherTile(from, start, size, tile);
    const Tail tail{size - start < kLanes ? size - start : kLanes};
    for (Index lane = 0; lane < kLanes; ++lane) {
      const Index member = lane < group_.members ? lane : group_.members - 1;
      tile[lane] = tail.count > 0 ? tail.load(from, member * size + start) : Lanes<S>{};
    }
    transposeTile(tile);
  }

  [[gnu::always_inline]] void eliminate(Index start, Sweep& sweep) const {
    const Index n = group_.size;
    const Span<S> scratch = group_.scratch;
    Lanes<S> tiles[4][kLanes];
    gather(group_.lower, n - 1, start, tiles[kLower]);
    gather(group_.diagonal, n, start, tiles[kDiagonal]);
    gather(group_.upper, n - 1, start, tiles[kUpper]);
    gather(group_.b, n, start, tiles[kSide]);
    prefetchTile<S>(group_.x, start * kLanes);
    for (Index r = 0, count = n - start < kLanes ? n - start : kLanes; r < count; ++r) {
      const Index i = start + r;
      const Lanes<S> lower = sweep.lower;
      const Pack size = abs1(lower) + abs1(tiles[kDiagonal][r]) + abs1(tiles[kUpper][r]);
      sweep.inverse = reciprocal(mulSub(lower * sweep.upper, sweep.inverse, tiles[kDiagonal][r]));
      sweep.upper = tiles[kUpper][r];
      sweep.lower = tiles[kLower][r];
      sweep.value = mulSub(lower, sweep.value, tiles[kSide][r]) * sweep.inverse;
      sweep.bound = mulAdd(abs1(lower), sweep.bound, size) * abs1(sweep.inverse);
      sweep.leastRow = lesser(sweep.leastRow, size);
      sweep.largestRow = max(sweep.largestRow, size);
      sweep.largestSide = max(sweep.largestSide, abs1(tiles[kSide][r]));
      store(scratch, place(i, kLower), lower);
      for (const Slot slot : {kDiagonal, kUpper, kSide}) store(scratch, place(i, slot), tiles[slot][r]);
      store(scratch, place(i, kRatio), sweep.upper * sweep.inverse);
      store(scratch, place(i, kValue), sweep.value);
      store(scratch.realPart(), place(i, kBound), sweep.bound);
    }
  }

  // Row i, given the unknown before it.
  [[gnu::always_inline]] void measure(Index i, Lanes<S> previous, Substitution& back) const {
    const Lanes<S> terms[]{kept(i, kLower) * previous, kept(i, kDiagonal) * back.next,
                           kept(i, kUpper) * back.afterNext};
    const Lanes<S> side = kept(i, kSide);
    const Pack size = (abs1(terms[0]) + abs1(terms[1])) + (abs1(terms[2]) + abs1(side));
    const Pack error = abs1((side - terms[1]) - (terms[0] + terms[2])) / (size + 1e-250);
    back.error = max(back.error, error);
    back.poison += (error + back.bound) * 0.0;
  }

  [[gnu::always_inline]] void substitute(Index start, Substitution& back) const {
    const Index n = group_.size;
    const Index count = n - start < kLanes ? n - start : kLanes;
    Lanes<S> tile[kLanes]{};
    for (Index r = count - 1; r >= 0; --r) {
      const Index i = start + r;
      const Lanes<S> ratio = kept(i, kRatio);
      tile[r] = mulSub(ratio, back.next, kept(i, kValue));
      back.bound = mulAdd(abs1(ratio), back.bound, load(group_.scratch.realPart(), place(i, kBound)));
      back.condition = max(back.condition, back.bound);
      if (i + 1 < n) measure(i + 1, tile[r], back);
      back.afterNext = back.next;
      back.next = tile[r];
    }
    transposeTile(tile);
    for (Index lane = 0; lane < group_.members; ++lane) {
      if (count == kLanes) {
        store(group_.x, lane * n + start, tile[lane]);
      } else {
        Tail{count}.store(group_.x, lane * n + start, tile[lane]);
      }
    }
  }

  TridiagonalGroup<S> group_;
};

}  // namespace
}  // namespace STRUCTSOLVE_LEVEL

template <Level L, Scalar S>
void BandKernels<L, S>::addMagnitudes(View<S> entries, View<double> weights, Span<double> sums) {
  forLanes(entries.size(), [&](Index i, auto access) {
    const Pack size = abs1(access.load(entries, i));
    access.store(sums, i, access.load(sums, i) + (weights.empty() ? size : size * access.load(weights, i)));
  });
}

template <Level L, Scalar S>
SumExtremes BandKernels<L, S>::extremes(View<double> sums, View<S> diagonal) {
  const Pack none = broadcast(kInfinity);
  Pack least = none;
  Pack most{};
  Pack deficit = -none;
  forLanes(sums.size(), [&](Index i, auto access) {
    const Pack sum = access.load(sums, i);
    least = lesser(least, select(sum > 0, sum, none));
    most = max(most, sum);
    if (diagonal.empty()) return;
    const Lanes<S> entry = access.load(diagonal, i);
    // The sum counts a complex entry by more than its modulus, which is at least its larger part.
    const Pack modulus = max(abs(real(entry)), abs1(entry) - abs(real(entry)));
    deficit = max(deficit, select(access.keep(none) > 0, sum - abs1(entry) - modulus, -none));
  });
  return {-maxOfLanes(-least), maxOfLanes(most), -maxOfLanes(deficit)};
}

template <Level L, Scalar S>
void BandKernels<L, S>::solveChunks(const ChunkedRows<S>& rows) {
  if (rows.reach == 1) return eliminateChunks<S, 1>(rows);
  if (rows.reach == 2) return eliminateChunks<S, 2>(rows);
  if (rows.reach == 3) return eliminateChunks<S, 3>(rows);
  eliminateChunks<S, kMaxChunkedReach>(rows);
}

template <Level L, Scalar S>
TridiagonalReport BandKernels<L, S>::solveGroup(const TridiagonalGroup<S>& group) {
  return LaneSystems<S>(group).solve();
}

template struct BandKernels<kLevel, double>;
template struct BandKernels<kLevel, Complex>;

}  // namespace structsolve
