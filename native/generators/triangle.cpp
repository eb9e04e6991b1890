#include "generators/triangle.h"

#include <algorithm>

#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve::classical {
namespace {

template <Scalar S>
Buffer<S> multiplyByColumns(Half half, Index size, const Traversal<S>& traverse, bool adjoint, View<S> x) {
  Buffer<S> y = Buffer<S>::zeros(size);
  traverse(false, [&](Index k, View<S> column) {
    const Index start = half == Half::kLower ? k : 0;
    if (adjoint) {
      y[k] = dot(column, x.slice(start, column.size()));
    } else if (x[k] != S{}) {
      addMultiple<S>(x[k], column, y.slice(start, column.size()));
    }
  });
  return y;
}

template <Scalar S>
Buffer<S> substitute(Half half, const Traversal<S>& traverse, bool adjoint, View<S> b) {
  Buffer<S> x = Buffer<S>::copyOf(b);
  const bool lower = half == Half::kLower;
  traverse(lower == adjoint, [&](Index k, View<S> column) {
    const S pivot = column[lower ? 0 : k];
    const View<S> others = lower ? column.from(1) : column.first(k);
    const Span<S> unknowns = x.slice(lower ? k + 1 : 0, others.size());
    if (adjoint) {
      x[k] = (x[k] - dot<S>(others, unknowns)) / conj(pivot);
    } else {
      x[k] /= pivot;
      addMultiple<S>(-x[k], others, unknowns);
    }
  });
  return x;
}

template <Scalar S, class ColumnAt>
Traversal<S> traversalOf(Index columns, ColumnAt columnAt) {
  return [columns, columnAt](bool backward, const ColumnVisitor<S>& visit) {
    for (Index step = 0; step < columns; ++step) {
      if (step % 64 == 0) checkpoint();
      const Index k = backward ? columns - 1 - step : step;
      visit(k, columnAt(k));
    }
  };
}

}  // namespace

template <Scalar S>
Factor<S> triangularFactor(Half half, Index rows, Index columns, double bytes, Traversal<S> traverse) {
  const auto apply = [=](Action action, View<S> x) {
    if (!action.inverse) return multiplyByColumns(half, action.adjoint ? columns : rows, traverse, action.adjoint, x);
    if (rows != columns) fail(Code::kShape, "only a square factor solves, but this one is ", rows, "×", columns);
    return substitute(half, traverse, action.adjoint, x);
  };
  const auto entries = [=] {
    Dense<S> result = Dense<S>::zeros(rows, columns);
    traverse(false, [&](Index k, View<S> column) {
      copy(column, result.column(k).slice(half == Half::kLower ? k : 0, column.size()));
    });
    return result;
  };
  return {rows, columns, bytes, apply, entries};
}

template <Scalar S>
Factor<S> toeplitzTriangle(Index size, View<S> column) {
  const auto held = std::make_shared<const Buffer<S>>(Buffer<S>::copyOf(column));
  const auto columnAt = [held, size](Index k) { return held->first(std::min(held->size(), size - k)); };
  return triangularFactor<S>(Half::kLower, size, size, held->bytes(), traversalOf<S>(size, columnAt));
}

template <Scalar S>
Factor<S> PackedTriangle<S>::intoFactor() && {
  const auto held = std::make_shared<const PackedTriangle>(std::move(*this));
  return triangularFactor<S>(held->half_, held->rows_, held->columns_, held->bytes(),
                             traversalOf<S>(held->columns_, [held](Index k) { return held->column(k); }));
}

template <Scalar S>
Factor<S> PackedTriangle<S>::intoAdjoint() && {
  const Factor<S> stored = std::move(*this).intoFactor();
  Factor<S> adjoint = adjointOf(stored);
  adjoint.bytes = stored.bytes;
  return adjoint;
}

template Factor<double> triangularFactor(Half, Index, Index, double, Traversal<double>);
template Factor<Complex> triangularFactor(Half, Index, Index, double, Traversal<Complex>);
template Factor<double> toeplitzTriangle(Index, View<double>);
template Factor<Complex> toeplitzTriangle(Index, View<Complex>);
template class PackedTriangle<double>;
template class PackedTriangle<Complex>;

}  // namespace structsolve::classical
