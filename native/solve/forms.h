// The forms in which a Matrix can show its scaled entries to an algorithm. Each refers to the matrix.
#pragma once

#include <functional>
#include <vector>

#include "dense/low_rank.h"

namespace structsolve {

// Blocks of height×width that repeat along the block diagonals.
template <Scalar S>
struct ToeplitzForm {
  // The blocks from top to bottom, from the one in the top right corner to the one in the bottom left.
  DenseView<S> stack;
  // Up to rounding.
  bool hermitian = false;
  Index height = 1;
  // The row of the stack at which the main diagonal's block starts.
  Index origin = 0;

  Index width() const { return stack.columns(); }
  bool isScalar() const { return height == 1 && width() == 1; }
  S at(Index i, Index j) const { return stack(origin + i - j / width() * height, j % width()); }
  View<S> firstColumn() const { return stack.column(0).from(origin); }
};

template <Scalar S>
struct SparseEntry {
  Index row;
  Index column;
  S value;
};

// Replaces `row` by the entries of row i, sorted by column.
template <Scalar S>
using SparseRows = std::function<void(Index i, std::vector<SparseEntry<S>>& row)>;

}  // namespace structsolve
