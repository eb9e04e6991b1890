#include "fft/axis_transform.h"

#include <algorithm>

#include "fft/dft.h"
#include "fft/roots.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// With fewer lines most lanes would idle, and a longer panel would leave the second-level cache far behind.
constexpr Index kMinPanelLines = 4;
constexpr Index kMaxPanelPeriod = Index{1} << 15;
// A piece of the loop over panels has about this many rows.
constexpr Index kPiecePanelRows = 2048;

}  // namespace

AxisTransform::AxisTransform(AxisRecipe recipe, Index lines) : recipe_(std::move(recipe)), lines_(lines) {
  if (lines < kMinPanelLines || recipe_.period > kMaxPanelPeriod) return;
  for (Index j = 0; j < recipe_.period; ++j) before_.push_back(recipe_.before(j));
  for (Index k = 0; k < recipe_.outputs; ++k) after_.push_back(recipe_.after(k));
  if (!isSmoothLength(recipe_.period)) {
    planChirp();
    return;
  }
  const ColumnTransform& columns = columns_.emplace(recipe_.period, Wrap::kCyclic);
  for (Mix& mix : after_) mix = {columns.rowOf(mix.first), mix.a, columns.rowOf(mix.second), mix.b};
}

// 2jk = j² + k² − (k − j)² (Bluestein 1970). The chirps on both sides go into the mixes.
void AxisTransform::planChirp() {
  const Index period = recipe_.period;
  const ColumnTransform& columns = columns_.emplace(2 * period - 1);
  const RootTable roots(2 * period);
  const auto chirp = [&](Index j) { return roots[j * j % (2 * period)]; };
  chirp_ = Buffer<Complex>::zeros(columns.length() * kMaxLanes);
  for (Index j = 0; j < period; ++j) {
    before_[j].a *= chirp(j);
    before_[j].b *= chirp(j);
    const Complex value = conj(chirp(j)) / static_cast<double>(columns.length());
    fill<Complex>(chirp_.slice(j * kMaxLanes, kMaxLanes), value);
    if (j > 0) fill<Complex>(chirp_.slice((columns.length() - j) * kMaxLanes, kMaxLanes), -value);
  }
  columns.forward(chirp_);
  for (Mix& mix : after_) mix = {mix.first, mix.a * chirp(mix.first), mix.second, mix.b * chirp(mix.second)};
}

double AxisTransform::flops() const { return 40.0 * static_cast<double>(recipe_.period * lines_); }

void AxisTransform::transformPanel(Span<Complex> panel, Span<Complex> work) const {
  dispatch([&]<Level L>() { AxisKernels<L>::mix(before_, panel, work); });
  if (chirp_.empty()) {
    columns_->forward(work);
  } else {
    setZero(work.from(recipe_.period * kMaxLanes));
    columns_->filter(chirp_, false, work);
  }
  dispatch([&]<Level L>() { AxisKernels<L>::mix(after_, work, panel); });
}

template <Scalar S>
void AxisTransform::applyToLine(View<S> x, Index line, Span<S> y) const {
  const auto work = Buffer<Complex>::tabulate(recipe_.period, [&](Index j) {
    const Mix mix = recipe_.before(j);
    return mix.a * x[mix.first * lines_ + line] + mix.b * x[mix.second * lines_ + line];
  });
  checkpoint();
  dft(work, Direction::kBackward);
  checkpoint();
  const View<Complex> values = work;
  for (Index k = 0; k < recipe_.outputs; ++k) {
    const Mix mix = recipe_.after(k);
    y[line * recipe_.outputs + k] = narrow<S>(mix.a * values[mix.first] + mix.b * values[mix.second]);
  }
}

template <Scalar S>
void AxisTransform::apply(View<S> x, Span<S> y) const {
  if (!columns_) return parallelFor(lines_, flops(), [&](Index line) { applyToLine(x, line, y); });
  constexpr Index kGroup = kIsComplex<S> ? kMaxLanes : 2 * kMaxLanes;
  const Index inputs = recipe_.inputs * kMaxLanes;
  const Index outputs = recipe_.outputs * kMaxLanes;
  const Index piece = kGroup * ceilDivide(kPiecePanelRows, columns_->length());
  parallelChunks(lines_, piece, flops(), [&](Index start, Index count) {
    checkpoint();
    const Buffer<Complex> panel(std::max(inputs, outputs));
    const Buffer<Complex> work(columns_->length() * kMaxLanes);
    for (Index line = start; line < start + count; line += kGroup) {
      // The lines of the panel's imaginary part.
      const Index other = kIsComplex<S> ? line : std::min(line + kMaxLanes, lines_);
      const View<double> otherX = kIsComplex<S> ? x.imagPart() : x.realPart();
      const Span<double> otherY = kIsComplex<S> ? y.imagPart() : y.realPart();
      const auto linesFrom = [&](Index first) { return std::min<Index>(kMaxLanes, lines_ - first); };
      dispatch([&]<Level L>() {
        AxisKernels<L>::gather(x.realPart().from(line), lines_, linesFrom(line), panel.realPart().first(inputs));
        AxisKernels<L>::gather(otherX.from(other), lines_, linesFrom(other), panel.imagPart().first(inputs));
      });
      transformPanel(panel, work);
      dispatch([&]<Level L>() {
        const Index length = recipe_.outputs;
        AxisKernels<L>::scatter(panel.realPart().first(outputs), linesFrom(line), y.realPart().from(line * length));
        AxisKernels<L>::scatter(panel.imagPart().first(outputs), linesFrom(other), otherY.from(other * length));
      });
    }
  });
}

template void AxisTransform::apply(View<double>, Span<double>) const;
template void AxisTransform::apply(View<Complex>, Span<Complex>) const;

}  // namespace structsolve
