// Preconditioners for Krylov iterations on a square Toeplitz matrix, with or without a band added to it.
#pragma once

#include "solve/krylov.h"

namespace structsolve {

template <Scalar S>
struct Preconditioned {
  // t(1 − n) … t(n − 1)
  View<S> diagonals;
  bool hermitian = false;
  // The diagonals of the added band, from the highest, which is `upper` above the main one. Each starts at its top.
  std::span<const Buffer<S>> band{};
  Index upper = 0;
};

// Unless the rung names its preconditioner, the choice is made from the matrix.
template <Scalar S>
FactorizationPtr<S> makePreconditioner(const Preconditioned<S>& matrix, const Rung& rung);

// The most that it takes, for a band with this many diagonals.
template <Scalar S>
double preconditionerBytes(Index size, Index bandDiagonals, const Rung& rung);

}  // namespace structsolve
