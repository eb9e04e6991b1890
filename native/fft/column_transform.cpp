#include "fft/column_transform.h"

#include "fft/butterflies.h"
#include "fft/roots.h"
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

int firstRadixOf(Index length) {
  for (const int radix : {7, 5, 3}) {
    if (length % radix == 0) return radix;
  }
  const bool hasRadixEight = dispatch([]<Level L>() { return Butterflies<L>::lanes(); }) == 8;
  if (hasRadixEight && length >= 8 && length != 16) return 8;
  return length >= 4 ? 4 : 2;
}

// With the parts exchanged, multiplying by a symbol multiplies by its conjugate.
Span<Complex> exchanged(Span<Complex> x) { return {x.im(), x.re(), x.size()}; }

}  // namespace

ColumnTransform::ColumnTransform(Index atLeast) : ColumnTransform(smoothLength(atLeast), Wrap::kNegacyclic) {}

// A block is known by the number k of its first root, exp(πi·(2k + odd)/length).
ColumnTransform::ColumnTransform(Index length, Wrap wrap) : length_(length) {
  const Index odd = wrap == Wrap::kNegacyclic ? 1 : 0;
  const RootTable roots(2 * length_);
  std::vector<Index> blocks{0};
  for (Index rows = length_; rows > 1;) {
    const int radix = firstRadixOf(rows);
    const Index count = std::ssize(blocks);
    rows /= radix;
    Buffer<double> twiddles(2 * count * (radix - 1));
    std::vector<Index> children;
    Index next = 0;
    for (const Index root : blocks) {
      for (int j = 0; j < radix; ++j) children.push_back(root + j * count);
      for (int j = 1; j < radix; ++j) {
        const Complex twiddle = roots[j * (2 * root + odd) * rows];
        twiddles[next++] = twiddle.re;
        twiddles[next++] = twiddle.im;
      }
    }
    passes_.push_back({radix, rows * kMaxLanes, std::move(twiddles)});
    blocks = std::move(children);
  }
}

bool ColumnTransform::supports(Index length) {
  for (const Index prime : {2, 3, 5, 7}) {
    while (length % prime == 0) length /= prime;
  }
  return length == 1;
}

Index ColumnTransform::rowOf(Index k) const {
  Index entry = 0;
  for (const Pass& pass : passes_) {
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
  const auto& [radix, stride, twiddles] = passes_[depth];
  if (count > kCachedEntries) spend(static_cast<double>(count));
  const Index block = radix * stride;
  const Sweep sweep{radix, stride, count / block, 0, stride, twiddles.re() + start / block * 2 * (radix - 1)};
  dispatch([&]<Level L>() { Butterflies<L>::split(sweep, data); });
  const Index piece = count > kCachedEntries ? stride : count;
  for (Index done = 0; done < count; done += piece) descend(job, depth + 1, start + done, piece);
  if (!job.symbol.empty()) dispatch([&]<Level L>() { Butterflies<L>::merge(sweep, data); });
}

}  // namespace structsolve
