#include "quasiseparable/compensated.h"

#include "dense/product.h"
#include "runtime/system.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// A state that falls to this share within so many steps gathers under 1e-14, even if every rounding goes the same way.
constexpr double kForgottenShare = 0.1;
constexpr Index kTrialLength = 256;
constexpr Index kTrialSpacing = 1024;
constexpr Index kCompensatedEntriesAtOnce = Index{1} << 17;

}  // namespace

template <Scalar S>
bool hasLongMemory(const RealizationView<S>& l, Index size) {
  if (l.order() == 0) return false;
  const Buffer<S> start = randomVector<S>(l.order(), 5);
  // The part of a random state along one slow mode is smaller by the root of the order.
  const double forgotten = kForgottenShare * norm2(start) / static_cast<double>(l.order());
  Buffer<S> state(l.order());
  Buffer<S> next(l.order());
  for (Index first = 0; first + kTrialLength <= size && first < l.transition.last + kTrialSpacing;
       first += kTrialSpacing) {
    checkpoint();
    copy(start, state);
    Index k = 0;
    for (; k < kTrialLength && norm2(state) > forgotten; ++k) {
      multiply(l.transitionAt(first + k), state, next);
      std::swap(state, next);
    }
    if (k == kTrialLength) return true;
  }
  return false;
}

template <Scalar S>
void addCompensated(bool adjoint, const RealizationView<S>& l, View<S> x, ExtendedSpan<S> y) {
  if (l.order() == 0) return;
  const SubnormalMode flush(SubnormalMode::kFlush);
  const auto state = Buffer<S>::zeros(4 * l.order());
  const Index stride = 1 + kCompensatedEntriesAtOnce / (l.order() * l.order());
  for (Index done = 0; done < x.size(); done += stride) {
    checkpoint();
    const Index first = adjoint ? x.size() - 1 - done : done;
    const Index count = std::min(stride, x.size() - done);
    dispatch([&]<Level L>() { CompensatedKernels<L, S>::run(adjoint, l, first, count, state, x, y); });
  }
}

template bool hasLongMemory(const RealizationView<double>&, Index);
template bool hasLongMemory(const RealizationView<Complex>&, Index);
template void addCompensated(bool, const RealizationView<double>&, View<double>, ExtendedSpan<double>);
template void addCompensated(bool, const RealizationView<Complex>&, View<Complex>, ExtendedSpan<Complex>);

}  // namespace structsolve
