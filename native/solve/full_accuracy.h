// Refinement on a residual in extra precision (Demmel et al. 2006). Each step multiplies the error of x by about the
// condition number times the backward error of the correction, until only the rounding of x itself is left.
#pragma once

#include "solve/ladder.h"

namespace structsolve {

struct FullyRefined {
  // Relative, in the 2-norm and to the largest entry, given an exact residual.
  double error;
  int steps;
};

// The error counts in the units of `weights` times x. `condition` is a bound from above. Throws kNotConverged.
template <Scalar S>
FullyRefined refineFully(const Operator<S>& a, const PreciseProduct<S>& product, const RungFactors<S>& current,
                         const System<S>& system, const Weights& weights, double condition);

}  // namespace structsolve
