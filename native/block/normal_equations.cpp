// The least-squares method "schur": the R of a QR factorization by the block Schur algorithm on the normal matrix
// (Chun, Kailath & Lev-Ari 1987), for the corrected seminormal equations. With n columns and p×q blocks it takes
// (4p + 2q)·n² flops and n²/2 entries. It squares the condition number, and so serves up to about 1e6.
#include "block/normal_equations.h"

#include "block/schur.h"
#include "dense/cholesky.h"
#include "dense/triangular.h"
#include "generators/normal_factors.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// N − Z·N·Z* is N's first block row and column, plus what B's first block row adds, less what its last one does.
template <Scalar S>
BlockGenerator<S> normalGenerator(const BlockToeplitz<S>& t, double damping) {
  const Tall<S> tall(t);
  const auto [p, q, blockRows, blockColumns] = tall.isAdjoint() ? t.shape().transposed() : t.shape();
  const Dense<S> adjoint = tall.isAdjoint() ? t.adjointStack() : Dense<S>();
  const DenseView<S> stack = tall.isAdjoint() ? DenseView<S>(adjoint) : t.stack();
  const Index n = tall.columns();
  BlockGenerator<S> generator{Dense<S>(n, q), Dense<S>::zeros(n, p), Dense<S>::zeros(n, q + p)};

  const DenseView<S> firstColumns = stack.rowRange((blockColumns - 1) * p, tall.rows());
  for (Index j = 0; j < q; ++j) {
    checkpoint();
    tall.applyAdjoint(firstColumns.column(j), generator.leading.column(j));
    generator.leading(j, j) = real(S(generator.leading(j, j))) + damping * damping;
  }
  const DenseSpan<S> top = generator.leading.rowRange(0, q);
  if (factorCholesky(top) != 0) fail(Code::kNotPositiveDefinite, "the first block column is rank deficient");
  divideByTriangular<S>(Triangle::kLower, top.adjoint(), generator.leading.rowRange(q, n - q));
  copy(generator.leading.rowRange(q, n - q), generator.negative.block(q, 0, n - q, q));
  for (Index k = 1; k < blockColumns; ++k) {
    const Index above = blockColumns - 1 - k;
    copy(stack.rowRange(above * p, p).adjoint(), generator.positive.rowRange(k * q, q));
    copy(stack.rowRange((above + blockRows) * p, p).adjoint(), generator.negative.block(k * q, q, q, p));
  }
  return generator;
}

template <Scalar S>
LeastSquaresMethod<S> blockSeminormalMethod(const BlockToeplitz<S>& t, const Rung& rung) {
  return {.bytes = blockNormalBytes<S>(t.shape()) + leastSquaresBytes(t),
          .factor = [&t, damping = rung.settings.damping] {
            return seminormalFactors<S>(t, factorBlockNormal(t, damping));
          }};
}

const MethodEntry<BlockToeplitz, blockSeminormalMethod<double>, blockSeminormalMethod<Complex>> normalEquationsEntry{
    "schur"};

}  // namespace

template <Scalar S>
FactorizationPtr<S> factorBlockNormal(const BlockToeplitz<S>& t, double damping) {
  try {
    generators::PackedTriangle<S> triangle(generators::Half::kLower, std::min(t.rows(), t.columns()));
    blockCholesky<S>(normalGenerator(t, damping), [&](Index first, DenseView<S> columns) {
      for (Index j = 0; j < columns.columns(); ++j) copy(columns.column(j).from(j), triangle.column(first + j));
    });
    return normalInverse(std::move(triangle));
  } catch (const Error& error) {
    if (error.code != Code::kNotPositiveDefinite) throw;
    fail(Code::kBreakdown, "the matrix is too near rank deficiency for the normal equations; add damping or try ",
         "method 'auto'");
  }
}

template FactorizationPtr<double> factorBlockNormal(const BlockToeplitz<double>&, double);
template FactorizationPtr<Complex> factorBlockNormal(const BlockToeplitz<Complex>&, double);

}  // namespace structsolve
