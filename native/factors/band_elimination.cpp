// L·D·U and Cholesky by bordering: each step adds a row of L and a column of U inside the matrix's own skyline.
#include <algorithm>
#include <numeric>

#include "factors/band_factors.h"
#include "factors/skyline.h"
#include "runtime/list.h"
#include "runtime/task.h"

namespace structsolve::generators {
namespace {

// The upper triangle of the matrix, or that of its adjoint.
template <Scalar S>
Skyline<S> skylineOf(const Matrix<S>& matrix, bool adjoint, const Limits& limits, double copies) {
  limits.requireRoom(copies * bytesOf<S>(2 * static_cast<double>(matrix.rows())));
  const auto forUpper = [&](const auto& visit) {
    forEntries(matrix, [&](Index i, Index j, S value) {
      if (adjoint ? j <= i : i <= j) visit(std::min(i, j), std::max(i, j), adjoint ? conj(value) : value);
    });
  };
  List<Index> tops(matrix.rows());
  std::iota(tops.begin(), tops.end(), 0);
  forUpper([&](Index i, Index j, S) { tops[j] = std::min(tops[j], i); });
  Skyline<S> result(tops, limits, copies);
  forUpper([&](Index i, Index j, S value) { result(i, j) = value; });
  return result;
}

template <Scalar S>
Span<S> aboveDiagonal(const Skyline<S>& triangle, Index k) {
  return triangle.column(k).first(k - triangle.top(k));
}

}  // namespace

template <Scalar S>
bool isHermitianBand(const Matrix<S>& matrix) {
  // A few large rows must not hide the rest.
  const Balanced<S>* even = matrix.balanced(Aim::kRows);
  if (even == nullptr) return asymmetryOf(matrix) <= kRoundingMismatch;
  return actsAsHermitian(matrix, kRoundingMismatch, even->scaling.rows);
}

template <Scalar S>
Elimination<S> bandLdu(const Matrix<S>& matrix, const Limits& limits) {
  Skyline<S> u = skylineOf(matrix, false, limits, 2);
  Skyline<S> v = skylineOf(matrix, true, limits, 2);
  const Buffer<S> d(matrix.rows());
  const auto pivots = std::make_shared<Pivots<S>>();
  for (Index k = 0; k < d.size(); ++k) {
    if (k % 256 == 0) checkpoint();
    v.substitute(aboveDiagonal(u, k), k);
    u.substitute(aboveDiagonal(v, k), k);
    for (Index i = v.top(k); i < k; ++i) v(i, k) /= conj(S(d[i]));
    S pivot = u(k, k);
    for (Index i = std::max(u.top(k), v.top(k)); i < k; ++i) pivot -= conj(S(v(i, k))) * S(u(i, k));
    for (Index i = u.top(k); i < k; ++i) u(i, k) /= S(d[i]);
    if (k + 1 < d.size()) requirePivot(pivot, k + 1);
    d[k] = pivot;
    pivots->add(pivot);
    u(k, k) = 1;
    v(k, k) = 1;
  }
  return {std::move(v).intoAdjoint(), pivots, std::move(u).intoFactor()};
}

template <Scalar S>
Factor<S> bandCholesky(const Matrix<S>& matrix, const Limits& limits) {
  Skyline<S> u = skylineOf(matrix, true, limits, 1);
  const Buffer<double> d(matrix.rows());
  for (Index k = 0; k < d.size(); ++k) {
    if (k % 256 == 0) checkpoint();
    u.substitute(aboveDiagonal(u, k), k);
    double pivot = real(S(u(k, k)));
    for (Index i = u.top(k); i < k; ++i) {
      const S entry = u(i, k);
      u(i, k) = entry / d[i];
      pivot -= real(conj(entry) * S(u(i, k)));
    }
    if (!(pivot > 0)) failAsIndefinite(k + 1);
    d[k] = pivot;
    u(k, k) = 1;
  }
  for (Index k = 0; k < d.size(); ++k) {
    d[k] = std::sqrt(d[k]);
    for (Index i = u.top(k); i <= k; ++i) u(i, k) = S(u(i, k)) * d[i];
  }
  return std::move(u).intoAdjoint();
}

template bool isHermitianBand(const Matrix<double>&);
template bool isHermitianBand(const Matrix<Complex>&);
template Elimination<double> bandLdu(const Matrix<double>&, const Limits&);
template Elimination<Complex> bandLdu(const Matrix<Complex>&, const Limits&);
template Factor<double> bandCholesky(const Matrix<double>&, const Limits&);
template Factor<Complex> bandCholesky(const Matrix<Complex>&, const Limits&);

}  // namespace structsolve::generators
