// What is left of the accuracy of x when it goes from balanced units to the user's, in which it is columns·x.
#pragma once

#include <functional>

#include "solve/operator.h"
#include "solve/scaling.h"

namespace structsolve {

// Refinement for the sake of other units gains many digits a step, or none.
inline constexpr int kMaxUnitSteps = 4;
// An x is flagged when the condition number times its backward error passes this.
inline constexpr double kMaxUnflaggedError = 1e-3;

// How much larger the relative error of x becomes, if the error is spread evenly.
template <Scalar S>
double magnificationOf(const Weights& columns, View<S> x);

// Whether the residual, or a rounding of each entry of b, moves x far. It takes up to two solves.
template <Scalar S>
bool isLostInUserUnits(const Operator<S>& a, const std::function<void(View<S> b, Span<S> x)>& solve,
                       const Weights& columns, const System<S>& system, double backwardError);

}  // namespace structsolve
