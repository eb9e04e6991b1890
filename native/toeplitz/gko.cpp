// Pivoted elimination on the Cauchy-like form of a square Toeplitz matrix (Gohberg, Kailath and Olshevsky 1995).
// O(n²) time, O(n) memory. It needs no nonsingular minors, and with Sweet and Brent's pivoting is stable in practice.
#include "gko/fourier_form.h"
#include "solve/registry.h"
#include "toeplitz/cyclic_generator.h"

namespace structsolve {
namespace {

template <Scalar S>
Method<S> gkoMethod(const Toeplitz<S>& t, const Rung& rung) {
  return gkoMethodOf<S>(t.rows(), 2, rung, [&t] {
    const CyclicGenerator<S> generator(t);
    return fourierForm<S>(t.rows(), generator.g, generator.h);
  });
}

const MethodEntry<Toeplitz, gkoMethod<double>, gkoMethod<Complex>> gkoEntry{"gko"};

}  // namespace
}  // namespace structsolve
