// G, the minimal nonnegative solution of down + local·G + up[0]·G² + … = 0 for a generator's blocks: G(i, j) is the
// probability that the chain, from phase i, first reaches the level below in phase j.
#pragma once

#include "markov/chain.h"

namespace structsolve {

struct Passage {
  Dense<double> g;
  // The largest row sum of the equation's absolute residual, with each row divided by its rate of leaving.
  double residual = kInfinity;
  Index iterations = 0;
};

// Cyclic reduction (Bini and Meini 1996) with the shift of He, Meini and Rhee (2001), which keeps convergence
// quadratic and G accurate up to a load of 1. A step takes O(m³d + m²d log d) for d blocks of m×m.
// A stiff chain goes to passageWithoutSubtraction.
// Throws kNotConverged rather than return a residual above the tolerance.
Passage passageByReduction(const Blocks& chain, const Drift& drift, double tolerance);

// The blocks from `first` on with every excursion above folded in: coefficient k is Σ blocks[first + k + j]·Gʲ.
Blocks foldExcursions(const Blocks& blocks, Index first, DenseView<double> g);

// Beyond the first a chain takes methods that never subtract. Beyond the second it is refused where there is none.
inline constexpr double kStiff = 1e4;
inline constexpr double kTooStiff = 1e8;

}  // namespace structsolve
