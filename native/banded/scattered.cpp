// The method "gmres" for a band with many entries scattered outside it, which no numbering narrows. The preconditioner
// is the band without them. O(n·w + entries) a step.
#include <algorithm>

#include "banded/methods.h"
#include "solve/band_lu.h"
#include "solve/krylov.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

template <Scalar S>
Method<S> scatteredGmres(const BandedToeplitz<S>& a, const Rung& rung) {
  const auto preconditioner = [&a, rung] {
    std::vector<SparseEntry<S>> near;
    for (const SparseEntry<S>& entry : a.entries()) {
      if (entry.row - entry.column <= a.reachBelow() && entry.column - entry.row <= a.reachAbove())
        near.push_back(entry);
    }
    return eliminationMethod(BandedToeplitz<S>(a.size(), a.stencil(), a.periodic(), std::move(near)), rung).factor();
  };
  const Index reach = (a.periodic() ? 2 : 1) * std::max(a.reachBelow(), a.reachAbove());
  return gmresMethod<S>(a, rung, {preconditioner, BandLu<S>::bytesFor(a.size(), reach, reach)});
}

const MethodEntry<BandedToeplitz, scatteredGmres<double>, scatteredGmres<Complex>> scatteredEntry{"gmres"};

}  // namespace
}  // namespace structsolve
