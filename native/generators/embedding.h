// The generalized Schur algorithm on [A*A + αI, A*; A, −βI] = [R*, 0; Q, Δ]·diag(I, −I)·[R*, 0; Q, Δ]*, for a
// Toeplitz-like A (Chandrasekaran and Sayed 1999). O(rank·n²) time and 2n² entries of memory. A = Q·R, where Q loses
// orthogonality as the square of the condition number. Δ⁻¹·Q does not, so x = R⁻¹·Q*·Δ⁻*·Δ⁻¹·b is backward stable with
// no pivoting, up to a condition number of about 1/ε.
#pragma once

#include "generators/factor.h"
#include "generators/shift_generator.h"

namespace structsolve::generators {

// The generator of the embedding of weight·A, which is not empty and whose norm should be about 1/5. Its first
// A.columns() rows are a generator of A*A + αI alone.
template <Scalar S>
SignedGenerator<S> embeddingGenerator(const Matrix<S>& matrix, const ShiftGenerator<S>& of, double weight, double alpha,
                                      double beta);

template <Scalar S>
struct OrthogonalFactors {
  Factor<S> q;
  Factor<S> r;
};

// For rows ≥ columns. Throws kBreakdown where a column depends on the ones before it.
template <Scalar S>
OrthogonalFactors<S> factorOrthogonally(const Matrix<S>& matrix, const char* caller);

}  // namespace structsolve::generators
