#include "gko/sweeps.h"

#include "runtime/simd.h"

namespace structsolve {
namespace {

constexpr int kPacks = 4;
constexpr Index kStrip = kPacks * kLanes;

template <class Body>
[[gnu::always_inline]] inline void forPacks(Body body) {
#pragma GCC unroll 4
  for (int pack = 0; pack < kPacks; ++pack) body(pack, pack * kLanes);
}

// All that depends on the nodes alone, the division included. It is begun early, to overlap the other arithmetic.
template <Geometry G>
[[gnu::always_inline]] inline auto weightOf(ComplexPack node, ComplexPack pole) {
  const ComplexPack gap = node - pole;
  if constexpr (G == Geometry::kLine) {
    return 1.0 / (gap.re + gap.im);
  } else if constexpr (G == Geometry::kPlane) {
    return conj(gap) * (1.0 / mulAdd(gap.re, gap.re, mulAdd(gap.im, gap.im, Pack{})));
  } else {
    return mulAdd(node.re, pole.re, broadcast(1.0)) / (gap.re + gap.im);
  }
}

template <Geometry G, class Value, class Weight>
[[gnu::always_inline]] inline Value weighted(Value sum, Weight weight) {
  if constexpr (G == Geometry::kLine) {
    return sum * weight;
  } else if constexpr (G == Geometry::kPlane) {
    return mulAdd(sum, weight, Value{});
  } else {
    return {mulSub(sum.im, weight, sum.re), mulAdd(sum.re, weight, sum.im)};
  }
}

// kStrip members, whose generators begin at `slot`.
template <Scalar S, Geometry G>
struct Strip {
  const Members<S>& members;
  Index slot;
  Lanes<S> entries[kPacks]{};
  decltype(weightOf<G>({}, {})) weights[kPacks]{};

  [[gnu::always_inline]] void weigh(Index start, Complex pole) {
    forPacks([&](int pack, Index i) { weights[pack] = weightOf<G>(load(members.nodes, start + i), broadcast(pole)); });
  }

  [[gnu::always_inline]] void update(View<S> pivot) {
    for (Index c = 0; c < members.rank; ++c) {
      const Lanes<S> factor = broadcast(pivot[c]);
      const Index first = slot + c * kGroup;
      forPacks([&](int pack, Index i) {
        store(members.generators, first + i, mulSub(entries[pack], factor, load(members.generators, first + i)));
      });
    }
  }

  [[gnu::always_inline]] void measure(View<S> probe) {
    forPacks([&](int pack, Index) { entries[pack] = Lanes<S>{}; });
    for (Index c = 0; c < members.rank; ++c) {
      const Lanes<S> factor = broadcast(probe[c]);
      const Index first = slot + c * kGroup;
      forPacks([&](int pack, Index i) {
        entries[pack] = mulAdd(load(members.generators, first + i), factor, entries[pack]);
      });
    }
    forPacks([&](int pack, Index) { entries[pack] = weighted<G>(entries[pack], weights[pack]); });
  }
};

template <Scalar S, Geometry G>
[[gnu::flatten]] Largest advanceIn(Members<S> members, View<S> pivot, View<S> probe, Complex pole, Span<S> entries) {
  Pack largest{};
  Pack where{};
  for (Index start = 0; start < entries.size(); start += kStrip) {
    Strip<S, G> strip{members, slotOf(start, 0, members.rank)};
    if (!probe.empty()) strip.weigh(start, pole);
    if (!pivot.empty()) {
      forPacks([&](int pack, Index i) { strip.entries[pack] = load(entries, start + i); });
      strip.update(pivot);
    }
    if (probe.empty()) continue;
    strip.measure(probe);
    Pack local{};
    forPacks([&](int pack, Index i) {
      store(entries, start + i, strip.entries[pack]);
      local = max(abs1(strip.entries[pack]), local);
    });
    where = select(local > largest, broadcast(static_cast<double>(start)), where);
    largest = max(local, largest);
  }
  Largest result;
  if (probe.empty() || entries.empty()) return result;
  Index lane = 0;
  for (Index other = 1; other < kLanes; ++other) lane = largest[other] > largest[lane] ? other : lane;
  forPacks([&](int, Index i) {
    const Index member = static_cast<Index>(where[lane]) + lane + i;
    const double magnitude = abs1(static_cast<S>(entries[member]));
    if (magnitude > result.magnitude) result = {magnitude, member};
  });
  return result;
}

template <Scalar S, Geometry G>
[[gnu::flatten]] void regenerateIn(Members<S> group, Steps<S> steps, Span<S> tile) {
  const Index count = steps.poles.size();
  for (Index start = 0; start < kGroup; start += kStrip) {
    Strip<S, G> strip{group, start};
    strip.weigh(start, steps.poles[0]);
    for (Index k = 0; k < count; ++k) {
      strip.measure(steps.probes.from(k * group.rank));
      if (k + 1 < count) strip.weigh(start, steps.poles[k + 1]);
      forPacks([&](int pack, Index i) { store(tile, k * kGroup + start + i, strip.entries[pack]); });
      strip.update(steps.pivots.from(k * group.rank));
    }
  }
}

template <Scalar S, class Call>
decltype(auto) withGeometry(Geometry geometry, const Call& call) {
  if constexpr (kIsComplex<S>) {
    if (geometry == Geometry::kCircle) return call.template operator()<Geometry::kCircle>();
    if (geometry == Geometry::kPlane) return call.template operator()<Geometry::kPlane>();
  }
  return call.template operator()<Geometry::kLine>();
}

// Lane i of the result is the sum of the lanes of rows[i].
[[gnu::always_inline]] inline Pack sumsOfRows(Pack* rows) {
  transposeTile(rows);
  Pack sum = rows[0];
#pragma GCC unroll 8
  for (Index row = 1; row < kLanes; ++row) sum += rows[row];
  return sum;
}

}  // namespace

template <Level L, Scalar S>
Largest SweepKernels<L, S>::advance(Members<S> members, View<S> pivot, View<S> probe, Complex pole, Span<S> entries) {
  return withGeometry<S>(members.geometry,
                         [&]<Geometry G>() { return advanceIn<S, G>(members, pivot, probe, pole, entries); });
}

template <Level L, Scalar S>
void SweepKernels<L, S>::regenerate(Members<S> group, Steps<S> steps, Span<S> tile) {
  withGeometry<S>(group.geometry, [&]<Geometry G>() { regenerateIn<S, G>(group, steps, tile); });
}

template <Level L, Scalar S>
void SweepKernels<L, S>::mix(Members<S> members, View<S> mixing) {
  const Index rank = members.rank;
  for (Index start = 0; start < members.nodes.size(); start += kStrip) {
    const Span<S> strip = members.generators.from(slotOf(start, 0, rank));
    for (Index c = 0; c < rank; ++c) {
      Lanes<S> sums[kPacks]{};
      for (Index a = 0; a < rank; ++a) {
        if (mixing[c * rank + a] == S{}) continue;
        const Lanes<S> factor = broadcast(mixing[c * rank + a]);
        forPacks([&](int pack, Index i) { sums[pack] = mulAdd(load(strip, a * kGroup + i), factor, sums[pack]); });
      }
      forPacks([&](int pack, Index i) { store(strip, c * kGroup + i, sums[pack]); });
    }
  }
}

template <Level L, Scalar S>
void SweepKernels<L, S>::subtractProduct(View<S> tile, View<S> perStep, Span<S> perMember) {
  for (Index start = 0; start < kGroup; start += kStrip) {
    Lanes<S> sums[kPacks]{};
    for (Index k = 0; k < kGroup; ++k) {
      const Lanes<S> factor = broadcast(perStep[k]);
      forPacks([&](int pack, Index i) { sums[pack] = mulAdd(load(tile, k * kGroup + start + i), factor, sums[pack]); });
    }
    forPacks([&](int pack, Index i) { store(perMember, start + i, load(perMember, start + i) - sums[pack]); });
  }
}

template <Level L, Scalar S>
void SweepKernels<L, S>::transposedProduct(View<S> tile, View<S> perMember, Span<S> perStep) {
  for (Index first = 0; first < kGroup; first += kLanes) {
    Pack re[kLanes];
    [[maybe_unused]] Pack im[kLanes];
#pragma GCC unroll 8
    for (Index k = 0; k < kLanes; ++k) {
      Lanes<S> sum{};
#pragma GCC unroll 4
      for (Index i = 0; i < kGroup; i += kLanes) {
        sum = mulAdd(load(tile, (first + k) * kGroup + i), load(perMember, i), sum);
      }
      re[k] = real(sum);
      if constexpr (kIsComplex<S>) im[k] = sum.im;
    }
    store(perStep.realPart(), first, sumsOfRows(re));
    if constexpr (kIsComplex<S>) store(perStep.imagPart(), first, sumsOfRows(im));
  }
}

template struct SweepKernels<kLevel, double>;
template struct SweepKernels<kLevel, Complex>;

}  // namespace structsolve
