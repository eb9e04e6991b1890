#include "dense/spectral.h"

#include <algorithm>
#include <numeric>

#include "dense/kernels.h"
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

// The rotation that diagonalises [first, coupling; conj(coupling), second], to first − shift and second + shift.
template <Scalar S>
struct Rotation {
  Rotation(double first, double second, S coupling) {
    const double size = abs(coupling);
    const double gap = (second - first) / (2 * size);
    const double tangent = phase(gap) / (abs(gap) + std::sqrt(1 + gap * gap));
    cosine = 1 / std::sqrt(1 + tangent * tangent);
    sine = coupling * (cosine * tangent / size);
    shift = tangent * size;
  }

  void applyToColumns(DenseSpan<S> a, Index i, Index j) const {
    dispatch([&]<Level L>() { FactorKernels<L, S>::rotate(cosine, sine, a.column(i), a.column(j)); });
  }

  double cosine;
  S sine;
  double shift;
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
  const auto diagonal = Buffer<double>::tabulate(n, [&](Index i) { return real(S(work(i, i))); });
  const Dense<S> rotations = Dense<S>::identity(n);
  sweep(n, [&](Index i, Index j) {
    const S coupling = work(i, j);
    if (abs1(coupling) < kEpsilon / 16) return false;
    const Rotation<S> rotation(diagonal[i], diagonal[j], coupling);
    rotation.applyToColumns(work, i, j);
    rotation.applyToColumns(rotations, i, j);
    diagonal[i] -= rotation.shift;
    diagonal[j] += rotation.shift;
    work(i, j) = S{};
    work(j, i) = S{};
    for (Index k = 0; k < n; ++k) {
      work(i, k) = conj(S(work(k, i)));
      work(j, k) = conj(S(work(k, j)));
    }
    return true;
  });
  const std::vector<Index> order = sortedOrder(diagonal, [](double x, double y) { return x < y; });
  return {Buffer<double>::tabulate(n, [&](Index j) { return timesPowerOfTwo(diagonal[order[j]], exponent); }),
          Dense<S>::tabulate(n, n, [&](Index i, Index j) -> S { return rotations(i, order[j]); })};
}

template Svd<double> svd(DenseView<double>);
template Svd<Complex> svd(DenseView<Complex>);
template Eigensystem<double> hermitianEigensystem(DenseView<double>);
template Eigensystem<Complex> hermitianEigensystem(DenseView<Complex>);

}  // namespace structsolve
