// The split algorithms for a Hermitian Toeplitz matrix T (Heinig and Rost 2011), in O(n²).
// The conjugate-symmetric qₖ with Tₖ·qₖ = θₖ·ones obey qₖ₊₁ = (ν + conj(ν)·z)·qₖ − β·z·qₖ₋₁, and two neighbours give
// both orthogonal polynomials of a central section. Every leading minor must be nonsingular.
#pragma once

#include "generators/sections.h"

namespace structsolve::generators {

// Factors the real matrix by which T acts on conjugate-symmetric vectors. Their coordinates are half the centre, if the
// order is odd, and then the imaginary and the real part of each entry after it.
Congruence<double> factorConjugateSymmetric(View<Complex> firstColumn, Recurrence recurrence);

}  // namespace structsolve::generators
