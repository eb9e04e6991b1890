#include "generators/triangle.h"

#include <algorithm>

#include "runtime/vector_ops.h"

namespace structsolve::generators {
namespace {

template <Scalar S>
Buffer<S> multiplyByColumns(Half half, Index size, const Traversal<S>& traverse, bool adjoint, View<S> x) {
  Buffer<S> y = Buffer<S>::zeros(size);
  traverse(false, [&](Index k, View<S> column) {
    const Index start = half == Half::kLower ? k : k + 1 - column.size();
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
    const S pivot = column[lower ? 0 : column.size() - 1];
    const View<S> others = lower ? column.from(1) : column.first(column.size() - 1);
    const Span<S> unknowns = x.slice(lower ? k + 1 : k - others.size(), others.size());
    if (adjoint) {
      x[k] = (x[k] - dot<S>(others, unknowns)) / conj(pivot);
    } else {
      x[k] /= pivot;
      addMultiple<S>(-x[k], others, unknowns);
    }
  });
  return x;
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
      copy(column, result.column(k).slice(half == Half::kLower ? k : k + 1 - column.size(), column.size()));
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
  return owningAdjointOf(std::move(*this).intoFactor());
}

template Factor<double> triangularFactor(Half, Index, Index, double, Traversal<double>);
template Factor<Complex> triangularFactor(Half, Index, Index, double, Traversal<Complex>);
template Factor<double> toeplitzTriangle(Index, View<double>);
template Factor<Complex> toeplitzTriangle(Index, View<Complex>);
template class PackedTriangle<double>;
template class PackedTriangle<Complex>;

}  // namespace structsolve::generators
