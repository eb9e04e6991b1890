#include "generators/normal_factors.h"

#include "runtime/task.h"

namespace structsolve {

template <Scalar S>
FactorizationPtr<S> factorNormal(const generators::SignedGenerator<S>& generator, Index step) {
  const Index n = generator.g.rows();
  generators::GeneralizedSchur<S> schur(generator, {{n, step}});
  generators::PackedTriangle<S> triangle(generators::Half::kLower, n);
  const Progress progress(static_cast<double>(n));
  for (Index k = 0; k < n; ++k) {
    if (schur.reduce() <= 0) {
      fail(Code::kBreakdown, "the first ", k + 1, " columns are too near dependence for the normal equations; ",
           "add damping or try method 'auto'");
    }
    schur.eliminate(triangle.column(k));
    progress.reach(static_cast<double>(k));
  }
  return normalInverse(std::move(triangle));
}

template <Scalar S>
FactorizationPtr<S> normalInverse(generators::PackedTriangle<S> triangle) {
  const generators::Factor<S> lower = std::move(triangle).intoFactor();
  return generators::factorizationOf<S>(generators::productOf<S>({lower, adjointOf(lower)}), std::nullopt);
}

template FactorizationPtr<double> normalInverse(generators::PackedTriangle<double>);
template FactorizationPtr<Complex> normalInverse(generators::PackedTriangle<Complex>);
template FactorizationPtr<double> factorNormal(const generators::SignedGenerator<double>&, Index);
template FactorizationPtr<Complex> factorNormal(const generators::SignedGenerator<Complex>&, Index);

}  // namespace structsolve
