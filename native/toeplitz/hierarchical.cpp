// The methods "hss" and "block-lu" for a square Toeplitz matrix, through its two generators of rank 2.
#include "hss/block_lu.h"
#include "hss/hss.h"
#include "solve/registry.h"
#include "toeplitz/cyclic_generator.h"

namespace structsolve {
namespace {

template <Scalar S>
Method<S> hssMethod(const Toeplitz<S>& t, const Rung& rung) {
  return hssMethodOf<S>(t.rows(), 2, rung, [&t, rung] {
    const CyclicGenerator<S> generator(t);
    return factorHss<S>(t.rows(), generator.g, generator.h, rung);
  });
}

// T − Z·T·Zᵀ is zero outside its first row and column.
template <Scalar S>
FactorizationPtr<S> eliminateInBlocks(const Toeplitz<S>& t) {
  const Index n = t.rows();
  const auto g = Buffer<S>::tabulate(2 * n, [&](Index i) { return i < n ? t.at(i) : S(i == n ? 1 : 0); });
  const auto h = Buffer<S>::tabulate(2 * n, [&](Index i) { return i > n ? conj(t.at(n - i)) : S(i == 0 ? 1 : 0); });
  return factorBlockLu<S>(n, g, h);
}

template <Scalar S>
Method<S> blockLuMethod(const Toeplitz<S>& t, const Rung& rung) {
  requireSquare(t, rung);
  return blockLuMethodOf<S>(t.rows(), 2, [&t] { return eliminateInBlocks(t); });
}

const MethodEntry<Toeplitz, hssMethod<double>, hssMethod<Complex>> hssEntry{"hss"};
const MethodEntry<Toeplitz, blockLuMethod<double>, blockLuMethod<Complex>> blockLuEntry{"block-lu"};

}  // namespace
}  // namespace structsolve
