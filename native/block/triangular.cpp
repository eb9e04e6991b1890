// The inverse of a block triangular Toeplitz matrix, which is another, by Newton's doubling on the power series of its
// blocks (Lafon 1975; Bini & Meini 1999). O(k³·m + k²·m log m) for m blocks of k×k. The error is relative to the norm
// of the inverse, so it is large where the series grows fast; the matrix is then as ill-conditioned.
#include <algorithm>

#include "block/block_toeplitz.h"
#include "block/inverse_formula.h"
#include "dense/lu.h"
#include "dense/product.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// Substitution finds this many blocks, since the shortest transform is twice as long.
constexpr Index kSubstitutedBlocks = 64;
// Beyond this sensitivity the determinant of the diagonal block has hardly a digit.
constexpr double kMostSensitivity = 0.05 / kEpsilon;

template <Scalar S>
bool isZero(DenseView<S> a) {
  for (Index j = 0; j < a.columns(); ++j) {
    if (largestPart(a.column(j)) != 0) return false;
  }
  return true;
}

// How far log det A moves for a relative change in every entry. No scaling of rows or columns changes it.
template <Scalar S>
double sensitivityOf(DenseView<S> a, const Lu<S>& factors) {
  const Dense<S> inverse = factors.inverse();
  double sum = 0;
  for (Index j = 0; j < a.columns(); ++j) {
    for (Index i = 0; i < a.rows(); ++i) sum += abs(a(i, j)) * abs(S(inverse(j, i)));
  }
  return sum / static_cast<double>(a.rows());
}

// As many blocks as `inverse` has room for.
template <Scalar S>
void substitute(DenseView<S> series, const Lu<S>& head, DenseSpan<S> inverse) {
  const Index size = series.columns();
  const Dense<S> block(size, size);
  setZero(inverse);
  for (Index i = 0; i < size; ++i) inverse(i, i) = S{1};
  for (Index start = 0; start < inverse.rows(); start += size) {
    const Index below = inverse.rows() - start - size;
    head.solve(inverse.rowRange(start, size));
    copy(inverse.rowRange(start, size), block);
    addProduct<S>(-1, series.rowRange(size, below), block, inverse.rowRange(start + size, below));
    checkpoint();
  }
}

// With X right to `known` blocks, series·X = I + z^known·R, and the blocks that follow are those of −X·R.
template <Scalar S>
Dense<S> reciprocalOf(DenseView<S> series, const Lu<S>& head) {
  const Index size = series.columns();
  const Index count = series.rows() / size;
  Dense<S> inverse(series.rows(), size);
  substitute(series, head, inverse.rowRange(0, std::min(count, kSubstitutedBlocks) * size));
  for (Index known = kSubstitutedBlocks; known < count; known *= 2) {
    const Index next = std::min(2 * known, count);
    const auto plan = Convolution<S>::plan(fastLength(next));
    const MatrixSpectrum<S> x(plan, inverse.rowRange(0, known * size), size);
    const DenseSpan<S> fresh = inverse.rowRange(known * size, (next - known) * size);
    MatrixSpectrum<S>(plan, series.rowRange(0, next * size), size).times(x).writeCoefficients(fresh, known);
    x.times(MatrixSpectrum<S>(plan, fresh, size)).writeCoefficients(fresh);
    for (Index j = 0; j < size; ++j) scale<S>(-1, fresh.column(j), fresh.column(j));
  }
  return inverse;
}

// An upper triangular matrix is held by the inverse of its adjoint.
template <Scalar S>
class TriangularInverse final : public Factorization<S> {
 public:
  TriangularInverse(Dense<S> column, BlockShape shape, bool upper, LogDeterminant<S> determinant)
      : inverse_(std::move(column), shape, 0), upper_(upper), determinant_(determinant) {}

  void solve(View<S> b, Span<S> x) const override { upper_ ? inverse_.applyAdjoint(b, x) : inverse_.apply(b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override {
    upper_ ? inverse_.apply(b, x) : inverse_.applyAdjoint(b, x);
  }
  std::optional<LogDeterminant<S>> logDeterminant() const override { return determinant_; }
  double bytes() const override { return inverse_.bytes(); }

 private:
  BlockConvolution<S> inverse_;
  bool upper_;
  LogDeterminant<S> determinant_;
};

template <Scalar S>
FactorizationPtr<S> invertTriangle(const BlockToeplitz<S>& t, bool upper) {
  const Dense<S> adjoint = upper ? t.adjointStack() : Dense<S>();
  const DenseView<S> series = upper ? adjoint.rowRange(adjoint.rows() - t.rows(), t.rows()) : t.blockColumn(0);
  const DenseView<S> diagonal = series.rowRange(0, series.columns());
  const Lu<S> head(Dense<S>::copyOf(diagonal));
  LogDeterminant<S> block;
  head.multiplyDeterminant(block);
  if (sensitivityOf(diagonal, head) > kMostSensitivity) block.multiply(S{});
  LogDeterminant<S> determinant(Trust::kExact);
  for (Index k = 0; k < t.shape().blockRows; ++k) determinant.multiply(upper ? conj(block.sign()) : block.sign());
  if (!block.isZero()) determinant.multiplyByLog(1, static_cast<double>(t.shape().blockRows) * block.logAbs());
  return std::make_unique<TriangularInverse<S>>(reciprocalOf(series, head), t.shape(), upper, determinant);
}

template <Scalar S>
Method<S> triangularMethod(const BlockToeplitz<S>& t, const Rung& rung) {
  t.requireSquareBlocks(rung.name);
  const Index others = t.shape().blockRows - 1;
  const bool upper = !isZero(t.blocks(-others, others));
  if (upper && !isZero(t.blocks(1, others))) {
    fail(Code::kInvalidArgument, "method 'triangular' needs zeros in every block of column, or of row, but the first");
  }
  return {.bytes = blockInverseBytes<S>(t.shape()) / 2, .factor = [&t, upper] { return invertTriangle(t, upper); }};
}

const MethodEntry<BlockToeplitz, triangularMethod<double>, triangularMethod<Complex>> triangularEntry{"triangular"};

}  // namespace
}  // namespace structsolve
