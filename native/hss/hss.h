// The method "hss", for any matrix of low displacement rank ρ, with no condition on its leading minors.
// Fourier transforms turn it into C = Σ diag(g)·K·diag(h) with a fixed kernel K, whose off-diagonal blocks have rank
// O(log n·log 1/ε) (Martinsson, Rokhlin & Tygert 2005); a ULV factorization solves with that.
// O(ρ²·n·log²(1/ε)) time and O(ρ·n·log(1/ε)) memory. Backward stable relative to the generator (Xi & Xia 2016).
// The mode "coarse" keeps half the digits and eliminates instead of reflecting, and leaves the rest to refinement.
#pragma once

#include "solve/matrix.h"

namespace structsolve {

// For the n×n A with Z₁·A − A·Z₋₁ = G·H*, where Z_φ is the down-shift with φ in its corner. g and h hold their columns
// of n entries end to end. The result does not refer to them.
template <Scalar S>
FactorizationPtr<S> factorHss(Index n, View<S> g, View<S> h, const Rung& rung);

// The method whose `factor` calls factorHss with a generator of `rank` columns.
template <Scalar S>
Method<S> hssMethodOf(Index n, Index rank, const Rung& rung, std::function<FactorizationPtr<S>()> factor);

}  // namespace structsolve
