// The Cholesky factor of a normal matrix N = B*·B + λ²I, from a generator of N − Z·N·Zᵀ.
#pragma once

#include "generators/generalized_schur.h"
#include "generators/triangle.h"
#include "solve/operator.h"

namespace structsolve {

// Its solve() is N⁻¹. Z shifts down by `step` rows. Throws kBreakdown when rounding has made N indefinite.
template <Scalar S>
FactorizationPtr<S> factorNormal(const generators::SignedGenerator<S>& generator, Index step);

// The same from the lower Cholesky factor.
template <Scalar S>
FactorizationPtr<S> normalInverse(generators::PackedTriangle<S> triangle);

template <Scalar S>
double normalFactorBytes(Index size) {
  return generators::PackedTriangle<S>::bytesFor(size);
}

}  // namespace structsolve
