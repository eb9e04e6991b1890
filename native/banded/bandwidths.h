// How wide a sparse matrix is, and the numbering that makes a ring narrow.
#pragma once

#include <algorithm>

#include "runtime/scalar.h"

namespace structsolve {

struct Bandwidths {
  Index lower;
  Index upper;

  void include(Index i, Index j) { *this = {std::max(lower, i - j), std::max(upper, j - i)}; }
  // The entries that pivoted elimination holds for each column.
  Index height() const { return 2 * lower + upper + 1; }
};

// The order 0, n − 1, 1, n − 2, … turns a band that wraps around into a plain one of twice the width.
struct Folding {
  Index size;
  bool folded;

  Index placeOf(Index i) const { return !folded ? i : 2 * i < size ? 2 * i : 2 * (size - i) - 1; }
  Index indexAt(Index place) const { return !folded ? place : place % 2 == 0 ? place / 2 : size - (place + 1) / 2; }
};

}  // namespace structsolve
