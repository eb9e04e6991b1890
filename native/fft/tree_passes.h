// The splits of a tree of remainders, which take a polynomial modulo zᴹ − iᵗ down to blocks of a given size.
#pragma once

#include <vector>

#include "fft/butterflies.h"
#include "fft/roots.h"

namespace structsolve {

// Whether a positive length is a product of 2, 3, 5 and 7.
bool isSmoothLength(Index length);

struct TreePass {
  int radix;
  Index stride;
  Buffer<double> twiddles;

  Index blockSize() const { return radix * stride; }
  // Over the whole blocks in `count` entries from `start`.
  Sweep sweep(Index start, Index count) const {
    return {radix, stride, count / blockSize(), 0, stride, twiddles.re() + start / blockSize() * 2 * (radix - 1)};
  }
};

struct TreePasses {
  // `roots` has the order 4·size, and size/leaf is a smooth length.
  TreePasses(const RootTable& roots, Index size, int turns, Index leaf);

  // At least one.
  std::vector<TreePass> passes;
  // A block is known by the number k of its first root, roots[4k + turns]. These are those that the last pass leaves.
  std::vector<Index> leaves;
};

// Appends roots[step], roots[2·step], … as radix − 1 (re, im) pairs.
double* appendPowers(const RootTable& roots, Index step, int radix, double* pairs);

}  // namespace structsolve
