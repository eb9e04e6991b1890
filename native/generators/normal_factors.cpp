#include "generators/normal_factors.h"

#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve {

template <Scalar S>
FactorizationPtr<S> factorNormal(const classical::SignedGenerator<S>& generator, Index step) {
  const Index n = generator.g.rows();
  classical::GeneralizedSchur<S> schur(generator, {{n, step}});
  classical::PackedTriangle<S> triangle(classical::Half::kLower, n);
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
FactorizationPtr<S> normalInverse(classical::PackedTriangle<S> triangle) {
  const classical::Factor<S> lower = std::move(triangle).intoFactor();
  return classical::factorizationOf<S>(classical::productOf<S>({lower, adjointOf(lower)}), std::nullopt);
}

template FactorizationPtr<double> normalInverse(classical::PackedTriangle<double>);
template FactorizationPtr<Complex> normalInverse(classical::PackedTriangle<Complex>);
template FactorizationPtr<double> factorNormal(const classical::SignedGenerator<double>&, Index);
template FactorizationPtr<Complex> factorNormal(const classical::SignedGenerator<Complex>&, Index);

}  // namespace structsolve
