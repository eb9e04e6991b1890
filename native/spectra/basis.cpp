#include "spectra/basis.h"

#include <algorithm>

#include "dense/cholesky.h"
#include "dense/product.h"
#include "dense/triangular.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "spectra/basis_kernels.h"

namespace structsolve {
namespace {

// Forty real vectors of this length fit in the second-level cache.
constexpr Index kCachedRows = 1024;
constexpr Index kStretchesPerPiece = 4;
constexpr Index kMaxPieces = 64;
// Leaving so little in saves about every other pass over the basis. Each block is measured anew, so it cannot build up.
constexpr double kNegligibleCosine = 1e-13;
constexpr int kMaxProjections = 4;
// Cancellation within a block does not compound from block to block, so more of it is harmless.
constexpr double kMaxCancellationInBlock = 10;

Index piecesOf(Index rows) { return std::min(kMaxPieces, ceilDivide(rows, kStretchesPerPiece * kCachedRows)); }

// Calls body(piece, start, count) for each stretch of rows.
template <class Body>
void forStretches(Index rows, Index productsPerRow, const Body& body) {
  const Index pieces = piecesOf(rows);
  const Index stretches = ceilDivide(rows, kCachedRows);
  parallelFor(pieces, 4.0 * static_cast<double>(rows) * static_cast<double>(productsPerRow), [&](Index piece) {
    for (Index k = piece * stretches / pieces; k < (piece + 1) * stretches / pieces; ++k) {
      checkpoint();
      body(piece, k * kCachedRows, std::min(kCachedRows, rows - k * kCachedRows));
    }
  });
}

template <Scalar S>
void subtractCombinations(DenseView<S> q, DenseView<S> coordinates, DenseSpan<S> w) {
  if (q.empty()) return;
  forStretches(w.rows(), q.columns() * w.columns(), [&](Index, Index start, Index count) {
    dispatch([&]<Level L>() {
      BasisKernels<L, S>::subtract(q.rowRange(start, count), coordinates, w.rowRange(start, count));
    });
  });
}

// Takes from w its part along the orthonormal q, and returns the coordinates of that part.
template <Scalar S>
Dense<S> projectOut(DenseView<S> q, DenseSpan<S> w) {
  Dense<S> coordinates = innerProducts<S>(q, w);
  subtractCombinations<S>(q, coordinates, w);
  return coordinates;
}

// Whether the vectors would be orthogonal enough, even after they have been made so among themselves. `products` holds
// their inner products with the basis, and then with each other.
template <Scalar S>
bool areOrthogonalEnough(DenseView<S> products) {
  const Index count = products.columns();
  const Index old = products.rows() - count;
  const auto root = Dense<S>::copyOf(products.rowRange(old, count));
  if (factorCholesky<S>(root) != 0) return false;
  const auto cosines = Dense<S>::copyOf(products.rowRange(0, old));
  divideByTriangular<S>(Triangle::kLower, root.adjoint(), cosines);
  return largestPart<S>(cosines.entries()) <= kNegligibleCosine;
}

}  // namespace

template <Scalar S>
Dense<S> innerProducts(DenseView<S> a, DenseView<S> b) {
  auto total = Dense<S>::zeros(a.columns(), b.columns());
  if (total.empty()) return total;
  const Index pieces = piecesOf(a.rows());
  const auto sums = Dense<S>::zeros(a.columns(), pieces * b.columns());
  forStretches(a.rows(), a.columns() * b.columns(), [&](Index piece, Index start, Index count) {
    dispatch([&]<Level L>() {
      BasisKernels<L, S>::addInnerProducts(a.rowRange(start, count), b.rowRange(start, count),
                                           sums.columnRange(piece * b.columns(), b.columns()));
    });
  });
  for (Index piece = 0; piece < pieces; ++piece) {
    addMultiple<S>(1.0, sums.columnRange(piece * b.columns(), b.columns()), total);
  }
  return total;
}

template <Scalar S>
void combineColumns(DenseSpan<S> vectors, DenseView<S> weights) {
  forStretches(vectors.rows(), weights.rows() * weights.columns(), [&](Index, Index start, Index count) {
    const Dense<S> combined = product(vectors.block(start, 0, count, weights.rows()), weights);
    copy(combined, vectors.block(start, 0, count, weights.columns()));
  });
}

template <Scalar S>
Dense<S> Basis<S>::append(Index count, Index nearby) {
  const Index old = size_;
  auto coordinates = Dense<S>::zeros(old + count, count);
  nearby = std::min(nearby, old);
  copy(projectOut<S>(last(nearby), next(count)), coordinates.rowRange(old - nearby, nearby));
  const Dense<S> products = innerProducts<S>(range(0, old + count), next(count));
  const DenseSpan<S> alongOld = products.rowRange(0, old);
  if (nearby > 0 && areOrthogonalEnough<S>(products)) {
    setZero(alongOld);
  } else {
    subtractCombinations<S>(range(0, old), alongOld, next(count));
  }
  addMultiple<S>(1.0, alongOld, coordinates.rowRange(0, old));
  for (Index j = 0; j < count; ++j, ++size_) {
    const Span<S> w = vectors_.column(size_);
    const Span<S> own = coordinates.column(j).first(size_);
    copy<S>(projectOut<S>(range(old, j), next(1)).entries(), own.from(old));
    double removed = std::max(norm2(alongOld.column(j)), norm2(own.from(old)) / kMaxCancellationInBlock);
    double length = norm2(w);
    if (!isFinite(length)) fail(Code::kOverflow, "a product with the matrix does not fit in a double");
    const bool isSpent = length <= kEpsilon * norm2(own) || length < 1e-200;
    if (isSpent) {
      copy(randomVector<S>(w.size(), ++seed_), w);
      removed = kInfinity;
    }
    for (int pass = 0; pass < kMaxProjections && removed > length; ++pass) {
      const Dense<S> more = projectOut<S>(range(0, size_), next(1));
      if (!isSpent) addMultiple<S>(1.0, more.entries(), own);
      removed = norm2<S>(more.entries());
      length = norm2(w);
    }
    coordinates(size_, j) = isSpent ? 0 : length;
    scale(1 / length, w, w);
  }
  return coordinates;
}

template <Scalar S>
void Basis<S>::appendRandom(Index count) {
  for (Index j = 0; j < count; ++j) copy(randomVector<S>(vectors_.rows(), ++seed_), vectors_.column(size_ + j));
  append(count);
}

template <Scalar S>
void Basis<S>::recombine(Index first, DenseView<S> weights) {
  combineColumns(range(first, weights.rows()), weights);
  const Index dropped = weights.rows() - weights.columns();
  for (Index j = first + weights.rows(); j < size_; ++j) copy(vectors_.column(j), vectors_.column(j - dropped));
  size_ -= dropped;
}

template class Basis<double>;
template class Basis<Complex>;
template Dense<double> innerProducts(DenseView<double>, DenseView<double>);
template Dense<Complex> innerProducts(DenseView<Complex>, DenseView<Complex>);
template void combineColumns(DenseSpan<double>, DenseView<double>);
template void combineColumns(DenseSpan<Complex>, DenseView<Complex>);

}  // namespace structsolve
