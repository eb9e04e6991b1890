#include "fft/column_transform.h"

#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// A block of this many entries fits the first-level cache beside its symbol.
constexpr Index kCachedEntries = 1024;

Index smoothLength(Index atLeast) {
  Index best = 0;
  for (Index length : {1, 3, 5, 7, 9, 15, 35}) {
    while (length < atLeast) length *= 2;
    if (best == 0 || length < best) best = length;
  }
  return best;
}

}  // namespace

ColumnTransform::ColumnTransform(Index atLeast) : ColumnTransform(smoothLength(atLeast), Wrap::kNegacyclic) {}

ColumnTransform::ColumnTransform(Index length, Wrap wrap)
    : length_(length), passes_(TreePasses(RootTable(4 * length), length, wrap == Wrap::kNegacyclic ? 2 : 0, 1).passes) {
  for (TreePass& pass : passes_) pass.stride *= kMaxLanes;
}

Index ColumnTransform::rowOf(Index k) const {
  Index entry = 0;
  for (const TreePass& pass : passes_) {
    entry += k % pass.radix * pass.stride;
    k /= pass.radix;
  }
  return entry / kMaxLanes;
}

void ColumnTransform::forward(Span<Complex> panel) const { descend({panel, {}, false}, 0, 0, length_ * kMaxLanes); }

void ColumnTransform::filter(View<Complex> symbol, bool conjugate, Span<Complex> panel) const {
  descend({panel, symbol, conjugate}, 0, 0, length_ * kMaxLanes);
}

void ColumnTransform::descend(const Job& job, std::size_t depth, Index start, Index count) const {
  const Span<Complex> data = job.panel.slice(start, count);
  if (depth == passes_.size()) {
    const Span<Complex> values = job.conjugate ? exchanged(data) : data;
    if (!job.symbol.empty()) multiplyEntries<Complex>(job.symbol.slice(start, count), values, values);
    return;
  }
  if (count > kCachedEntries) spend(static_cast<double>(count));
  const Sweep sweep = passes_[depth].sweep(start, count);
  dispatch([&]<Level L>() { Butterflies<L>::split(sweep, data); });
  const Index piece = count > kCachedEntries ? sweep.stride : count;
  for (Index done = 0; done < count; done += piece) descend(job, depth + 1, start + done, piece);
  if (!job.symbol.empty()) dispatch([&]<Level L>() { Butterflies<L>::merge(sweep, data); });
}

}  // namespace structsolve
