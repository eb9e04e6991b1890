#include "grid/kernel.h"

#include <algorithm>
#include <vector>

#include "grid/image.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Mirrored taps may differ by this share of their size, which moves no eigenvalue by more than rounding does.
constexpr double kMirrorMismatch = 4 * kEpsilon;
constexpr Index kTouchesNothing = Index{1} << 40;

// The offset of each tap along one axis.
template <Scalar S>
std::vector<Index> offsetsAlong(const GivenKernel<S>& given, int axis) {
  const Index period = given.period(axis);
  std::vector<Index> offsets;
  for (Index q = 0; q < given.sides[axis]; ++q) {
    const Index offset = q - given.origin[axis];
    if (given.boundary == Boundary::kZero) {
      offsets.push_back(std::abs(offset) < period ? offset : kTouchesNothing);
    } else {
      const Index wrapped = modulo(offset, period);
      offsets.push_back(2 * wrapped > period ? wrapped - period : wrapped);
    }
  }
  return offsets;
}

// Half a period forward is half a period back. Each gets half of the tap, so that a symmetry shows.
template <Scalar S>
void shareFarthestTaps(GridKernel<S>& kernel, int axis) {
  const Index across = 2 * kernel.reach[axis] * volumeOf(kernel.sides(), axis + 1);
  kernel.forEachTap([&](const Axes& offset, Index k) {
    if (offset[axis] != kernel.reach[axis]) return;
    const S half = 0.5 * S(kernel.taps[k]);
    kernel.taps[k] = half;
    kernel.taps[k - across] = half;
  });
}

}  // namespace

Axes rotatedAxes(Axes values, const Axes& shape, int first) {
  std::rotate(values.begin() + leadingAxis(shape), values.begin() + first, values.end());
  return values;
}

template <Scalar S>
bool GivenKernel<S>::overlapsItself() const {
  bool overlaps = false;
  for (int axis = 0; axis < kAxes; ++axis) overlaps = overlaps || sides[axis] > period(axis);
  return overlaps && boundary != Boundary::kZero;
}

template <Scalar S>
GridKernel<S> GridKernel<S>::centred(const GivenKernel<S>& given) {
  const std::vector<Index> offsets[]{offsetsAlong(given, 0), offsetsAlong(given, 1), offsetsAlong(given, 2),
                                     offsetsAlong(given, 3)};
  const auto forEachLiveTap = [&](const auto& visit) {
    forEachPlace(given.sides, [&](const Axes& place, Index k) {
      if (k % 65536 == 0) checkpoint();
      const Axes offset = byAxis([&](int axis) { return offsets[axis][place[axis]]; });
      const bool touches = std::max({offset[0], offset[1], offset[2], offset[3]}) != kTouchesNothing;
      if (touches && given.taps[k] != S{}) visit(offset, given.taps[k]);
    });
  };
  Axes reach{};
  forEachLiveTap([&](const Axes& offset, S /*tap*/) {
    reach = byAxis([&](int axis) { return std::max(reach[axis], std::abs(offset[axis])); });
  });
  GridKernel kernel{given.shape, given.boundary, reach, {}};
  const Axes sides = kernel.sides();
  kernel.taps = Buffer<S>::zeros(volumeOf(sides));
  forEachLiveTap([&](const Axes& offset, S tap) { kernel.taps[kernel.centre() + flatOffset(offset, sides)] += tap; });
  for (int axis = 0; axis < kAxes && given.boundary != Boundary::kZero; ++axis) {
    if (2 * reach[axis] == given.period(axis)) shareFarthestTaps(kernel, axis);
  }
  return kernel;
}

template <Scalar S>
bool GridKernel<S>::isMirrored() const {
  for (int axis = 0; axis < kAxes; ++axis) {
    const Index run = volumeOf(sides(), axis + 1);
    for (Index middle = reach[axis] * run; middle < taps.size(); middle += sides()[axis] * run) {
      for (Index d = run; d <= reach[axis] * run; d += run) {
        for (Index k = middle; k < middle + run; ++k) {
          const S tap = taps[k + d];
          if (abs1(tap - S(taps[k - d])) > kMirrorMismatch * abs1(tap)) return false;
        }
      }
    }
  }
  return true;
}

template <Scalar S>
bool GridKernel<S>::isOneSided() const {
  return largestPart<S>(taps.first(centre())) == 0 || largestPart<S>(taps.from(centre() + 1)) == 0;
}

template <Scalar S>
GridKernel<S> GridKernel<S>::rotated(int first) const {
  GridKernel result{rotatedAxes(shape, shape, first), boundary, rotatedAxes(reach, shape, first),
                    Buffer<S>(taps.size())};
  const Index behind = volumeOf(sides(), first);
  transposeImage<S>(taps, {taps.size() / behind, behind}, result.taps);
  return result;
}

template struct GivenKernel<double>;
template struct GivenKernel<Complex>;
template struct GridKernel<double>;
template struct GridKernel<Complex>;

}  // namespace structsolve
