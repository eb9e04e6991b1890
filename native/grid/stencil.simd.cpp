#include "grid/stencil.h"

#include "runtime/simd.h"

namespace structsolve {

template <Level L, Scalar S>
void StencilKernels<L, S>::sum(View<S> taps, const Index* offsets, View<S> x, Span<S> y) {
  // Enough independent sums to hide the latency of a fused multiply-add.
  constexpr int kSums = kIsComplex<S> ? 4 : 8;
  Index start = 0;
  for (; start + kSums * kLanes <= y.size(); start += kSums * kLanes) {
    Lanes<S> sums[kSums] = {};
    for (Index j = 0; j < taps.size(); ++j) {
      const Lanes<S> tap = broadcast(taps[j]);
      const View<S> source = x.from(start + offsets[j]);
#pragma GCC unroll 8
      for (int k = 0; k < kSums; ++k) sums[k] = mulAdd(tap, load(source, k * kLanes), sums[k]);
    }
#pragma GCC unroll 8
    for (int k = 0; k < kSums; ++k) store(y, start + k * kLanes, sums[k]);
  }
  forLanes(y.size() - start, [=](Index i, auto at) {
    Lanes<S> sum{};
    for (Index j = 0; j < taps.size(); ++j) sum = mulAdd(broadcast(taps[j]), at.load(x, start + i + offsets[j]), sum);
    at.store(y, start + i, sum);
  });
}

template struct StencilKernels<kLevel, double>;
template struct StencilKernels<kLevel, Complex>;

}  // namespace structsolve
