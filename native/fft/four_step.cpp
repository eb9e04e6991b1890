// The transform of length n = n₁·n₂ in four steps (Gentleman and Sande 1966; Bailey 1990), for any product of 2, 3, 5
// and 7. With x as a matrix of n₁ rows: transform the columns, multiply by twiddles, transpose, and transform the
// columns again, which leaves the frequencies in their natural order. A strip is as many columns as there are lanes. It
// goes through all its passes while a cache holds it, and only the transposition moves anything between lanes.
#include <algorithm>
#include <map>
#include <vector>

#include "fft/dft_plan.h"
#include "fft/roots.h"
#include "fft/strip_kernels.h"
#include "runtime/lanes.h"
#include "runtime/pool.h"

namespace structsolve {
namespace {

// Threads take strips of about this many entries in all at a time.
constexpr Index kStripChunk = 16384;
// Below this length the data's journey between two cores' caches costs more than the second core saves.
constexpr Index kThreadedDftLength = 65536;

// Chooses radices by a rough count of cycles for each row.
class RadixChooser {
 public:
  explicit RadixChooser(Index lanes) : lanes_(lanes) {}

  struct Choice {
    double cost = kInfinity;
    int radix = 0;
  };

  // The first radix of the cheapest way. The cost is infinite when there is none.
  Choice best(Index length) {
    if (length == 1) return {0, 1};
    if (const auto known = known_.find(length); known != known_.end()) return known->second;
    Choice choice;
    for (const int radix : kStripRadices) {
      if (length % radix != 0) continue;
      // Sixteen registers hold seven rows at most.
      const double spills = lanes_ < 8 && radix > 7 ? 0.7 : 0;
      const double cost = 2 + 0.2 * radix + 2.0 / radix + spills + best(length / radix).cost;
      if (cost < choice.cost - 1e-9) choice = {cost, radix};
    }
    return known_[length] = choice;
  }

  // Of a matrix with so many rows. Long strips leave the first-level cache.
  double cost(Index rows, Index columns) {
    const auto size = static_cast<double>(rows);
    return static_cast<double>(ceilDivide(columns, lanes_)) * best(rows).cost * (size + 4) * (1 + size / 4096);
  }

 private:
  Index lanes_;
  std::map<Index, Choice> known_;
};

class StripTables {
 public:
  StripTables(Index length, RadixChooser& chooser) : length_(length), rows_{0} {
    const RootTable roots(length);
    for (Index block = length; block > 1; block = passes_.back().stride) {
      const int radix = chooser.best(block).radix;
      const Index stride = block / radix;
      const Index powers = radix - 1;
      twiddles_.push_back(Buffer<double>::tabulate(2 * stride * powers, [&](Index i) {
        const Complex root = roots[i / 2 / powers * (i / 2 % powers + 1) * (length / block)];
        return i % 2 == 0 ? root.re : root.im;
      }));
      passes_.push_back({radix, stride, twiddles_.back().re()});
      const std::size_t known = rows_.size();
      for (std::size_t k = 0; k < known * (radix - 1); ++k) rows_.push_back(rows_[k] + stride);
    }
    const int last = passes_.back().radix;
    frequencies_.resize(length / last);
    for (Index k = 0; k < length / last; ++k) frequencies_[rows_[k] / last] = k;
    rows_.resize(roundUp(length, kMaxLanes));
  }

  StripPlan plan() const { return {length_, passes_, rows_.data(), frequencies_.data()}; }

 private:
  Index length_;
  std::vector<Buffer<double>> twiddles_;
  std::vector<StripPass> passes_;
  std::vector<Index> rows_;
  std::vector<Index> frequencies_;
};

class FourStepDft final : public DftPlan {
 public:
  FourStepDft(Index rows, Index columns, Index lanes, RadixChooser& chooser)
      : lanes_(lanes),
        firstStrips_(ceilDivide(columns, lanes)),
        secondStrips_(ceilDivide(rows, lanes)),
        first_(rows, chooser),
        second_(columns, chooser),
        coarse_(Buffer<double>::zeros(2 * firstStrips_ * secondStrips_ * lanes)),
        fine_(Buffer<double>::zeros(2 * lanes * secondStrips_ * lanes)) {
    const RootTable roots(rows * columns);
    for (Index strip = 0; strip < firstStrips_; ++strip) {
      spend(static_cast<double>(8 * rows));
      const Span<double> pairs = coarse_.from(2 * strip * secondStrips_ * lanes);
      for (Index k = 0; k < rows; ++k) {
        const Complex root = roots[k * strip * lanes];
        pairs[2 * k] = root.re;
        pairs[2 * k + 1] = root.im;
      }
    }
    for (Index k = 0; k < rows; ++k) {
      for (Index lane = 0; lane < std::min(lanes, columns); ++lane) {
        const Complex root = roots[k * lane];
        fine_[2 * k * lanes + lane] = root.re;
        fine_[(2 * k + 1) * lanes + lane] = root.im;
      }
    }
  }

 private:
  void backward(View<Complex> x, Span<Complex> result) const override {
    // The spare row keeps the strips of a power of two out of the same cache sets.
    const Index stripSize = 2 * lanes_ * (firstStrips_ * lanes_ + 1);
    const Buffer<double> middle(secondStrips_ * stripSize);
    const FourSteps steps{first_.plan(), second_.plan(), coarse_.re(), fine_.re(), middle.re(), stripSize};
    forStrips(firstStrips_, steps.first.length, [&](Index begin, Index end) {
      const Buffer<double> scratch(fine_.size());
      dispatch([&]<Level L>() { StripKernels<L>::firstHalf(steps, x, begin, end, scratch.re()); });
    });
    forStrips(secondStrips_, steps.second.length, [&](Index begin, Index end) {
      dispatch([&]<Level L>() { StripKernels<L>::secondHalf(steps, result, begin, end); });
    });
  }

  template <class Body>
  void forStrips(Index strips, Index length, const Body& body) const {
    const auto run = [&](Index begin, Index count) {
      body(begin, begin + count);
      spend(static_cast<double>(4 * count * length * lanes_));
    };
    const Index entries = strips * length * lanes_;
    if (entries <= kStripChunk) return run(0, strips);
    parallelChunks(strips, roundUp(ceilDivide(kStripChunk, length), kMaxLanes) / lanes_,
                   entries < kThreadedDftLength ? 0 : kParallelFlops, run);
  }

  Index lanes_;
  Index firstStrips_;
  Index secondStrips_;
  StripTables first_;
  StripTables second_;
  Buffer<double> coarse_;
  Buffer<double> fine_;
};

}  // namespace

std::shared_ptr<const DftPlan> planFourSteps(Index length) {
  // The cycles for each row of a tile that is twiddled and transposed.
  constexpr double kTileCost = 5;
  const Index lanes = activeLanes();
  RadixChooser chooser(lanes);
  if (chooser.best(length).cost == kInfinity) return nullptr;
  Index bestRows = 0;
  double least = kInfinity;
  for (Index columns = 2; columns * columns <= length; ++columns) {
    if (length % columns != 0) continue;
    const Index rows = length / columns;
    const auto tileRows = static_cast<double>(roundUp(rows, lanes) * ceilDivide(columns, lanes));
    const double cost = chooser.cost(rows, columns) + chooser.cost(columns, rows) + kTileCost * tileRows;
    if (cost >= least) continue;
    least = cost;
    bestRows = rows;
  }
  if (bestRows == 0) return nullptr;
  return std::make_shared<FourStepDft>(bestRows, length / bestRows, lanes, chooser);
}

}  // namespace structsolve
