// Solves with a dense triangular matrix, in place. The Triangle names the part of the stored matrix that is read:
// solveTriangular(Triangle::kUpper, r.adjoint(), b) solves with R*.
#pragma once

#include "dense/dense.h"

namespace structsolve {

enum class Triangle : std::uint8_t { kLower, kUpper, kUnitLower };

// b ← t⁻¹·b
template <Scalar S>
void solveTriangular(Triangle triangle, OperandOf<S> t, Span<S> b);
template <Scalar S>
void solveTriangular(Triangle triangle, OperandOf<S> t, DenseSpan<S> b);

// b ← b·t⁻¹
template <Scalar S>
void divideByTriangular(Triangle triangle, OperandOf<S> t, DenseSpan<S> b);

}  // namespace structsolve
