#include "grid/toeplitz2d.h"

#include <algorithm>

#include "grid/stencil.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "solve/determinant.h"
#include "solve/precise_product.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// Transforms cost about as much as this many taps.
template <Scalar S>
constexpr Index kDirectTaps = kIsComplex<S> ? 30 : 60;
// A strip of the direct product has about this many pixels, to stay in the second-level cache.
constexpr Index kStripPixels = 16384;

Extent readExtent(Arguments& in) {
  const Extent extent{in.integer(1), in.integer(1)};
  if (extent.area() > kMaxSize) fail(Code::kTooLarge, "an image or a kernel may have at most ", kMaxSize, " pixels");
  return extent;
}

template <Scalar S>
ImageKernel<S> readKernel(Extent image, Arguments& in) {
  const Extent size = readExtent(in);
  if (size.area() % 2 == 0) fail(Code::kShape, "a kernel's sides must be odd, but are ", size.height, "×", size.width);
  const View<S> taps = in.vector<S>(size.area());
  const auto tap = [&](Index down, Index across) {
    return taps[(down + size.height / 2) * size.width + across + size.width / 2];
  };
  const Extent most{std::min(size.height / 2, image.height - 1), std::min(size.width / 2, image.width - 1)};
  Extent reach{0, 0};
  for (Index i = -most.height; i <= most.height; ++i) {
    for (Index j = -most.width; j <= most.width; ++j) {
      if (tap(i, j) != S{}) reach = {std::max(reach.height, std::abs(i)), std::max(reach.width, std::abs(j))};
    }
  }
  return ImageKernel<S>::tabulate(reach, tap);
}

template <Scalar S, class Holds>
bool holdsAtEveryTap(const ImageKernel<S>& kernel, const Holds& holds) {
  for (Index i = 0; i <= kernel.reach.height; ++i) {
    for (Index j = -kernel.reach.width; j <= kernel.reach.width; ++j) {
      if (!holds(kernel.at(i, j), i, j)) return false;
    }
  }
  return true;
}

}  // namespace

template <Scalar S>
Toeplitz2d<S>::Toeplitz2d(Arguments& in) : Toeplitz2d(readExtent(in), in) {}

template <Scalar S>
Toeplitz2d<S>::Toeplitz2d(Extent image, Arguments& rest) : Toeplitz2d(image, readKernel<S>(image, rest)) {}

template <Scalar S>
Toeplitz2d<S>::Toeplitz2d(Extent image, ImageKernel<S> kernel)
    : Matrix<S>(image.area(), image.area()), image_(image), kernel_(std::move(kernel)) {
  this->exponent_ = normalizeExponent<S>(kernel_.taps);
  for (Index k = 0; k < kernel_.taps.size(); ++k) nonzeros_ += S(kernel_.taps[k]) == S{} ? 0 : 1;
}

template <Scalar S>
bool Toeplitz2d<S>::isHermitian() const {
  return holdsAtEveryTap(
      kernel_, [&](S tap, Index i, Index j) { return abs1(tap - conj(kernel_.at(-i, -j))) <= kRoundingMismatch; });
}

template <Scalar S>
bool Toeplitz2d<S>::isMirrored() const {
  return holdsAtEveryTap(kernel_,
                         [&](S tap, Index i, Index j) { return tap == kernel_.at(-i, j) && tap == kernel_.at(i, -j); });
}

template <Scalar S>
bool Toeplitz2d<S>::multipliesDirectly() const {
  return nonzeros_ <= kDirectTaps<S>;
}

template <Scalar S>
void Toeplitz2d<S>::multiply(Form form, View<S> x, Span<S> y) const {
  if (multipliesDirectly()) return multiplyDirectly(form, x, y);
  embedding_.get([&] { return Circulant2d<S>::convolution(kernel_, image_); }).apply(form, x, y);
}

// Each strip of rows is copied into a frame of zeros, so that every tap is one offset for all its pixels.
template <Scalar S>
void Toeplitz2d<S>::multiplyDirectly(Form form, View<S> x, Span<S> y) const {
  const Extent reach = kernel_.reach;
  const Index width = image_.width;
  const Index pitch = roundUp(width + 2 * reach.width, kMaxLanes);
  const Buffer<S> taps(nonzeros_);
  std::vector<Index> offsets;
  for (Index i = -reach.height; i <= reach.height; ++i) {
    for (Index j = -reach.width; j <= reach.width; ++j) {
      const S tap = form == Form::kAdjoint ? conj(kernel_.at(i, j)) : kernel_.at(-i, -j);
      if (tap == S{}) continue;
      taps[std::ssize(offsets)] = tap;
      offsets.push_back((i + reach.height) * pitch + j + reach.width);
    }
  }
  const Index stripRows = std::max(ceilDivide(kStripPixels, pitch), 2 * reach.height);
  const double flops = 2.0 * static_cast<double>(image_.area() * (nonzeros_ + 4));
  parallelChunks(image_.height, stripRows, flops, [&](Index first, Index count) {
    checkpoint();
    const auto framed = Buffer<S>::zeros((count + 2 * reach.height) * pitch);
    const Index top = first - reach.height;
    for (Index i = std::max<Index>(top, 0); i < std::min(first + count + reach.height, image_.height); ++i) {
      copy(x.slice(i * width, width), framed.from((i - top) * pitch + reach.width));
    }
    dispatch([&]<Level L>() {
      for (Index i = 0; i < count; ++i) {
        StencilKernels<L, S>::sum(taps, offsets.data(), framed.from(i * pitch), y.slice((first + i) * width, width));
      }
    });
  });
}

template <Scalar S>
void Toeplitz2d<S>::column(Index j, Span<S> entries) const {
  setZero(entries);
  kernel_.spreadFrom(j, image_, [&](Index i, S tap) { entries[i] = tap; });
}

template <Scalar S>
double Toeplitz2d<S>::bytes() const {
  return kernel_.taps.bytes() + (multipliesDirectly() ? 0 : Circulant2d<S>::bytesFor(image_, kernel_.reach));
}

template <Scalar S>
std::string Toeplitz2d<S>::singularityHint() const {
  return "The kernel may wipe out some frequencies, as a blur does.";
}

// Where the centre dominates the other taps.
template <Scalar S>
InverseNorm Toeplitz2d<S>::knownInverseNorm() const {
  double margin = 2 * abs(kernel_.at(0, 0));
  for (Index k = 0; k < kernel_.taps.size() && margin > 0; ++k) margin -= abs(S(kernel_.taps[k]));
  return {0, margin > 0 ? 1 / margin : kInfinity};
}

template <Scalar S>
PreciseProduct<S> Toeplitz2d<S>::preciseProduct(int bits) const {
  return slicedProduct<S>(kernel_.taps, termsOfConvolution<S>(kernel_.taps, *this), bits, [this](Buffer<S> slice) {
    return std::make_shared<const Toeplitz2d>(image_, ImageKernel<S>{kernel_.reach, std::move(slice)});
  });
}

template class Toeplitz2d<double>;
template class Toeplitz2d<Complex>;

namespace {

// A kernel whose taps all follow its centre, or all precede it, makes the matrix triangular.
template <Scalar S>
Determinant<S> determinantIfCausal(const Toeplitz2d<S>& t, const Rung& /*rung*/) {
  const View<S> taps = t.kernel().taps;
  const Index centre = taps.size() / 2;
  if (largestPart(taps.first(centre)) > 0 && largestPart(taps.from(centre + 1)) > 0) return std::nullopt;
  LogDeterminant<S> result(Trust::kExact);
  for (Index k = 0; k < t.rows(); ++k) result.multiply(taps[centre]);
  return result;
}

const StructureEntry<Toeplitz2d> toeplitz2dEntry{"toeplitz2d"};
const MethodEntry<Toeplitz2d, determinantIfCausal<double>, determinantIfCausal<Complex>> causalDeterminantEntry{
    kBetterDeterminant};

}  // namespace

}  // namespace structsolve
