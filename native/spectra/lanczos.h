// A few of the largest eigenvalues or singular values of an operator, by block Lanczos with thick restarts (Wu and
// Simon 2000; Baglama and Reichel 2006) and full reorthogonalization. A block of b vectors finds up to b copies of a
// multiple value. The number of products grows as the inverse square root of the relative gap.
#pragma once

#include <algorithm>
#include <functional>

#include "solve/operator.h"
#include "spectra/basis.h"

namespace structsolve {

struct Search {
  // The most vectors that the Krylov space holds, without the block that comes next.
  Index capacity() const { return std::max<Index>(2 * count, 24) + 8 * block; }

  Index count;
  Index block;
  // For the estimated residuals, relative to the norm.
  double tolerance;
  Index maxProducts;
};

struct SearchOutcome {
  // How many of the leading values have converged.
  Index converged = 0;
  // The inverse has a negative eigenvalue, so its shift lies inside the spectrum.
  bool indefinite = false;
};

// y = A·x for a block of vectors.
template <Scalar S>
using BlockProduct = std::function<void(DenseView<S> x, DenseSpan<S> y)>;

template <Scalar S>
void applyToBlock(const Operator<S>& a, DenseView<S> x, DenseSpan<S> y);

// Adds the Ritz vectors to the basis, orthogonal to those that it has. A `norm` of 0 is for a shifted inverse, whose
// residuals count relative to their own values.
template <Scalar S>
SearchOutcome searchHermitian(const BlockProduct<S>& apply, double norm, const Search& search, Basis<S>& basis);

// Leaves singular vectors in the two empty bases, with A·right = left·diag(values).
template <Scalar S>
SearchOutcome searchSingular(const Operator<S>& a, const Search& search, Basis<S>& left, Span<double> values,
                             Basis<S>& right);

}  // namespace structsolve
