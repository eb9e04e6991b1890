#include "factors/split.h"

#include "displacement/toeplitz_plus_hankel.h"
#include "factors/hermitian_split.h"
#include "generators/three_term.h"
#include "generators/triangle.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"
#include "toeplitz/toeplitz.h"

namespace structsolve::generators {
namespace {

constexpr Complex kImaginary{0, 1};

// The matrix P that takes each pair of mirrored entries, from the centre outwards, to its mean and half its difference
// over `unit`. An unpaired centre comes first. Then come the means and the differences, or else both in turn.
template <Scalar S>
Factor<S> foldMatrix(Index n, S unit, bool interleaved) {
  return {n, n, 0, [=](Action action, View<S> x) {
            const Index pairs = n / 2;
            const Index odd = n % 2;
            const double weight = action.inverse ? 1 : 0.5;
            Buffer<S> y(n);
            const bool folds = action.inverse == action.adjoint;
            if (odd != 0) y[folds ? 0 : pairs] = x[folds ? pairs : 0];
            for (Index p = 0; p < pairs; ++p) {
              const Index low = pairs - 1 - p;
              const Index high = n - pairs + p;
              const Index mean = odd + (interleaved ? 2 * p + 1 : p);
              const Index difference = odd + (interleaved ? 2 * p : pairs + p);
              if (folds) {
                y[mean] = (x[high] + x[low]) * weight;
                y[difference] = (x[high] - x[low]) * conj(unit) * weight;
              } else {
                y[high] = (x[mean] + x[difference] * unit) * weight;
                y[low] = (x[mean] - x[difference] * unit) * weight;
              }
            }
            return y;
          }};
}

// A = ½·P⁻¹·outer·middle·outerᵀ·P⁻*
template <Scalar S>
Butterfly<S> unfold(const Factor<S>& fold, const Factor<S>& outer, const Factor<S>& middle, Form mirror,
                    LogDeterminant<S> determinant) {
  const Factor<S> inverse = inverseOf(fold);
  if (fold.rows % 2 != 0) determinant.multiply(0.5);
  return {productOf<S>({inverse, outer, fold}),
          productOf<S>({multipleOfIdentity<S>(fold.rows, 0.5), inverse, middle, adjointOf(inverse)}), mirror,
          determinant};
}

// The symmetric Toeplitz matrix of order n on its symmetric vectors (sign 1) or its skew ones (sign −1).
template <Scalar S>
GramShape<S> halfProblem(View<S> lags, Index n, double sign) {
  const Index offset = n % 2 == 0 ? 1 : sign > 0 ? 0 : 2;
  return {.size = offset == 0 ? n / 2 + 1 : n / 2,
          .hankel = lags,
          .toeplitz = lags,
          .sign = sign,
          .offset = offset,
          .corner = offset == 1 ? sign : 0,
          .edge = offset == 0 ? 2.0 : 1.0,
          .minor = "central section",
          .firstOrder = offset + 1,
          .orderStep = 2};
}

template <Scalar S>
LogDeterminant<S> determinantOf(const Pivots<S>& first, const Pivots<S>& second) {
  LogDeterminant<S> determinant = first.determinant();
  const LogDeterminant<S> other = second.determinant();
  determinant.multiplyByLog(other.sign(), other.logAbs());
  return determinant;
}

// The matrix acts as one symmetric Toeplitz matrix on symmetric vectors, and as another on skew ones.
template <Scalar S>
Butterfly<S> splitCentrosymmetric(View<S> onSymmetric, View<S> onSkew, Recurrence recurrence) {
  const Index n = onSymmetric.size();
  const Progress progress(2);
  const auto factorHalf = [&](View<S> lags, double sign) {
    const TaskScope share = sign > 0 ? progress.lend(0, 1) : progress.lend(1, 2);
    return factorGram(halfProblem(lags, n, sign), recurrence);
  };
  const Congruence<S> even = factorHalf(onSymmetric, 1);
  const Congruence<S> odd = factorHalf(onSkew, -1);
  return unfold(foldMatrix<S>(n, 1, false), directSum(even.outer, odd.outer), directSum(even.middle, odd.middle),
                Form::kTransposed, determinantOf(*even.pivots, *odd.pivots));
}

// From symmetric to skew vectors the matrix is (I + Z)·N·(I − Z)ᵀ, where N is the skew half of the symmetric Toeplitz
// matrix of odd order whose lags c have c(k − 1) − c(k + 1) = t(k).
template <Scalar S>
Butterfly<S> splitSkew(View<S> lags, Recurrence recurrence) {
  const Index n = lags.size();
  if (n % 2 != 0) fail(Code::kSingular, "a skew-symmetric matrix of odd order is singular, and this one has order ", n);
  const Index m = n / 2;
  const auto sums = Buffer<S>::zeros(n + 1);
  for (Index k = 1; k < n; ++k) sums[k + 1] = sums[k - 1] - lags[k];
  GramShape<S> shape = halfProblem<S>(sums, n + 1, -1);
  shape.firstOrder = 2;
  const Congruence<S> half = factorGram(shape, recurrence);

  const auto outerWith = [&](double subdiagonal) {
    const auto column = Buffer<S>::tabulate(2, [&](Index k) { return k == 0 ? 1 : subdiagonal; });
    return productOf<S>({toeplitzTriangle<S>(m, column), half.outer});
  };
  Factor<S> outer = directSum(outerWith(-1), outerWith(1));
  outer.bytes = half.outer.bytes;
  const Factor<S> quarterTurn{n, n, 0, [m](Action action, View<S> x) {
                                const double sign = action.inverse == action.adjoint ? 1 : -1;
                                Buffer<S> y(2 * m);
                                scale<S>(-sign, x.from(m), y.first(m));
                                scale<S>(sign, x.first(m), y.from(m));
                                return y;
                              }};
  return unfold(foldMatrix<S>(n, 1, false), outer, productOf<S>({quarterTurn, directSum(half.middle, half.middle)}),
                Form::kTransposed, determinantOf(*half.pivots, *half.pivots));
}

// The matrix is `unit` times a Hermitian one.
Butterfly<Complex> splitHermitian(View<Complex> column, Complex unit, Recurrence recurrence) {
  const Index n = column.size();
  const Buffer<Complex> hermitian(n);
  scale<Complex>(conj(unit), column, hermitian);
  const Congruence<double> folded = factorConjugateSymmetric(hermitian, recurrence);
  const LogDeterminant<double> ofFolded = folded.pivots->determinant();
  LogDeterminant<Complex> determinant;
  determinant.multiplyByLog(ofFolded.sign(), ofFolded.logAbs());
  for (Index k = 0; k < n % 4; ++k) determinant.multiply(unit);
  return unfold(foldMatrix(n, kImaginary, true), widened(folded.outer),
                productOf<Complex>({multipleOfIdentity(n, unit), widened(folded.middle)}), Form::kAdjoint, determinant);
}

template <Scalar S>
Butterfly<S> splitToeplitz(const Toeplitz<S>& t, Recurrence recurrence, const char* caller) {
  const Symmetry symmetry = t.symmetry();
  if (symmetry == Symmetry::kNone && t.rows() > 0) {
    fail(Code::kInvalidArgument, caller,
         " needs a symmetric, Hermitian or skew Toeplitz matrix, but this one has no symmetry; use method 'schur'");
  }
  if (symmetry == Symmetry::kSkewSymmetric) return splitSkew(t.firstColumn(), recurrence);
  if constexpr (kIsComplex<S>) {
    if (symmetry == Symmetry::kHermitian) return splitHermitian(t.firstColumn(), 1, recurrence);
    if (symmetry == Symmetry::kSkewHermitian) return splitHermitian(t.firstColumn(), kImaginary, recurrence);
  }
  return splitCentrosymmetric(t.firstColumn(), t.firstColumn(), recurrence);
}

// The sum is T(a) + T(b)·J, and is centrosymmetric exactly when both are symmetric.
template <Scalar S>
Butterfly<S> splitSum(const ToeplitzPlusHankel<S>& sum, Recurrence recurrence, const char* caller) {
  const Index n = sum.rows();
  for (Index k = 1; k < n; ++k) {
    if (sum.diagonal(k) == sum.diagonal(-k) && sum.mirroredDiagonal(k) == sum.mirroredDiagonal(-k)) continue;
    fail(Code::kInvalidArgument, caller,
         " needs a centrosymmetric sum, but the diagonals or antidiagonals at distance ", k,
         " from the middle differ; use method 'gko'");
  }
  const auto lags = [&](double sign) {
    return Buffer<S>::tabulate(n, [&](Index k) { return sum.diagonal(k) + sign * sum.mirroredDiagonal(k); });
  };
  return splitCentrosymmetric<S>(lags(1), lags(-1), recurrence);
}

template <Scalar S, Recurrence kRecurrence>
Method<S> splitMethod(const Matrix<S>& matrix, const Rung& /*rung*/) {
  const bool schur = kRecurrence == Recurrence::kSchur;
  return {.bytes = schur ? splitBytes<S>(matrix.rows()) : bytesOf<S>(16 * static_cast<double>(matrix.rows())),
          .factor = [&matrix] {
            const Butterfly<S> factors =
                splitFactors(matrix, kRecurrence, schur ? "method 'split'" : "method 'split-levinson'");
            return factorizationOf<S>(factors.product(), factors.determinant);
          }};
}

template <template <class> class Structure, Recurrence kRecurrence>
using SplitEntry = MethodEntry<Structure, splitMethod<double, kRecurrence>, splitMethod<Complex, kRecurrence>>;

const SplitEntry<Toeplitz, Recurrence::kSchur> splitSchurEntry{"split"};
const SplitEntry<Toeplitz, Recurrence::kBordering> splitLevinsonEntry{"split-levinson"};
const SplitEntry<ToeplitzPlusHankel, Recurrence::kSchur> sumSchurEntry{"split"};
const SplitEntry<ToeplitzPlusHankel, Recurrence::kBordering> sumLevinsonEntry{"split-levinson"};

}  // namespace

template <Scalar S>
Butterfly<S> splitFactors(const Matrix<S>& matrix, Recurrence recurrence, const char* caller) {
  requireSquare(matrix, caller);
  if (const auto* t = dynamic_cast<const Toeplitz<S>*>(&matrix)) return splitToeplitz(*t, recurrence, caller);
  if (const auto* sum = dynamic_cast<const ToeplitzPlusHankel<S>*>(&matrix)) return splitSum(*sum, recurrence, caller);
  fail(Code::kInvalidArgument, caller, " needs a Toeplitz or Toeplitz-plus-Hankel matrix");
}

template Butterfly<double> splitFactors(const Matrix<double>&, Recurrence, const char*);
template Butterfly<Complex> splitFactors(const Matrix<Complex>&, Recurrence, const char*);

}  // namespace structsolve::generators
