#include "dense/triangular.h"

#include <algorithm>

#include "dense/kernels.h"
#include "dense/product.h"

namespace structsolve {
namespace {

// A vector solve substitutes this many unknowns in scalars between two matrix-vector products.
constexpr Index kScalarSteps = 4;
// Right sides are transposed onto the stack this many at a time.
constexpr Index kSidesAtOnce = 64;

template <Scalar S>
bool actsAsLower(Triangle triangle, const Operand<S>& t) {
  return (triangle != Triangle::kUpper) == t.isPlain();
}

struct Range {
  Index start;
  Index count;
};

// The two halves of 0 … n − 1, in the order in which they are solved.
std::pair<Range, Range> halves(Index n, bool forward) {
  const Range head{0, roundUp(n / 2, kMaxLanes)};
  const Range rest{head.count, n - head.count};
  return forward ? std::pair{head, rest} : std::pair{rest, head};
}

template <Scalar S>
Operand<S> part(const Operand<S>& t, Range rows, Range columns) {
  return t.block(rows.start, columns.start, rows.count, columns.count);
}

// (t⁻¹·b)ᵀ = bᵀ·t⁻ᵀ puts the right sides across the lanes.
template <Scalar S>
void solveSmall(Triangle triangle, const Operand<S>& t, const DenseSpan<S>& b) {
  alignas(64) double re[kSidesAtOnce * kSmallTriangle];
  alignas(64) double im[kSidesAtOnce * kSmallTriangle];
  const Form flip = t.isPlain() ? Form::kTransposed : t.form;
  const Operand<S> flipped(t.stored, t.isPlain() ? Form::kTransposed : Form::kPlain);
  for (Index first = 0; first < b.columns(); first += kSidesAtOnce) {
    const DenseSpan<S> sides = b.columnRange(first, std::min(kSidesAtOnce, b.columns() - first));
    const DenseSpan<S> across({re, im, 0}, sides.columns(), sides.rows(), kSidesAtOnce);
    copy({sides, flip}, across);
    divideByTriangular(triangle, flipped, across);
    copy({across, flip}, sides);
  }
}

}  // namespace

template <Scalar S>
void solveTriangular(Triangle triangle, OperandOf<S> t, Span<S> b) {
  const Index n = b.size();
  const bool forward = actsAsLower(triangle, t);
  for (Index done = 0; done < n; done += kScalarSteps) {
    const Index count = std::min(kScalarSteps, n - done);
    const Range now{forward ? done : n - done - count, count};
    const Range before{forward ? 0 : n - done, done};
    const Range after{forward ? done + count : 0, n - done - count};
    const Span<S> x = b.slice(now.start, count);
    // Either way the stored matrix is read down its columns.
    if (!t.isPlain() && done > 0) addProduct(S{-1}, part(t, now, before), b.slice(before.start, done), x);
    const Operand<S> corner = part(t, now, now);
    for (Index step = 0; step < count; ++step) {
      const Index i = forward ? step : count - 1 - step;
      S sum = x[i];
      for (Index j = forward ? 0 : i + 1; j < (forward ? i : count); ++j) sum -= corner(i, j) * S(x[j]);
      x[i] = triangle == Triangle::kUnitLower ? sum : sum / corner(i, i);
    }
    if (t.isPlain() && after.count > 0) addProduct(S{-1}, part(t, after, now), x, b.slice(after.start, after.count));
  }
}

template <Scalar S>
void solveTriangular(Triangle triangle, OperandOf<S> t, DenseSpan<S> b) {
  if (b.empty()) return;
  if (b.columns() == 1) return solveTriangular(triangle, t, b.column(0));
  if (b.rows() <= kSmallTriangle) return solveSmall(triangle, t, b);
  const auto [first, second] = halves(b.rows(), actsAsLower(triangle, t));
  const DenseSpan<S> known = b.rowRange(first.start, first.count);
  const DenseSpan<S> rest = b.rowRange(second.start, second.count);
  solveTriangular(triangle, part(t, first, first), known);
  addProduct(S{-1}, part(t, second, first), known, rest);
  solveTriangular(triangle, part(t, second, second), rest);
}

template <Scalar S>
void divideByTriangular(Triangle triangle, OperandOf<S> t, DenseSpan<S> b) {
  if (b.empty()) return;
  const bool lower = actsAsLower(triangle, t);
  if (b.columns() <= kSmallTriangle) {
    return dispatch([&]<Level L>() { FactorKernels<L, S>::divide(t, lower, triangle == Triangle::kUnitLower, b); });
  }
  const auto [first, second] = halves(b.columns(), !lower);
  const DenseSpan<S> known = b.columnRange(first.start, first.count);
  const DenseSpan<S> rest = b.columnRange(second.start, second.count);
  divideByTriangular(triangle, part(t, first, first), known);
  addProduct(S{-1}, known, part(t, first, second), rest);
  divideByTriangular(triangle, part(t, second, second), rest);
}

template void solveTriangular<double>(Triangle, OperandOf<double>, Span<double>);
template void solveTriangular<Complex>(Triangle, OperandOf<Complex>, Span<Complex>);
template void solveTriangular<double>(Triangle, OperandOf<double>, DenseSpan<double>);
template void solveTriangular<Complex>(Triangle, OperandOf<Complex>, DenseSpan<Complex>);
template void divideByTriangular<double>(Triangle, OperandOf<double>, DenseSpan<double>);
template void divideByTriangular<Complex>(Triangle, OperandOf<Complex>, DenseSpan<Complex>);

}  // namespace structsolve
