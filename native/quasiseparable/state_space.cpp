#include "quasiseparable/state_space.h"

#include <algorithm>

#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"

namespace structsolve {

StateSpaceModel::StateSpaceModel(Arguments& in) : times(in.vector<double>()) {
  double total = 0;
  for (Index count = in.integer(0, kMaxStateOrder); count > 0; --count) {
    const StateSpaceTerm term{in.integer(1, 3), static_cast<TermPart>(in.integer(0, 2)), in.number(), in.number(),
                              in.number()};
    // Blocks of two go first, since the filter has code of its own for them.
    terms.insert(term.order() == 2 ? terms.begin() : terms.end(), term);
    order += term.order();
    blockEntries += term.order() * term.order();
    total += std::fabs(term.weight);
  }
  if (order > kMaxStateOrder) fail(Code::kTooLarge, "the terms have ", order, " states, more than ", kMaxStateOrder);
  if (!isFinite(total)) fail(Code::kOverflow, "the variance of the terms does not fit in a double");
  exponent = exponentOf(total);
  for (StateSpaceTerm& term : terms) {
    term.weight = timesPowerOfTwo(term.weight, -exponent);
    if (term.part == TermPart::kValue) diagonal += term.weight;
  }
}

void StateSpaceModel::tabulate(Index first, DenseSpan<double> input, DenseSpan<double> transition) const {
  if (terms.empty()) return;
  // The last column of the inputs is the last to be written.
  const Span<double> lags = input.column(order - 1);
  const Index inner = std::min(lags.size(), times.size() - 1 - first);
  combine(1.0, times.slice(first + 1, inner), -1.0, times.slice(first, inner), lags.first(inner));
  setZero(lags.from(inner));
  Index state = 0;
  Index entry = 0;
  for (const StateSpaceTerm& term : terms) {
    const Index side = term.order();
    const DenseSpan<double> block = transition.columnRange(entry, side * side);
    dispatch([&]<Level L>() { TermKernels<L>::transitions(term, lags, block); });
    for (Index i = 0; i < side; ++i) scale(term.weight, block.column(i * side), input.column(state + i));
    state += side;
    entry += side * side;
  }
}

namespace {

template <Scalar S>
Realization<S> realizationOfModel(const StateSpaceModel& model) {
  constexpr Index kStepsAtOnce = 64;
  const Index n = model.times.size();
  const Index r = model.order;
  const Index steps = std::max<Index>(n, 1);
  Realization<S> l{r, Buffer<S>::zeros(r), Buffer<S>::zeros(steps * r * r), Buffer<S>::zeros(steps * r)};
  const Dense<double> input(kStepsAtOnce, r);
  const Dense<double> blocks(kStepsAtOnce, model.blockEntries);
  for (Index first = 0; first < n; first += kStepsAtOnce) {
    checkpoint();
    const Index count = std::min(kStepsAtOnce, n - first);
    model.tabulate(first, input.rowRange(0, count), blocks.rowRange(0, count));
    for (Index k = 0; k < count; ++k) {
      const DenseSpan<S> transition(l.transition.from((first + k) * r * r), r, r);
      Index state = 0;
      Index entry = 0;
      for (const StateSpaceTerm& term : model.terms) {
        l.output[state + term.observed()] = S{1};
        for (Index i = state; i < state + term.order(); ++i) {
          l.input[(first + k) * r + i] = S{input(k, i)};
          for (Index j = state; j < state + term.order(); ++j) transition(i, j) = S{blocks(k, entry++)};
        }
        state += term.order();
      }
    }
  }
  return l;
}

// Lists the diagonal and the realization.
void realizeStateSpace(Arguments& in, Results& out) {
  const StateSpaceModel model(in);
  const Realization<double> l = realizationOfModel<double>(model);
  scaleByPowerOfTwo(model.exponent, l.input, l.input);
  out.number(timesPowerOfTwo(model.diagonal, model.exponent));
  listRealization(l, out);
}

}  // namespace

template <Scalar S>
StateSpace<S>::StateSpace(const StateSpaceModel& model)
    : Quasiseparable<S>(model.times.size(), model.diagonal, realizationOfModel<S>(model), model.exponent) {}

template class StateSpace<double>;
template class StateSpace<Complex>;

namespace {

const StructureEntry<StateSpace> stateSpaceEntry{"state-space"};
const RoutineEntry realizeStateSpaceEntry{"realizeStateSpace", realizeStateSpace};

}  // namespace
}  // namespace structsolve
