#include "dense/spectral.h"

#include <algorithm>
#include <numeric>

#include "dense/kernels.h"
#include "dense/product.h"
#include "dense/qr.h"
#include "runtime/error.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Convergence is quadratic, so only data that is not finite gets this far.
constexpr int kMaxSweeps = 100;
// In a matrix scaled to unit size, smaller columns count as zero, so that products of squares stay in range.
constexpr double kNegligible = 1e-70;

// The rotation that diagonalises [first, coupling; conj(coupling), second].
template <Scalar S>
struct Rotation {
  Rotation(double first, double second, S coupling) {
    const double size = abs(coupling);
    const double gap = (second - first) / (2 * size);
    const double tangent = phase(gap) / (abs(gap) + std::sqrt(1 + gap * gap));
    cosine = 1 / std::sqrt(1 + tangent * tangent);
    sine = coupling * (cosine * tangent / size);
  }

  void applyToColumns(DenseSpan<S> a, Index i, Index j) const {
    dispatch([&]<Level L>() { FactorKernels<L, S>::rotate(cosine, sine, a.column(i), a.column(j)); });
  }

  double cosine;
  S sine;
};

// Calls rotate(i, j) on every pair i < j, until it returns false for a whole sweep.
template <class Rotate>
void sweep(Index n, const Rotate& rotate) {
  for (int round = 0; round < kMaxSweeps; ++round) {
    bool rotated = false;
    for (Index i = 0; i < n; ++i) {
      checkpoint();
      for (Index j = i + 1; j < n; ++j) rotated |= rotate(i, j);
    }
    if (!rotated) return;
  }
  fail(Code::kNotConverged, "Jacobi's method did not converge on a dense matrix of order ", n);
}

template <class Before>
std::vector<Index> sortedOrder(View<double> values, Before before) {
  std::vector<Index> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  // By insertion, which keeps ties in place and is safe with NaN; the rotations cost far more.
  for (Index k = 1; k < values.size(); ++k) {
    for (Index i = k; i > 0 && before(values[order[i]], values[order[i - 1]]); --i) std::swap(order[i], order[i - 1]);
  }
  return order;
}

// Columns known.columns() … count − 1 of the result complete the orthonormal `known`.
template <Scalar S>
Dense<S> completed(Dense<S> known, Index count) {
  if (known.columns() == count) return known;
  Dense<S> basis = Dense<S>::zeros(known.rows(), count);
  copy(known, basis.columnRange(0, known.columns()));
  for (Index j = known.columns(); j < count; ++j) basis(j, j) = S{1};
  const DenseSpan<S> added = basis.columnRange(known.columns(), count - known.columns());
  Qr<S>(std::move(known)).applyQ(added);
  return basis;
}

// Reduces the Hermitian `work` to a real tridiagonal matrix by Householder reflections, and returns the basis.
template <Scalar S>
Dense<S> tridiagonalize(DenseSpan<S> work, Span<double> diagonal, Span<double> beside) {
  const Index n = work.rows();
  const auto weights = Buffer<double>::zeros(n);
  const Buffer<S> images(n);
  Dense<S> basis = Dense<S>::identity(n);
  for (Index k = 0; k < n; ++k) {
    checkpoint();
    const Index m = n - 1 - k;
    const Span<S> v = work.column(k).from(k + 1);
    diagonal[k] = real(S(work(k, k)));
    beside[k] = norm2(v);
    if (beside[k] < kNegligible) continue;
    const S turn = phase(S(v[0]));
    basis(k + 1, k + 1) = -turn * S(basis(k, k));
    weights[k] = 1 / (beside[k] * (beside[k] + abs(S(v[0]))));
    v[0] += turn * beside[k];
    const DenseSpan<S> rest = work.block(k + 1, k + 1, m, m);
    const Span<S> image = images.first(m);
    multiply(rest, v, image);
    combine(weights[k], image, -abs2(weights[k]) * real(dot(v, image)) / 2, v, image);
    for (Index j = 0; j < m; ++j) {
      addMultiple(-conj(S(image[j])), v, rest.column(j));
      addMultiple(-conj(S(v[j])), image, rest.column(j));
    }
  }
  for (Index k = n - 2; k >= 0; --k) {
    checkpoint();
    const DenseSpan<S> rest = basis.block(k + 1, k + 1, n - 1 - k, n - 1 - k);
    dispatch([&]<Level L>() { FactorKernels<L, S>::reflect(work.column(k).from(k + 1), weights[k], rest); });
  }
  return basis;
}

// A step of the implicit QL algorithm on rows first … last, with Wilkinson's shift.
template <Scalar S>
void chaseBulge(Span<double> diagonal, Span<double> beside, Index first, Index last, DenseSpan<S> vectors) {
  const double gap = (diagonal[first + 1] - diagonal[first]) / (2 * beside[first]);
  double lead = diagonal[last] - diagonal[first] + beside[first] / (gap + std::copysign(std::hypot(gap, 1.0), gap));
  double sine = 1;
  double cosine = 1;
  double shift = 0;
  Index i = last - 1;
  for (; i >= first; --i) {
    const double bulge = sine * beside[i];
    const double coupling = cosine * beside[i];
    const double length = beside[i + 1] = abs(Complex{bulge, lead});
    if (length == 0) break;
    sine = bulge / length;
    cosine = lead / length;
    const double below = diagonal[i + 1] - shift;
    const double turned = (diagonal[i] - below) * sine + 2 * cosine * coupling;
    shift = sine * turned;
    diagonal[i + 1] = below + shift;
    lead = cosine * turned - coupling;
    dispatch([&]<Level L>() { FactorKernels<L, S>::rotate(cosine, sine, vectors.column(i), vectors.column(i + 1)); });
  }
  diagonal[i + 1] -= shift;
  if (i < first) beside[first] = lead;
  beside[last] = 0;
}

}  // namespace

// With A·P = Q·R and R*·J = W·Σ, A = (Q·J)·Σ·(P·W)*.
template <Scalar S>
Svd<S> svd(DenseView<S> a) {
  const Index count = std::min(a.rows(), a.columns());
  Dense<S> scaled = Dense<S>::copyOf(a);
  if (!isFinite(largestPart<S>(scaled.entries()))) fail(Code::kNotFinite, "a dense matrix to decompose is not finite");
  const int exponent = normalizeExponent(scaled.entries());
  const Qr<S> qr = Qr<S>::pivoted(std::move(scaled), kNegligible);
  const Index rank = qr.rank();
  const Dense<S> w = Dense<S>::copyOf(qr.r().adjoint());
  const Dense<S> rotations = Dense<S>::identity(rank);
  const auto squares = Buffer<double>::tabulate(rank, [&](Index j) { return sumOfSquares(w.column(j)); });
  const double tolerance = kEpsilon * kEpsilon * static_cast<double>(w.rows() + 4);
  sweep(rank, [&](Index i, Index j) {
    const S coupling = dot(w.column(i), w.column(j));
    if (!(abs2(coupling) / squares[i] > tolerance * squares[j])) return false;
    const Rotation<S> rotation(squares[i], squares[j], coupling);
    rotation.applyToColumns(w, i, j);
    rotation.applyToColumns(rotations, i, j);
    squares[i] = sumOfSquares(w.column(i));
    squares[j] = sumOfSquares(w.column(j));
    return true;
  });

  const std::vector<Index> order = sortedOrder(squares, [](double x, double y) { return x > y; });
  Svd<S> result{Dense<S>::zeros(a.rows(), count), Buffer<double>::zeros(count), Dense<S>(a.columns(), rank)};
  for (Index j = 0; j < rank; ++j) {
    const double value = std::sqrt(squares[order[j]]);
    result.values[j] = timesPowerOfTwo(value, exponent);
    copy(rotations.column(order[j]), result.u.column(j).first(rank));
    for (Index i = 0; i < a.columns(); ++i) result.v(qr.order()[i], j) = w(i, order[j]) / value;
  }
  for (Index j = rank; j < count; ++j) result.u(j, j) = S{1};
  qr.applyQ(result.u);
  result.v = completed(std::move(result.v), count);
  return result;
}

template <Scalar S>
Eigensystem<S> hermitianEigensystem(DenseView<S> a) {
  const Index n = a.rows();
  const auto work = Dense<S>::tabulate(n, n, [&](Index i, Index j) { return i >= j ? a(i, j) : conj(a(j, i)); });
  if (!isFinite(largestPart<S>(work.entries()))) fail(Code::kNotFinite, "a dense matrix to decompose is not finite");
  const int exponent = normalizeExponent(work.entries());
  const Buffer<double> diagonal(n);
  const Buffer<double> beside(n);
  const Dense<S> rotations = tridiagonalize<S>(work, diagonal, beside);
  for (Index first = 0, steps = 0; first < n;) {
    Index last = first;
    while (last + 1 < n && abs(beside[last]) > kEpsilon / 4 * (0.25 + abs(diagonal[last]))) ++last;
    if (last == first) {
      ++first;
      continue;
    }
    checkpoint();
    if (++steps > kMaxSweeps * n) fail(Code::kNotConverged, "the QL algorithm did not converge at order ", n);
    chaseBulge<S>(diagonal, beside, first, last, rotations);
  }
  const std::vector<Index> order = sortedOrder(diagonal, [](double x, double y) { return x < y; });
  return {Buffer<double>::tabulate(n, [&](Index j) { return timesPowerOfTwo(diagonal[order[j]], exponent); }),
          Dense<S>::tabulate(n, n, [&](Index i, Index j) -> S { return rotations(i, order[j]); })};
}

template Svd<double> svd(DenseView<double>);
template Svd<Complex> svd(DenseView<Complex>);
template Eigensystem<double> hermitianEigensystem(DenseView<double>);
template Eigensystem<Complex> hermitianEigensystem(DenseView<Complex>);

}  // namespace structsolve
