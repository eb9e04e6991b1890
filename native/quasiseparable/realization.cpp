#include "quasiseparable/realization.h"

#include "dense/product.h"
#include "dense/qr.h"
#include "quasiseparable/lifted.h"
#include "runtime/routine.h"
#include "runtime/system.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// About a millisecond's work, in entries of the transitions.
constexpr Index kEntriesBetweenCheckpoints = Index{1} << 19;

template <Scalar S>
View<S> readSteps(Arguments& in, Index width, Index size) {
  const View<S> values = in.vector<S>();
  if (values.size() != width && values.size() != width * size) {
    fail(Code::kShape, "a realization needs ", width, " or ", width * size, " entries here, but has ", values.size());
  }
  return values;
}

template <Scalar S>
Buffer<S> transposeEach(View<S> matrices, Index order) {
  Buffer<S> result(matrices.size());
  for (Index start = 0; start < matrices.size(); start += order * order) {
    for (Index j = 0; j < order; ++j) {
      for (Index i = 0; i < order; ++i) result[start + i + j * order] = matrices[start + j + i * order];
    }
  }
  return result;
}

template <Scalar S>
void passOfHighOrder(PassKind pass, const RealizationView<S>& l, Index first, Index count, Buffer<S>& state, View<S> x,
                     Span<S> y) {
  const bool adjoint = isAdjoint(pass);
  const bool solves = isSolve(pass);
  Buffer<S> next(l.order());
  for (Index k = first; count > 0; --count, k += adjoint ? -1 : 1) {
    const S response = adjoint ? dot(l.input[k], state) : bilinear(l.output[k], state);
    const S drive = solves ? x[k] - response : x[k];
    y[k] = solves ? drive : y[k] + response;
    if (adjoint) {
      scale(conj(drive), l.output[k], next);
      conjugate(next);
    } else {
      scale(drive, l.input[k], next);
    }
    addProduct(S{1}, {l.transitionAt(k), adjoint ? Form::kAdjoint : Form::kPlain}, state, next);
    std::swap(state, next);
  }
}

}  // namespace

template <Scalar S>
Realization<S> readRealization(Arguments& in, Index size) {
  Realization<S> l;
  l.order = in.integer(0, kMaxStateOrder);
  l.output = Buffer<S>::copyOf(readSteps<S>(in, l.order, size));
  l.transition = transposeEach(readSteps<S>(in, l.order * l.order, size), l.order);
  l.input = Buffer<S>::copyOf(readSteps<S>(in, l.order, size));
  return l;
}

template <Scalar S>
void listRealization(const Realization<S>& l, Results& out) {
  out.number(static_cast<double>(l.order));
  out.vector<S>(l.output);
  out.vector<S>(transposeEach<S>(l.transition, l.order));
  out.vector<S>(l.input);
}

template <Scalar S>
void runPass(PassKind pass, const RealizationView<S>& l, View<S> x, Span<S> y) {
  if (l.order() == 0) {
    if (isSolve(pass)) copy(x, y);
    return;
  }
  const SubnormalMode flush(SubnormalMode::kFlush);
  const bool adjoint = isAdjoint(pass);
  const Index chunk = ceilDivide(kEntriesBetweenCheckpoints, l.transition.width);
  auto state = Buffer<S>::zeros(l.order());
  const auto lifted = LiftedPass<S>::of(pass, l, x.size());
  const Index single = lifted ? l.settled() + (x.size() - l.settled()) % LiftedPass<S>::kSteps : x.size();
  if (lifted && adjoint) lifted->run(state, x.from(single), y.from(single));
  for (Index done = 0; done < single; done += chunk) {
    checkpoint();
    const Index first = adjoint ? single - 1 - done : done;
    const Index count = std::min(chunk, single - done);
    if (l.order() > kMaxRegisterOrder) {
      passOfHighOrder(pass, l, first, count, state, x, y);
    } else {
      dispatch([&]<Level L>() { PassKernels<L, S>::run(pass, l, first, count, state, x, y); });
    }
  }
  if (lifted && !adjoint) lifted->run(state, x.from(single), y.from(single));
}

// The old state is basis·(the new state). An LQ factorization of [transition·basis, input] gives the next basis.
template <Scalar S>
Realization<S> inputNormalForm(const RealizationView<S>& l, Index size) {
  const Index r = l.order();
  Realization<S> normal{r, Buffer<S>(size * r), Buffer<S>(size * r * r), Buffer<S>(size * r)};
  if (r == 0) return normal;
  auto basis = Dense<S>::zeros(r, r);
  Dense<S> joined(r, r + 1);
  for (Index k = 0; k < size; ++k) {
    checkpoint();
    multiply(basis.transposed(), l.output[k], normal.output.slice(k * r, r));
    multiply(l.transitionAt(k), basis, joined.columnRange(0, r));
    copy(l.input[k], joined.column(r));
    const Qr<S> qr(Dense<S>::copyOf(joined.adjoint()));
    copy(qr.r().adjoint(), basis);
    copy(qr.thinQ().adjoint(), joined);
    copy(joined.entries().first(r * r), normal.transition.slice(k * r * r, r * r));
    copy(joined.column(r), normal.input.slice(k * r, r));
  }
  return normal;
}

template Realization<double> readRealization(Arguments&, Index);
template Realization<Complex> readRealization(Arguments&, Index);
template void listRealization(const Realization<double>&, Results&);
template void listRealization(const Realization<Complex>&, Results&);
template void runPass(PassKind, const RealizationView<double>&, View<double>, Span<double>);
template void runPass(PassKind, const RealizationView<Complex>&, View<Complex>, Span<Complex>);
template Realization<double> inputNormalForm(const RealizationView<double>&, Index);
template Realization<Complex> inputNormalForm(const RealizationView<Complex>&, Index);

}  // namespace structsolve
