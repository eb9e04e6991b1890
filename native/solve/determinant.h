// When the pivots of a factorization may be taken for the determinant.
// The structure has the last word on an ill-conditioned matrix: its entry "determinant", where it has one, gives a
// value that does not suffer from the condition number, or none.
#pragma once

#include "solve/matrix.h"

namespace structsolve {

template <Scalar S>
LogDeterminant<S> zeroDeterminant() {
  LogDeterminant<S> determinant(Trust::kExact);
  determinant.multiply(0);
  return determinant;
}

// The determinant of the scaled matrix, given the trusted pivots of `factors`. Its trust is kExact unless the matrix
// is ill conditioned.
// It is empty when the determinant should be left to the safer rung.
template <Scalar S>
Determinant<S> judgePivots(const Matrix<S>& a, const Factorization<S>& factors, LogDeterminant<S> pivots,
                           const Settings& settings, bool hasSaferRung);

// What the structure's entry of that name gives for the scaled matrix.
template <Scalar S>
Determinant<S> structuralDeterminant(const Matrix<S>& a, const Settings& settings,
                                     std::string_view name = kBetterDeterminant);

}  // namespace structsolve
