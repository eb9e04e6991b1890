// Refinement of a 2×2 basis B that should have fᵀ·B(s) = 0 at the points s of a coset (Van Barel, Heinig & Kravanja
// 2001). O(N log N) for N points.
#pragma once

#include "toeplitz/coset.h"
#include "toeplitz/polynomial_basis.h"

namespace structsolve {

// Row i of `conditions` is the f of point i, and `postponed` lists the points that B is not meant to meet.
void refineBasis(PolynomialBasis& basis, const std::vector<Index>& degrees, DenseView<Complex> conditions,
                 const Coset& coset, const std::vector<Index>& postponed);

}  // namespace structsolve
