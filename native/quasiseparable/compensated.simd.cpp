#include "quasiseparable/compensated.h"
#include "runtime/exact_sum.h"

namespace structsolve {
namespace {

// An order of 0 stands for any.
template <int kOrder, bool kAdjoint, Scalar S, class State>
[[gnu::always_inline]] inline void compensatedSteps(const RealizationView<S> l, Index first, Index count, State& state,
                                                    View<S> x, ExtendedSpan<S> y) {
  const Index order = kOrder > 0 ? kOrder : l.order();
  const auto read = [](View<S> entries, Index i) { return kAdjoint ? conj(entries[i]) : entries[i]; };
  for (Index k = first; count > 0; --count, k += kAdjoint ? -1 : 1) {
    const View<S> output = kAdjoint ? l.input[k] : l.output[k];
    const View<S> input = kAdjoint ? l.output[k] : l.input[k];
    const View<S> transition = l.transition[k];
    const bool precise = !y.low.empty();
    ProductSum<S> response(y.high[k], precise ? S(y.low[k]) : S{});
#pragma GCC unroll 4
    for (Index i = 0; i < order; ++i) {
      if (precise) response.add(read(output, i), state[i]);
      response.addSmall(read(output, i) * (precise ? S(state[order + i]) : S(state[i]) + S(state[order + i])));
      ProductSum<S> sum;
      S carried{};
      sum.add(read(input, i), x[k]);
#pragma GCC unroll 4
      for (Index j = 0; j < order; ++j) {
        const S entry = read(transition, kAdjoint ? j + i * order : i + j * order);
        sum.add(entry, state[j]);
        carried += entry * S(state[order + j]);
      }
      state[2 * order + i] = sum.high();
      state[3 * order + i] = sum.low() + carried;
    }
    if (precise) response.normalize();
    y.high[k] = precise ? response.high() : response.high() + response.low();
    if (precise) y.low[k] = response.low();
#pragma GCC unroll 8
    for (Index i = 0; i < 2 * order; ++i) state[i] = S(state[2 * order + i]);
  }
}

template <int kOrder, bool kAdjoint, Scalar S>
void compensatedUpToOrder(const RealizationView<S>& l, Index first, Index count, Span<S> saved, View<S> x,
                          ExtendedSpan<S> y) {
  if constexpr (kOrder == 0) {
    compensatedSteps<0, kAdjoint>(l, first, count, saved, x, y);
  } else if (l.order() != kOrder) {
    compensatedUpToOrder<kOrder - 1, kAdjoint>(l, first, count, saved, x, y);
  } else {
    S state[4 * kOrder];
    for (int i = 0; i < 4 * kOrder; ++i) state[i] = saved[i];
    compensatedSteps<kOrder, kAdjoint>(l, first, count, state, x, y);
    for (int i = 0; i < 2 * kOrder; ++i) saved[i] = state[i];
  }
}

}  // namespace

template <Level L, Scalar S>
void CompensatedKernels<L, S>::run(bool adjoint, const RealizationView<S>& l, Index first, Index count, Span<S> state,
                                   View<S> x, ExtendedSpan<S> y) {
  constexpr int kMaxUnrolledOrder = 2;
  if (adjoint) {
    compensatedUpToOrder<kMaxUnrolledOrder, true>(l, first, count, state, x, y);
  } else {
    compensatedUpToOrder<kMaxUnrolledOrder, false>(l, first, count, state, x, y);
  }
}

template struct CompensatedKernels<kLevel, double>;
template struct CompensatedKernels<kLevel, Complex>;

}  // namespace structsolve
