// What is left of the accuracy of x when it goes from balanced units to the user's, in which it is columns·x.
#pragma once

#include <functional>

#include "solve/operator.h"
#include "solve/refinement.h"
#include "solve/scaling.h"

namespace structsolve {

// An x is flagged when the condition number times its backward error passes this.
inline constexpr double kMaxUnflaggedError = 1e-3;

// How much larger the relative error of x becomes, if the error is spread evenly.
template <Scalar S>
double magnificationOf(const Weights& columns, View<S> x);

template <Scalar S>
using SolveFunction = std::function<void(View<S> b, Span<S> x)>;

// Refines x while otherError(x), its backward error in other units, is above the tolerance. The backward error in
// `refined` becomes the larger of the two.
template <Scalar S>
void refineForOtherUnits(const Operator<S>& a, const SolveFunction<S>& solve,
                         const std::function<double(View<S> x)>& otherError, const System<S>& system, double tolerance,
                         int maxRefinements, Refined& refined);

// Whether the residual, or a rounding of each entry of b, moves x far. It takes up to two solves.
template <Scalar S>
bool isLostInUserUnits(const Operator<S>& a, const SolveFunction<S>& solve, const Weights& columns,
                       const System<S>& system, double backwardError);

}  // namespace structsolve
