// Triangular factors, known by their columns.
#pragma once

#include "generators/factor.h"
#include "runtime/task.h"

namespace structsolve::generators {

// Column k of a lower triangle starts on the diagonal, and may stop early; that of an upper one ends on it.
enum class Half : bool { kLower, kUpper };

template <Scalar S>
using ColumnVisitor = std::function<void(Index k, View<S> column)>;

// Shows every column to the visitor, from the first or from the last.
template <Scalar S>
using Traversal = std::function<void(bool backward, const ColumnVisitor<S>& visit)>;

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

// A lower triangle may have fewer columns than rows, and then no inverse.
template <Scalar S>
Factor<S> triangularFactor(Half half, Index rows, Index columns, double bytes, Traversal<S> traverse);

// The lower triangular Toeplitz matrix whose first column starts with these entries.
template <Scalar S>
Factor<S> toeplitzTriangle(Index size, View<S> column);

// The columns end to end, uninitialised.
template <Scalar S>
class PackedTriangle {
 public:
  PackedTriangle(Half half, Index size) : PackedTriangle(half, size, size) {}
  PackedTriangle(Half half, Index rows, Index columns)
      : half_(half), rows_(rows), columns_(columns), entries_(offset(columns)) {}

  static double bytesFor(Index size) {
    return bytesOf<S>(0.5 * static_cast<double>(size) * static_cast<double>(size + 1));
  }

  Span<S> column(Index k) const { return entries_.slice(offset(k), offset(k + 1) - offset(k)); }
  double bytes() const { return entries_.bytes(); }
  Factor<S> intoFactor() &&;
  Factor<S> intoAdjoint() &&;

 private:
  Index offset(Index k) const { return half_ == Half::kLower ? k * rows_ - k * (k - 1) / 2 : k * (k + 1) / 2; }

  Half half_;
  Index rows_;
  Index columns_;
  Buffer<S> entries_;
};

}  // namespace structsolve::generators
