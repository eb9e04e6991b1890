#include "fft/axis_kernels.h"

#include "runtime/simd.h"

namespace structsolve {

template <Level L>
void AxisKernels<L>::gather(View<double> x, Index stride, Index lines, Span<double> panel) {
  for (Index row = 0; row * kMaxLanes < panel.size(); ++row) {
    for (Index lane = 0; lane < kMaxLanes; lane += kLanes) {
      const Index at = row * stride + lane;
      const Index left = lines - lane;
      store(panel, row * kMaxLanes + lane, left >= kLanes ? load(x, at) : left > 0 ? Tail{left}.load(x, at) : Pack{});
    }
  }
}

template <Level L>
void AxisKernels<L>::mix(std::span<const Mix> mixes, View<Complex> panel, Span<Complex> result) {
  Index at = 0;
  for (const Mix& mix : mixes) {
    const ComplexPack a = broadcast(mix.a);
    const ComplexPack b = broadcast(mix.b);
    for (Index lane = 0; lane < kMaxLanes; lane += kLanes, at += kLanes) {
      const ComplexPack first = a * load(panel, mix.first * kMaxLanes + lane);
      store(result, at, mulAdd(b, load(panel, mix.second * kMaxLanes + lane), first));
    }
  }
}

template <Level L>
void AxisKernels<L>::scatter(View<double> panel, Index lines, Span<double> y) {
  const Index rows = panel.size() / kMaxLanes;
  for (Index lane = 0; lane < lines; lane += kLanes) {
    Index row = 0;
    for (; lane + kLanes <= lines && row + kLanes <= rows; row += kLanes) {
      Pack tile[kLanes];
#pragma GCC unroll 8
      for (int j = 0; j < kLanes; ++j) tile[j] = load(panel, (row + j) * kMaxLanes + lane);
      transposeTile(tile);
#pragma GCC unroll 8
      for (int j = 0; j < kLanes; ++j) store(y, (lane + j) * rows + row, tile[j]);
    }
    for (Index line = lane; line < lines && line < lane + kLanes; ++line) {
      for (Index i = row; i < rows; ++i) y[line * rows + i] = panel[i * kMaxLanes + line];
    }
  }
}

template struct AxisKernels<kLevel>;

}  // namespace structsolve
