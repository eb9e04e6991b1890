// The Schur algorithm in Bareiss's form (1969), and the method "schur". Each triangle has a generator of two vectors,
// its latest column and a residual, and a step is two shears:
//   residual ← residual − lead·z·column,  column ← z·column − gain·residual.
// The second uses the result of the first. For a definite matrix that is a hyperbolic rotation in mixed form with its
// scale factors kept aside, and backward stable (Bojanczyk, Brent, de Hoog and Sweet 1995). For any other it is
// Gaussian elimination without pivoting. There the mixed form would cancel at a reflection coefficient above 1, so such
// a step takes column ← scale·(z·column − gain·residual) with the old residual.
//
// A triangle costs 2n² flops, which is less time than reading it from memory, so a solve makes both again. Back
// substitution wants the rows of U last first: it restarts from a checkpoint for each block of about n^(2/3) rows, and
// keeps only the block's diagonal part. Memory is O(n^(4/3)).
#include "toeplitz/schur.h"

#include <algorithm>

#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"
#include "toeplitz/mirror.h"

namespace structsolve {
namespace {

Index blockSizeFor(Index n) {
  const auto root = static_cast<Index>(std::cbrt(static_cast<double>(n)));
  return roundUp(std::max<Index>(root * root, 1), kSchurRun);
}

// Block k keeps two vectors of n − k·blockSize entries.
Index checkpointsBefore(Index block, Index blockSize, Index n) { return block * (2 * n - (block - 1) * blockSize); }

// Calls body(first, last) on short runs of steps.
template <class Body>
void inRuns(Index first, Index last, const Body& body) {
  for (; first < last; first += kSchurRun) {
    checkpoint();
    body(first, std::min(first + kSchurRun, last));
  }
}

// A generator's two vectors lie end to end, each after this many spare entries.
constexpr Index kGap = kMaxLanes;
Index storageFor(Index n) { return 2 * (kGap + roundUp(n, kMaxLanes)); }

template <Scalar S>
Method<S> schurMethod(const Toeplitz<S>& t, const Rung& rung) {
  requireSquare(t, rung);
  return {.bytes = SchurFactors<S>::bytesFor(t.rows()),
          .factor = [&t, limits = limitsOf(rung)] { return std::make_unique<SchurFactors<S>>(t, limits); }};
}

const MethodEntry<Toeplitz, schurMethod<double>, schurMethod<Complex>> schurEntry{"schur"};

}  // namespace

template <Scalar S>
SchurFactors<S>::SchurFactors(const Toeplitz<S>& t, const MinorLimits& limits)
    : t_(t),
      n_(t.rows()),
      blockSize_(blockSizeFor(n_)),
      hermitian_(t.symmetry() == Symmetry::kHermitian),
      mirrored_(hermitian_ || t.symmetry() == Symmetry::kSymmetric),
      pivots_(n_) {
  if (n_ == 0) return;
  if (limits.definite && !hermitian_) fail(Code::kNotPositiveDefinite, "the matrix is not Hermitian");
  for (int triangle = kLower; triangle <= upper(); ++triangle) steps_[triangle] = Buffer<S>::zeros(3 * n_);
  checkpoints_ = Buffer<S>(checkpointsBefore(ceilDivide(n_, blockSize_), blockSize_, n_));
  pivots_[0] = t.at(0);
  Buffer<S> storage[2];
  const SchurGenerator<S> lower = start(kLower, storage[0]);
  const SchurRecursion<S> recursion{
      lower, mirrored_ ? lower : start(kUpper, storage[1]), mirrored_, hermitian_, pivots_, limits.mostReflection};
  const Progress progress(static_cast<double>(n_ * n_));
  inRuns(0, n_, [&](Index first, Index last) {
    if (first % blockSize_ == 0) {
      const Span<S> saved = checkpointOf(first / blockSize_);
      copy(recursion.upper.column.slice(first - 1, n_ - first), saved);
      copy(recursion.upper.residual.from(first), saved.from(n_ - first));
    }
    const Index found = dispatch([&]<Level L>() { return SchurKernels<L, S>::factor(recursion, first, last); });
    if (found < last || last == n_) checkPivots(pivots_.first(found), n_, limits);
    progress.reach(static_cast<double>(last * (2 * n_ - last)));
  });
}

template <Scalar S>
double SchurFactors<S>::bytesFor(Index size) {
  const auto n = static_cast<double>(size);
  const auto block = static_cast<double>(std::min(blockSizeFor(size), size + 1));
  return bytesOf<S>(n * (n / block + 14) + block * (block + kGap));
}

template <Scalar S>
SchurGenerator<S> SchurFactors<S>::generatorIn(Span<S> storage, Triangle triangle) const {
  const Span<S> steps = steps_[triangle];
  return {storage.slice(kGap, n_), storage.slice(storage.size() / 2 + kGap, n_), steps.first(n_), steps.slice(n_, n_),
          steps.from(2 * n_)};
}

template <Scalar S>
Span<S> SchurFactors<S>::checkpointOf(Index block) const {
  return checkpoints_.slice(checkpointsBefore(block, blockSize_, n_), 2 * (n_ - block * blockSize_));
}

// Step 0 has no lead and no gain, and so only shifts the first column into place.
template <Scalar S>
SchurGenerator<S> SchurFactors<S>::start(Triangle triangle, Buffer<S>& storage) const {
  storage = Buffer<S>::zeros(storageFor(n_));
  const SchurGenerator<S> generator = generatorIn(storage, triangle);
  if (triangle == kLower) {
    copy(t_.firstColumn(), generator.residual);
  } else {
    reverse(t_.diagonals().first(n_), generator.residual);
  }
  if (t_.at(0) == S{}) return generator;
  for (Index i = 0; i < n_; ++i) generator.column[i - 1] = S(generator.residual[i]) / t_.at(0);
  return generator;
}

template <Scalar S>
void SchurFactors<S>::substituteForward(Span<S> y) const {
  Buffer<S> storage;
  const SchurGenerator<S> generator = start(kLower, storage);
  inRuns(0, n_, [&](Index first, Index last) {
    dispatch([&]<Level L>() { SchurKernels<L, S>::eliminate(generator, first, last, y); });
  });
}

template <Scalar S>
void SchurFactors<S>::substituteBack(View<S> y, Span<S> x) const {
  const auto storage = Buffer<S>::zeros(storageFor(n_));
  const SchurGenerator<S> generator = generatorIn(storage, upper());
  const Index width = std::min(blockSize_, n_);
  const Index stride = width + kGap;
  const Buffer<S> triangle(width * stride);
  const Buffer<S> sums(n_);
  setZero(x);
  for (Index block = (n_ - 1) / blockSize_; block >= 0; --block) {
    const Index begin = block * blockSize_;
    const SchurRecord<S> record{triangle, stride, begin, std::min(begin + blockSize_, n_)};
    copy(checkpointOf(block).first(n_ - begin), generator.column.from(begin - 1));
    copy(checkpointOf(block).from(n_ - begin), generator.residual.from(begin));
    inRuns(begin, record.end, [&](Index first, Index last) {
      dispatch([&]<Level L>() { SchurKernels<L, S>::gather(generator, first, last, record, x, sums); });
    });
    for (Index k = record.end - 1; k >= begin; --k) {
      const View<S> row = triangle.slice((k - begin) * (stride + 1) + 1, record.end - k - 1);
      x[k] = y[k] - S(sums[k]) - bilinear(row, x.slice(k + 1, row.size()));
    }
  }
}

template <Scalar S>
void SchurFactors<S>::solve(View<S> b, Span<S> x) const {
  if (n_ == 0) return;
  const auto y = Buffer<S>::copyOf(b);
  substituteForward(y);
  for (Index k = 0; k < n_; ++k) y[k] /= pivots()[k];
  if (hermitian_) conjugate(y);
  substituteBack(y, x);
  if (hermitian_) conjugate(x);
}

template <Scalar S>
void SchurFactors<S>::solveAdjoint(View<S> b, Span<S> x) const {
  solveMirrored(b, x, [&](View<S> side, Span<S> solution) { solve(side, solution); });
}

template <Scalar S>
bool SchurFactors<S>::isDefinite() const {
  for (Index k = 1; k < n_; ++k) {
    if ((real(pivots()[k]) > 0) != (real(pivots()[0]) > 0)) return false;
  }
  return hermitian_;
}

template <Scalar S>
std::optional<LogDeterminant<S>> SchurFactors<S>::logDeterminant() const {
  LogDeterminant<S> determinant(isDefinite() ? Trust::kStable : Trust::kAfterProbe);
  for (Index k = 0; k < n_; ++k) determinant.multiply(pivots()[k]);
  return determinant;
}

template class SchurFactors<double>;
template class SchurFactors<Complex>;

}  // namespace structsolve
