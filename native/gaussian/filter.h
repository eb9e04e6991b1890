// The Kalman filter of a recurrence, which is the Cholesky factorization of the covariance of the observed entries, and
// what follows from its steps. Each takes O(order·entries of a transition) a step, for any gaps and any noise.
#pragma once

#include <span>

#include "gaussian/data.h"
#include "gaussian/recurrence.h"

namespace structsolve::gaussian {

// What is known of entry k of f from the y before it.
struct Innovation {
  double mean;
  double variance;
  // y − mean, and the reciprocal of its variance. Both are 0 in a gap.
  double residual;
  double weight;
  // The covariance of the entry with the next state.
  const double* reach;
};

class Observer {
 public:
  virtual ~Observer() = default;
  virtual void see(Index k, const StepView& step, const Innovation& innovation) = 0;
};

template <Level L>
struct FilterKernels {
  // Sets the determinant and the misfit. With `whitened`, y holds the residuals over their deviations.
  static void run(const Recurrence& k, const Data& data, bool whitened, Observer* observer, Fit& fit);
};

template <Level L>
struct SlopeKernels {
  static void run(const Recurrence& k, std::span<const Recurrence> derivatives, const Data& data, Fit& fit);
};

template <Level L>
struct SmootherKernels {
  static void run(const Recurrence& k, const Data& data, const Posterior& posterior);
};

}  // namespace structsolve::gaussian
