// The covariance of an ARMA series, which remembers its model. Its state has the covariance variance()·I.
#pragma once

#include "quasiseparable/quasiseparable.h"

namespace structsolve {

template <Scalar S>
class Arma final : public Quasiseparable<S> {
 public:
  // The description is that of the quasiseparable matrix, then ar, ma and the variance.
  explicit Arma(Arguments& in);

  // Of the noise, in the units of the scaled matrix.
  double variance() const { return timesPowerOfTwo(variance_, -this->exponent()); }
  // x = e + output·state, and then state ← transition·state + input·e, for the noise e.
  Realization<double> lattice() const;
  LogDeterminant<S> modelDeterminant() const;

 private:
  Buffer<double> ar_;
  Buffer<double> ma_;
  double variance_;
};

}  // namespace structsolve
