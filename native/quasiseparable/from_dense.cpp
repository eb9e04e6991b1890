// A realization of a dense matrix to a tolerance, from truncated SVDs of the blocks below the diagonal, each found from
// the one before (Dewilde and van der Veen 1998). O(n²·order²) time; backward stable. The result is input-normal.
#include <vector>

#include "dense/product.h"
#include "dense/spectral.h"
#include "quasiseparable/realization.h"
#include "runtime/routine.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// How many singular values to keep so that the rest have a norm of at most `allowance`, or are rounding errors.
Index rankWithin(View<double> values, double allowance) {
  Index rank = values.size();
  double dropped = 0;
  for (; rank > 0; --rank) {
    dropped = std::hypot(dropped, values[rank - 1]);
    if (dropped > allowance && values[rank - 1] > 4 * kEpsilon * values[0]) break;
  }
  return rank;
}

template <Scalar S>
struct RealizedStep {
  Buffer<S> output;
  Dense<S> update;  // [transition input]
};

template <Scalar S>
Realization<S> padToOneOrder(const std::vector<RealizedStep<S>>& steps, Index r) {
  const auto n = static_cast<Index>(steps.size());
  Realization<S> l{r, Buffer<S>::zeros(n * r), Buffer<S>::zeros(n * r * r), Buffer<S>::zeros(n * r)};
  for (Index k = 0; k < n; ++k) {
    const auto& [output, update] = steps[k];
    copy(output, l.output.slice(k * r, output.size()));
    copy(update.columnRange(0, output.size()),
         DenseSpan<S>(l.transition.from(k * r * r), update.rows(), output.size(), r));
    copy(update.column(output.size()), l.input.slice(k * r, update.rows()));
  }
  return l;
}

// `observed` maps the state before step k to rows k, k + 1, … of the product.
template <Scalar S>
Realization<S> realizeLower(const Operand<S>& a, double allowance, Index mostOrder) {
  const Index n = a.rows();
  std::vector<RealizedStep<S>> steps;
  Dense<S> observed(n, 0);
  Index order = 0;
  for (Index k = 0; k < n; ++k) {
    checkpoint();
    const Index r = observed.columns();
    const Index below = n - 1 - k;
    auto output = Buffer<S>::tabulate(r, [&](Index j) { return observed(0, j); });
    if (below == 0) {
      steps.push_back({std::move(output), Dense<S>(0, r + 1)});
      break;
    }
    Dense<S> joined(below, r + 1);
    copy(observed.rowRange(1, below), joined.columnRange(0, r));
    copy(a.block(k + 1, k, below, 1), joined.columnRange(r, 1));
    const Svd<S> parts = svd(joined);
    const DenseView<S> kept = parts.v.columnRange(0, rankWithin(parts.values, allowance));
    order = std::max(order, kept.columns());
    if (order > mostOrder) {
      fail(Code::kTooLarge, "the off-diagonal block at index ", k, " has a rank above maxOrder = ", mostOrder,
           "; raise tolerance or maxOrder");
    }
    observed = product(joined, kept);
    steps.push_back({std::move(output), Dense<S>::copyOf(kept.adjoint())});
  }
  return padToOneOrder(steps, order);
}

// The Frobenius norm of what the realization misses of the strictly lower triangle, row by row.
template <Scalar S>
double realizationError(const Operand<S>& a, const RealizationView<S>& l) {
  const Index n = a.rows();
  Dense<S> states(l.order(), n);
  Dense<S> next(l.order(), n);
  const Buffer<S> row(n);
  double error = 0;
  for (Index k = 0; k < n; ++k) {
    checkpoint();
    for (Index j = 0; j < k; ++j) row[j] = a(k, j);
    if (l.order() > 0) {
      addProduct(S{-1}, states.columnRange(0, k).transposed(), l.output[k], row.first(k));
      multiply(l.transitionAt(k), states.columnRange(0, k), next.columnRange(0, k));
      copy(l.input[k], next.column(k));
      std::swap(states, next);
    }
    error = std::hypot(error, norm2(row.first(k)));
  }
  return error;
}

template <Scalar S>
bool equalsAdjoint(DenseView<S> a) {
  for (Index j = 0; j < a.columns(); ++j) {
    for (Index i = 0; i <= j; ++i) {
      if (!(a(i, j) == conj(a(j, i)))) return false;
    }
  }
  return true;
}

// Lists the diagonal, L, and U unless the matrix is Hermitian.
void realizeRoutine(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    const Dense<S> a = readDense<S>(in);
    const double tolerance = in.number();
    const Index mostOrder = in.integer(0, kMaxStateOrder);
    const Index n = a.rows();
    if (a.columns() != n) fail(Code::kShape, "matrix must be square, but is ", n, "×", a.columns());
    out.vector<S>(Buffer<S>::tabulate(n, [&](Index k) { return a(k, k); }));
    const int exponent = normalizeExponent(a.entries());
    const double norm = frobeniusNorm(a);
    // The 2n truncations are orthogonal to each other. Together they spend half of the tolerance.
    const double allowance = tolerance * norm / std::sqrt(8.0 * static_cast<double>(n + 1));
    const auto realize = [&](const Operand<S>& triangle) {
      const Realization<S> l = realizeLower(triangle, allowance, mostOrder);
      const double error = std::sqrt(2.0) * realizationError(triangle, l.view());
      if (!(error <= tolerance * norm)) {
        fail(Code::kNotConverged, "the realization has a relative error of ", error / norm, "; raise tolerance");
      }
      // Outputs near the overflow threshold could pass it, so the inputs take half of the scale.
      scaleByPowerOfTwo(exponent / 2, l.input, l.input);
      scaleByPowerOfTwo(exponent - exponent / 2, l.output, l.output);
      listRealization(l, out);
    };
    realize(a);
    if (!equalsAdjoint(a)) realize(a.adjoint());
  });
}

const RoutineEntry fromDenseEntry{"realizeDense", realizeRoutine};

}  // namespace
}  // namespace structsolve
