// The method "chunked": a long band is cut into chunks, and each is eliminated without pivoting in a lane of its own,
// together with some rows on either side. Where the entries of the inverse decay away from the diagonal (Demko, Moss
// and Smith 1984), as for dominant and well-conditioned definite bands, the cuts leave no trace inside the chunk.
// O(n·w²), in one pass over the matrix that also measures the residual. It keeps no factors.
#include <algorithm>
#include <vector>

#include "banded/band.h"
#include "banded/band_kernels.h"
#include "banded/banded_toeplitz.h"
#include "runtime/lanes.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "solve/refinement.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

constexpr Index kShortestOverlap = 16;
constexpr Index kLongestOverlap = 4096;
// An odd number of cache lines, so that the lanes fall into different sets.
constexpr Index kChunkRows = 520;
// A longer overlap gets a chunk this many times as long.
constexpr Index kChunkOverOverlap = 3;
constexpr Index kTilesPerPiece = 8;
// The backward error at which the cuts count as gone.
constexpr double kSeamlessError = 4e-16;
// Without pivoting an indefinite band grows. Refinement makes up for this much.
constexpr double kRefinableError = 1e-11;

// A tile is one chunk for each lane.
template <Scalar S>
class Tiles {
 public:
  Tiles(const Band<S>& a, Index overlap)
      : a_(a),
        reach_(std::max<Index>({a.shape().lower, a.shape().upper, 1})),
        lanes_(activeLanes()),
        overlap_(overlap),
        length_(std::min(std::max(kChunkRows, kChunkOverOverlap * overlap + kMaxLanes),
                         roundUp(ceilDivide(a.rows(), lanes_), kMaxLanes))),
        zeros_(Buffer<S>::zeros(a.shape().count() < 2 * reach_ + 1 ? padded() : 0)) {}

  Index overlap() const { return overlap_; }
  Index rows() const { return lanes_ * length_; }
  Index count() const { return ceilDivide(a_.rows(), rows()); }
  Index padded() const { return rows() + 2 * overlap_; }
  Buffer<S> scratch() const { return Buffer<S>((reach_ + 1) * (length_ + overlap_) * lanes_); }

  // The tile from row `first`, whose x it writes. `b` is its own, and may be read `overlap` rows past either end.
  void solve(Index first, View<S> b, Span<S> x, Span<S> scratch) const {
    std::vector<Buffer<S>> copies;
    ChunkedRows<S> tile{reach_, length_, overlap_, {}, b, x, scratch};
    for (Index k = -reach_; k <= reach_; ++k) {
      const bool present = k >= -a_.shape().lower && k <= a_.shape().upper;
      tile.diagonals[reach_ + k] =
          present ? window(a_.diagonal(k), first, k == 0 ? 1 : 0, copies) : View<S>(zeros_.from(overlap_));
    }
    dispatch([&]<Level L>() { BandKernels<L, S>::solveChunks(tile); });
  }

  // The vector from row `first` on. Past the ends of the matrix it wraps around, or is `outside`.
  View<S> window(View<S> vector, Index first, double outside, std::vector<Buffer<S>>& copies) const {
    const Index n = vector.size();
    if (first >= overlap_ && first + rows() + overlap_ <= n) return vector.from(first);
    const Span<S> copied = copies.emplace_back(padded());
    for (Index done = 0; done < padded();) {
      const Index row = first - overlap_ + done;
      const Index place = modulo(row, n);
      const Span<S> part = copied.slice(done, std::min(n - place, padded() - done));
      row == place || a_.shape().periodic ? copy(vector.slice(place, part.size()), part) : fill(part, outside);
      done += part.size();
    }
    return copied.from(overlap_);
  }

  Norms solveAll(View<S> b, Span<S> x) const {
    const Index n = a_.rows();
    std::vector<SquareSums> sums(ceilDivide(count(), kTilesPerPiece));
    const double flops = 10 * static_cast<double>(n * reach_ * reach_);
    const Progress progress(static_cast<double>(count()));
    parallelChunks(count(), kTilesPerPiece, flops, [&](Index start, Index tiles) {
      progress.reach(static_cast<double>(start));
      const Buffer<S> work = scratch();
      Index measured = start * rows() + reach_;
      for (Index first = start * rows(); first < (start + tiles) * rows(); first += rows()) {
        std::vector<Buffer<S>> copies;
        const Index own = std::min(rows(), n - first);
        const Buffer<S> cut(own < rows() ? rows() : 0);
        solve(first, window(b, first, 0, copies), cut.empty() ? x.from(first) : Span<S>(cut), work);
        if (!cut.empty()) copy<S>(cut.first(own), x.from(first));
        measureRows(b, x, measured, first + own - reach_, work, sums[start / kTilesPerPiece]);
        measured = std::max(measured, first + own - reach_);
      }
    });
    // The rows at the ends of a piece need the x of its neighbours.
    SquareSums total;
    const Buffer<S> work(reach_);
    for (Index piece = 0; piece < std::ssize(sums); ++piece) {
      const Index first = piece * kTilesPerPiece * rows();
      const Index end = std::min(first + kTilesPerPiece * rows(), n);
      const Index middle = std::min(first + reach_, end);
      total += sums[piece];
      measureRows(b, x, first, middle, work, total);
      measureRows(b, x, std::max(middle, end - reach_), end, work, total);
    }
    return total.roots();
  }

  // The backward error inside the tile from row `first`, for a random right side.
  double errorOnTile(Index first) const {
    const Index own = std::min(rows(), a_.rows() - first);
    const Buffer<S> b = randomVector<S>(padded(), 11);
    const Buffer<S> x(rows());
    solve(first, b.from(overlap_), x, scratch());
    const Span<S> residual = b.slice(overlap_ + reach_, std::max<Index>(own - 2 * reach_, 0));
    const double side = norm2<S>(residual);
    for (Index k = -a_.shape().lower; k <= a_.shape().upper && !residual.empty(); ++k) {
      addProducts<S>(-1, a_.diagonal(k).slice(first + reach_, residual.size()), x.slice(reach_ + k, residual.size()),
                     residual);
    }
    return backwardErrorOf({norm2<S>(residual), norm2<S>(x.first(own)), side}, a_.norm());
  }

 private:
  void measureRows(View<S> b, View<S> x, Index first, Index end, Span<S> work, SquareSums& sums) const {
    for (; first < end; first += 2 * kChunkRows) {
      const Span<S> residual = work.first(std::min(2 * kChunkRows, end - first));
      const View<S> side = b.slice(first, residual.size());
      copy(side, residual);
      a_.addRows(-1, first, x, residual);
      sums += {sumOfSquares<S>(residual), sumOfSquares(x.slice(first, residual.size())), sumOfSquares(side)};
    }
  }

  const Band<S>& a_;
  Index reach_;
  Index lanes_;
  Index overlap_;
  Index length_;
  Buffer<S> zeros_;
};

// The shortest overlap that serves a few tiles, and half as much again for the others. The certificate has the last
// word on those. Zero when none serves.
template <Scalar S>
Index findOverlap(const Band<S>& a) {
  constexpr Index kSamples = 3;
  Index overlap = kShortestOverlap;
  for (Index sample = 0; sample < kSamples; ++sample) {
    for (double before = kInfinity;; overlap *= 2) {
      checkpoint();
      const Tiles<S> tiles(a, overlap);
      if (sample >= tiles.count()) break;
      const double error = tiles.errorOnTile(std::max<Index>(a.rows() - tiles.rows(), 0) * sample / (kSamples - 1));
      if (error <= kSeamlessError || (error <= kRefinableError && error > before / 8)) break;
      if (!isFinite(error) || overlap >= std::clamp(a.rows() / kMaxLanes, 4 * kShortestOverlap, kLongestOverlap))
        return 0;
      before = error;
    }
  }
  return overlap + overlap / 2;
}

template <Scalar S>
class ChunkedBand final : public Factorization<S> {
 public:
  ChunkedBand(const Band<S>& a, Index overlap) : a_(a), tiles_(a, overlap) {}

  void solve(View<S> b, Span<S> x) const override { tiles_.solveAll(b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { Tiles<S>(a_.adjoint(), tiles_.overlap()).solveAll(b, x); }
  double bytes() const override { return 0; }

  void solveMany(std::span<System<S>> systems) const override {
    const auto solveOne = [&](Index k) {
      const Norms norms = tiles_.solveAll(systems[k].b, systems[k].x);
      // Beyond this range the squares may have overflowed or been flushed.
      const auto isModerate = [](double norm) { return norm > 1e-100 && norm < 1e100; };
      if (isModerate(norms.x) && isModerate(norms.b)) systems[k].norms = norms;
    };
    parallelFor(std::ssize(systems), 10 * static_cast<double>(a_.rows() * std::ssize(systems)), solveOne);
  }

 private:
  const Band<S>& a_;
  Tiles<S> tiles_;
};

template <Scalar S>
Method<S> chunkedBandMethod(const Band<S>& a, const Rung& /*rung*/) {
  requireSquare(a, "method 'chunked'");
  if (std::max(a.shape().lower, a.shape().upper) > kMaxChunkedReach) {
    fail(Code::kBreakdown, "method 'chunked' takes at most ", kMaxChunkedReach, " diagonals on a side; use 'band-lu'");
  }
  const auto factor = [&a] {
    const Index overlap = a.overlap().get([&] { return findOverlap(a); });
    if (overlap == 0)
      fail(Code::kBreakdown, "the band needs pivoting, or its inverse decays too slowly; use 'band-lu'");
    return std::make_unique<ChunkedBand<S>>(a, overlap);
  };
  return {.factor = factor, .maxRefinements = 3, .onePass = true};
}

const MethodEntry<Band, chunkedBandMethod<double>, chunkedBandMethod<Complex>> chunkedBandEntry{"chunked"};

}  // namespace
}  // namespace structsolve
