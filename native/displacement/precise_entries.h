// Products in extra precision with the matrix that a generator defines.
#pragma once

#include "displacement/generated.h"

namespace structsolve::displacement {

// With entry (i, j) = g[i]·h[j]*/(t[i] − s[j]), in O(rank·n²). With a `diagonal`, that stands where i = j.
template <Scalar S>
void addCauchyProduct(ExtendedView<S> t, ExtendedView<S> s, const LowRank<S>& factors, View<S> diagonal, bool adjoint,
                      View<S> x, ExtendedSpan<S> sum);

// For any two sides. Unless both are diagonal it stores the entries, and refines them once on the displacement
// equation.
template <Scalar S>
PreciseProduct<S> preciseProductOf(const Generator<S>& generator);

}  // namespace structsolve::displacement
