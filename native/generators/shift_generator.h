// The generators of the structures that are Toeplitz-like.
#pragma once

#include "generators/generalized_schur.h"
#include "solve/matrix.h"

namespace structsolve::generators {

// A − Z^rowStep·A·(Z^columnStep)ᵀ = G·H*, for the scaled matrix and the down-shift Z.
template <Scalar S>
struct ShiftGenerator : LowRank<S> {
  Index rowStep = 1;
  Index columnStep = 1;
};

// A matrix of another structure is an error that says what the `caller` takes.
template <Scalar S>
ShiftGenerator<S> shiftGeneratorOf(const Matrix<S>& matrix, const char* caller);

// The same for a square matrix with equal steps.
template <Scalar S>
ShiftGenerator<S> squareGeneratorOf(const Matrix<S>& matrix, const char* caller);

// G·J·G* in place of the matrix's G·H*, unless that is further from Hermitian than rounding explains.
template <Scalar S>
std::optional<SignedGenerator<S>> signedGeneratorOf(const Matrix<S>& matrix, const ShiftGenerator<S>& generator);

[[noreturn]] void failAsIndefinite(Index order);
[[noreturn]] void failAsNotHermitian(const char* caller, const char* wayOut);

}  // namespace structsolve::generators
