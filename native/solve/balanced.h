// What the verbs need to work on the balanced form of a matrix.
#pragma once

#include "solve/matrix.h"

namespace structsolve {

// The matrix that is factored: the balanced one, or `a` itself when its rows and columns are even.
template <Scalar S>
const Matrix<S>& evenForm(const Matrix<S>& a) {
  const Balanced<S>* balanced = a.balanced();
  return balanced != nullptr ? *balanced->matrix : a;
}

// Turns factors of A into those of 2^exponent times A under the scaling.
template <Scalar S>
FactorizationPtr<S> rescaled(FactorizationPtr<S> factors, const Scaling& scaling, int exponent, Index size);

// Turns factors of evenForm(a) into those of `a`.
template <Scalar S>
FactorizationPtr<S> fromEvenForm(const Matrix<S>& a, FactorizationPtr<S> factors);

// A method of evenForm(a) that gives factors of `a`, for a structure that is built on it.
template <Scalar S>
Method<S> balancedMethod(const Matrix<S>& a, const Rung& rung);

// The sizes of any matrix, from its columns, at O(mn) for each measurement.
template <Scalar S>
Sizes sizesByColumns(const Matrix<S>& a);

// The sizes of a matrix as far as its product tells them apart: evenly spread over its balanced form.
template <Scalar S>
Sizes sizesByNorm(const Matrix<S>& a);

// False when a product with a random vector shows no row and no column far from the typical size.
template <Scalar S>
bool mayBeUneven(const Matrix<S>& a);

// A·x = b, given the right side and the solution of the balanced system.
template <Scalar S>
struct OriginalSystem {
  OriginalSystem(const Balanced<S>& balanced, View<S> side, View<S> solution);

  Buffer<S> b;
  Buffer<S> x;
};

}  // namespace structsolve
