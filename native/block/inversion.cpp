// The method "inversion-formula": the inverse of a matrix with k×k blocks from 4k stable solves (Ben-Artzi & Shalom
// 1986). It needs no nonsingular minor, and makes every further solve two block convolutions. The rung's inner step is
// the method for those solves.
//
// With Z the block shift, Z·T − T·Z = v·e_last* − e₀·w*, where v and w come from the last block column and the first
// block row. So each block column of T⁻¹ is the one before, shifted, plus a combination of T⁻¹·e₀ and T⁻¹·v.
#include "block/block_toeplitz.h"
#include "block/inverse_formula.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "solve/algebra.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// The formula multiplies the errors of its columns by the condition number, so each is refined once.
template <Scalar S>
Dense<S> solveColumns(const BlockToeplitz<S>& t, const Factorization<S>& factors, Form form, DenseView<S> sides) {
  Dense<S> solutions(sides.rows(), sides.columns());
  const double flops = static_cast<double>(sides.rows()) * static_cast<double>(sides.rows() * sides.columns());
  parallelFor(sides.columns(), flops, [&](Index j) {
    const bool adjoint = form != Form::kPlain;
    const Span<S> x = solutions.column(j);
    const Buffer<S> residual(x.size());
    const Buffer<S> correction(x.size());
    solveBy<S>(factors, adjoint, sides.column(j), x);
    multiplyBy<S>(t, adjoint, x, residual);
    combine<S>(1, sides.column(j), -1, residual, residual);
    solveBy<S>(factors, adjoint, residual, correction);
    addMultiple<S>(1, correction, x);
  });
  return solutions;
}

template <Scalar S>
FactorizationPtr<S> formulaFrom(const BlockToeplitz<S>& t, const Factorization<S>& factors) {
  const Index size = t.shape().width;
  const Index count = t.shape().blockRows;
  const Index rest = t.rows() - size;
  const auto identity = Dense<S>::identity(size);

  const auto sides = Dense<S>::zeros(t.rows(), 2 * size);
  copy(identity, sides.block(0, 0, size, size));
  copy(t.blocks(1 - count, count - 1), sides.block(size, size, rest, size));
  Dense<S> left = solveColumns<S>(t, factors, Form::kPlain, sides);

  setZero<S>(sides);
  for (Index k = 1; k < count; ++k) copy(t.block(-k).adjoint(), sides.block((k - 1) * size, 0, size, size));
  copy(identity, sides.block(rest, size, size, size));
  const Dense<S> rows = solveColumns<S>(t, factors, Form::kAdjoint, sides);
  auto right = Dense<S>::zeros(t.rows(), 2 * size);
  copy(identity, right.block(0, 0, size, size));
  addMultiple<S>(-1, rows.rowRange(0, rest), right.rowRange(size, rest));
  return blockInverseFormula<S>(std::move(left), std::move(right), factors.logDeterminant());
}

template <Scalar S>
Method<S> inversionMethod(const BlockToeplitz<S>& t, const Rung& rung) {
  t.requireSquareBlocks(rung.name);
  const Method<S> stable = t.method(rung.innerRung());
  return {.bytes = stable.bytes + blockInverseBytes<S>(t.shape()),
          .factor = [&t, factor = stable.factor] { return formulaFrom(t, *factor()); }};
}

const MethodEntry<BlockToeplitz, inversionMethod<double>, inversionMethod<Complex>> inversionEntry{"inversion-formula"};

}  // namespace
}  // namespace structsolve
