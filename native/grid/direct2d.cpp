// Direct methods for a two-dimensional convolution, on the image or its transpose, whichever is cheaper.
// "band-lu" eliminates within the band, of about reach × width diagonals, and is backward stable.
// "levinson" runs the block recursion with a block for each row of the image, which costs less for a large kernel.
// "schur", for least squares, factors the normal matrix on the same blocks.
#include "block/block_toeplitz.h"
#include "block/inverse_formula.h"
#include "block/mosaic.h"
#include "block/normal_equations.h"
#include "grid/toeplitz2d.h"
#include "runtime/task.h"
#include "solve/band_lu.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// The matrix of the transposed image is the mosaic of this one.
template <Scalar S, class Factor>
std::function<FactorizationPtr<S>()> factorTurned(const Toeplitz2d<S>& t, bool turned, Factor factor) {
  return [&t, turned, factor]() -> FactorizationPtr<S> {
    const Extent image = t.image();
    if (!turned) return factor(t.kernel(), image);
    const MosaicPart lines{image.width, image.height};
    return fromMosaic<S>({{lines}, {lines}}, factor(t.kernel().transposed(), image.transposed()));
  };
}

Index bandwidthOf(Extent reach, Extent image) { return reach.height * image.width + reach.width; }

template <Scalar S>
FactorizationPtr<S> factorBand(const ImageKernel<S>& kernel, Extent image) {
  const Index bandwidth = bandwidthOf(kernel.reach, image);
  BandMatrix<S> band(image.area(), bandwidth, bandwidth);
  for (Index j = 0; j < image.area(); ++j) {
    if (j % image.width == 0) checkpoint();
    kernel.spreadFrom(j, image, [&](Index i, S tap) { band(i, j) = tap; });
  }
  return std::make_unique<BandLu<S>>(std::move(band));
}

template <Scalar S>
Method<S> bandMethod(const Toeplitz2d<S>& t, const Rung& /*rung*/) {
  const Index upright = bandwidthOf(t.kernel().reach, t.image());
  const Index turned = bandwidthOf(t.kernel().reach.transposed(), t.image().transposed());
  const Index bandwidth = std::min(upright, turned);
  return {.bytes = BandLu<S>::bytesFor(t.rows(), bandwidth, bandwidth),
          .factor = factorTurned(t, turned < upright, factorBand<S>),
          .stable = true};
}

BlockShape shapeOf(Extent image) { return BlockShape::square(image.width, image.height); }

template <Scalar S>
Dense<S> stackOf(const ImageKernel<S>& kernel, Extent image) {
  return Dense<S>::tabulate((2 * image.height - 1) * image.width, image.width, [&](Index i, Index j) {
    const Index down = i / image.width - (image.height - 1);
    const Index across = i % image.width - j;
    const bool inside = std::abs(down) <= kernel.reach.height && std::abs(across) <= kernel.reach.width;
    return inside ? kernel.at(down, across) : S{};
  });
}

// The blocks hold every tap, so they keep the kernel's scale; and the inversion formula does not refer to them.
template <Scalar S>
Method<S> levinsonMethod(const Toeplitz2d<S>& t, const Rung& rung) {
  const bool turned = t.image().height < t.image().width;
  const auto factor = [rung](const ImageKernel<S>& kernel, Extent image) {
    return BlockToeplitz<S>(stackOf(kernel, image), shapeOf(image)).method(rung).factor();
  };
  return {.bytes = 2 * blockInverseBytes<S>(shapeOf(turned ? t.image().transposed() : t.image())),
          .factor = factorTurned(t, turned, factor)};
}

template <Scalar S>
LeastSquaresMethod<S> seminormalMethod(const Toeplitz2d<S>& t, const Rung& rung) {
  const bool turned = t.image().height < t.image().width;
  const auto normal =
      factorTurned(t, turned, [damping = rung.settings.damping](const ImageKernel<S>& kernel, Extent image) {
        return factorBlockNormal(BlockToeplitz<S>(stackOf(kernel, image), shapeOf(image)), damping);
      });
  return {.bytes = blockNormalBytes<S>(shapeOf(turned ? t.image().transposed() : t.image())) + leastSquaresBytes(t),
          .factor = [&t, normal] { return seminormalFactors<S>(t, normal()); }};
}

const MethodEntry<Toeplitz2d, seminormalMethod<double>, seminormalMethod<Complex>> planeSchurEntry{"schur"};
const MethodEntry<Toeplitz2d, bandMethod<double>, bandMethod<Complex>> bandEntry{"band-lu"};
const MethodEntry<Toeplitz2d, levinsonMethod<double>, levinsonMethod<Complex>> planeLevinsonEntry{"levinson"};

}  // namespace
}  // namespace structsolve
