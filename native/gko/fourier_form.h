// The Cauchy-like form of a Toeplitz-like matrix, by two Fourier transforms (Gohberg, Kailath and Olshevsky 1995).
#pragma once

#include "gko/gko.h"

namespace structsolve {

// For the n×n A with Z₁·A − A·Z₋₁ = G·H*, where Z_φ shifts down by `blockSize` places, which divides n, and wraps
// around times φ. g and h hold their columns of n entries end to end.
template <Scalar S>
CauchyForm<Complex> fourierForm(Index n, View<S> g, View<S> h, Index blockSize = 1);

// Factors that A by pivoted elimination, in gkoBytes(n, rank) of memory. The result does not refer to g or h.
template <Scalar S>
FactorizationPtr<S> factorToeplitzLike(Index n, View<S> g, View<S> h, const Rung& rung, Index blockSize = 1) {
  return factorCauchyForm<S>(fourierForm(n, g, h, blockSize), rung);
}

// x ← diag(weights)·x, or its adjoint times x.
void applyDiagonal(View<Complex> weights, Span<Complex> x, bool adjoint);

// F·diag(twist), for the unitary forward DFT F over blocks. `twist` has an entry for each block, or none.
Transform<Complex> twistedFourier(Buffer<Complex> twist, Index blockSize = 1);

// Each column of n entries, widened and transformed.
template <Scalar Work, Scalar S>
Buffer<Work> transformColumns(const Transform<Work>& transform, Index n, View<S> columns) {
  auto result = Buffer<Work>::tabulate(columns.size(), [&](Index i) { return columns[i]; });
  for (Index start = 0; transform && start < result.size(); start += n) transform(result.slice(start, n), false);
  return result;
}

}  // namespace structsolve
