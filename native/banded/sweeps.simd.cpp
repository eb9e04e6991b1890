#include "banded/sweeps.h"
#include "runtime/simd.h"

namespace structsolve {
namespace {

constexpr Index kLineEntries = 8;

// kLanes stretches. Idle lanes repeat the first, which writes the same values twice.
template <Scalar S>
class Group {
 public:
  Group() = default;
  Group(std::span<const Stretch<S>> stretches, Index first) {
    for (Index lane = 0; lane < kLanes; ++lane) {
      lanes_[lane] = &stretches[first + lane < static_cast<Index>(stretches.size()) ? first + lane : 0];
    }
  }

  Index length() const { return lanes_[0]->b.size(); }

  // rows[k] takes entry i + k of every lane's b.
  [[gnu::always_inline]] void read(Index i, Lanes<S>* rows) const {
#pragma GCC unroll 8
    for (Index lane = 0; lane < kLanes; ++lane) rows[lane] = load(lanes_[lane]->b, i);
    transposeTile(rows);
  }

  [[gnu::always_inline]] void write(Index i, Lanes<S>* rows) const {
    transposeTile(rows);
#pragma GCC unroll 8
    for (Index lane = 0; lane < kLanes; ++lane) store(lanes_[lane]->x, i, rows[lane]);
  }

  Lanes<S> state(const S* Stretch<S>::* values, Index k) const {
    Pack re{};
    Pack im{};
#pragma GCC unroll 8
    for (Index lane = 0; lane < kLanes; ++lane) {
      const S* source = lanes_[lane]->*values;
      const S value = source == nullptr ? S{} : source[k];
      re[lane] = real(value);
      im[lane] = imag(value);
    }
    if constexpr (kIsComplex<S>) {
      return {re, im};
    } else {
      return re;
    }
  }

  void keepLast(Index k, Lanes<S> values) const {
    for (Index lane = 0; lane < kLanes; ++lane) {
      if (lanes_[lane]->last != nullptr) lanes_[lane]->last[k] = laneOf(values, lane);
    }
  }

 private:
  const Stretch<S>* lanes_[kLanes]{};
};

// Asks for one tile's worth of `memory`. The hardware cannot foresee it, and would idle while the sweeps compute.
template <Index kCount, Scalar S>
[[gnu::always_inline]] inline void request(View<S> memory, Index start) {
  constexpr int kSecondLevel = 2;
  if (start + kCount > memory.size()) return;
#pragma GCC unroll 8
  for (Index k = 0; k < kCount; k += kLineEntries) {
    __builtin_prefetch(memory.re() + start + k, 0, kSecondLevel);
    if constexpr (kIsComplex<S>) __builtin_prefetch(memory.im() + start + k, 0, kSecondLevel);
  }
}

// One step of a scalar recurrence. The newest value of the state is its last, and enters last, so that each step waits
// for one product only.
template <int kOrder, class Value>
[[gnu::always_inline]] inline Value advance(const Value* weights, Value* state, Value value) {
#pragma GCC unroll 4
  for (int k = 0; k < kOrder; ++k) value = mulSub(weights[k], state[k], value);
#pragma GCC unroll 4
  for (int k = 0; k + 1 < kOrder; ++k) state[k] = state[k + 1];
  return state[kOrder - 1] = value;
}

// The steps of a tile, from row 0 up or from the last row down. With `InPairs` every second value comes from the one
// two steps back, which halves the wait.
template <int kOrder, bool InPairs, bool Down, class Value>
[[gnu::always_inline]] inline void advanceTile(const Value* weights, Value* state, Value* rows) {
#pragma GCC unroll 4
  for (Index k = 0; k < kLanes; k += 2) {
    Value& early = rows[Down ? kLanes - 1 - k : k];
    Value& late = rows[Down ? kLanes - 2 - k : k + 1];
    if constexpr (InPairs) {
      late = mulAdd(weights[0] * weights[0], *state, mulSub(weights[0], early, late));
      early = mulSub(weights[0], *state, early);
      *state = late;
    } else {
      early = advance<kOrder>(weights, state, early);
      late = advance<kOrder>(weights, state, late);
    }
  }
}

// Scalar recurrences of a low order, whose states stay in registers while the tiles are transposed. Each waits on its
// own last step, so narrow vectors take several groups in turn.
template <int kOrder, int kGroups, Scalar S>
void sweepNarrow(const Substitution<S>& factors, std::span<const Stretch<S>> stretches, const Upcoming<S> ahead,
                 Lanes<S>* y) {
  constexpr Index kStretches = kGroups * kLanes;
  // Each of the two sweeps asks for half.
  constexpr Index kRequested = kStretches * kLanes / 2;
  constexpr bool kInPairs = kOrder == 1 && kGroups == 1;
  const Index length = stretches[0].b.size();
  const Lanes<S> inverse = broadcast(factors.inverse[0]);
  Group<S> groups[kGroups];
  Lanes<S> weights[kOrder];
  Lanes<S> states[kGroups][kOrder];
  Lanes<S> rows[kLanes];

  for (int g = 0; g < kGroups; ++g) groups[g] = Group<S>(stretches, g * kLanes);
#pragma GCC unroll 4
  for (int k = 0; k < kOrder; ++k) {
    weights[k] = broadcast(factors.lower[k]);
#pragma GCC unroll 4
    for (int g = 0; g < kGroups; ++g) states[g][k] = groups[g].state(&Stretch<S>::before, k);
  }
  for (Index i = 0; i < length; i += kLanes) {
    request<kRequested>(ahead.toRead, i * kStretches / 2);
    request<kRequested>(ahead.toWrite, i * kStretches / 2);
#pragma GCC unroll 4
    for (int g = 0; g < kGroups; ++g) {
      groups[g].read(i, rows);
      advanceTile<kOrder, kInPairs, false>(weights, states[g], rows);
      // Scaling here keeps the product out of the backward recurrence.
#pragma GCC unroll 8
      for (Index k = 0; k < kLanes; ++k) y[(i + k) * kGroups + g] = inverse * rows[k];
    }
  }

#pragma GCC unroll 4
  for (int k = 0; k < kOrder; ++k) {
    weights[k] = broadcast(factors.upper[kOrder - 1 - k]);
#pragma GCC unroll 4
    for (int g = 0; g < kGroups; ++g) {
      groups[g].keepLast(k, states[g][k]);
      states[g][k] = groups[g].state(&Stretch<S>::after, kOrder - 1 - k);
    }
  }
  for (Index i = length - kLanes; i >= 0; i -= kLanes) {
    request<kRequested>(ahead.toRead, (2 * length - kLanes - i) * kStretches / 2);
    request<kRequested>(ahead.toWrite, (2 * length - kLanes - i) * kStretches / 2);
#pragma GCC unroll 4
    for (int g = 0; g < kGroups; ++g) {
#pragma GCC unroll 8
      for (Index k = 0; k < kLanes; ++k) rows[k] = y[(i + k) * kGroups + g];
      advanceTile<kOrder, kInPairs, true>(weights, states[g], rows);
      groups[g].write(i, rows);
    }
  }
}

template <Scalar S>
void sweepWide(const Substitution<S>& factors, const Group<S> group, const Upcoming<S> ahead, Lanes<S>* scratch) {
  const auto [m, before, after, lower, inverse, upper] = factors;
  const Index length = group.length();
  Lanes<S> rows[kLanes];
  Lanes<S>* const y = scratch + before;
  // Each block of x overwrites the next block of y, which is no longer needed.
  Lanes<S>* const x = y + m;

  for (Index k = 0; k < before; ++k) scratch[k] = group.state(&Stretch<S>::before, k);
  for (Index i = 0; i < length; i += kLanes) {
    request<kLanes * kLanes>(ahead.toRead, i * kLanes);
    group.read(i, rows);
#pragma GCC unroll 8
    for (Index k = 0; k < kLanes; ++k) y[i + k] = rows[k];
  }
  for (Index i = 0; i < length; i += m) {
    for (Index a = 0; a < m; ++a) {
      Lanes<S> sum = y[i + a];
      for (Index k = 0; k < before; ++k) sum = mulSub(broadcast(lower[a * before + k]), scratch[i + k], sum);
      y[i + a] = sum;
    }
  }
  for (Index k = 0; k < before; ++k) group.keepLast(k, scratch[length + k]);

  for (Index k = 0; k < after; ++k) x[length + k] = group.state(&Stretch<S>::after, k);
  for (Index i = length - m; i >= 0; i -= m) {
    for (Index a = m - 1; a >= 0; --a) {
      Lanes<S> sum{};
      for (Index k = 0; k < m; ++k) sum = mulAdd(broadcast(inverse[a * m + k]), y[i + k], sum);
      for (Index k = after - 1; k >= 0; --k) sum = mulSub(broadcast(upper[a * after + k]), x[i + m + k], sum);
      x[i + a] = sum;
    }
  }
  for (Index i = 0; i < length; i += kLanes) {
    request<kLanes * kLanes>(ahead.toWrite, i * kLanes);
#pragma GCC unroll 8
    for (Index k = 0; k < kLanes; ++k) rows[k] = x[i + k];
    group.write(i, rows);
  }
}

}  // namespace

template <Level L, Scalar S>
void SubstitutionKernels<L, S>::sweep(const Substitution<S>& factors, std::span<const Stretch<S>> stretches,
                                      Upcoming<S> ahead, double* scratch) {
  auto* const packs = reinterpret_cast<Lanes<S>*>(scratch);
  const Index order = factors.block == 1 && factors.before == factors.after ? factors.before : 0;
  // Steps in pairs square the weights, and would lose digits to a large one.
  const bool isTame = order == 1 && abs1(factors.lower[0]) <= 2 && abs1(factors.upper[0]) <= 2;
  // Complex and longer states fill the registers with one group.
  constexpr int kGroups = kIsComplex<S> ? 1 : kMaxLanes / kLanes;
  for (Index first = 0, taken = 0; first < static_cast<Index>(stretches.size()); first += taken) {
    const auto left = stretches.subspan(first);
    const bool together = ((order == 1 && isTame) || order == 2) && static_cast<Index>(left.size()) > kLanes;
    taken = together ? kGroups * kLanes : kLanes;
    if (order == 1 && isTame) {
      (together ? sweepNarrow<1, kGroups, S> : sweepNarrow<1, 1, S>)(factors, left, ahead, packs);
    } else if (order == 2) {
      (together ? sweepNarrow<2, kGroups, S> : sweepNarrow<2, 1, S>)(factors, left, ahead, packs);
    } else if (order == kMaxNarrowOrder) {
      sweepNarrow<kMaxNarrowOrder, 1>(factors, left, ahead, packs);
    } else {
      sweepWide(factors, Group<S>(left, 0), ahead, packs);
    }
    const Index covered = taken * left[0].b.size();
    const auto rest = [&](View<S> memory) { return memory.size() > covered ? memory.from(covered) : View<S>{}; };
    ahead = {rest(ahead.toRead), rest(ahead.toWrite)};
  }
}

template <Level L, Scalar S>
void SubstitutionKernels<L, S>::weigh(const ChunkWeights<S>& weights, View<S> b, S* sums, Index stride) {
  const Index width = weights.last - weights.first;
  for (Index start = 0; start < b.size(); start += weights.length, sums += stride) {
    const View<S> chunk = b.from(start + weights.first);
    for (Index k = 0; k < weights.count; ++k) {
      const View<S> row = weights.values.from(k * weights.length + weights.first);
      sums[k] = sumOfLanes(accumulateLanes<Lanes<S>>(
          width, [=](Index i, auto at, Lanes<S> sum) { return mulAdd(at.load(row, i), at.load(chunk, i), sum); }));
    }
  }
}

template struct SubstitutionKernels<kLevel, double>;
template struct SubstitutionKernels<kLevel, Complex>;

}  // namespace structsolve
