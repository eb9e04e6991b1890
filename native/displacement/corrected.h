// Factors whose first solve takes one step of residual correction, even where it would pass the certificate without.
// Elimination on generators spreads its errors over all rows, so at an equal backward error its x is some ten times
// less accurate than that of dense elimination. One step makes up for that (Skeel 1980).
#pragma once

#include "solve/operator.h"
#include "solve/scaling.h"

namespace structsolve::displacement {

// The step is left out where the backward error is far below `tolerance` already. The result refers to `a`.
// Reflections that ran under a wide `scaling` lose the small entries of x, so then it steps until each entry settles.
template <Scalar S>
FactorizationPtr<S> withCorrection(const Operator<S>& a, FactorizationPtr<S> factors, double tolerance,
                                   const Scaling& scaling = {});

}  // namespace structsolve::displacement
