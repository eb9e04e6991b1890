// Least squares for a Toeplitz-like matrix by "gko" on the augmented system [α·I, A; A*, −λ²/α·I], which is
// Toeplitz-like again, of twice the rank and a little more.
#include "displacement/toeplitz_like.h"
#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// With Z cut in two at the join of the halves, the terms are those of A, of A* and of the two diagonals. Closing the
// cut subtracts the last row and column of the first half, shifted.
template <Scalar S>
LowRank<S> augmentedGenerator(const ToeplitzLike<S>& a, double weight, double damping) {
  const Index n = a.rows();
  const Index rank = a.rank();
  auto result = LowRank<S>::zeros(2 * n, 2 * n, 2 * rank + 4);
  const auto& [g, h] = result;
  for (Index c = 0; c < rank; ++c) {
    copy(a.g().column(c), g.column(c).first(n));
    copy(a.h().column(c), h.column(c).from(n));
    copy<S>(h.column(c), g.column(rank + c));
    copy<S>(g.column(c), h.column(rank + c));
  }
  const Index c = 2 * rank;
  const auto unit = Buffer<S>::zeros(n);
  const Buffer<S> lastRow(n);
  unit[n - 1] = 1;
  a.applyAdjoint(unit, lastRow);
  scale(-1.0, lastRow.first(n - 1), g.column(c).from(n + 1));
  copy<S>(g.column(c), h.column(c + 1));
  h(n, c) = 1;
  g(n, c + 1) = 1;
  g(0, c + 2) = weight;
  h(0, c + 2) = 1;
  g(n, c + 3) = -damping * (damping / weight) - weight;
  h(n, c + 3) = 1;
  return result;
}

template <Scalar S>
LeastSquaresMethod<S> augmentedMethod(const ToeplitzLike<S>& a, const Rung& rung) {
  requireSquare(a, rung);
  const double weight = augmentedWeight(a.norm(), rung.settings.damping);
  const auto system = std::make_shared<const ToeplitzLike<S>>(augmentedGenerator(a, weight, rung.settings.damping));
  Method<S> method = system->method(rung);
  method.bytes += system->bytes() + leastSquaresBytes(a);
  method.maxRefinements = 20;
  return std::move(method).template adapted<LeastSquaresFactors<S>>([system, weight](FactorizationPtr<S> factors) {
    return augmentedFactors<S>(rescaled(std::move(factors), {}, system->exponent(), system->rows()), weight);
  });
}

const MethodEntry<ToeplitzLike, augmentedMethod<double>, augmentedMethod<Complex>> toeplitzLikeGkoEntry{"gko"};

}  // namespace
}  // namespace structsolve
