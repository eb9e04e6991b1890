// The Cholesky factor of a quasiseparable matrix as a value. Its products and solves take O(order²) a row.
#include "generators/factor_resource.h"
#include "quasiseparable/riccati.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

template <Scalar S>
Buffer<S> applyCholesky(const RealizedCholesky<S>& l, generators::Action action, View<S> x) {
  const auto applyRoots = [&](Span<S> y) {
    if (!action.inverse) return multiplyEntries(l.roots, y, y);
    for (Index k = 0; k < y.size(); ++k) y[k] = y[k] / real(l.roots[k]);
  };
  const bool rootsFirst = action.inverse == action.adjoint;
  const auto given = Buffer<S>::copyOf(x);
  if (rootsFirst) applyRoots(given);
  auto y = Buffer<S>::copyOf(given);
  if (action.inverse) {
    runPass(action.adjoint ? PassKind::kSolveAdjoint : PassKind::kSolve, l.lower.view(), given, y);
  } else {
    runPass(action.adjoint ? PassKind::kAddAdjoint : PassKind::kAdd, l.lower.view(), given, y);
  }
  if (!rootsFirst) applyRoots(y);
  return y;
}

void choleskyRoutine(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    const generators::Limits limits(in);
    // The factor is small whether or not it is to be stored, and the matrix is cheap to read again.
    in.flag();
    in.number();
    const auto a = readMatrixAs<Quasiseparable<S>, S>(in);
    const Index n = a->rows();
    limits.requireRoom(a->bytes() + bytesOf<S>(2.0 * static_cast<double>(n * (1 + a->lower().order))));
    const auto l = std::make_shared<const RealizedCholesky<S>>(realizeCholesky(*a));
    const generators::Factor<S> factor{
        n, n, l->lower.bytes() + l->roots.bytes(),
        [l](generators::Action action, View<S> x) { return applyCholesky(*l, action, x); }};
    const double error =
        generators::probeFactors(*a, generators::productOf<S>({factor, generators::adjointOf(factor)}));
    limits.requireProbe(error, "the realization is badly conditioned");
    generators::listSquareRoot(out, factor, a->exponent());
  });
}

const RoutineEntry choleskyRoutineEntry{"quasiseparableCholesky", choleskyRoutine};

}  // namespace
}  // namespace structsolve
