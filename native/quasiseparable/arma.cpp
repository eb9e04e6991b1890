// The covariance of an ARMA series as a realization of order max(p, q), and its determinant.
#include "quasiseparable/arma.h"

#include "dense/product.h"
#include "quasiseparable/arma_system.h"
#include "quasiseparable/realization.h"
#include "runtime/routine.h"
#include "runtime/system.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

Realization<double> realizationOf(ArmaSystem system) {
  const Index r = system.taps.size();
  return {r, std::move(system.taps), Buffer<double>::copyOf(system.update.entries().first(r * r)),
          Buffer<double>::copyOf(system.update.column(r))};
}

// Lists the variance of x and the realization.
void armaRoutine(Arguments& in, Results& out) {
  const View<double> ar = in.vector<double>();
  const View<double> ma = in.vector<double>();
  const double variance = in.number();
  const Realization<double> l = realizationOf(armaSystem(ar, ma));
  const double total = variance * (1 + sumOfSquares(l.output));
  if (!std::isfinite(total)) fail(Code::kOverflow, "the variance of the process does not fit in a double");
  // The input becomes the covariance of the next state with x[t].
  if (l.order > 0) addProduct(1.0, l.view().transitionAt(0), l.output, l.input);
  scale(variance, l.input, l.input);
  out.number(total);
  listRealization(l, out);
}

// The product of the variances of the prediction errors, by the Kalman filter on a square root of the state's
// covariance. Near a unit root the covariances have lost those variances to rounding, but the parameters have not
// (Ansley 1979).
LogDeterminant<double> determinantOfModel(View<double> ar, View<double> ma, Index size) {
  const SubnormalMode flush(SubnormalMode::kFlush);
  const auto [taps, update] = armaSystem(ar, ma);
  const Index r = taps.size();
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
    multiply(root.transposed(), taps, seen);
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
  return realizationOf(armaSystem(ar_, ma_));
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

}  // namespace structsolve
