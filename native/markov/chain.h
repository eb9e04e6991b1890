// Markov chains on levels of equally many phases that move down at most one level at a time, by rows.
// Both kinds of time are held as generators: a discrete chain's `local` has the identity subtracted. The diagonal is
// always recomputed from the other entries of its row (Grassmann, Taksar and Heyman 1985).
#pragma once

#include <vector>

#include "markov/series.h"
#include "runtime/routine.h"

namespace structsolve {

using Blocks = MatrixSeries<double>;

// Reads the blocks from the move `falls` levels down to the highest move up, laid end to end and each row-major. A
// boundary has no falls. Throws, naming the row, unless they are those of a chain.
Blocks readChainBlocks(Arguments& in, Index phases, bool continuous, Index falls);

// Sets the diagonal of the square `a` so that each row, with its entry of `leak`, sums to zero.
void balanceDiagonal(DenseSpan<double> a, View<double> leak = {});

Buffer<double> rowSums(DenseView<double> a);
// Of the two side by side.
Buffer<double> rowSums(DenseView<double> a, DenseView<double> b);

// Rounding can leave an entry that must not be negative just below zero.
void clampNegative(Span<double> values);

// One stationary vector for each closed class of a generator, whose diagonal is not read. No subtraction is made, so
// every entry has a small relative error.
std::vector<Buffer<double>> stationaryVectors(DenseView<double> generator);

// The same when there must be just one.
Buffer<double> uniqueStationaryVector(DenseView<double> generator);

// The mean rates at which the level rises and falls far from the boundary. With several closed classes of phases,
// those of the class with the highest load.
struct Drift {
  double rise = 0;
  double fall = 0;
  Index classes = 0;

  double value() const { return rise - fall; }
  double load() const { return rise / fall; }
};

Drift driftOf(const Blocks& chain);

// Scales down what a recurrence has produced so far whenever its newest values near overflow.
class GrowthGuard {
 public:
  // `values` ends with the last entry in use.
  void watch(Span<double> values, double newest);

 private:
  Index firstNonzero_ = 0;
};

}  // namespace structsolve
