// The Hermitian Cauchy-like matrix M = U·A·U*, with U unitary, for the structures that have one.
#pragma once

#include "generators/symmetric_pivoting.h"
#include "gko/gko.h"

namespace structsolve::generators {

template <Scalar Work>
struct HermitianForm {
  HermitianCauchy<Work> matrix;
  Transform<Complex> unitary{};
};

// M is real, even for complex data. For real data and a real b, 2·Re(U*·M⁻¹·Re(U·b)) solves the system.
template <Scalar S>
HermitianForm<double> realFormOf(View<S> firstColumn);

// The same for a real Hankel matrix, with sines for U.
HermitianForm<double> hankelFormOf(View<double> antidiagonals);

// For a Toeplitz-like matrix or a HermitianCauchyLike. Errors name the `caller`.
template <Scalar S>
HermitianForm<Complex> complexFormOf(const Matrix<S>& matrix, const char* caller);

}  // namespace structsolve::generators
