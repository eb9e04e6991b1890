#include "fft/remainder_tree.h"

#include "runtime/lanes.h"
#include "runtime/pool.h"

namespace structsolve {
namespace {

// A block this long fits the first-level cache beside its symbol, so its passes run one after another.
constexpr Index kCachedSize = 1024;
// Below this size the data's journey between two cores' caches costs more than the second core saves.
constexpr Index kThreadedSize = 32768;
// Threads share the columns of the first passes, until there are this many blocks to hand out.
constexpr Index kThreadedBlocks = 8;
constexpr Index kColumnChunk = 1024;
// A block this long takes about a millisecond.
constexpr Index kCheckpointSize = 65536;
// From here up one whole pass takes too long for an abort to wait for.
constexpr Index kInterruptedSize = Index{1} << 20;

}  // namespace

bool RemainderTree::supports(Index size) { return size > 0 && size % kTreeUnit == 0 && isSmoothLength(size); }

RemainderTree::RemainderTree(Index size, QuarterTurns turns) : size_(size), lanes_(activeLanes()) {
  const RootTable roots(4 * size);
  const Index tile = Index{lanes_} * lanes_;
  TreePasses tree(roots, size, turns, tile);
  passes_ = std::move(tree.passes);
  tileTwiddles_ = Buffer<double>(size / tile * 4 * (lanes_ - 1));
  double* next = tileTwiddles_.re();
  for (const Index root : tree.leaves) {
    addWork(2.0 * lanes_);
    next = appendPowers(roots, (4 * root + turns) * lanes_, lanes_, next);
    next = appendPowers(roots, 4 * root + turns, lanes_, next);
  }
  laneFactors_ = Buffer<Complex>::tabulate(tile, [&](Index i) { return rootOfUnity(i / lanes_ * (i % lanes_), tile); });
}

void RemainderTree::forward(const Source& source, Span<Complex> values) const { run({values, &source, nullptr}); }

void RemainderTree::inverse(Span<Complex> values, const Sink& sink) const { run({values, nullptr, &sink}); }

void RemainderTree::filter(View<Complex> symbol, bool conjugate, const Source& source, const Sink& sink) const {
  const Buffer<Complex> data(size_);
  run({data, &source, &sink, symbol, conjugate});
}

void RemainderTree::run(const Job& job) const {
  if (size_ < kCheckpointSize) spend(4 * static_cast<double>(size_));
  if ((size_ >= kThreadedSize && concurrency() > 1) || (size_ >= kInterruptedSize && runningTask() != nullptr)) {
    runInThreads(job, 0);
  } else {
    descend(job, 0, 0, size_);
  }
}

// The same arithmetic as descend, in another order.
void RemainderTree::runInThreads(const Job& job, std::size_t depth) const {
  const TreePass& pass = passes_[depth];
  const Index blocks = size_ / pass.blockSize();
  if (blocks >= kThreadedBlocks) {
    parallelFor(blocks, kParallelFlops,
                [&](Index block) { descend(job, depth, block * pass.blockSize(), pass.blockSize()); });
    return;
  }
  const auto shareColumns = [&](auto step) {
    parallelChunks(pass.stride, kColumnChunk, kParallelFlops, [&](Index first, Index count) {
      Sweep sweep = pass.sweep(0, size_);
      sweep.firstColumn = first;
      sweep.columns = count;
      (this->*step)(job, depth, sweep, 0);
    });
  };
  if (job.source != nullptr) shareColumns(&RemainderTree::split);
  runInThreads(job, depth + 1);
  if (job.sink != nullptr) shareColumns(&RemainderTree::merge);
}

// Depth first, so that each block is finished while some cache still holds it.
void RemainderTree::descend(const Job& job, std::size_t depth, Index start, Index count) const {
  if (depth == passes_.size()) return runTiles(job, start, count);
  if (count >= kCheckpointSize) checkpoint();
  const TreePass& pass = passes_[depth];
  const Sweep sweep = pass.sweep(start, count);
  if (job.source != nullptr) split(job, depth, sweep, start);
  const Index piece = count > kCachedSize ? pass.stride : count;
  for (Index done = 0; done < count; done += piece) descend(job, depth + 1, start + done, piece);
  if (job.sink != nullptr) merge(job, depth, sweep, start);
}

void RemainderTree::split(const Job& job, std::size_t depth, const Sweep& sweep, Index start) const {
  dispatch([&]<Level L>() {
    if (depth == 0) return Butterflies<L>::splitFrom(sweep, *job.source, job.data);
    Butterflies<L>::split(sweep, job.data.from(start));
  });
}

void RemainderTree::merge(const Job& job, std::size_t depth, const Sweep& sweep, Index start) const {
  dispatch([&]<Level L>() {
    if (depth == 0) return Butterflies<L>::mergeInto(sweep, job.data, 1 / static_cast<double>(size_), *job.sink);
    Butterflies<L>::merge(sweep, job.data.from(start));
  });
}

void RemainderTree::runTiles(const Job& job, Index start, Index count) const {
  const Tiles tiles{tileTwiddles_.re() + start / (Index{lanes_} * lanes_) * 4 * (lanes_ - 1), laneFactors_};
  const Span<Complex> data = job.data.slice(start, count);
  dispatch([&]<Level L>() {
    if (job.sink == nullptr) return Butterflies<L>::splitTiles(tiles, data);
    if (job.source == nullptr) return Butterflies<L>::mergeTiles(tiles, data);
    Butterflies<L>::filterTiles(tiles, job.symbol.from(start), job.conjugate, data);
  });
}

}  // namespace structsolve
