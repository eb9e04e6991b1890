#include "hss/reduction.h"

#include <numeric>

#include "dense/lu.h"
#include "dense/product.h"
#include "dense/qr.h"
#include "dense/triangular.h"
#include "runtime/vector_ops.h"

namespace structsolve::hss {
namespace {

// Stands for a zero pivot of a matrix scaled to unit size.
constexpr double kTinyPivot = kEpsilon / 16;
// A solve reads each reflection once, from memory, so it asks for them this far ahead.
constexpr Index kReflectionsAhead = 4;

void prefetch(View<Complex> x) {
  for (Index i = 0; i < x.size(); i += kMaxLanes) {
    __builtin_prefetch(x.re() + i);
    __builtin_prefetch(x.im() + i);
  }
}

}  // namespace

void Reduction::eliminate(DenseView<Complex> a) {
  copy(a, factors_);
  metZero_ = factorLu(factors_, pivots_, kTinyPivot);
  divideByTriangular(Triangle::kUnitLower, top(), bottom());
}

Dense<Complex> Reduction::reduceBasis(Dense<Complex> a, DenseSpan<Complex> b) {
  if (reflects()) {
    const Qr<Complex> qr(std::move(a));
    qr.multiplyByQ(b);
    weights_ = qr.pack(factors_);
    return Dense<Complex>::copyOf(qr.r());
  }
  eliminate(a);
  std::vector<Index> rows(a.rows());
  std::iota(rows.begin(), rows.end(), 0);
  for (Index k = 0; k < order(); ++k) {
    std::swap(rows[k], rows[pivots_[k]]);
    if (pivots_[k] != k) swapEntries(b.column(k), b.column(pivots_[k]));
  }
  addProduct(Complex{-1}, b.columnRange(0, order()), bottom().adjoint(), b.columnRange(order(), bottom().rows()));
  auto chosen = Dense<Complex>::tabulate(order(), order(), [&](Index i, Index j) -> Complex { return a(rows[i], j); });
  copy(chosen, top());
  return chosen;
}

void Reduction::subtractProduct(View<Complex> x, Span<Complex> y) const {
  if (!reflects()) return addProduct(Complex{-1}, top(), x, y);
  for (Index j = 0; j < order(); ++j) addMultiple(-x[j], factors_.column(j).first(j + 1), y.first(j + 1));
}

void Reduction::multiplyAdjoint(View<Complex> x, Span<Complex> y) const {
  if (!reflects()) return multiply(top().adjoint(), x, y);
  for (Index j = 0; j < order(); ++j) y[j] = dot(factors_.column(j).first(j + 1), x.first(j + 1));
}

void Reduction::reducePivots(DenseView<Complex> a, DenseSpan<Complex> b) {
  if (!reflects()) {
    eliminate(a);
    exchangeRows(b, pivots_);
    return addProduct(Complex{-1}, bottom(), b.rowRange(0, order()), b.rowRange(order(), bottom().rows()));
  }
  const Qr<Complex> qr(Dense<Complex>::copyOf(a));
  qr.applyQAdjoint(b);
  weights_ = qr.pack(factors_);
  for (Index k = 0; k < order(); ++k) {
    if (factors_(k, k) != Complex{}) continue;
    factors_(k, k) = kTinyPivot;
    metZero_ = true;
  }
}

void Reduction::solve(Span<Complex> b) const {
  if (!reflects()) solveTriangular(Triangle::kUnitLower, top(), b);
  solveTriangular(Triangle::kUpper, top(), b);
}

void Reduction::solveAdjoint(Span<Complex> b) const {
  solveTriangular(Triangle::kUpper, top().adjoint(), b);
  if (!reflects()) solveTriangular(Triangle::kUnitLower, top().adjoint(), b);
}

void Reduction::multiplyDeterminant(LogDeterminant<Complex>& determinant) const {
  if (metZero_) determinant.multiply(0);
  for (Index k = 0; k < order(); ++k) determinant.multiply(conj(factors_(k, k)));
}

void Reduction::reflect(Index k, Index upcoming, Span<Complex> b) const {
  if (upcoming >= 0 && upcoming < order()) prefetch(factors_.column(upcoming).from(upcoming));
  const View<Complex> v = factors_.column(k).from(k + 1);
  const Complex share = weights_[k] * (b[k] + dot(v, b.from(k + 1)));
  b[k] -= share;
  addMultiple(-share, v, b.from(k + 1));
}

void Reduction::apply(Span<Complex> b) const {
  if (reflects()) {
    for (Index k = 0; k < order(); ++k) reflect(k, k + kReflectionsAhead, b);
    return;
  }
  exchangeRows(DenseSpan<Complex>(b), pivots_);
  addProduct(Complex{-1}, bottom(), b.first(order()), b.from(order()));
}

void Reduction::applyAdjoint(Span<Complex> b) const {
  if (reflects()) {
    for (Index k = order() - 1; k >= 0; --k) reflect(k, k - kReflectionsAhead, b);
    return;
  }
  addProduct(Complex{-1}, bottom().adjoint(), b.from(order()), b.first(order()));
  restoreRows(DenseSpan<Complex>(b), pivots_);
}

double Reduction::sign() const {
  double result = 1;
  for (Index k = 0; k < order(); ++k) result = reflects() || pivots_[k] != k ? -result : result;
  return result;
}

}  // namespace structsolve::hss
