// An ARMA model as a linear system, for use outside its covariance.
#pragma once

#include "dense/dense.h"

namespace structsolve {

// x[t] = e[t] + taps·state, and the next state is update·(state, e[t]). The rows of `update` are orthonormal.
struct ArmaSystem {
  Buffer<double> taps;
  Dense<double> update;
};

// Throws kNotPositiveDefinite unless the model is stationary.
ArmaSystem armaSystem(View<double> ar, View<double> ma);

}  // namespace structsolve
