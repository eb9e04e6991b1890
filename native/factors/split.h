// The split algorithms (Heinig and Rost 2011). Folding a vector into its symmetric and skew
// parts turns a symmetric Toeplitz or centrosymmetric Toeplitz-plus-Hankel matrix into two problems of half the size,
// a skew-symmetric one into one such problem, and a Hermitian one into a real problem. Three-term recurrences factor
// those from the centre outwards. O(n²) time. Except in the Hermitian case only the central sections, every second
// order, must be nonsingular. A small one costs accuracy.
#pragma once

#include "generators/sections.h"
#include "solve/matrix.h"

namespace structsolve::generators {

// A = z·x·w, where z has the shape of an hourglass, x that of a cross, and w, the transpose or the adjoint of z, that
// of a bow tie.
template <Scalar S>
struct Butterfly {
  Factor<S> z;
  Factor<S> x;
  Form mirror;
  LogDeterminant<S> determinant;

  Factor<S> mirrorOf(const Factor<S>& factor) const {
    return mirror == Form::kAdjoint ? adjointOf(factor) : transposeOf(factor);
  }
  Factor<S> product() const { return productOf<S>({z, x, mirrorOf(z)}); }
};

// A matrix without the symmetry is an error that names the `caller`.
template <Scalar S>
Butterfly<S> splitFactors(const Matrix<S>& matrix, Recurrence recurrence, const char* caller);

// For stored factors: about n²/4 entries.
template <Scalar S>
double splitBytes(Index size) {
  return bytesOf<S>(static_cast<double>(size) * static_cast<double>(size + 64) / 4);
}

}  // namespace structsolve::generators
