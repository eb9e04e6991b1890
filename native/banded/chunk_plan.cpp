#include "banded/chunk_plan.h"

#include <algorithm>

#include "banded/sparse_low_rank.h"
#include "dense/product.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Eight chunks of b, of x and of scratch then just fit the first-level cache. Without decay, rounding errors also grow
// with the length.
constexpr Index kChunkEntries = 256;
// A slower decay than this many chunks is handled as none: the sums are then taken in a pass of their own.
constexpr Index kMaxHalo = 32;
constexpr double kNegligible = kEpsilon / 64;
constexpr Index kChunksPerWeighing = 512;

// An odd multiple keeps the lanes out of each other's cache sets.
template <Scalar S>
Index chunkLength(const BandSweeps<S>& sweeps) {
  return sweeps.granule() * (kChunkEntries / sweeps.granule() | 1);
}

// Sweeps each column in place, across threads. `complete` fills in the rest of a column's stretch.
template <Scalar S, class Complete>
void sweepColumns(const BandSweeps<S>& sweeps, DenseSpan<S> columns, const Complete& complete) {
  const double flops = static_cast<double>(columns.rows() * columns.columns()) * sweeps.flopsPerEntry();
  parallelChunks(columns.columns(), kMaxLanes, flops, [&](Index first, Index count) {
    checkpoint();
    Stretch<S> stretches[kMaxLanes];
    for (Index k = 0; k < count; ++k) {
      stretches[k] = {columns.column(first + k), columns.column(first + k)};
      complete(first + k, stretches[k]);
    }
    sweeps.run({stretches, static_cast<std::size_t>(count)}, sweeps.scratchFor(columns.rows()));
  });
}

// Column k of `rows` becomes row first + k of the inverse of one chunk of the factors, by a sweep with their adjoint.
template <Scalar S>
void rowsOfInverse(const ConstantFactors<S>& factors, Index first, DenseSpan<S> rows) {
  sweepColumns(BandSweeps<S>(factors.adjoint()), rows,
               [&](Index k, const Stretch<S>& stretch) { stretch.x[first + k] = 1; });
  for (Index k = 0; k < rows.columns(); ++k) conjugate(rows.column(k));
}

}  // namespace

template <Scalar S>
RightSide<S>::RightSide(ChunkGrid grid, View<S> b, Index shift) : grid_(grid), b_(b), shift_(shift) {
  if (isSparse()) {
    zeros_ = Buffer<S>::zeros(grid.length);
    return;
  }
  for (Index c = 0; c < grid.count && grid.startOf(c) < std::max<Index>(shift, 0); ++c) edit(c);
  for (Index c = grid.count; c > 0 && grid.startOf(c) > grid.size + shift; --c) edit(c - 1);
}

template <Scalar S>
Span<S> RightSide<S>::edit(Index c) {
  Buffer<S>& entries = copies_[c];
  if (!entries.empty()) return entries;
  entries = Buffer<S>::zeros(grid_.length);
  if (isSparse()) return entries;
  const Index first = std::max<Index>(-grid_.startOf(c), 0);
  Index source = modulo(grid_.startOf(c) + first - shift_, grid_.size);
  for (Index j = first; j < grid_.length; ++j) {
    entries[j] = b_[source];
    if (++source == grid_.size) source = 0;
  }
  return entries;
}

template <Scalar S>
View<S> RightSide<S>::chunk(Index c) const {
  const auto copy = copies_.find(c);
  if (copy != copies_.end()) return copy->second;
  return isSparse() ? View<S>(zeros_) : borrowed(c, c + 1);
}

template <Scalar S>
ChunkPlan<S>::ChunkPlan(const ConstantFactors<S>& factors, Index size)
    : sweeps_(factors), grid_{size, chunkLength(sweeps_)}, width_(sweeps_.before() + sweeps_.after()) {
  tabulateTransition();
  tabulateWeights(factors);
  forward_ = significantWeights(0, sweeps_.before());
  backward_ = significantWeights(sweeps_.before(), sweeps_.after());
  halo_ = findHalo();
}

// Sweeps a chunk of zeros from each unit state.
template <Scalar S>
void ChunkPlan<S>::tabulateTransition() {
  const Index before = sweeps_.before();
  const Dense<S> responses = Dense<S>::zeros(grid_.length, width_);
  std::vector<S> states(width_ * width_);
  std::vector<S> lasts(width_ * before);
  sweepColumns(sweeps_, responses, [&](Index k, Stretch<S>& stretch) {
    states[k * width_ + k] = 1;
    stretch.before = states.data() + k * width_;
    stretch.after = stretch.before + before;
    stretch.last = lasts.data() + k * before;
  });
  transition_.resize(width_ * width_);
  for (Index output = 0; output < width_; ++output) {
    for (Index k = 0; k < width_; ++k) {
      transition_[output * width_ + k] =
          output < before ? lasts[k * before + output] : S(responses(output - before, k));
    }
  }
}

template <Scalar S>
void ChunkPlan<S>::tabulateWeights(const ConstantFactors<S>& factors) {
  const Index before = sweeps_.before();
  weights_ = Buffer<S>::zeros(width_ * grid_.length);
  const DenseSpan<S> rows(weights_, grid_.length, width_);
  // The forward sweep solves with L scaled to a unit diagonal.
  ConstantFactors<S> forward{factors.lower, {factors.lower.block, 0, 0}};
  forward.upper.append(Lu<S>(factors.lower.blockAt(0)).inverse());
  rowsOfInverse(forward, grid_.length - before, rows.columnRange(0, before));
  rowsOfInverse(factors, 0, rows.columnRange(before, sweeps_.after()));
}

// Leaves out the ends where every row has decayed.
template <Scalar S>
ChunkWeights<S> ChunkPlan<S>::significantWeights(Index firstRow, Index count) const {
  const Index length = grid_.length;
  ChunkWeights<S> result{weights_.slice(firstRow * length, count * length), count, length, length, 0};
  for (Index k = 0; k < count; ++k) {
    const View<S> row = result.values.slice(k * length, length);
    const double floor = kNegligible * largestPart(row);
    for (Index j = 0; j < length; ++j) {
      if (abs1(row[j]) < floor) continue;
      result.first = std::min(result.first, j / kMaxLanes * kMaxLanes);
      result.last = std::max(result.last, roundUp(j + 1, kMaxLanes));
    }
  }
  return result;
}

template <Scalar S>
Index ChunkPlan<S>::findHalo() const {
  const Index before = sweeps_.before();
  Dense<S> power = Dense<S>::tabulate(width_, width_, [&](Index i, Index j) {
    return (i < before) == (j < before) ? transition_[i * width_ + j] : S{};
  });
  for (Index halo = 1; halo <= kMaxHalo && halo < grid_.count; halo *= 2) {
    if (frobeniusNorm(power) <= kNegligible) return halo;
    power = product(power, power);
  }
  return grid_.count;
}

template <Scalar S>
void ChunkPlan<S>::weigh(View<S> chunks, S* sums) const {
  dispatch([&]<Level L>() {
    SubstitutionKernels<L, S>::weigh(forward_, chunks, sums, width_);
    SubstitutionKernels<L, S>::weigh(backward_, chunks, sums + forward_.count, width_);
  });
}

template <Scalar S>
void ChunkPlan<S>::open(const RightSide<S>& side, Index first, Index last, ChunkWindow<S>& window) const {
  window.first = std::max<Index>(first - halo_, 0);
  window.last = std::min(last + halo_, grid_.count);
  const Index count = window.last - window.first;
  const auto entries = static_cast<std::size_t>(count * width_);
  const Index doubles = 2 * count * width_ * (kIsComplex<S> ? 2 : 1);
  if (window.storage.size() < doubles) window.storage = Buffer<double>(doubles);
  window.sums = {reinterpret_cast<S*>(window.storage.re()), entries};
  window.states = {window.sums.data() + entries, entries};
  if (side.isSparse()) {
    std::fill(window.sums.begin(), window.sums.end(), S{});
  } else {
    parallelChunks(count, kChunksPerWeighing, static_cast<double>(2 * count * width_ * grid_.length),
                   [&](Index start, Index chunks) {
                     checkpoint();
                     const Index end = window.first + start + chunks;
                     auto copy = side.copies().lower_bound(window.first + start);
                     for (Index c = window.first + start; c < end;) {
                       const Index stop = copy == side.copies().end() ? end : std::min((copy++)->first, end);
                       if (stop > c) weigh(side.borrowed(c, stop), window.sums.data() + (c - window.first) * width_);
                       c = stop + 1;
                     }
                   });
  }
  update(side, window);
}

template <Scalar S>
void ChunkPlan<S>::update(const RightSide<S>& side, ChunkWindow<S>& window) const {
  const auto end = side.copies().lower_bound(window.last);
  for (auto copy = side.copies().lower_bound(window.first); copy != end; ++copy) {
    weigh(copy->second, window.sums.data() + (copy->first - window.first) * width_);
  }
  const Index order = sweeps_.before() == sweeps_.after() ? sweeps_.before() : 0;
  if (order == 1) return propagate<1>(window);
  if (order == 2) return propagate<2>(window);
  propagate<0>(window);
}

// kOrder is the length of both halves of a state, or 0 when the compiler is not to know.
template <Scalar S>
template <Index kOrder>
void ChunkPlan<S>::propagate(ChunkWindow<S>& window) const {
  const Index before = kOrder > 0 ? kOrder : sweeps_.before();
  const Index width = kOrder > 0 ? 2 * kOrder : width_;
  const Index count = window.last - window.first;
  S* const states = window.states.data();
  const auto pass = [&](Index from, Index to, Index firstOutput, Index lastOutput) {
    for (Index i = firstOutput; i < lastOutput; ++i) {
      S sum = window.sums[from * width + i];
#pragma GCC unroll 4
      for (Index j = 0; j < lastOutput; ++j) sum += transition_[i * width + j] * states[from * width + j];
      states[to * width + i] = sum;
    }
  };
  std::fill(states, states + before, S{});
  for (Index c = 0; c + 1 < count; ++c) pass(c, c + 1, 0, before);
  std::fill(states + (count - 1) * width + before, states + count * width, S{});
  for (Index c = count - 1; c > 0; --c) pass(c, c - 1, before, width);
}

template class RightSide<double>;
template class RightSide<Complex>;
template class ChunkPlan<double>;
template class ChunkPlan<Complex>;

}  // namespace structsolve
