// The methods "gko" and "hss", which need no nonsingular minors. The mosaic of a matrix with p×q blocks has
// displacement rank p + q, and goes to the solvers for Toeplitz-like matrices, with their cost and stability.
// For least squares they factor the augmented system, whose rank is twice that, and so square no condition number.
#include "block/pivoted.h"

#include "block/block_toeplitz.h"
#include "block/mosaic.h"
#include "gko/fourier_form.h"
#include "hss/hss.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// The augmented system is badly scaled, so its refinement is slower.
constexpr int kAugmentedRefinements = 20;

// The engine that the rung names, on the matrix whose entries `factor` passes to it.
template <Scalar S, class Factor>
Method<S> engineMethod(const Mosaic& mosaic, const Rung& rung, Factor factor) {
  const Index n = mosaic.order();
  if (rung.name == "hss") {
    const GeneratorFactoring<S> engine = [n, rung](View<S> g, View<S> h) { return factorHss(n, g, h, rung); };
    return hssMethodOf<S>(n, mosaic.rank(), rung, [factor, engine] { return factor(engine); });
  }
  const GeneratorFactoring<S> engine = [n, rung](View<S> g, View<S> h) { return factorToeplitzLike(n, g, h, rung); };
  return {.bytes = gkoBytes(n, mosaic.rank()),
          .factor = [factor, engine] { return factor(engine); },
          .stable = rung.pivoting != Pivoting::kPartial};
}

template <Scalar S>
Method<S> squareMethod(const BlockToeplitz<S>& t, const Rung& rung) {
  requireSquare(t, rung);
  const BlockShape& shape = t.shape();
  const Mosaic mosaic{{{shape.height, shape.blockRows}}, {{shape.width, shape.blockColumns}}};
  return engineMethod<S>(mosaic, rung, [&t, mosaic](const GeneratorFactoring<S>& engine) {
    return factorMosaic<S>(mosaic, [&t](Index i, Index j) { return t.at(i, j); }, engine);
  });
}

template <Scalar S>
LeastSquaresMethod<S> augmentedMethod(const BlockToeplitz<S>& t, const Rung& rung) {
  return pivotedLeastSquares<S>(t, t.shape(), [&t](Index i, Index j) { return t.at(i, j); }, rung);
}

const MethodEntry<BlockToeplitz, squareMethod<double>, squareMethod<Complex>> gkoEntry{"gko"};
const MethodEntry<BlockToeplitz, squareMethod<double>, squareMethod<Complex>> hssEntry{"hss"};
const MethodEntry<BlockToeplitz, augmentedMethod<double>, augmentedMethod<Complex>> augmentedGkoEntry{"gko"};
const MethodEntry<BlockToeplitz, augmentedMethod<double>, augmentedMethod<Complex>> augmentedHssEntry{"hss"};

}  // namespace

// [α·I, B; B*, −λ²/α·I], where B is the tall one of T and T*.
template <Scalar S>
LeastSquaresMethod<S> pivotedLeastSquares(const Operator<S>& t, const BlockShape& shape,
                                          const std::function<S(Index, Index)>& at, const Rung& rung) {
  const bool wide = isWide(t);
  const BlockShape b = wide ? shape.transposed() : shape;
  const std::vector<MosaicPart> parts{{b.height, b.blockRows}, {b.width, b.blockColumns}};
  const Mosaic mosaic{parts, parts};
  const double damping = rung.settings.damping;
  const double weight = augmentedWeight(t.norm(), damping);
  const auto factor = [at, mosaic, wide, m = b.rows(), damping, weight](const GeneratorFactoring<S>& engine) {
    const auto tall = [&](Index i, Index j) { return wide ? conj(at(j, i)) : at(i, j); };
    const auto entry = [&](Index i, Index j) -> S {
      if (i == j) return i < m ? weight : -damping * (damping / weight);
      if ((i < m) == (j < m)) return 0;
      return i < m ? tall(i, j - m) : conj(tall(j, i - m));
    };
    return factorMosaic<S>(mosaic, entry, engine);
  };
  Method<S> method = engineMethod<S>(mosaic, rung, factor);
  method.bytes += leastSquaresBytes(t);
  method.maxRefinements = kAugmentedRefinements;
  return std::move(method).template adapted<LeastSquaresFactors<S>>(
      [weight](FactorizationPtr<S> factors) { return augmentedFactors<S>(std::move(factors), weight); });
}

template LeastSquaresMethod<double> pivotedLeastSquares(const Operator<double>&, const BlockShape&,
                                                        const std::function<double(Index, Index)>&, const Rung&);
template LeastSquaresMethod<Complex> pivotedLeastSquares(const Operator<Complex>&, const BlockShape&,
                                                         const std::function<Complex(Index, Index)>&, const Rung&);

}  // namespace structsolve
