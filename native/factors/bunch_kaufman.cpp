#include "factors/bunch_kaufman.h"

#include "displacement/hermitian_form.h"
#include "displacement/toeplitz_like.h"
#include "generators/shift_generator.h"
#include "generators/triangle.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/registry.h"

namespace structsolve::generators {
namespace {

// A pivot may be far above the least eigenvalue, but hardly by the ratio of this to rounding error.
constexpr double kClearPivot = 1e-7;

template <Scalar S, class Use>
auto withFormOf(const Matrix<S>& matrix, const char* caller, const Use& use) {
  requireSquare(matrix, caller);
  const auto t = matrix.toeplitzForm();
  if (!t || !t->isScalar()) return use(complexFormOf(matrix, caller));
  if (!t->hermitian && matrix.rows() > 0) failAsNotHermitian(caller, "method 'gko' solves with any");
  return use(realFormOf(t->firstColumn()));
}

template <Scalar S, Scalar Work>
class SymmetricFactors final : public Factorization<S> {
 public:
  explicit SymmetricFactors(HermitianForm<Work> form) : unitary_(form.unitary), l_(Half::kLower, form.matrix.size()) {
    const Index n = form.matrix.size();
    SymmetricPivoting<Work> pivoting(std::move(form.matrix));
    const Progress progress(static_cast<double>(n));
    while (!pivoting.finished()) {
      const Index k = pivoting.done();
      progress.reach(static_cast<double>(k));
      steps_.push_back(pivoting.step(l_.column(k), k + 1 < n ? l_.column(k + 1) : Span<Work>()));
    }
    pivots_ = pivoting.pivots();
  }

  void solve(View<S> b, Span<S> x) const override {
    const auto y = Buffer<Complex>::tabulate(b.size(), [&](Index i) { return b[i]; });
    if (unitary_) unitary_(y, false);
    constexpr bool kRealPartAlone = !kIsComplex<S> && !kIsComplex<Work>;
    if constexpr (kIsComplex<Work>) {
      substitute({y});
    } else if constexpr (kRealPartAlone) {
      setZero(y.imagPart());
      substitute({y.realPart()});
    } else {
      substitute({y.realPart(), y.imagPart()});
    }
    if (unitary_) unitary_(y, true);
    for (Index i = 0; i < x.size(); ++i) x[i] = narrow<S>(y[i]) * (kRealPartAlone ? 2.0 : 1.0);
  }

  void solveAdjoint(View<S> b, Span<S> x) const override { solve(b, x); }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    const LogDeterminant<Work> ofPivots = pivots_->determinant();
    LogDeterminant<S> determinant;
    determinant.multiplyByLog(ofPivots.isZero() ? 0 : phase(real(ofPivots.sign())),
                              ofPivots.isZero() ? 0 : ofPivots.logAbs());
    return determinant;
  }

  double bytes() const override { return l_.bytes(); }

 private:
  View<Work> multipliers(const Exchange& step, Index p) const { return l_.column(step.k + p).from(step.width - p); }

  // The vectors share each pass over L.
  void substitute(std::initializer_list<Span<Work>> vectors) const {
    for (const Exchange& step : steps_) {
      checkpoint();
      for (const Span<Work>& x : vectors) {
        step.apply(x);
        for (Index p = 0; p < step.width; ++p)
          addMultiple<Work>(-x[step.k + p], multipliers(step, p), x.from(step.k + step.width));
      }
    }
    for (const Span<Work>& x : vectors) pivots_->apply({.inverse = true}, x);
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
      checkpoint();
      for (const Span<Work>& x : vectors) {
        for (Index p = 0; p < step->width; ++p)
          x[step->k + p] -= dot<Work>(multipliers(*step, p), x.from(step->k + step->width));
        step->undo(x);
      }
    }
  }

  Transform<Complex> unitary_;
  PackedTriangle<Work> l_;
  std::vector<Exchange> steps_;
  PivotsPtr<Work> pivots_;
};

// U·A·U*·x
template <Scalar S, Scalar Work>
Buffer<Work> applyInForm(const Matrix<S>& matrix, const Transform<Complex>& unitary, View<Work> x) {
  const auto given = Buffer<Complex>::tabulate(x.size(), [&](Index i) { return x[i]; });
  const Buffer<Complex> image(x.size());
  if (unitary) unitary(given, true);
  if constexpr (kIsComplex<S>) {
    matrix.apply(given, image);
  } else {
    matrix.apply(given.realPart(), image.realPart());
    matrix.apply(given.imagPart(), image.imagPart());
  }
  if (unitary) unitary(image, false);
  return Buffer<Work>::tabulate(x.size(), [&](Index i) { return narrow<Work>(image[i]); });
}

// Each block column of L takes its share from the probe's product as it appears, and is then forgotten.
template <Scalar S, Scalar Work>
ProbedInertia countAndProbe(const Matrix<S>& matrix, HermitianForm<Work> form, double shift) {
  const Index n = matrix.rows();
  const Buffer<Work> x = probeVector<Work>(n);
  const Buffer<Work> residual = applyInForm<S, Work>(matrix, form.unitary, x);
  addMultiple<Work>(-shift, x, residual);
  for (Index i = 0; i < n; ++i) form.matrix.diagonal[i] -= shift;
  const Dense<Work> l(n, 2);
  SymmetricPivoting<Work> pivoting(std::move(form.matrix));
  const Progress progress(static_cast<double>(n));
  while (!pivoting.finished()) {
    const Index k = pivoting.done();
    progress.reach(static_cast<double>(k));
    const Exchange step = pivoting.step(l.column(0).from(k), l.column(1).from(k + 1));
    step.apply<Work>(x);
    step.apply<Work>(residual);
    const Index rest = k + step.width;
    Work projections[2];
    for (Index p = 0; p < step.width; ++p) projections[p] = x[k + p] + dot<Work>(l.column(p).from(rest), x.from(rest));
    for (Index p = 0; p < step.width; ++p) {
      Work weight{};
      for (Index q = 0; q < step.width; ++q) weight += pivoting.pivot()(p, q) * projections[q];
      residual[k + p] -= weight;
      addMultiple<Work>(-weight, l.column(p).from(rest), residual.from(rest));
    }
  }
  const double error = norm2<Work>(residual);
  return {pivoting.pivots()->inertia(0), error == 0 ? 0 : error / (matrix.norm() * norm2<Work>(x)),
          pivoting.pivots()->inertia(kClearPivot * matrix.norm()).zero == 0};
}

// With its rows and columns sorted by their place in a block, a block Toeplitz matrix is a grid of Toeplitz matrices.
// Its displacement is X·E* + E·X*, where E picks the first row of each.
template <Scalar S>
ToeplitzLike<S> gridOf(const Matrix<S>& t) {
  const ToeplitzForm<S> form = t.toeplitzForm().value_or(ToeplitzForm<S>{});
  const Index size = form.height;
  const Index count = t.rows() / size;
  const auto entry = [&](Index i, Index j) {
    return i < 0 || j < 0 ? S{} : form.at(i % count * size + i / count, j % count * size + j / count);
  };
  auto factors = LowRank<S>::zeros(t.rows(), t.rows(), 2 * size);
  for (Index c = 0; c < size; ++c) {
    const Index j = c * count;
    for (Index i = 0; i < t.rows(); ++i)
      factors.g(i, c) = (entry(i, j) - entry(i - 1, j - 1)) * (i % count == 0 ? 0.5 : 1.0);
    copy<S>(factors.g.column(c), factors.h.column(size + c));
    factors.g(j, size + c) = 1;
    factors.h(j, c) = 1;
  }
  return ToeplitzLike<S>(std::move(factors));
}

template <Scalar S>
Method<S> bunchKaufmanMethod(const Matrix<S>& matrix, const Rung& rung) {
  const auto t = matrix.toeplitzForm();
  // A ladder may try this on a guess, and pass on.
  const bool declines = t && !t->hermitian && !rung.last;
  return {.bytes = PackedTriangle<double>::bytesFor(matrix.rows()) * (t ? 1 : 2), .factor = [&matrix, declines] {
            if (declines) fail(Code::kBreakdown, "the matrix is not Hermitian");
            return withFormOf(matrix, "method 'bunch-kaufman'",
                              []<Scalar Work>(HermitianForm<Work> form) -> FactorizationPtr<S> {
                                return std::make_unique<SymmetricFactors<S, Work>>(std::move(form));
                              });
          }};
}

const MethodEntry<Matrix, bunchKaufmanMethod<double>, bunchKaufmanMethod<Complex>> bunchKaufmanEntry{"bunch-kaufman"};

}  // namespace

template <Scalar S>
ProbedInertia inertiaByPivoting(const Matrix<S>& matrix, double shift) {
  if (matrix.rows() == 0) return {};
  if (const auto t = matrix.toeplitzForm(); t && !t->isScalar()) {
    if (!t->hermitian) failAsNotHermitian("inertia", "only such a matrix has one");
    return inertiaByPivoting(gridOf(evenForm(matrix)), shift);
  }
  if (const auto hankel = matrix.hankelForm()) {
    if (kIsComplex<S> && largestPart(hankel->imagPart()) > kRoundingMismatch) {
      failAsNotHermitian("inertia", "only such a matrix has one");
    }
    return countAndProbe(matrix, hankelFormOf(hankel->realPart()), shift * matrix.norm());
  }
  return withFormOf(matrix, "inertia", [&]<Scalar Work>(HermitianForm<Work> form) {
    return countAndProbe(matrix, std::move(form), shift * matrix.norm());
  });
}

template ProbedInertia inertiaByPivoting(const Matrix<double>&, double);
template ProbedInertia inertiaByPivoting(const Matrix<Complex>&, double);

}  // namespace structsolve::generators
