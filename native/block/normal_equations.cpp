// The least-squares method "schur": the R of a QR factorization by the block Schur algorithm on the normal matrix
// (Chun, Kailath & Lev-Ari 1987), for the corrected seminormal equations. With n columns and p×q blocks it takes
// (4p + 2q)·n² flops and n²/2 entries. It squares the condition number, and so serves up to about 1e6.
#include "block/normal_equations.h"

#include "block/schur.h"
#include "dense/cholesky.h"
#include "dense/product.h"
#include "dense/triangular.h"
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

// L·L*, with the block columns of L end to end.
template <Scalar S>
class BlockCholeskyFactor final : public Factorization<S> {
 public:
  explicit BlockCholeskyFactor(const BlockGenerator<S>& generator)
      : n_(generator.leading.rows()), size_(generator.leading.columns()), entries_(n_ * (n_ + size_) / 2) {
    blockCholesky<S>(generator, [&](Index first, DenseView<S> columns) { copy(columns, panel(first)); });
  }

  void solve(View<S> b, Span<S> x) const override {
    copy(b, x);
    for (Index first = 0; first < n_; first += size_) {
      solveTriangular<S>(Triangle::kLower, diagonal(first), x.slice(first, size_));
      addProduct<S>(-1, below(first), x.slice(first, size_), x.from(first + size_));
    }
    checkpoint();
    for (Index first = n_ - size_; first >= 0; first -= size_) {
      addProduct<S>(-1, below(first).adjoint(), x.from(first + size_), x.slice(first, size_));
      solveTriangular<S>(Triangle::kLower, diagonal(first).adjoint(), x.slice(first, size_));
    }
  }

  void solveAdjoint(View<S> b, Span<S> x) const override { solve(b, x); }
  double bytes() const override { return entries_.bytes(); }

 private:
  DenseSpan<S> panel(Index first) const {
    return {entries_.from(first * (2 * n_ + size_ - first) / 2), n_ - first, size_};
  }
  DenseView<S> diagonal(Index first) const { return panel(first).rowRange(0, size_); }
  DenseView<S> below(Index first) const { return panel(first).rowRange(size_, n_ - first - size_); }

  Index n_;
  Index size_;
  Buffer<S> entries_;
};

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
    return std::make_unique<BlockCholeskyFactor<S>>(normalGenerator(t, damping));
  } catch (const Error& error) {
    if (error.code != Code::kNotPositiveDefinite) throw;
    fail(Code::kBreakdown, "the matrix is too near rank deficiency for the normal equations; add damping or try ",
         "method 'auto'");
  }
}

template FactorizationPtr<double> factorBlockNormal(const BlockToeplitz<double>&, double);
template FactorizationPtr<Complex> factorBlockNormal(const BlockToeplitz<Complex>&, double);

}  // namespace structsolve
