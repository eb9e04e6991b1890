// Bands and circulants that resemble a square matrix of any structure, as preconditioners.
#pragma once

#include "compose/composite.h"

namespace structsolve {

// A narrow Toeplitz band, fitted to the means of the matrix's diagonals.
template <Scalar S>
BandSketch<S> fittedBandOf(const Matrix<S>& a);

// A band as it is, a composite from its parts, and anything else fitted. Only a band may be rectangular.
template <Scalar S>
BandSketch<S> bandSketchOf(const Matrix<S>& a);

template <Scalar S>
bool isPlainBand(const Matrix<S>& a);

// The inverse of R·C·D, where the diagonal matrices follow the sizes of the rows and columns, and the circulant is the
// rung's for the means of the diagonals that are left.
template <Scalar S>
FactorizationPtr<S> scaledCirculantInverse(const Matrix<S>& a, const Rung& rung);

}  // namespace structsolve
