// The routines that return probed factors, or what follows from them.
#include <algorithm>

#include "displacement/quasi.h"
#include "factors/band_factors.h"
#include "factors/bunch_kaufman.h"
#include "factors/split.h"
#include "generators/embedding.h"
#include "generators/factor_resource.h"
#include "generators/look_ahead.h"
#include "generators/three_term.h"
#include "generators/triangle.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/matrix_cache.h"

namespace structsolve::generators {
namespace {

// Clear pivots rule out eigenvalues of up to this size, relative to the norm.
constexpr double kNegligibleWhenClear = 1e-10;
constexpr const char* kGrowth = "the entries grew on the way; method 'gko' pivots, and solves with this matrix";

template <Scalar S>
MatrixPtr<S> readOperand(Arguments& in) {
  return keepingSubnormals([&] { return readKeyedMatrix<S>(in); });
}

template <Scalar S>
std::string smallMinorOf(const Pivots<S>& pivots) {
  return join({"the leading minor of order ", pivots.weakestOrder(),
               " has the smallest pivot; blockLdu steps over small minors, and method 'gko' pivots"});
}

template <Scalar S>
void listElimination(Results& out, const Elimination<S>& factors, int exponent) {
  listFactor(out, factors.left);
  listFactor(out, factorOf(factors.pivots), exponent);
  listFactor(out, factors.right);
}

template <Scalar S>
Elimination<S> eliminateWithin(const Limits& limits, const Matrix<S>& matrix, Steps steps, const char* caller) {
  if (steps == Steps::kSingle && matrix.sparseRows()) {
    requireSquare(matrix, caller);
    return bandLdu(matrix, limits);
  }
  const auto complement = complementOf(matrix, caller);
  limits.requireRoom(eliminationBytes(*complement));
  return eliminate(*complement, steps);
}

template <Scalar S>
void ldu(Arguments& in, Results& out) {
  const Limits limits(in);
  const MatrixPtr<S> matrix = readOperand<S>(in);
  const auto* quasi = dynamic_cast<const Quasi<S>*>(matrix.get());
  const bool hasHankelTerm = quasi != nullptr && quasi->hankelTerm();
  if (hasHankelTerm) limits.requireRoom(2 * PackedTriangle<S>::bytesFor(matrix->rows()));
  const Elimination<S> factors =
      hasHankelTerm ? eliminateQuasi(*quasi) : eliminateWithin(limits, *matrix, Steps::kSingle, "ldu");
  const bool isSum = hasHankelTerm && quasi->toeplitzTerm();
  limits.requireProbe(probeFactors(*matrix, factors.product()),
                      isSum ? "the recursion for this sum is unstable unless the matrix is symmetric and its leading "
                              "minors are large; method 'gko' pivots"
                            : smallMinorOf(*factors.pivots));
  listElimination(out, factors, matrix->exponent());
}

template <Scalar S>
void blockLdu(Arguments& in, Results& out) {
  const Limits limits(in);
  const MatrixPtr<S> matrix = readOperand<S>(in);
  const Elimination<S> factors = eliminateWithin(limits, *matrix, Steps::kLookAhead, "blockLdu");
  limits.requireProbe(probeFactors(*matrix, factors.product()), kGrowth);
  listElimination(out, factors, matrix->exponent());
  listSizes(out, factors.pivots->blockSizes());
}

// The columns of the factors of [A, I; I, 0] end in those of the inverse factors of A.
template <Scalar S>
Elimination<S> invertByEmbedding(const ShiftGenerator<S>& generator) {
  const Index n = generator.g.rows();
  const Index rank = generator.g.columns();
  const Index step = generator.rowStep;
  const auto embed = [&](DenseView<S> columns, Index top, Index bottom) {
    Dense<S> result = Dense<S>::zeros(2 * n, rank + 2 * step);
    copy<S>(columns, result.block(0, 0, n, rank));
    for (Index c = 0; c < step && c < n; ++c) {
      result(c, rank + top + c) = 1;
      result(n + c, rank + bottom + c) = 1;
    }
    return result;
  };
  TwoSidedComplement<S> complement(embed(generator.g, 0, step), embed(generator.h, step, 0), {{n, step}, {n, step}});
  PackedTriangle<S> u(Half::kUpper, n);
  PackedTriangle<S> v(Half::kUpper, n);
  const Dense<S> columns(n + step, 2);
  const auto pivots = std::make_shared<Pivots<S>>();
  const Progress progress(static_cast<double>(n));
  for (Index k = 0; k < n; ++k) {
    progress.reach(static_cast<double>(k));
    const Index live = std::min(n + step, 2 * n - k);
    const S pivot = complement.eliminateOne(columns.column(0).first(live), columns.column(1).first(live));
    requirePivot(pivot, k + 1);
    pivots->add(pivot);
    scale<S>(pivot, columns.column(0).slice(n - k, k + 1), u.column(k));
    scale<S>(conj(pivot), columns.column(1).slice(n - k, k + 1), v.column(k));
    u.column(k)[k] = 1;
    v.column(k)[k] = 1;
  }
  return {std::move(u).intoFactor(), pivots, std::move(v).intoAdjoint()};
}

// The pivots are those of A, not of its inverse.
template <Scalar S>
Elimination<S> inverseFactorsOf(const Matrix<S>& matrix) {
  const auto hankel = matrix.hankelForm();
  if (!hankel) return invertByEmbedding(squareGeneratorOf(matrix, "inverseUdl"));
  const Congruence<S> factors = factorGram<S>({matrix.rows(), *hankel}, Recurrence::kLevinson);
  Factor<S> u = inverseOf(transposeOf(factors.outer));
  u.bytes = factors.outer.bytes;
  return {u, factors.pivots, transposeOf(u)};
}

template <Scalar S>
void inverseUdl(Arguments& in, Results& out) {
  const Limits limits(in);
  const MatrixPtr<S> matrix = readOperand<S>(in);
  requireSquare(*matrix, "inverseUdl");
  limits.requireRoom(2 * PackedTriangle<S>::bytesFor(matrix->rows()));
  const auto [u, pivots, l] = inverseFactorsOf(*matrix);
  const Factor<S> d = inverseOf(factorOf(pivots));
  limits.requireProbe(probeInverse(*matrix, productOf<S>({u, d, l}), limits.tolerance()), smallMinorOf(*pivots));
  listFactor(out, u);
  listFactor(out, d, -matrix->exponent());
  listFactor(out, l);
}

// A Hankel matrix with its rows reversed is Toeplitz, and has the same R.
template <Scalar S>
OrthogonalFactors<S> orthogonalFactorsOf(const Matrix<S>& matrix) {
  const auto hankel = matrix.hankelForm();
  if (!hankel) return factorOrthogonally(matrix, "qr");
  Buffer<S> diagonals(hankel->size());
  reverse<S>(*hankel, diagonals);
  const auto [q, r] = factorOrthogonally(Toeplitz<S>(matrix.rows(), matrix.columns(), std::move(diagonals)), "qr");
  Factor<S> reversed = productOf<S>({exchangeMatrix<S>(q.rows), q});
  reversed.entries = [q = q] {
    Dense<S> entries = denseOf(q);
    for (Index j = 0; j < q.columns; ++j) reverse<S>(entries.column(j), entries.column(j));
    return entries;
  };
  return {reversed, r};
}

template <Scalar S>
void qr(Arguments& in, Results& out) {
  const Limits limits(in);
  const double mostLoss = in.number();
  const MatrixPtr<S> matrix = readOperand<S>(in);
  const Index m = matrix->rows();
  const Index n = matrix->columns();
  if (m < n)
    fail(Code::kShape, "qr needs at least as many rows as columns, but the matrix is ", m, "×", n,
         "; factor its adjoint");
  const bool isBand = static_cast<bool>(matrix->sparseRows());
  if (!isBand) limits.requireRoom(bytesOf<S>(static_cast<double>(m * n)) + PackedTriangle<S>::bytesFor(n));
  const auto [q, r] = isBand ? bandQr(*matrix, limits) : orthogonalFactorsOf(*matrix);
  double loss = 0;
  if (n > 0) {
    limits.requireProbe(probeFactors(*matrix, productOf<S>({q, r})),
                        "the matrix is too ill conditioned; use leastSquares");
    const Buffer<S> x = probeVector<S>(n);
    const Buffer<S> back = q.apply({.adjoint = true}, q.apply({}, x));
    addMultiple<S>(-1, x, back);
    loss = norm2<S>(back) / norm2<S>(x);
  }
  if (!(loss <= mostLoss)) {
    fail(Code::kBreakdown, "Q is orthonormal only to ", loss, ", where the option orthogonality asks for ", mostLoss,
         ": the loss grows as the square of the condition number; method 'embedding' and leastSquares are free of it");
  }
  listFactor(out, q);
  listFactor(out, r, matrix->exponent());
  out.number(loss);
}

template <Scalar S>
void butterfly(Arguments& in, Results& out) {
  const Limits limits(in);
  const bool inverse = in.flag();
  const MatrixPtr<S> matrix = readOperand<S>(in);
  limits.requireRoom(splitBytes<S>(matrix->rows()));
  const Butterfly<S> factors =
      splitFactors(*matrix, inverse ? Recurrence::kLevinson : Recurrence::kSchur, inverse ? "inverseWz" : "zw");
  Factor<S> left = inverse ? inverseOf(factors.mirrorOf(factors.z)) : factors.z;
  left.bytes = factors.z.bytes;
  const Factor<S> middle = inverse ? inverseOf(factors.x) : factors.x;
  const Factor<S> product = productOf<S>({left, middle, factors.mirrorOf(left)});
  limits.requireProbe(
      inverse ? probeInverse(*matrix, product, limits.tolerance()) : probeFactors(*matrix, product),
      "a central section is nearly singular; blockLdu steps over small minors, and method 'gko' pivots");
  listFactor(out, left);
  listFactor(out, middle, inverse ? -matrix->exponent() : matrix->exponent());
  listFactor(out, factors.mirrorOf(left));
}

// Pivots are not eigenvalues. But the signs of the pivots of A − τ·I tell how many eigenvalues lie above τ, for a
// matrix as near to A as the probe says.
template <Scalar S>
Inertia inertiaOf(const Matrix<S>& matrix, double negligible, const Limits& limits) {
  const bool isBand = static_cast<bool>(matrix.sparseRows());
  if (isBand && !isHermitianBand(matrix)) failAsNotHermitian("inertia", "only such a matrix has one");
  const auto count = [&](double shift) {
    const ProbedInertia result = isBand ? bandInertia(matrix, shift, limits) : inertiaByPivoting(matrix, shift);
    limits.requireProbe(result.error,
                        "the entries grew on the way; a larger tolerance accepts the inertia of a matrix that far off");
    return result;
  };
  const auto beyond = [&](const ProbedInertia& above, double threshold) {
    const ProbedInertia below = count(-threshold);
    const Index positive = above.inertia.positive;
    const Index negative = std::min(below.inertia.negative, matrix.rows() - positive);
    return ProbedInertia{{positive, negative, matrix.rows() - positive - negative}, std::max(above.error, below.error)};
  };
  const ProbedInertia above = count(negligible);
  if (above.clear && negligible < kNegligibleWhenClear) return above.inertia;
  const auto [counts, error, clear] = beyond(above, negligible);
  if (2 * error <= negligible) return counts;
  const double resolved = 4 * error * std::sqrt(static_cast<double>(matrix.rows()));
  const Inertia sure = beyond(count(resolved), resolved).inertia;
  if (sure.positive == counts.positive && sure.negative == counts.negative) return counts;
  fail(Code::kBreakdown, "the signs of eigenvalues below ", resolved,
       " of the norm are lost in rounding; pass a larger value as negligible");
}

template <Scalar S>
void inertia(Arguments& in, Results& out) {
  const Limits limits(in);
  const double negligible = in.number();
  const MatrixPtr<S> matrix = readOperand<S>(in);
  requireSquare(*matrix, "inertia");
  const Inertia counts = inertiaOf(*matrix, negligible, limits);
  for (const Index count : {counts.positive, counts.negative, counts.zero}) out.number(static_cast<double>(count));
}

const RoutineEntry lduEntry{"ldu", flushedRoutine<ldu<double>, ldu<Complex>>};
const RoutineEntry blockLduEntry{"blockLdu", flushedRoutine<blockLdu<double>, blockLdu<Complex>>};
const RoutineEntry udlEntry{"inverseUdl", flushedRoutine<inverseUdl<double>, inverseUdl<Complex>>};
const RoutineEntry qrEntry{"qr", flushedRoutine<qr<double>, qr<Complex>>};
const RoutineEntry butterflyEntry{"butterfly", flushedRoutine<butterfly<double>, butterfly<Complex>>};
const RoutineEntry inertiaEntry{"inertia", flushedRoutine<inertia<double>, inertia<Complex>>};

}  // namespace
}  // namespace structsolve::generators
