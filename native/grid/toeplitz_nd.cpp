#include "grid/toeplitz_nd.h"

#include <algorithm>

#include "grid/direct_product.h"
#include "runtime/vector_ops.h"
#include "solve/precise_product.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// Transforms cost about as much as this many taps on an image, and twice that with more axes.
template <Scalar S>
constexpr Index kDirectTaps = kIsComplex<S> ? 30 : 60;

// A lower bound on the norm spares the power method when it is this share of the sum of the taps' moduli.
constexpr double kNearNorm = 0.8;

// The norm from below, by the Rayleigh quotients of a constant grid, which suits a blur, and of one whose signs
// alternate along every axis, which suits a difference operator. A term that crosses the edge may count against them.
template <Scalar S>
double boundByPatterns(const GridKernel<S>& kernel) {
  S constant{};
  S alternating{};
  double crossing = 0;
  const bool padded = kernel.boundary == Boundary::kZero;
  kernel.forEachTap([&](const Axes& offset, Index k) {
    const S tap = kernel.taps[k];
    const double inside = kernel.shareInside(offset);
    constant += padded ? inside * tap : tap;
    alternating += ((offset[0] + offset[1] + offset[2] + offset[3]) % 2 == 0 ? inside : -inside) * tap;
    crossing += padded ? 0 : (1 - inside) * abs(tap);
  });
  return std::fmax(abs(constant), abs(alternating) - crossing);
}

Boundary readBoundary(Arguments& in) {
  const std::string_view name = in.text();
  if (name == "zero") return Boundary::kZero;
  if (name == "periodic") return Boundary::kPeriodic;
  if (name != "reflect") fail(Code::kInvalidArgument, "a native call was given the unknown boundary '", name, "'");
  return Boundary::kReflect;
}

template <Scalar S>
GivenKernel<S> readGivenKernel(Arguments& in) {
  GivenKernel<S> given{
      .shape = {1, 1, 1, 1}, .boundary = Boundary::kZero, .sides = {1, 1, 1, 1}, .origin = {}, .taps = {}};
  for (Index axis = kAxes - in.integer(1, kAxes); axis < kAxes; ++axis) {
    given.shape[axis] = in.integer(1);
    given.sides[axis] = in.integer(1);
    given.origin[axis] = in.integer(0, given.sides[axis] - 1);
    if (std::max(volumeOf(given.shape), volumeOf(given.sides)) > kMaxSize) {
      fail(Code::kTooLarge, "a grid or a kernel may have at most ", kMaxSize, " entries");
    }
  }
  given.boundary = readBoundary(in);
  given.taps = in.vector<S>(volumeOf(given.sides));
  return given;
}

// Along a side of 1 the kernel has one tap, so moving that axis to the front moves no entry.
template <Scalar S>
void moveUnitSidesForward(GridKernel<S>& kernel) {
  for (int axis = 1; axis < kAxes; ++axis) {
    if (kernel.shape[axis] > 1) continue;
    for (Axes* values : {&kernel.shape, &kernel.reach}) {
      std::rotate(values->begin(), values->begin() + axis, values->begin() + axis + 1);
    }
  }
}

}  // namespace

template <Scalar S>
ToeplitzNd<S>::ToeplitzNd(Arguments& in) : ToeplitzNd(readGivenKernel<S>(in)) {}

template <Scalar S>
ToeplitzNd<S>::ToeplitzNd(const GivenKernel<S>& given) : Matrix<S>(volumeOf(given.shape), volumeOf(given.shape)) {
  GivenKernel<S> scaled = given;
  if (given.boundary != Boundary::kZero) {
    // Taps are added and halved, which must neither overflow nor underflow.
    givenTaps_ = Buffer<S>::copyOf(given.taps);
    this->exponent_ = normalizeExponent<S>(givenTaps_);
    scaled.taps = givenTaps_;
  }
  kernel_ = GridKernel<S>::centred(scaled);
  moveUnitSidesForward(kernel_);
  const int exponent = normalizeExponent<S>(kernel_.taps);
  this->exponent_ += exponent;
  if (given.overlapsItself()) {
    scaleByPowerOfTwo<S>(-exponent, givenTaps_, givenTaps_);
    given_ = scaled;
  } else {
    givenTaps_ = Buffer<S>();
  }
  for (Index k = 0; k < kernel_.taps.size(); ++k) {
    const S tap = kernel_.taps[k];
    nonzeros_ += tap == S{} ? 0 : 1;
    sumOfModuli_ += abs(tap);
  }
}

template <Scalar S>
double ToeplitzNd<S>::norm() const {
  return norm_.get([this] {
    const double bound = kernel_.taps.size() * kAxes <= this->rows() ? boundByPatterns(kernel_) : 0;
    return bound > kNearNorm * sumOfModuli_ ? bound : Matrix<S>::norm();
  });
}

template <Scalar S>
bool ToeplitzNd<S>::isHermitian() const {
  const View<S> taps = kernel_.taps;
  for (Index k = 0; k <= kernel_.centre(); ++k) {
    if (abs1(taps[k] - conj(taps[taps.size() - 1 - k])) > kRoundingMismatch) return false;
  }
  return kernel_.boundary != Boundary::kReflect || kernel_.isMirrored();
}

template <Scalar S>
bool ToeplitzNd<S>::multipliesDirectly() const {
  return nonzeros_ <= kDirectTaps<S> * (leadingAxis(kernel_.shape) < 2 ? 2 : 1);
}

template <Scalar S>
void ToeplitzNd<S>::multiply(Form form, View<S> x, Span<S> y) const {
  if (multipliesDirectly()) return convolveDirectly(kernel_, form, x, y);
  filter_.get([&] { return GridFilter<S>::convolution(kernel_); }).filter(form, x, y);
}

template <Scalar S>
void ToeplitzNd<S>::column(Index j, Span<S> entries) const {
  setZero(entries);
  kernel_.spreadFrom(j, [&](Index i, S tap) { entries[i] += tap; });
}

template <Scalar S>
double ToeplitzNd<S>::bytes() const {
  const double transforms = multipliesDirectly() ? 0 : GridFilter<S>::convolutionBytes(kernel_);
  return kernel_.taps.bytes() + givenTaps_.bytes() + transforms;
}

template <Scalar S>
std::string ToeplitzNd<S>::singularityHint() const {
  return "The kernel may wipe out some frequencies, as a blur does.";
}

// Where the centre dominates the other taps. A shift against a reflecting edge has a norm of up to √2 for each axis.
template <Scalar S>
InverseNorm ToeplitzNd<S>::knownInverseNorm() const {
  const double centre = abs(S(kernel_.taps[kernel_.centre()]));
  const bool stretches = kernel_.boundary == Boundary::kReflect && !kernel_.isMirrored();
  const double shiftNorm = stretches ? std::sqrt(std::exp2(kAxes - leadingAxis(kernel_.shape))) : 1;
  const double margin = centre - shiftNorm * (sumOfModuli_ - centre);
  return {0, margin > 0 ? 1 / margin : kInfinity};
}

template <Scalar S>
PreciseProduct<S> ToeplitzNd<S>::preciseProduct(int bits) const {
  const bool overlaps = !givenTaps_.empty();
  const GivenKernel<S> exact =
      overlaps ? given_ : GivenKernel<S>{kernel_.shape, kernel_.boundary, kernel_.sides(), kernel_.reach, kernel_.taps};
  // Both the boundary and an overlap use some entries more than once.
  const Index framed = kernel_.boundary == Boundary::kZero
                           ? this->rows()
                           : volumeOf(Frame::around(kernel_.shape, kernel_.reach).extents);
  const double repeats = static_cast<double>(framed) / static_cast<double>(this->rows()) *
                         std::sqrt(std::fmax(1, exact.taps.size() / static_cast<double>(kernel_.taps.size())));
  const int cancelled = std::max(0, exponentOf(largestPart(exact.taps)));
  const auto build = [exact](const Buffer<S>& slice) {
    return std::make_shared<const ToeplitzNd>(
        GivenKernel<S>{exact.shape, exact.boundary, exact.sides, exact.origin, slice});
  };
  return slicedProduct<S>(exact.taps, repeats * termsOfConvolution<S>(exact.taps, *this), bits + cancelled, build);
}

template class ToeplitzNd<double>;
template class ToeplitzNd<Complex>;

namespace {

template <Scalar S>
bool isTriangular(const GridKernel<S>& kernel) {
  return kernel.boundary == Boundary::kZero && kernel.isOneSided();
}

template <Scalar S>
Determinant<S> determinantIfTriangular(const ToeplitzNd<S>& t, const Rung& /*rung*/) {
  if (!isTriangular(t.kernel())) return std::nullopt;
  LogDeterminant<S> result(Trust::kExact);
  for (Index k = 0; k < t.rows(); ++k) result.multiply(t.kernel().taps[t.kernel().centre()]);
  return result;
}

// What the choice of methods needs: three flags, the grid's four sides, and the kernel's reach along each.
void gridFacts(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    const auto t = readMatrixAs<ToeplitzNd<S>, S>(in);
    const GridKernel<S>& kernel = t->kernel();
    for (const bool flag : {t->isHermitian(), kernel.isMirrored(), isTriangular(kernel)}) out.number(flag ? 1 : 0);
    for (const Axes& values : {kernel.shape, kernel.reach}) {
      for (const Index value : values) out.number(static_cast<double>(value));
    }
  });
}

using TriangularEntry = MethodEntry<ToeplitzNd, determinantIfTriangular<double>, determinantIfTriangular<Complex>>;

const StructureEntry<ToeplitzNd> toeplitzNdEntry{"toeplitzNd"};
const TriangularEntry closedFormEntry{kClosedForm};
const TriangularEntry betterDeterminantEntry{kBetterDeterminant};
const RoutineEntry gridFactsEntry{"gridFacts", gridFacts};

}  // namespace

}  // namespace structsolve
