// The state is that of the normalised lattice filter (Gray and Markel 1975). Its covariance is the identity, so there
// is no Lyapunov equation to solve, and unlike a companion matrix the transition is a contraction.
#include "quasiseparable/arma_system.h"

#include "dense/product.h"
#include "quasiseparable/realization.h"
#include "runtime/error.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// x[t] = e[t] + taps·state[t], where state m is the normalised backward prediction error of order m.
struct Lattice {
  Buffer<double> reflection;
  Buffer<double> taps;
};

double cosineOf(double reflection) { return std::sqrt((1 - reflection) * (1 + reflection)); }

// Runs Levinson's recursion backwards, and expands ar + ma in the backward predictors as they appear.
Lattice latticeOf(View<double> ar, View<double> ma) {
  const Index r = std::max(ar.size(), ma.size());
  auto predictor = Buffer<double>::zeros(r);
  copy(ar, predictor.first(ar.size()));
  Lattice lattice{Buffer<double>(r), Buffer<double>::copyOf(predictor)};
  addMultiple(1.0, ma, lattice.taps.first(ma.size()));
  const Buffer<double> reversed(r);
  double deviation = 1;
  for (Index m = r - 1; m >= 0; --m) {
    const double reflection = lattice.reflection[m] = predictor[m];
    if (!(std::fabs(reflection) < 1)) {
      fail(Code::kNotPositiveDefinite, "ar is not stationary, so it has no covariance: its reflection coefficient of ",
           "order ", m + 1, " is ", reflection, ", not inside (−1, 1); difference the series first");
    }
    // The symmetric and skew parts scale apart, which avoids cancellation near a unit root.
    for (Index i = 0, j = m - 1; i <= j; ++i, --j) {
      const double symmetric = (predictor[i] + predictor[j]) / (2 * (1 - reflection));
      const double skew = (predictor[i] - predictor[j]) / (2 * (1 + reflection));
      predictor[i] = symmetric + skew;
      predictor[j] = symmetric - skew;
    }
    reverse(predictor.first(m), reversed.first(m));
    addMultiple(lattice.taps[m], reversed.first(m), lattice.taps.first(m));
    deviation /= cosineOf(reflection);
    lattice.taps[m] *= deviation;
  }
  return lattice;
}

// [transition input]: column j is one step of the filter from the j-th unit state, or from a unit of noise.
Dense<double> latticeUpdate(View<double> reflection) {
  const Index r = reflection.size();
  Dense<double> update(r, r + 1);
  for (Index j = 0; j <= r && r > 0; ++j) {
    double forward = j == r ? 1 : 0;
    for (Index m = r - 1; m >= 0; --m) {
      const double backward = m == j ? 1 : 0;
      const double cosine = cosineOf(reflection[m]);
      if (m + 1 < r) update(m + 1, j) = cosine * backward - reflection[m] * forward;
      forward = cosine * forward + reflection[m] * backward;
    }
    update(0, j) = forward;
  }
  return update;
}

// The impulse response of the lattice must satisfy the model's own recurrence. 2r terms determine all the others.
void checkResponse(View<double> ar, View<double> ma, View<double> taps, DenseView<double> update) {
  constexpr double kTolerance = 1e-9;
  const Index r = taps.size();
  const auto response = Buffer<double>::zeros(2 * r + 1);
  response[0] = 1;
  auto state = Buffer<double>::copyOf(update.column(r));
  Buffer<double> next(r);
  for (Index t = 1; t <= 2 * r; ++t) {
    response[t] = dot(taps, state);
    double expected = t <= ma.size() ? ma[t - 1] : 0;
    for (Index k = 0; k < std::min(t, ar.size()); ++k) expected += ar[k] * response[t - 1 - k];
    if (!(std::fabs(response[t] - expected) <= kTolerance * (1 + norm2(ar)) * (norm2(response) + norm2(ma)))) {
      fail(Code::kNotConverged, "ar is too near to a unit root for its covariance to be found; difference the series");
    }
    multiply(update.columnRange(0, r), state, next);
    std::swap(state, next);
  }
}

}  // namespace

ArmaSystem armaSystem(View<double> ar, View<double> ma) {
  const Index r = std::max(ar.size(), ma.size());
  if (r > kMaxStateOrder) fail(Code::kTooLarge, "ar and ma may have at most ", kMaxStateOrder, " entries, not ", r);
  Lattice lattice = latticeOf(ar, ma);
  Dense<double> update = latticeUpdate(lattice.reflection);
  checkResponse(ar, ma, lattice.taps, update);
  return {std::move(lattice.taps), std::move(update)};
}

}  // namespace structsolve
