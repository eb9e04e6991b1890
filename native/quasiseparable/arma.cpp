// The covariance of x[t] = Σ ar[k]·x[t − 1 − k] + e[t] + Σ ma[k]·e[t − 1 − k] as a realization of order max(p, q).
// The state is that of the normalised lattice filter (Gray and Markel 1975). Its covariance is the identity, so there
// is no Lyapunov equation to solve, and unlike a companion matrix the transition is a contraction.
#include "quasiseparable/arma.h"

#include "dense/product.h"
#include "quasiseparable/arma_system.h"
#include "quasiseparable/realization.h"
#include "runtime/routine.h"
#include "runtime/system.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/determinant.h"
#include "solve/registry.h"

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

// Lists the variance of x and the realization.
void armaRoutine(Arguments& in, Results& out) {
  const View<double> ar = in.vector<double>();
  const View<double> ma = in.vector<double>();
  const double variance = in.number();
  const Index r = std::max(ar.size(), ma.size());
  if (r > kMaxStateOrder) fail(Code::kTooLarge, "ar and ma may have at most ", kMaxStateOrder, " entries, not ", r);
  Lattice lattice = latticeOf(ar, ma);
  const Dense<double> update = latticeUpdate(lattice.reflection);
  const double total = variance * (1 + sumOfSquares(lattice.taps));
  if (!std::isfinite(total)) fail(Code::kOverflow, "the variance of the process does not fit in a double");
  checkResponse(ar, ma, lattice.taps, update);
  // The covariance of the next state with x[t].
  auto input = Buffer<double>::copyOf(update.column(r));
  if (r > 0) addProduct(1.0, update.columnRange(0, r), lattice.taps, input);
  scale(variance, input, input);
  out.number(total);
  listRealization<double>(
      {r, std::move(lattice.taps), Buffer<double>::copyOf(update.entries().first(r * r)), std::move(input)}, out);
}

// The product of the variances of the prediction errors, by the Kalman filter on a square root of the state's
// covariance. Near a unit root the covariances have lost those variances to rounding, but the parameters have not
// (Ansley 1979).
LogDeterminant<double> determinantOfModel(View<double> ar, View<double> ma, Index size) {
  const SubnormalMode flush(SubnormalMode::kFlush);
  const Lattice lattice = latticeOf(ar, ma);
  const Index r = lattice.taps.size();
  const Dense<double> update = latticeUpdate(lattice.reflection);
  Dense<double> root = Dense<double>::identity(r);
  Dense<double> next(r, r);
  const Buffer<double> seen(r);
  const Buffer<double> gain(r);
  LogDeterminant<double> result(Trust::kExact);
  double before = 0;
  Index unchanged = 0;
  for (Index t = 0; t < size && r > 0; ++t) {
    checkpoint();
    // One reflection turns the row (1, taps·root) into (deviation, 0).
    multiply(root.transposed(), lattice.taps, seen);
    const double excess = sumOfSquares<double>(seen);
    const double deviation = std::sqrt(1 + excess);
    result.multiplyByLog(1, std::log1p(excess));
    unchanged = std::fabs(excess - before) <= kEpsilon * (excess + 1 / static_cast<double>(size)) ? unchanged + 1 : 0;
    before = excess;
    if (unchanged > 2 * r) {
      result.multiplyByLog(1, static_cast<double>(size - 1 - t) * std::log1p(excess));
      break;
    }
    multiply(update.columnRange(0, r), root, next);
    multiply(next, seen, gain);
    addMultiple<double>(1 + deviation, update.column(r), gain);
    for (Index j = 0; j < r; ++j) addMultiple<double>(-seen[j] / (deviation * (1 + deviation)), gain, next.column(j));
    std::swap(root, next);
  }
  return result;
}

}  // namespace

template <Scalar S>
Arma<S>::Arma(Arguments& in)
    : Quasiseparable<S>(in),
      ar_(Buffer<double>::copyOf(in.vector<double>())),
      ma_(Buffer<double>::copyOf(in.vector<double>())),
      variance_(in.number()) {
  if (std::max(ar_.size(), ma_.size()) != this->lower().order) fail(Code::kShape, "the model has another order");
}

template <Scalar S>
Realization<double> Arma<S>::lattice() const {
  Lattice filter = latticeOf(ar_, ma_);
  const Index r = filter.taps.size();
  const Dense<double> update = latticeUpdate(filter.reflection);
  return {r, std::move(filter.taps), Buffer<double>::copyOf(update.entries().first(r * r)),
          Buffer<double>::copyOf(update.column(r))};
}

template <Scalar S>
LogDeterminant<S> Arma<S>::modelDeterminant() const {
  const auto n = static_cast<double>(this->rows());
  LogDeterminant<S> result(Trust::kExact);
  result.multiplyByLog(1, determinantOfModel(ar_, ma_, this->rows()).logAbs() + n * std::log(variance()));
  return result;
}

template class Arma<double>;
template class Arma<Complex>;

namespace {

template <Scalar S>
Determinant<S> determinantByModel(const Arma<S>& a, const Rung& /*rung*/) {
  return a.modelDeterminant();
}

const StructureEntry<Arma> armaStructureEntry{"arma"};
using ModelEntry = MethodEntry<Arma, determinantByModel<double>, determinantByModel<Complex>>;
const ModelEntry closedFormEntry{kClosedForm};
const ModelEntry modelEntry{kBetterDeterminant};
const RoutineEntry armaEntry{"realizeArma", armaRoutine};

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
