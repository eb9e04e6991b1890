#include "toeplitz/overlap_save.h"

#include <algorithm>

#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "toeplitz/mirror.h"

namespace structsolve {
namespace {

// A transform is this many times as long as the short side, and long enough to repay a call.
constexpr Index kLengthRatio = 6;
constexpr Index kMinLength = 2048;
// Pieces are summed in this many groups at most, whatever the number of threads.
constexpr Index kMaxGroups = 32;
constexpr double kFlopsPerEntry = 40;

Index lengthFor(Index shorter) { return fastLength(std::max(kMinLength, kLengthRatio * shorter)); }

}  // namespace

template <Scalar S>
bool ToeplitzPieces<S>::suits(Index rows, Index columns) {
  const auto [shorter, longer] = std::minmax(rows, columns);
  return longer >= 2 * std::max(kMinLength, kLengthRatio * shorter);
}

// Calls body(group, first piece, end of its pieces).
template <Scalar S>
template <class Body>
void ToeplitzPieces<S>::forEachGroup(const Body& body) const {
  const Index count = spectra_.columns();
  const Index groups = std::min(count, kMaxGroups);
  parallelFor(groups, kFlopsPerEntry * static_cast<double>(long_), [&](Index group) {
    checkpoint();
    body(group, group * count / groups, (group + 1) * count / groups);
  });
}

template <Scalar S>
ToeplitzPieces<S>::ToeplitzPieces(Index rows, Index columns, View<S> diagonals)
    : long_(std::max(rows, columns)),
      short_(std::min(rows, columns)),
      plan_(Convolution<S>::plan(lengthFor(short_))),
      step_(plan_->length() - short_ + 1),
      spectra_(plan_->spectrumSize(), ceilDivide(long_, step_)) {
  forEachGroup([&](Index /*group*/, Index first, Index end) {
    const Buffer<S> wrapped(plan_->length());
    const auto read = [&](Index start, Span<S> part) {
      if (rows >= columns) return copy(diagonals.slice(start, part.size()), part);
      conjugateReverse(diagonals.slice(diagonals.size() - start - part.size(), part.size()), part);
    };
    for (Index piece = first; piece < end; ++piece) {
      const Index top = piece * step_;
      const Index height = std::min(step_, long_ - top);
      const Span<S> above = wrapped.from(step_);
      read(top + short_ - 1, wrapped.first(height));
      setZero(wrapped.slice(height, step_ - height));
      read(top, above);
      scale(-1.0, above, above);
      plan_->forward(wrapped, spectra_.column(piece));
    }
  });
}

template <Scalar S>
void ToeplitzPieces<S>::spread(View<S> x, Span<S> y) const {
  const Buffer<Complex> spectrum = plan_->spectrumOf(x);
  forEachGroup([&](Index /*group*/, Index first, Index end) {
    const Buffer<Complex> product(spectrum.size());
    for (Index piece = first; piece < end; ++piece) {
      multiplyEntries<Complex>(spectra_.column(piece), spectrum, product);
      plan_->inverse(product, y.slice(piece * step_, std::min(step_, long_ - piece * step_)), 0);
    }
  });
}

template <Scalar S>
void ToeplitzPieces<S>::gather(View<S> x, Span<S> y) const {
  const auto sums = Dense<Complex>::zeros(spectra_.rows(), std::min(spectra_.columns(), kMaxGroups));
  forEachGroup([&](Index group, Index first, Index end) {
    const Buffer<Complex> spectrum(spectra_.rows());
    for (Index piece = first; piece < end; ++piece) {
      plan_->forward(x.slice(piece * step_, std::min(step_, long_ - piece * step_)), spectrum);
      conjugate<Complex>(spectrum);
      addProducts<Complex>(1, spectra_.column(piece), spectrum, sums.column(group));
    }
  });
  for (Index group = 1; group < sums.columns(); ++group) addMultiple<Complex>(1.0, sums.column(group), sums.column(0));
  conjugate(sums.column(0));
  plan_->inverse(sums.column(0), y, 0);
}

template <Scalar S>
double ToeplitzPieces<S>::norm() const {
  const auto power = Buffer<double>::zeros(spectra_.rows());
  for (Index piece = 0; piece < spectra_.columns(); ++piece) {
    const View<Complex> spectrum = spectra_.column(piece);
    addProducts(1, spectrum.realPart(), spectrum.realPart(), power);
    addProducts(1, spectrum.imagPart(), spectrum.imagPart(), power);
  }
  // Of a cosine and a sine of low frequency one is nearly zero, so take their sum.
  const auto spike = Buffer<Complex>::zeros(power.size());
  spike[std::max_element(power.re(), power.re() + power.size()) - power.re()] = Complex{1, 1};
  const Buffer<S> wave(short_);
  const Buffer<S> image(long_);
  plan_->inverse(spike, wave, 0);
  spread(wave, image);
  const double size = norm2(wave);
  return size > 0 ? norm2(image) / size : 0;
}

template class ToeplitzPieces<double>;
template class ToeplitzPieces<Complex>;

}  // namespace structsolve
