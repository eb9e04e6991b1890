#include "fft/tree_passes.h"

#include <algorithm>

#include "runtime/lanes.h"
#include "runtime/task.h"

namespace structsolve {
namespace {

std::vector<int> radicesOf(Index blocks, int lanes) {
  std::vector<int> radices;
  for (const int radix : {7, 5, 3}) {
    for (; blocks % radix == 0; blocks /= radix) radices.push_back(radix);
  }
  while (blocks > 1) {
    // Two passes of radix 4 beat one of 8 and one of 2.
    const Index radix = std::min<Index>(blocks, lanes == 8 && blocks != 16 ? 8 : 4);
    radices.push_back(static_cast<int>(radix));
    blocks /= radix;
  }
  if (radices.empty()) radices.push_back(1);
  return radices;
}

// The blocks that a split leaves.
std::vector<Index> childrenOf(const std::vector<Index>& blocks, int radix) {
  const auto count = static_cast<Index>(blocks.size());
  std::vector<Index> children;
  children.reserve(count * radix);
  for (const Index root : blocks) {
    for (int k = 0; k < radix; ++k) children.push_back(root + k * count);
  }
  return children;
}

}  // namespace

bool isSmoothLength(Index length) {
  for (const int prime : {2, 3, 5, 7}) {
    while (length % prime == 0) length /= prime;
  }
  return length == 1;
}

double* appendPowers(const RootTable& roots, Index step, int radix, double* pairs) {
  for (int j = 1; j < radix; ++j) {
    const Complex root = roots[j * step];
    *pairs++ = root.re;
    *pairs++ = root.im;
  }
  return pairs;
}

TreePasses::TreePasses(const RootTable& roots, Index size, int turns, Index leaf) : leaves{0} {
  Index stride = size;
  for (const int radix : radicesOf(size / leaf, activeLanes())) {
    stride /= radix;
    Buffer<double> twiddles(std::ssize(leaves) * 2 * (radix - 1));
    double* next = twiddles.re();
    inStretches(std::ssize(leaves), [&](Index start, Index count) {
      for (Index k = start; k < start + count; ++k) {
        next = appendPowers(roots, (4 * leaves[k] + turns) * stride, radix, next);
      }
    });
    passes.push_back({radix, stride, std::move(twiddles)});
    leaves = childrenOf(leaves, radix);
  }
}

}  // namespace structsolve
