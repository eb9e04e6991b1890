// Whether a covariance is one, where noise or gaps keep its own factorization from showing that.
#pragma once

#include "gaussian/covariance.h"

namespace structsolve::gaussian {

// Whether no eigenvalue of the Toeplitz matrix is below zero by more than rounding could explain.
bool isSemidefinite(View<double> column);

// Throws kNotPositiveDefinite for a K with a negative eigenvalue, where that is affordable to find out.
void requireSemidefinite(Covariance& k);

}  // namespace structsolve::gaussian
