// A = L·L* for a definite Toeplitz, Toeplitz-like, block Toeplitz, Hankel or Hankel-like matrix, by the stabilised
// Schur steps. O(rank·n²) time, and backward stable. L is stored, or else formed again for each product in O(rank·n)
// memory.
#include "block/schur.h"
#include "factors/band_factors.h"
#include "factors/hankel_like.h"
#include "generators/complement.h"
#include "generators/factor_resource.h"
#include "generators/triangle.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/matrix_cache.h"

namespace structsolve::generators {
namespace {

// How many columns a backward traversal holds at once.
constexpr Index kColumnsAtOnce = 16;

// Each source shows the next column of L to a visitor. A copy goes on from the same place.
template <Scalar S>
class ShiftColumns {
 public:
  ShiftColumns(const SignedGenerator<S>& generator, Index step) : schur_(generator, {{generator.g.rows(), step}}) {}

  void next(Index k, const ColumnVisitor<S>& visit) {
    if (schur_.reduce() != 1) failAsIndefinite(k + 1);
    visit(k, schur_.column());
    schur_.advance();
  }

 private:
  GeneralizedSchur<S> schur_;
};

template <Scalar S, class Steps>
class HankelColumns {
 public:
  explicit HankelColumns(const Steps& steps) : steps_(steps) {}

  void next(Index k, const ColumnVisitor<S>& visit) {
    const Buffer<S> column(steps_.size());
    const double pivot = real(steps_.eliminateOne(column, {}));
    if (!(pivot > 0)) failAsIndefinite(k + 1);
    scale<S>(std::sqrt(pivot), column, column);
    visit(k, column);
  }

 private:
  Steps steps_;
};

template <Scalar S, class Source>
void traverseForward(Source source, Index n, const ColumnVisitor<S>& visit) {
  const Progress progress(static_cast<double>(n));
  for (Index k = 0; k < n; ++k) {
    progress.reach(static_cast<double>(k));
    source.next(k, visit);
  }
}

// Keeps one copy of the source at each halving, which costs a factor of log n in time and in memory.
template <Scalar S, class Source>
void traverseBackward(const Source& start, Index first, Index count, const ColumnVisitor<S>& visit) {
  if (count > kColumnsAtOnce) {
    const Index half = count / 2;
    {
      Source middle = start;
      for (Index k = first; k < first + half; ++k) {
        checkpoint();
        middle.next(k, [](Index, View<S>) {});
      }
      traverseBackward(middle, first + half, count - half, visit);
    }
    return traverseBackward(start, first, half, visit);
  }
  std::vector<Buffer<S>> columns;
  Source source = start;
  for (Index k = first; k < first + count; ++k) {
    source.next(k, [&](Index, View<S> column) { columns.push_back(Buffer<S>::copyOf(column)); });
  }
  for (Index k = count - 1; k >= 0; --k) visit(first + k, columns[k]);
}

template <Scalar S, class Source>
Traversal<S> traversalFrom(const Source& source, Index n) {
  return [start = std::make_shared<const Source>(source), n](bool backward, const ColumnVisitor<S>& visit) {
    backward ? traverseBackward<S>(*start, 0, n, visit) : traverseForward<S>(*start, n, visit);
  };
}

// Going forward, whole block steps run as matrix products.
template <Scalar S>
Traversal<S> withBlockSteps(const ToeplitzForm<S>& form, Index n, Traversal<S> byColumns) {
  const BlockToeplitz<S> t(Dense<S>::copyOf(form.stack), BlockShape::square(form.height, n / form.height));
  const auto generator = std::make_shared<const BlockGenerator<S>>(blockGeneratorOf(t));
  return [generator, byColumns](bool backward, const ColumnVisitor<S>& visit) {
    if (backward) return byColumns(true, visit);
    blockCholesky<S>(*generator, [&](Index first, DenseView<S> columns) {
      for (Index j = 0; j < columns.columns(); ++j) visit(first + j, columns.column(j).from(j));
    });
  };
}

// Plain elimination, for a complex Hankel-like matrix, whose Schur steps are not stable. The condition number of a
// definite one grows exponentially with n over the rank, so this ends within a few dozen columns for each unit of rank.
template <Scalar S>
Traversal<S> traversalByEntries(const Matrix<S>& matrix, const Limits& limits) {
  const Index n = matrix.rows();
  const auto columns = std::make_shared<std::vector<Buffer<S>>>();
  for (Index k = 0; k < n; ++k) {
    checkpoint();
    limits.requireRoom(bytesOf<S>(static_cast<double>(n * (k + 1))));
    Buffer<S> column(n);
    matrix.column(k, column);
    const Span<S> below = column.from(k);
    for (const Buffer<S>& earlier : *columns) addMultiple<S>(-conj(earlier[k]), earlier.from(k), below);
    const double pivot = real(below[0]);
    if (!(pivot > 0)) failAsIndefinite(k + 1);
    below[0] = pivot;
    scale<S>(1 / std::sqrt(pivot), below, below);
    columns->push_back(std::move(column));
  }
  return traversalOf<S>(n, [columns](Index k) { return (*columns)[k].from(k); });
}

// The probe takes each column while it is in the cache.
template <Scalar S>
Factor<S> factorFrom(const Matrix<S>& matrix, const Traversal<S>& traverse, bool stores, const Limits& limits) {
  const Index n = matrix.rows();
  if (stores) limits.requireRoom(PackedTriangle<S>::bytesFor(n), "; with store: false the factor takes O(n) memory");
  PackedTriangle<S> l(Half::kLower, stores ? n : 0);
  const Buffer<S> x = probeVector<S>(n);
  const auto product = Buffer<S>::zeros(n);
  traverse(false, [&](Index k, View<S> column) {
    if (stores) copy(column, l.column(k));
    addMultiple<S>(dot<S>(column, x.from(k)), column, product.from(k));
  });
  limits.requireProbe(probeError<S>(matrix, x, product), "the terms of the generator cancel; compress it first");
  return stores ? std::move(l).intoFactor() : triangularFactor<S>(Half::kLower, n, n, matrix.bytes(), traverse);
}

template <Scalar S>
Factor<S> choleskyOf(const Matrix<S>& matrix, bool stores, const Limits& limits) {
  requireSquare(matrix, "cholesky");
  if (matrix.sparseRows()) {
    if (!isHermitianBand(matrix)) failAsNotHermitian("cholesky", "use ldu");
    const Factor<S> l = bandCholesky(matrix, limits);
    limits.requireProbe(probeFactors(matrix, productOf<S>({l, adjointOf(l)})), "pass a larger tolerance");
    return l;
  }
  const auto byHankelSteps = [&]<class Steps>(const Steps& steps) {
    return factorFrom(matrix, traversalFrom<S>(HankelColumns<S, Steps>(steps), matrix.rows()), stores, limits);
  };
  if (const auto hankel = matrix.hankelForm()) {
    const View<S> entries = *hankel;
    if (kIsComplex<S> && largestPart(entries.imagPart()) > 0) failAsNotHermitian("cholesky", "use ldu");
    return byHankelSteps(HankelComplement<S>(entries));
  }
  if (const auto generator = hankelLikeGeneratorOf(matrix)) {
    // Its generator is not Hermitian by construction, so it may be as far off as the factor may.
    if (!(asymmetryOf(matrix) <= limits.tolerance())) failAsNotHermitian("cholesky", "use factor");
    if constexpr (kIsComplex<S>) {
      return factorFrom(matrix, traversalByEntries(matrix, limits), stores, limits);
    } else {
      return byHankelSteps(HankelLikeSchur(matrix, *generator));
    }
  }
  const ShiftGenerator<S> generator = squareGeneratorOf(matrix, "cholesky");
  const auto hermitian = signedGeneratorOf(matrix, generator);
  if (!hermitian) failAsNotHermitian("cholesky", "use ldu");
  const Traversal<S> byColumns = traversalFrom<S>(ShiftColumns<S>(*hermitian, generator.rowStep), matrix.rows());
  const auto form = matrix.toeplitzForm();
  const bool byBlocks = form && !form->isScalar() && form->hermitian && matrix.rows() > 0;
  return factorFrom(matrix, byBlocks ? withBlockSteps(*form, matrix.rows(), byColumns) : byColumns, stores, limits);
}

template <Scalar S>
void cholesky(Arguments& in, Results& out) {
  const Limits limits(in);
  const bool stores = in.flag();
  const MatrixPtr<S> matrix = keepingSubnormals([&] { return readKeyedMatrix<S>(in); });
  listSquareRoot(out, choleskyOf(*matrix, stores, limits), matrix->exponent());
}

const RoutineEntry choleskyEntry{"cholesky", flushedRoutine<cholesky<double>, cholesky<Complex>>};

}  // namespace
}  // namespace structsolve::generators
