// What the problems share to hold a function against its conditions.
#pragma once

#include "interpolation/cascade.h"

namespace structsolve {

// `count` points on a circle around each centre, for the trapezoidal rule.
Buffer<Complex> circlesAround(View<Complex> centres, View<double> radii, Index count);

// The mean over the k-th circle of value·(s − centre)^power: the Laurent coefficient of (s − centre)^−power.
ComplexDense laurentCoefficient(const ComplexDense& values, Index q, Index k, Index count, double radius, int power);

// Throws kNotConverged unless the residual meets the tolerance.
void requireResidual(double residual, double tolerance, const char* conditions);

}  // namespace structsolve
