// Ways for a structure to build its product in extra precision.
#pragma once

#include "solve/matrix.h"

namespace structsolve {

// For a structure that is linear in its data. A transform is exact on short integers, so the data and x are cut into
// slices of such integers (Ozaki, Ogita, Oishi and Rump 2012), and `build` makes the structure from each slice. A sum
// of the product is at most `terms` times the largest entries of the two, in exact arithmetic and in the norms that
// bound a transform's error.
template <Scalar S>
PreciseProduct<S> slicedProduct(View<S> data, double terms, int bits,
                                const std::function<MatrixPtr<S>(Buffer<S> slice)>& build);

// That number for a convolution.
template <Scalar S>
double termsOfConvolution(View<S> data, const Operator<S>& a) {
  return std::sqrt(static_cast<double>(data.size()) * static_cast<double>(std::max(a.rows(), a.columns())));
}

// Adds column j's share to a product that goes through the columns one by one.
template <Scalar S>
void addColumnShare(bool adjoint, Index j, ExtendedView<S> column, View<S> x, ExtendedSpan<S> sum);

// sum += weight·A·x for an x in extra precision.
template <Scalar S>
void addExtendedProduct(const PreciseProduct<S>& product, bool adjoint, double weight, ExtendedView<S> x,
                        ExtendedSpan<S> sum);

// The product with A·J, where J reverses the order.
template <Scalar S>
PreciseProduct<S> withReversedColumns(PreciseProduct<S> product);

}  // namespace structsolve
