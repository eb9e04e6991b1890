// Passes of low order. Each step waits for the last, so the gain is in fused products and a state held in registers.
#include "quasiseparable/realization.h"
#include "runtime/simd.h"

namespace structsolve {
namespace {

template <int kOrder, bool kAdjoint, Scalar S>
void passOfOrder(bool solves, const RealizationView<S> l, Index first, Index count, Span<S> saved, View<S> x,
                 Span<S> y) {
  const auto read = [](View<S> entries, int i) { return kAdjoint ? conj(entries[i]) : entries[i]; };
  S state[kOrder];
  for (int i = 0; i < kOrder; ++i) state[i] = saved[i];
  for (Index k = first; count > 0; --count, k += kAdjoint ? -1 : 1) {
    const View<S> output = kAdjoint ? l.input[k] : l.output[k];
    const View<S> input = kAdjoint ? l.output[k] : l.input[k];
    const View<S> transition = l.transition[k];
    S response = read(output, 0) * state[0];
#pragma GCC unroll 4
    for (int i = 1; i < kOrder; ++i) response += read(output, i) * state[i];
    S drive = x[k];
    if (solves) {
      drive -= response;
      y[k] = drive;
    } else {
      y[k] += response;
    }
    S next[kOrder];
#pragma GCC unroll 4
    for (int i = 0; i < kOrder; ++i) {
      S sum = read(transition, kAdjoint ? i * kOrder : i) * state[0];
#pragma GCC unroll 4
      for (int j = 1; j < kOrder; ++j) sum += read(transition, kAdjoint ? j + i * kOrder : i + j * kOrder) * state[j];
      next[i] = sum + read(input, i) * drive;
    }
#pragma GCC unroll 4
    for (int i = 0; i < kOrder; ++i) state[i] = next[i];
  }
  for (int i = 0; i < kOrder; ++i) saved[i] = state[i];
}

template <int kOrder, Scalar S>
void passUpToOrder(PassKind pass, const RealizationView<S>& l, Index first, Index count, Span<S> state, View<S> x,
                   Span<S> y) {
  if constexpr (kOrder > 1) {
    if (l.order() < kOrder) return passUpToOrder<kOrder - 1>(pass, l, first, count, state, x, y);
  }
  const bool solves = isSolve(pass);
  if (!isAdjoint(pass)) {
    passOfOrder<kOrder, false>(solves, l, first, count, state, x, y);
  } else {
    passOfOrder<kOrder, true>(solves, l, first, count, state, x, y);
  }
}

}  // namespace

template <Level L, Scalar S>
void PassKernels<L, S>::run(PassKind pass, const RealizationView<S>& l, Index first, Index count, Span<S> state,
                            View<S> x, Span<S> y) {
  passUpToOrder<kMaxRegisterOrder>(pass, l, first, count, state, x, y);
}

template struct PassKernels<kLevel, double>;
template struct PassKernels<kLevel, Complex>;

}  // namespace structsolve
