#include "nodes/gridding.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "fft/dft.h"
#include "fft/remainder_tree.h"
#include "runtime/list.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"

namespace structsolve::nodes {
namespace {

using extended::Real;

// The window is I₀(β·√(1 − (d/8)²)) at d cells, with the β of Beatty, Nishimura and Pauly (2005).
constexpr double kShape = 37.5;
constexpr double kHalfWidth = kWindowWidth / 2.0;
constexpr int kBesselTerms = 70;
// Samples are spread in runs of this many, which also keeps the sums on a crowded cell short.
constexpr Index kSamplesToPiece = 1024;
constexpr double kFlopsPerSample = 400;

using WindowTable = std::array<double, kWindowTerms * kWindowWidth>;

// The Taylor series of exp(−β) times the window about the middle of each cell, from I₀(2√y) = Σ yᵏ/k!².
WindowTable makeWindow() {
  WindowTable table{};
  const double unit = abs2(kShape / (2 * kHalfWidth));
  for (Index cell = 0; cell < kWindowWidth; ++cell) {
    const double d = kHalfWidth - 0.5 - static_cast<double>(cell);
    const Real y[] = {Real{unit} * Real{abs2(kHalfWidth) - d * d}, Real{unit} * Real{-2 * d}, Real{-unit}};
    std::array<Real, kWindowTerms> series{};
    for (int k = kBesselTerms; k > 0; --k) {
      for (Index p = kWindowTerms - 1; p >= 0; --p) {
        Real sum;
        for (Index q = 0; q <= std::min<Index>(p, 2); ++q) sum = sum + y[q] * series[p - q];
        series[p] = sum / Real{abs2(static_cast<double>(k))} + Real{p == 0 ? 1.0 : 0.0};
      }
    }
    for (Index p = 0; p < kWindowTerms; ++p) {
      table[p * kWindowWidth + cell] = (series[p] * Real{std::exp(-kShape)}).high;
    }
  }
  return table;
}

Index gridSizeFor(Index modes) {
  Index best = PTRDIFF_MAX;
  for (const Index odd : {1, 3, 5, 7, 9, 15, 25}) {
    Index size = odd * kTreeUnit;
    while (size < 2 * modes) size *= 2;
    best = std::min(best, size);
  }
  return best;
}

Real fractionOf(Real a) { return extended::exactSum(a.high - std::round(a.high), a.low - std::round(a.low)); }

}  // namespace

Real turnOf(double angle) {
  Real turn;
  for (const double part : {0.15915494309189535, -9.839338337591243e-18, -5.360718141446502e-34}) {
    turn = turn + fractionOf(Real{angle} * Real{part});
  }
  return fractionOf(turn);
}

Complex phaseOf(Real turn, Index k) {
  const Real angle = fractionOf(turn * Real{static_cast<double>(k)}) * (extended::kLongPi + extended::kLongPi);
  const Complex phase{std::cos(angle.high), std::sin(angle.high)};
  return phase + Complex{0, angle.low} * phase;
}

GridPlace placeOf(Real turn, Index cells) {
  const Real position = turn * Real{static_cast<double>(cells)};
  double cell = std::floor(position.high);
  if (cell == position.high && position.low < 0) cell -= 1;
  return {(static_cast<Index>(cell) + 2 * cells) % cells, (position - Real{cell + 0.5}).high};
}

Gridding::Gridding(const List<Real>& turns, Index modes)
    : size_(gridSizeFor(modes)),
      middle_(modes / 2),
      cells_(turns.size()),
      places_(turns.size()),
      offsets_(std::ssize(turns)),
      phases_(std::ssize(turns)) {
  corrections_ = Buffer<double>::tabulate(modes, [&](Index k) {
    const double square = abs2(2 * kPi * kHalfWidth * static_cast<double>(k - middle_) / static_cast<double>(size_));
    const double root = std::sqrt(kShape * kShape - square);
    return root / kHalfWidth * std::exp(square / (kShape + root));
  });
  const Index m = std::ssize(turns);
  const auto firstCell = [&](GridPlace place) { return (place.cell + size_ - (kWindowWidth / 2 - 1)) % size_; };
  List<Index> starts(size_ + 1);
  forIndices(m, [&](Index j) { ++starts[firstCell(placeOf(turns[j], size_)) + 1]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  forIndices(m, [&](Index j) { places_[starts[firstCell(placeOf(turns[j], size_))]++] = j; });
  parallelChunks(m, kSamplesToPiece, kFlopsPerSample * static_cast<double>(m), [&](Index start, Index count) {
    checkpoint();
    for (Index j = start; j < start + count; ++j) {
      const GridPlace place = placeOf(turns[places_[j]], size_);
      cells_[j] = firstCell(place);
      offsets_[j] = place.offset;
      phases_[j] = phaseOf(turns[places_[j]], middle_);
    }
  });
}

GridSamples Gridding::samples(Index start, Index count) const {
  alignas(64) static const WindowTable window = makeWindow();
  return {window.data(), cells_.data() + start, offsets_.slice(start, count), phases_.slice(start, count),
          places_.data() + start};
}

void Gridding::deconvolve(View<Complex> from, Span<Complex> to, Index firstMode) const {
  const View<double> corrections = corrections_.slice(firstMode, from.size());
  multiplyEntries<double>(corrections, from.realPart(), to.realPart());
  multiplyEntries<double>(corrections, from.imagPart(), to.imagPart());
}

void Gridding::apply(View<Complex> x, Span<Complex> y) const {
  const Buffer<Complex> grid(size_ + kWindowWidth);
  const Index rising = x.size() - middle_;
  deconvolve(x.from(middle_), grid.first(rising), middle_);
  setZero(grid.slice(rising, size_ - x.size()));
  deconvolve(x.first(middle_), grid.slice(size_ - middle_, middle_), 0);
  dft(grid.first(size_), Direction::kBackward);
  copy<Complex>(grid.first(kWindowWidth), grid.from(size_));
  const double flops = kFlopsPerSample * static_cast<double>(y.size());
  parallelChunks(y.size(), 4 * kSamplesToPiece, flops, [&](Index start, Index count) {
    checkpoint();
    dispatch([&]<Level L>() { GridKernels<L>::interpolate(samples(start, count), grid, y); });
  });
}

void Gridding::applyAdjoint(View<Complex> y, Span<Complex> x) const {
  const Index m = y.size();
  // Each piece has its cells to itself, moved along by the overlap of those before it.
  const Buffer<Complex> pieces(size_ + ceilDivide(m, kSamplesToPiece) * kWindowWidth);
  const auto pieceAt = [&](Index start) {
    const Index last = std::min(start + kSamplesToPiece, m) - 1;
    return pieces.slice(cells_[start] + start / kSamplesToPiece * kWindowWidth,
                        cells_[last] - cells_[start] + kWindowWidth);
  };
  parallelChunks(m, kSamplesToPiece, kFlopsPerSample * static_cast<double>(m), [&](Index start, Index count) {
    checkpoint();
    setZero(pieceAt(start));
    dispatch([&]<Level L>() { GridKernels<L>::spread(samples(start, count), y, pieceAt(start)); });
  });
  const auto grid = Buffer<Complex>::zeros(size_ + kWindowWidth);
  for (Index start = 0; start < m; start += kSamplesToPiece) {
    addMultiple<Complex>(1, pieceAt(start), grid.slice(cells_[start], pieceAt(start).size()));
  }
  addMultiple<Complex>(1, grid.from(size_), grid.first(kWindowWidth));
  dft(grid.first(size_), Direction::kForward);
  deconvolve(grid.first(x.size() - middle_), x.from(middle_), middle_);
  deconvolve(grid.slice(size_ - middle_, middle_), x.first(middle_), 0);
}

}  // namespace structsolve::nodes
