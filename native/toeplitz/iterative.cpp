// The methods "pcg" and "gmres" on a Toeplitz matrix, at O(n log n) a step.
#include "solve/registry.h"
#include "toeplitz/preconditioners.h"
#include "toeplitz/toeplitz.h"

namespace structsolve {
namespace {

template <Scalar S>
KrylovSetup<S> setupFor(const Toeplitz<S>& t, const Rung& rung) {
  const bool hermitian = t.symmetry() == Symmetry::kHermitian;
  return {.preconditioner =
              [&t, rung, hermitian] {
                if (rung.name == "pcg") requireHermitianForPcg(hermitian);
                return makePreconditioner<S>({t.diagonals(), hermitian}, rung);
              },
          .preconditionerBytes = preconditionerBytes<S>(t.rows(), 0, rung)};
}

template <Scalar S>
Method<S> toeplitzPcg(const Toeplitz<S>& t, const Rung& rung) {
  return conjugateGradientMethod(t, rung, setupFor(t, rung));
}

template <Scalar S>
Method<S> toeplitzGmres(const Toeplitz<S>& t, const Rung& rung) {
  return gmresMethod(t, rung, setupFor(t, rung));
}

const MethodEntry<Toeplitz, toeplitzPcg<double>, toeplitzPcg<Complex>> iterativePcgEntry{"pcg"};
const MethodEntry<Toeplitz, toeplitzGmres<double>, toeplitzGmres<Complex>> iterativeGmresEntry{"gmres"};

}  // namespace
}  // namespace structsolve
