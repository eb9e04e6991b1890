#include "toeplitz/levinson_kernels.h"

#include <initializer_list>

#include "runtime/phases.h"
#include "toeplitz/lane_shift.h"

namespace structsolve {
namespace {

// Dealing pays where a shift and a load across two cache lines cost as much as a multiply-add, and registers are many.
template <Scalar S>
constexpr int kPhases = kIsComplex<S> || kLanes < 8 ? 1 : 4;
// With fewer coefficients the zeros that fill the last block cost more than the shifts.
constexpr Index kDealtSize = 256;
// How many roundings a carried `cross` may gather. On random matrices 6 raises the residual by a third, and 64
// fivefold.
constexpr double kMostDrift = 6;

// Coefficients of t·a and t·b next to the stretch of zeros. Ahead, `first` and `second` are the next two of t·a and
// `cross` is the next of t·b. Behind, a and b change places.
template <Scalar S>
struct Border {
  S first;
  S second;
  S cross;
};

template <Scalar S>
struct Reflection {
  S alpha{};
  S beta{};

  Reflection transposed() const { return {beta, alpha}; }
};

// The new `cross` from the old one. Its error is multiplied by 1 − α·β of the late step.
template <Scalar S>
[[gnu::always_inline]] inline Border<S> withCrossCarried(Border<S> next, Border<S> old, Reflection<S> early,
                                                         Reflection<S> late) {
  const S between = old.cross - early.beta * old.second;
  return {next.first, next.second, between - late.beta * (next.first + late.alpha * between)};
}

// t(−j), with each phase of j in an array of its own, so that a dealt block can start at any j.
template <Scalar S, int Phases>
class DealtDiagonals {
 public:
  explicit DealtDiagonals(const LevinsonState<S>& state)
      : table_(Phases == 1 ? state.backwards : state.scratch), stride_(table_.size() / Phases) {
    if constexpr (Phases > 1) {
      for (Index i = 0; i < stride_; i += kLanes) {
        Lanes<S> packs[Phases];
        UNROLLED for (int r = 0; r < Phases; ++r) packs[r] = load(state.backwards, i * Phases + r * kLanes);
        deal<Phases>(packs);
        UNROLLED for (int r = 0; r < Phases; ++r) store(state.scratch, r * stride_ + i, packs[r]);
      }
    }
  }

  // t(−j), t(−j − Phases), …
  View<S> from(Index j) const {
    const auto place = static_cast<std::uint64_t>(table_.size() / 2 + j - 1);
    return table_.from(static_cast<Index>(place % Phases * stride_ + place / Phases));
  }

 private:
  View<S> table_;
  Index stride_;
};

// Takes two steps on the first `count` coefficients, and finds the borders of the new predictors. Without `Crosses` a
// third of the inner products are left out.
template <Scalar S, bool Mirrored, bool Crosses, int Phases>
[[gnu::always_inline]] inline void takeTwoSteps(const LevinsonState<S>& state, const DealtDiagonals<S, Phases>& t,
                                                Reflection<S> early, Reflection<S> late, Index count, Index length,
                                                Border<S>& ahead, Border<S>& behind) {
  const Span<S> a = state.a;
  const Span<S> b = state.b;
  View<S> below[Phases];
  View<S> above[Phases];
  UNROLLED for (int r = 0; r < Phases; ++r) {
    below[r] = t.from(r - length - 1);
    above[r] = t.from(r + 1);
  }
  const Lanes<S> alpha1 = broadcast(early.alpha), beta1 = broadcast(early.beta);
  const Lanes<S> alpha2 = broadcast(late.alpha), beta2 = broadcast(late.beta);
  Lanes<S> before0{}, before1{}, ahead1{}, ahead2{}, behind1{}, behind2{}, aheadCross{}, behindCross{};
  // The block that starts at coefficient i·Phases.
  const auto step = [&](Index i, auto keep) __attribute__((always_inline)) {
    const Index start = i * Phases;
    const Index last = start + (Phases - 1) * kLanes;
    const Lanes<S> lastB0 = load(b, last);
    const Lanes<S> lastA0 = load(a, last);
    Lanes<S> c0 = shiftedUp(before0, lastB0);
    const Lanes<S> lastB1 = mulSub(beta1, lastA0, Phases == 1 ? c0 : load(b, last - kLanes));
    Lanes<S> c1 = shiftedUp(before1, lastB1);
    before0 = lastB0;
    before1 = lastB1;
    Lanes<S> next = load(below[0], i);
    Lanes<S> previous = load(above[0], i);
    UNROLLED for (int r = 0; r < Phases; ++r) {
      const Index j = start + r * kLanes;
      const Lanes<S> a0 = j == last ? lastA0 : load(a, j);
      const Lanes<S> a1 = mulSub(alpha1, c0, a0);
      const Lanes<S> a2 = keep(r, mulSub(alpha2, c1, a1));
      const Lanes<S> b2 = keep(r, mulSub(beta2, a1, c1));
      c1 = mulSub(beta1, a0, c0);
      c0 = load(b, j);
      store(a, j, a2);
      store(b, j, b2);
      ahead2 = mulAdd(next, a2, ahead2);
      next = load(below[(r + 1) % Phases], i + (r + 1) / Phases);
      ahead1 = mulAdd(next, a2, ahead1);
      if constexpr (Crosses) aheadCross = mulAdd(next, b2, aheadCross);
      behind1 = mulAdd(previous, b2, behind1);
      if constexpr (Crosses) behindCross = mulAdd(previous, a2, behindCross);
      previous = load(above[(r + 1) % Phases], i + (r + 1) / Phases);
      behind2 = mulAdd(previous, b2, behind2);
    }
  };
  // Whole predictors are followed by zeros, but half ones are cut off.
  const Index whole = Mirrored ? count - Phases * kLanes + 1 : count;
  Index i = 0;
  for (; i * Phases < whole; i += kLanes) step(i, [](int, Lanes<S> value) { return value; });
  if (Mirrored && i * Phases < count) {
    const Pack left = static_cast<double>(count - i * Phases) - laneNumbers() * Phases;
    step(i, [&](int r, Lanes<S> value) { return select(left > static_cast<double>(r), value, Lanes<S>{}); });
  }
  const auto total = [&](Lanes<S> own, Lanes<S> other) {
    return sumOfLanes(!Mirrored ? own : own + (state.conjugate ? conj(other) : other));
  };
  const Border<S> found{total(ahead1, behind1), total(ahead2, behind2), total(aheadCross, behindCross)};
  ahead = Crosses ? found : withCrossCarried(found, ahead, early, late);
  if constexpr (!Mirrored) {
    const Border<S> other{sumOfLanes(behind1), sumOfLanes(behind2), sumOfLanes(behindCross)};
    behind = Crosses ? other : withCrossCarried(other, behind, early.transposed(), late.transposed());
  }
}

// A real quotient is exact when it can be, so that an exactly singular minor is found.
inline double quotient(double a, double b) { return a / b; }
inline Complex quotient(Complex a, Complex b) { return a * conj(b) / abs2(b); }

template <Scalar S, bool Mirrored, int Phases>
Index recur(const LevinsonState<S> state, const Progress& progress) {
  const Index n = state.pivots.size();
  const auto t = [&](Index k) { return state.backwards[state.backwards.size() / 2 - 1 - k]; };
  const DealtDiagonals<S, Phases> diagonals(state);
  constexpr auto place = dealtPlace<Phases>;
  const auto mirror = [&](S value) { return state.conjugate ? conj(value) : value; };
  S pivot = state.pivots[0];
  Index found = 1;
  const auto reflect = [&](S aheadFirst, S behindFirst, Reflection<S>& step) __attribute__((always_inline)) {
    step.alpha = quotient(aheadFirst, pivot);
    step.beta = Mirrored ? mirror(step.alpha) : quotient(behindFirst, pivot);
    if (!(abs1(step.alpha) + abs1(step.beta) <= 2 * state.mostReflection)) return false;
    pivot -= step.beta * aheadFirst;
    if (kIsComplex<S> && state.conjugate) pivot = real(pivot);
    state.reflection[found - 1] = step.alpha;
    state.pivots[found++] = pivot;
    return true;
  };

  Reflection<S> start;
  if (!reflect(t(1), t(-1), start)) return found;
  state.a[0] = S{1};
  state.a[place(1)] = -start.alpha;
  state.b[0] = -start.beta;
  state.b[place(1)] = S{1};
  Border<S> ahead{t(2) - start.alpha * t(1), t(3) - start.alpha * t(2), t(1) - start.beta * t(2)};
  Border<S> behind{t(-2) - start.beta * t(-1), t(-3) - start.beta * t(-2), t(-1) - start.alpha * t(-2)};

  double drift = 1;
  for (Index length = 4; found < n; length += 2) {
    Reflection<S> early;
    Reflection<S> late;
    if (!reflect(ahead.first, behind.first, early)) return found;
    const S aheadNext = ahead.second - early.alpha * ahead.cross;
    const S behindNext = behind.second - early.beta * behind.cross;
    if (found < n && !reflect(aheadNext, behindNext, late)) return found;

    const Index count = Mirrored ? length / 2 : length;
    if constexpr (Mirrored) {
      state.a[place(count - 1)] = mirror(state.b[place(count - 2)]);
      state.b[place(count - 1)] = mirror(state.a[place(count - 2)]);
    }
    drift = drift * abs1(S{1} - late.alpha * late.beta) + 1;
    if (drift <= kMostDrift) {
      takeTwoSteps<S, Mirrored, false>(state, diagonals, early, late, count, length, ahead, behind);
    } else {
      takeTwoSteps<S, Mirrored, true>(state, diagonals, early, late, count, length, ahead, behind);
      drift = 1;
    }
    if (length % 32 == 0) progress.reach(static_cast<double>(length * length));
  }
  for (Index start = 0; Phases > 1 && start <= (Mirrored ? n / 2 : n); start += Phases * kLanes) {
    for (const Span<S>& predictor : {state.a, state.b}) {
      Lanes<S> packs[Phases];
      UNROLLED for (int r = 0; r < Phases; ++r) packs[r] = load(predictor, start + r * kLanes);
      undeal<Phases>(packs);
      UNROLLED for (int r = 0; r < Phases; ++r) store(predictor, start + r * kLanes, packs[r]);
    }
  }
  return n;
}

template <Scalar S, bool Mirrored>
Index recur(const LevinsonState<S>& state, const Progress& progress) {
  const bool dealt = state.pivots.size() >= (Mirrored ? 2 : 1) * kDealtSize;
  return dealt ? recur<S, Mirrored, kPhases<S>>(state, progress) : recur<S, Mirrored, 1>(state, progress);
}

}  // namespace

template <Level L, Scalar S>
Index LevinsonKernels<L, S>::run(const LevinsonState<S>& state, const Progress& progress) {
  return state.mirrored ? recur<S, true>(state, progress) : recur<S, false>(state, progress);
}

template struct LevinsonKernels<kLevel, double>;
template struct LevinsonKernels<kLevel, Complex>;

}  // namespace structsolve
