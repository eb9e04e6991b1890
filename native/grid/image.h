// Row-major images and centred kernels.
#pragma once

#include "dense/dense.h"

namespace structsolve {

struct Extent {
  Index height;
  Index width;

  Extent transposed() const { return {width, height}; }
};

template <Scalar S>
struct ImageKernel {
  // How far it extends from its centre, up and down and to each side.
  Extent reach;
  Buffer<S> taps;

  // The tap `down` rows below the centre and `across` columns to its right.
  S at(Index down, Index across) const {
    return taps[(down + reach.height) * (2 * reach.width + 1) + across + reach.width];
  }

  // The tap at (down, across) is tap(down, across).
  template <class Tap>
  static ImageKernel tabulate(Extent reach, const Tap& tap) {
    const Index width = 2 * reach.width + 1;
    const auto entry = [&](Index k) { return tap(k / width - reach.height, k % width - reach.width); };
    return {reach, Buffer<S>::tabulate((2 * reach.height + 1) * width, entry)};
  }

  ImageKernel transposed() const {
    return tabulate(reach.transposed(), [&](Index down, Index across) { return at(across, down); });
  }
};

template <Scalar S>
void transposeImage(View<S> image, Extent extent, Span<S> result) {
  copy(DenseView<S>(image, extent.width, extent.height).transposed(),
       DenseSpan<S>(result, extent.height, extent.width));
}

}  // namespace structsolve
