// The method "hss" for any generator whose two sides have their eigenvalues along a curve.
#pragma once

#include "displacement/generated.h"
#include "solve/least_squares/factors.h"

namespace structsolve::displacement {

template <Scalar S>
Method<S> hssOnNodes(const Matrix<S>& matrix, Generator<S> own, const Rung& rung);

template <Scalar S>
LeastSquaresMethod<S> leastSquaresOnNodes(const Operator<S>& a, Generator<S> generator, const Rung& rung);

}  // namespace structsolve::displacement
