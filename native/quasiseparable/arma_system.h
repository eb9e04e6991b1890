// The model x[t] = Σ ar[k]·x[t − 1 − k] + e[t] + Σ ma[k]·e[t − 1 − k] as a linear system of order max(p, q).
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
