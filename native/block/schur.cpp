// The block Schur algorithm for positive definite matrices (Kailath & Chun 1994), and the method "schur".
// A row of the generator is reduced by one Householder reflection in each signature and one hyperbolic rotation in
// mixed form, which makes the factor backward stable (Stewart & Van Dooren 1997). For a block Toeplitz matrix of order
// n with k×k blocks, L costs 2k·n² flops and the inverse twice that, in O(k·n) memory.
//
// The transformations are those of generators/generalized_schur.cpp. There each row's is applied at once, since the
// next pivot may have either sign. Here the shift is by a block, so k of them are found first and share one pass.
#include "block/schur.h"

#include "block/inverse_formula.h"
#include "block/recursion_kernels.h"
#include "dense/cholesky.h"
#include "dense/triangular.h"
#include "generators/schur_step.h"
#include "runtime/pool.h"
#include "runtime/system.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

constexpr Index kSchurRowChunk = 512;

[[noreturn]] void failAtOrder(Index order) {
  fail(Code::kNotPositiveDefinite, "the matrix is not positive definite: its leading minor of order ", order,
       " is not positive");
}

// Folds one signature's columns into the leading ones, a block row at a time.
template <Scalar S>
class Reduction {
 public:
  Reduction(Index size, Index rank, bool hyperbolic)
      : reflections_(rank, size), rotations_(size), hyperbolic_(hyperbolic) {}

  // Finds the transformation that clears the top block of `others`, and applies it to that block of both.
  void clear(DenseSpan<S> leading, DenseSpan<S> others, Index firstRow) {
    if (reflections_.empty()) return;
    const Index size = leading.columns();
    for (Index i = 0; i < size; ++i) {
      const S head = findReflection(others, i);
      leading(i, i) = findRotation(real(S(leading(i, i))), head, rotations_[i], firstRow + i + 1);
      const Index below = size - i - 1;
      if (below == 0) break;
      run({reflections_.columnRange(i, 1), &rotations_[i], hyperbolic_}, leading.block(i + 1, i, below, 1),
          others.rowRange(i + 1, below));
    }
  }

  void apply(DenseSpan<S> leading, DenseSpan<S> others) const {
    if (!reflections_.empty()) run({reflections_, rotations_.data(), hyperbolic_}, leading, others);
  }

 private:
  static void run(const RowReductions<S>& reductions, DenseSpan<S> leading, DenseSpan<S> others) {
    dispatch([&]<Level L>() { RecursionKernels<L, S>::reduce(reductions, leading, others); });
  }

  // Returns the one entry that the reflection leaves in row i.
  S findReflection(DenseView<S> others, Index i) {
    const Span<S> vector = reflections_.column(i);
    for (Index j = 0; j < vector.size(); ++j) vector[j] = conj(others(i, j));
    return conj(generators::turnIntoReflector<S>(vector));
  }

  // Returns the new pivot.
  double findRotation(double pivot, S head, PlaneRotation<S>& rotation, Index order) const {
    if (!hyperbolic_) {
      const double length = abs(Complex{pivot, abs(head)});
      rotation = length == 0 ? PlaneRotation<S>{1, 0, 1, 0}
                             : PlaneRotation<S>{pivot / length, conj(head) / length, pivot / length, -head / length};
      return length;
    }
    const S ratio = head / pivot;
    const double size = abs(ratio);
    if (!(size < 1)) failAtOrder(order);
    const double shrink = generators::hyperbolicShrink(1, size);
    rotation = {1 / shrink, -conj(ratio) / shrink, shrink, -ratio};
    return pivot * shrink;
  }

  Dense<S> reflections_;
  std::vector<PlaneRotation<S>> rotations_;
  bool hyperbolic_;
};

// Rows of a generator. The leading columns move down by a block at every step, so they are read from another offset.
template <Scalar S>
struct GeneratorRows {
  DenseSpan<S> leading;
  DenseSpan<S> positive;
  DenseSpan<S> negative;

  GeneratorRows range(Index leadingStart, Index start, Index count) const {
    return {leading.rowRange(leadingStart, count), positive.rowRange(start, count), negative.rowRange(start, count)};
  }
};

template <Scalar S>
GeneratorRows<S> rowsOf(const BlockGenerator<S>& generator) {
  return {generator.leading, generator.positive, generator.negative};
}

// Zeros under a copy of each part, with columns that are aligned and fall into different cache sets.
template <Scalar S>
BlockGenerator<S> workingCopy(const BlockGenerator<S>& generator, Index rows, Index copiedRows) {
  const auto pad = [&](DenseView<S> part) {
    auto padded = Dense<S>::zeros(paddedRows(rows), part.columns());
    if (!part.empty()) copy(part.rowRange(0, copiedRows), padded.rowRange(0, copiedRows));
    return padded;
  };
  return {pad(generator.leading), pad(generator.positive), pad(generator.negative)};
}

// With an `extension`, of n + k rows, it works on [M I; I 0], and leaves there a generator of −M⁻¹.
template <Scalar S>
void eliminate(const BlockGenerator<S>& generator, const BlockColumnVisitor<S>& visit,
               const BlockGenerator<S>* extension) {
  const SubnormalMode mode(SubnormalMode::kFlush);
  const Index n = generator.leading.rows();
  const Index size = generator.leading.columns();
  const BlockGenerator<S> work = workingCopy(generator, n, n);
  Reduction<S> positive(size, work.positive.columns(), false);
  Reduction<S> negative(size, work.negative.columns(), true);
  const double rowFlops = 4.0 * static_cast<double>(size * (work.positive.columns() + work.negative.columns() + 2));
  const Progress progress(static_cast<double>(n));
  for (Index first = 0; first < n; first += size) {
    const GeneratorRows<S> top = rowsOf(work).range(0, first, size);
    positive.clear(top.leading, top.positive, first);
    negative.clear(top.leading, top.negative, first);
    const Index below = n - first - size;
    const Index extended = extension == nullptr ? 0 : first + size;
    const Index lowerPieces = ceilDivide(below, kSchurRowChunk);
    const double flops = rowFlops * static_cast<double>(below + extended);
    parallelFor(lowerPieces + ceilDivide(extended, kSchurRowChunk), flops, [&](Index piece) {
      const bool isLower = piece < lowerPieces;
      const Index start = (isLower ? piece : piece - lowerPieces) * kSchurRowChunk;
      const Index count = std::min(kSchurRowChunk, (isLower ? below : extended) - start);
      const GeneratorRows<S> rows = isLower ? rowsOf(work).range(size + start, first + size + start, count)
                                            : rowsOf(*extension).range(n - first + start, start, count);
      positive.apply(rows.leading, rows.positive);
      negative.apply(rows.leading, rows.negative);
    });
    visit(first, work.leading.rowRange(0, n - first));
    progress.reach(static_cast<double>(first + size));
  }
}

// T⁻¹ − Z·T⁻¹·Z* = negative·negative* − leading·leading* at the end of the extension.
template <Scalar S>
FactorizationPtr<S> invertBySchur(const BlockToeplitz<S>& t) {
  const Index n = t.rows();
  const Index size = t.shape().width;
  const BlockGenerator<S> generator = blockGeneratorOf(t);
  const BlockGenerator<S> extension = workingCopy(generator, n + size, 0);
  auto start = Dense<S>::identity(size);
  divideByTriangular<S>(Triangle::kLower, generator.leading.rowRange(0, size).adjoint(), start);
  copy(start, extension.leading.rowRange(n, size));
  copy(start, extension.negative.rowRange(0, size));

  LogDeterminant<S> determinant(Trust::kStable);
  const auto takePivots = [&](Index /*first*/, DenseView<S> columns) {
    for (Index i = 0; i < size; ++i) determinant.multiply(abs2(columns(i, i)));
  };
  eliminate<S>(generator, takePivots, &extension);
  Dense<S> pair(n, 2 * size);
  copy(extension.negative.rowRange(0, n), pair.columnRange(0, size));
  copy(extension.leading.rowRange(0, n), pair.columnRange(size, size));
  return blockInverseFormula<S>(std::move(pair), {}, determinant);
}

template <Scalar S>
Method<S> schurMethod(const BlockToeplitz<S>& t, const Rung& rung) {
  t.requireSquareBlocks(rung.name);
  return {.bytes = blockInverseBytes<S>(t.shape()), .factor = [&t] { return invertBySchur(t); }};
}

const MethodEntry<BlockToeplitz, schurMethod<double>, schurMethod<Complex>> schurEntry{"schur"};

}  // namespace

template <Scalar S>
BlockGenerator<S> blockGeneratorOf(const BlockToeplitz<S>& t) {
  if (!t.isHermitian()) {
    fail(Code::kNotPositiveDefinite, "the matrix is not Hermitian, so it is not positive definite");
  }
  const Index size = t.shape().width;
  auto leading = Dense<S>::copyOf(t.blockColumn(0));
  const DenseSpan<S> top = leading.rowRange(0, size);
  if (const Index order = factorCholesky(top); order != 0) failAtOrder(order);
  divideByTriangular<S>(Triangle::kLower, top.adjoint(), leading.rowRange(size, t.rows() - size));
  auto negative = Dense<S>::copyOf(leading);
  setZero(negative.rowRange(0, size));
  return {std::move(leading), {}, std::move(negative)};
}

template <Scalar S>
void blockCholesky(const BlockGenerator<S>& generator, const BlockColumnVisitor<S>& visit) {
  eliminate<S>(generator, visit, nullptr);
}

template BlockGenerator<double> blockGeneratorOf(const BlockToeplitz<double>&);
template BlockGenerator<Complex> blockGeneratorOf(const BlockToeplitz<Complex>&);
template void blockCholesky(const BlockGenerator<double>&, const BlockColumnVisitor<double>&);
template void blockCholesky(const BlockGenerator<Complex>&, const BlockColumnVisitor<Complex>&);

}  // namespace structsolve
