// Damped least squares for a band, by pivoted elimination on the augmented system [α·I, A; A*, −λ²/α·I] (Björck 1967).
// With its two halves interleaved that system is a band of constant blocks again. O(n·w²) for the width w, and no
// condition number is squared.
#include <algorithm>

#include "banded/methods.h"
#include "solve/algebra.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// Unknown i of the first half has the place 2i, and of the second 2i + 1.
template <Scalar S>
std::shared_ptr<const BandedToeplitz<S>> interleavedSystem(const BandedToeplitz<S>& a, double weight, double damping) {
  const Stencil<S>& plain = a.stencil();
  const Index reach = std::max(plain.lower, plain.upper);
  Stencil<S> stencil{2 * plain.block, reach, reach};
  for (Index k = -reach; k <= reach; ++k) {
    stencil.append(Dense<S>::tabulate(stencil.block, stencil.block, [&](Index i, Index j) {
      if (i % 2 != j % 2) return i % 2 == 0 ? plain.at(k, i / 2, j / 2) : conj(plain.at(-k, j / 2, i / 2));
      if (k != 0 || i != j) return S{};
      return S(i % 2 == 0 ? weight : -damping * (damping / weight));
    }));
  }
  std::vector<SparseEntry<S>> entries;
  for (const auto& [row, column, value] : a.entries()) {
    entries.push_back({2 * row, 2 * column + 1, value});
    entries.push_back({2 * column + 1, 2 * row, conj(value)});
  }
  return std::make_shared<const BandedToeplitz<S>>(2 * a.size(), std::move(stencil), a.periodic(), std::move(entries));
}

template <Scalar S>
LeastSquaresMethod<S> augmentedMethod(const BandedToeplitz<S>& a, const Rung& rung) {
  if (2 * a.size() > kMaxSize) fail(Code::kTooLarge, "method 'band-lu' takes at most ", kMaxSize / 2, " rows here");
  const double weight = augmentedWeight(a.norm(), rung.settings.damping);
  const auto system = interleavedSystem(a, weight, rung.settings.damping);
  Method<S> method = eliminationMethod(*system, rung);
  method.bytes += leastSquaresBytes(a);
  return std::move(method).template adapted<LeastSquaresFactors<S>>([system, weight](FactorizationPtr<S> factors) {
    const Index n = system->size() / 2;
    Positions positions = positionsOf(2 * n, [n](Index i) { return i < n ? 2 * i : 2 * (i - n) + 1; });
    return augmentedFactors<S>(renumbered(std::move(factors), 2 * n, std::move(positions)), weight);
  });
}

const MethodEntry<BandedToeplitz, augmentedMethod<double>, augmentedMethod<Complex>> interleavedEntry{"band-lu"};

}  // namespace
}  // namespace structsolve
