// Below its diagonal, a column of A⁻¹ solves the homogeneous equations of the later rows. Those solutions form a space
// of the lower order's dimension, and a sweep of small QR factorizations keeps an orthonormal basis of it, which is the
// realization (Kailath and Sayed 1999, 10.4, there for triangular matrices). The other triangle is alike, and one small
// system at each row joins the two. O(order³) a row. No minor need be regular.
#include "quasiseparable/inverse.h"

#include "dense/lu.h"
#include "dense/product.h"
#include "dense/qr.h"
#include "quasiseparable/riccati.h"
#include "runtime/system.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/certified.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// One triangle's part in row k, in the direction in which its state moves: next = transition·state + input·x.
template <Scalar S>
struct Passage {
  Passage(const RealizationView<S>& l, Index k, bool adjoint)
      : transition(l.transitionAt(k), adjoint ? Form::kAdjoint : Form::kPlain),
        input(adjoint ? asRow(l.output[k]).adjoint() : Operand<S>(DenseView<S>(l.input[k]))),
        output(adjoint ? DenseView<S>(l.input[k]).adjoint() : Operand<S>(asRow(l.output[k]))) {}

  static DenseView<S> asRow(View<S> entries) { return {entries, 1, entries.size()}; }
  Index order() const { return transition.rows(); }

  Operand<S> transition;
  Operand<S> input;
  Operand<S> output;
};

// A frontier gives both states at a cut from the coordinates of a solution beyond it: its own state, then the other.
// This writes the one before the row from the one after it, and returns the rows [output; transition] of the inverse.
template <Scalar S>
Dense<S> retreat(const Passage<S>& own, const Passage<S>& other, S diagonal, DenseView<S> after, DenseSpan<S> before) {
  const Index r = own.order();
  const DenseView<S> otherAfter = after.rowRange(r, other.order());
  // The unknowns are the own state before the row, x, and the coordinates after it.
  const auto equations = Dense<S>::zeros(r + 1, 2 * r + 1);
  copy(own.transition, equations.block(0, 0, r, r));
  copy(own.input, equations.block(0, r, r, 1));
  addMultiple<S>(-1.0, after.rowRange(0, r), equations.block(0, r + 1, r, r));
  copy(own.output, equations.block(r, 0, 1, r));
  equations(r, r) = diagonal;
  multiply(other.output, otherAfter, equations.block(r, r + 1, 1, r));
  const auto solutions = Dense<S>::zeros(2 * r + 1, r);
  for (Index j = 0; j < r; ++j) solutions(r + 1 + j, j) = S{1};
  Qr<S>(Dense<S>::copyOf(equations.adjoint())).applyQ(solutions);
  const DenseSpan<S> otherBefore = before.rowRange(r, other.order());
  copy(solutions.rowRange(0, r), before.rowRange(0, r));
  multiply(other.input, solutions.rowRange(r, 1), otherBefore);
  addProduct(1.0, other.transition, product(otherAfter, solutions.rowRange(r + 1, r)), otherBefore);
  return Dense<S>::copyOf(solutions.rowRange(r, r + 1));
}

// The coordinates after the row, x, and the coordinates before it, of the solution for a unit right side in this row.
template <Scalar S>
Buffer<S> joinFrontiers(const Passage<S>& lower, const Passage<S>& upper, S diagonal, DenseView<S> after,
                        DenseView<S> before) {
  const Index r = lower.order();
  const Index q = upper.order();
  auto system = Dense<S>::zeros(r + 1 + q, r + 1 + q);
  addMultiple<S>(-1.0, after.rowRange(0, r), system.block(0, 0, r, r));
  copy(lower.input, system.block(0, r, r, 1));
  multiply(lower.transition, before.rowRange(q, r), system.block(0, r + 1, r, q));
  multiply(upper.output, after.rowRange(r, q), system.block(r, 0, 1, r));
  system(r, r) = diagonal;
  multiply(lower.output, before.rowRange(q, r), system.block(r, r + 1, 1, q));
  multiply(upper.transition, after.rowRange(r, q), system.block(r + 1, 0, q, r));
  copy(upper.input, system.block(r + 1, r, q, 1));
  addMultiple<S>(-1.0, before.rowRange(0, q), system.block(r + 1, r + 1, q, q));
  auto solution = Buffer<S>::zeros(r + 1 + q);
  solution[r] = S{1};
  Lu<S>(std::move(system)).solve(solution);
  return solution;
}

template <Scalar S>
Buffer<S> weighSteps(StepValues<S> steps, const Weights& weights, Index size) {
  if (weights.empty()) return Buffer<S>::copyOf(steps.values);
  const Index width = steps.width;
  return Buffer<S>::tabulate(size * width, [&](Index i) { return steps[i / width][i % width] * weights[i / width]; });
}

// diag(rows)·L·diag(columns)
template <Scalar S>
Realization<S> weighRealization(const Realization<S>& l, const Weights& rows, const Weights& columns, Index size) {
  const RealizationView<S> view = l.view();
  return {l.order, weighSteps(view.output, rows, size), Buffer<S>::copyOf(l.transition),
          weighSteps(view.input, columns, size)};
}

template <Scalar S>
Realization<S> emptyRealization(Index order, Index size) {
  return {order, Buffer<S>(size * order), Buffer<S>(size * order * order), Buffer<S>(size * order)};
}

// With A = (I + L)·D·(I + L)*, entry k is 1/d + g*·N·g for the gain g, where N gathers the later rows (Takahashi, Fagan
// and Chin 1973). Where nothing varies any more, N converges too.
template <Scalar S>
Buffer<S> diagonalByCholesky(const RealizedCholesky<S>& factors) {
  const RealizationView<S> l = factors.lower.view();
  const Index n = factors.roots.size();
  const Index r = l.order();
  Buffer<S> diagonal(n);
  auto gathered = Dense<S>::zeros(r, r);
  Dense<S> next(r, r);
  const Dense<S> closedLoop(r, r);
  const Dense<S> moved(r, r);
  const Buffer<S> image(r);
  const Progress progress(static_cast<double>(n));
  bool steady = false;
  for (Index k = n - 1; k >= 0; --k) {
    if (steady && k >= l.settled()) {
      diagonal[k] = diagonal[k + 1];
      continue;
    }
    progress.reach(static_cast<double>(n - k));
    const double weight = 1 / abs2(S(factors.roots[k]));
    const View<S> gain = l.input[k];
    const View<S> output = l.output[k];
    multiply(gathered, gain, image);
    diagonal[k] = weight + real(dot(gain, image));
    for (Index j = 0; j < r; ++j) {
      for (Index i = 0; i < r; ++i) {
        closedLoop(i, j) = l.transitionAt(k)(i, j) - gain[i] * output[j];
        next(i, j) = weight * conj(output[i]) * output[j];
      }
    }
    multiply(gathered, closedLoop, moved);
    addProduct(1.0, closedLoop.adjoint(), moved, next);
    std::swap(gathered, next);
    if (k <= l.settled()) continue;
    addMultiple<S>(-1.0, gathered.entries(), next.entries());
    steady = largestPart<S>(next.entries()) <= kEpsilon * largestPart<S>(gathered.entries());
  }
  return diagonal;
}

// L + D + U*, with a step for each row. Both realizations are empty when only the diagonal was asked for.
template <Scalar S>
struct RealizedInverse {
  Buffer<S> diagonal;
  Realization<S> lower;
  Realization<S> upper;
};

template <Scalar S>
RealizedInverse<S> realizeInverse(const Quasiseparable<S>& a, const Settings& settings, bool diagonalOnly) {
  const Index n = a.rows();
  const Index r = a.lower().order;
  const Index q = a.upper().order;
  const Index entriesPerRow = r * (r + q) + (diagonalOnly ? 2 : 5) * (r * (r + 2) + q * (q + 2)) + 1;
  requireMemory("the inverse", bytesOf<S>(static_cast<double>(n) * static_cast<double>(entriesPerRow)), settings);
  const SubnormalMode mode(SubnormalMode::kFlush);
  const Balanced<S>* balanced = a.balanced();
  const Scaling scaling = balanced != nullptr ? balanced->scaling : Scaling{};
  const Realization<S> lower = inputNormalForm(weighRealization(a.lower(), scaling.rows, scaling.columns, n).view(), n);
  const Realization<S> upper = inputNormalForm(weighRealization(a.upper(), scaling.columns, scaling.rows, n).view(), n);
  const auto diagonalAt = [&](Index k) { return a.diagonal()[k][0] * scaling.rows[k] * scaling.columns[k]; };

  const Index kept = diagonalOnly ? 0 : n;
  RealizedInverse<S> x{Buffer<S>(n), emptyRealization<S>(r, kept), emptyRealization<S>(q, kept)};
  const Progress progress(2.5 * static_cast<double>(n));
  const auto later = Dense<S>::zeros(r + q, r * (n + 1));
  const auto laterAt = [&](Index cut) { return later.columnRange(cut * r, r); };
  for (Index j = 0; j < r; ++j) laterAt(n)(j, j) = S{1};
  for (Index k = n - 1; k >= 0 && r > 0; --k) {
    progress.reach(static_cast<double>(n - k));
    const Dense<S> rows =
        retreat<S>({lower.view(), k, false}, {upper.view(), k, true}, diagonalAt(k), laterAt(k + 1), laterAt(k));
    if (diagonalOnly) continue;
    copy(rows.rowRange(0, 1), DenseSpan<S>(x.lower.output.from(k * r), 1, r));
    copy(rows.rowRange(1, r), DenseSpan<S>(x.lower.transition.from(k * r * r), r, r));
  }

  auto earlier = Dense<S>::zeros(q + r, q);
  Dense<S> next(q + r, q);
  for (Index j = 0; j < q; ++j) earlier(j, j) = S{1};
  for (Index k = 0; k < n; ++k) {
    progress.reach(static_cast<double>(n) + 1.5 * static_cast<double>(k));
    const Passage<S> down(lower.view(), k, false);
    const Passage<S> up(upper.view(), k, true);
    const Buffer<S> solution = joinFrontiers<S>(down, up, diagonalAt(k), laterAt(k + 1), earlier);
    x.diagonal[k] = S(solution[r]) * scaling.rows[k] * scaling.columns[k];
    const Dense<S> rows = retreat<S>(up, down, diagonalAt(k), earlier, next);
    std::swap(earlier, next);
    if (diagonalOnly) continue;
    copy(solution.first(r), x.lower.input.from(k * r));
    for (Index j = 0; j < q; ++j) x.upper.output[k * q + j] = conj(S(solution[r + 1 + j]));
    copy(rows.rowRange(0, 1).adjoint(), DenseSpan<S>(x.upper.input.slice(k * q, q)));
    copy(rows.rowRange(1, q).adjoint(), DenseSpan<S>(x.upper.transition.from(k * q * q), q, q));
  }
  if (balanced != nullptr && !diagonalOnly) {
    x.lower = weighRealization(x.lower, scaling.columns, scaling.rows, n);
    x.upper = weighRealization(x.upper, scaling.rows, scaling.columns, n);
  }
  return x;
}

// Lists the relative error of a product with it, its diagonal and its realizations: one if the matrix is Hermitian.
template <Scalar S>
void listInverse(const Quasiseparable<S>& a, const Ladder& ladder, Results& out) {
  const Index n = a.rows();
  const Buffer<S> b = randomVector<S>(n, 11);
  const Buffer<S> expected(n);
  if (solveCertified<S>(a, ladder, b, expected).singular) {
    fail(Code::kSingular, "the matrix is singular to working precision, so it has no inverse");
  }
  RealizedInverse<S> x = realizeInverse(a, ladder.settings, false);
  if (kIsComplex<S> && a.isHermitian()) setZero(x.diagonal.imagPart());
  for (const Span<S> part : {Span<S>(x.diagonal), Span<S>(x.lower.input), Span<S>(x.upper.output)}) {
    scaleByPowerOfTwo(-a.exponent(), part, part);
    if (!isFinite(largestPart(part))) fail(Code::kOverflow, "the inverse does not fit in a double; scale the matrix");
  }
  const Buffer<S> image(n);
  multiplyEntries(x.diagonal, b, image);
  runPass(PassKind::kAdd, x.lower.view(), b, image);
  runPass(PassKind::kAddAdjoint, (a.isHermitian() ? x.lower : x.upper).view(), b, image);
  addMultiple(-1.0, expected, image);
  out.number(norm2(image) / norm2(expected));
  out.vector<S>(x.diagonal);
  listRealization(x.lower, out);
  if (!a.isHermitian()) listRealization(x.upper, out);
}

void quasiseparableInverse(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    const Ladder ladder(in);
    listInverse(*readMatrixAs<Quasiseparable<S>, S>(in), ladder, out);
  });
}

const RoutineEntry quasiseparableInverseEntry{"quasiseparableInverse", quasiseparableInverse};

}  // namespace

template <Scalar S>
Buffer<S> quasiseparableInverseDiagonal(const Quasiseparable<S>& a, const Settings& settings) {
  if (a.isHermitian()) {
    requireMemory("the Cholesky factor", a.bytes() + bytesOf<S>(2.0 * a.rows() * (1 + a.lower().order)), settings);
    try {
      return diagonalByCholesky(realizeCholesky(a));
    } catch (const Error& error) {
      if (!allowsNextRung(error)) throw;
    }
  }
  return realizeInverse(a, settings, true).diagonal;
}

template Buffer<double> quasiseparableInverseDiagonal(const Quasiseparable<double>&, const Settings&);
template Buffer<Complex> quasiseparableInverseDiagonal(const Quasiseparable<Complex>&, const Settings&);

}  // namespace structsolve
