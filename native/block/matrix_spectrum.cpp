#include "block/matrix_spectrum.h"

#include <algorithm>

#include "block/spectrum_kernels.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// A piece of a parallel loop holds about this many scalars, so that it repays its scratch.
constexpr Index kSpectrumPieceEntries = 4096;

void copyGroup(View<Complex> from, Span<Complex> to) {
  std::memcpy(to.re(), from.re(), sizeof(double) * kMaxLanes);
  std::memcpy(to.im(), from.im(), sizeof(double) * kMaxLanes);
}

// Every stride-th entry, as a polynomial from the power −origin on, modulo z^line.size() + 1. Returns the part of
// `line` that it has filled; the rest counts as zero.
template <Scalar S>
View<S> gather(View<S> entries, Index stride, Index count, Index origin, Span<S> line) {
  if (origin == 0 && count <= line.size()) {
    for (Index k = 0; k < count; ++k) line[k] = entries[k * stride];
    return line.first(count);
  }
  setZero(line);
  const Index length = line.size();
  for (Index k = 0; k < count;) {
    const Index power = (k - origin + 2 * length * origin) % (2 * length);
    const double sign = power < length ? 1 : -1;
    for (Index at = power % length; at < length && k < count; ++at, ++k) line[at] += sign * entries[k * stride];
  }
  return line;
}

}  // namespace

// An odd pitch spreads one entry's groups over all the cache sets.
template <Scalar S>
MatrixSpectrum<S>::MatrixSpectrum(Plan plan, Index rows, Index columns)
    : plan_(std::move(plan)),
      rows_(rows),
      columns_(columns),
      groupPitch_(((rows * columns) | 1) * kMaxLanes),
      values_(groups() * groupPitch_) {}

template <Scalar S>
MatrixSpectrum<S>::MatrixSpectrum(const Plan& plan, DenseView<S> coefficients, Index height, Index origin)
    : MatrixSpectrum(plan, height, coefficients.columns()) {
  const Index count = coefficients.rows() / height;
  const Index piece = ceilDivide(kSpectrumPieceEntries, plan->length());
  parallelChunks(rows_ * columns_, piece, transformFlops(), [&](Index first, Index entries) {
    checkpoint();
    const Buffer<S> line(plan->length());
    const Buffer<Complex> spectrum(plan->spectrumSize());
    const Span<Complex> values = values_;
    const Index pitch = groupPitch_;
    for (Index entry = first; entry < first + entries; ++entry) {
      const View<S> source = coefficients.column(entry / height).from(entry % height);
      plan->forward(gather(source, height, count, origin, line), spectrum);
      for (Index from = 0, to = entry * kMaxLanes; from < spectrum.size(); from += kMaxLanes, to += pitch) {
        copyGroup(spectrum.from(from), values.from(to));
      }
    }
  });
}

template <Scalar S>
Index MatrixSpectrum<S>::groups() const {
  return plan_->spectrumSize() / kMaxLanes;
}

template <Scalar S>
Span<Complex> MatrixSpectrum<S>::group(Index g) const {
  return values_.slice(g * groupPitch_, rows_ * columns_ * kMaxLanes);
}

template <Scalar S>
double MatrixSpectrum<S>::transformFlops() const {
  return 50.0 * static_cast<double>(values_.size());
}

template <Scalar S>
MatrixSpectrum<S> MatrixSpectrum<S>::times(const MatrixSpectrum& right, Form form) const {
  const bool adjoint = form == Form::kAdjoint;
  MatrixSpectrum result(plan_, adjoint ? columns_ : rows_, right.columns_);
  const GroupProduct sizes{result.rows_, right.rows_, result.columns_, adjoint};
  const double flops = 8.0 * static_cast<double>(values_.size()) * right.columns_;
  parallelChunks(groups(), ceilDivide(kSpectrumPieceEntries, groupPitch_), flops, [&](Index first, Index count) {
    checkpoint();
    dispatch([&]<Level L>() {
      for (Index g = first; g < first + count; ++g) {
        SpectrumKernels<L>::multiply(sizes, group(g), right.group(g), result.group(g));
      }
    });
  });
  return result;
}

template <Scalar S>
void MatrixSpectrum<S>::writeCoefficients(DenseSpan<S> coefficients, Index first) const {
  const Index height = rows_;
  const Index count = coefficients.rows() / height;
  // The entries of a column interleave in memory, so one thread writes them all.
  const Index piece = height * ceilDivide(kSpectrumPieceEntries, height * plan_->length());
  parallelChunks(rows_ * columns_, piece, transformFlops(), [&](Index start, Index entries) {
    const Buffer<S> line(count);
    const Buffer<Complex> spectrum(plan_->spectrumSize());
    const Span<Complex> values = values_;
    const Index pitch = groupPitch_;
    for (Index entry = start; entry < start + entries; ++entry) {
      for (Index to = 0, from = entry * kMaxLanes; to < spectrum.size(); to += kMaxLanes, from += pitch) {
        copyGroup(values.from(from), spectrum.from(to));
      }
      plan_->inverse(spectrum, line, first);
      const Span<S> target = coefficients.column(entry / height).from(entry % height);
      for (Index k = 0; k < count; ++k) target[k * height] = line[k];
    }
    checkpoint();
  });
}

template <Scalar S>
void MatrixSpectrum<S>::filter(Form form, View<S> x, Span<S> y) const {
  const MatrixSpectrum input(plan_, DenseView<S>(x), form == Form::kAdjoint ? rows_ : columns_);
  times(input, form).writeCoefficients(DenseSpan<S>(y));
}

template <Scalar S>
void MatrixSpectrum<S>::raiseDiagonal(double shift, double floor) {
  double largest = 0;
  for (Index g = 0; g < groups(); ++g) largest = std::max(largest, largestPart<Complex>(group(g)));
  for (Index g = 0; g < groups(); ++g) {
    for (Index i = 0; i < rows_; ++i) {
      const Span<double> diagonal = group(g).realPart().slice(i * (rows_ + 1) * kMaxLanes, kMaxLanes);
      for (Index lane = 0; lane < kMaxLanes; ++lane) diagonal[lane] += shift + floor * largest;
    }
  }
}

template <Scalar S>
bool MatrixSpectrum<S>::isDefiniteBeyond(double least) const {
  const Buffer<Complex> a(groupPitch_);
  const auto at = [&](Index i, Index j, Index lane) { return a[(j * rows_ + i) * kMaxLanes + lane]; };
  for (Index g = 0; g < groups(); ++g) {
    if (g % 64 == 0) checkpoint();
    copy<Complex>(group(g), a.first(group(g).size()));
    for (Index lane = 0; lane < std::min<Index>(kMaxLanes, plan_->spectrumSize() - g * kMaxLanes); ++lane) {
      for (Index k = 0; k < rows_; ++k) {
        const double pivot = real(Complex(at(k, k, lane))) - least;
        if (!(pivot > 0)) return false;
        for (Index j = k + 1; j < rows_; ++j) {
          const Complex multiplier = conj(Complex(at(j, k, lane))) * (1 / pivot);
          for (Index i = j; i < rows_; ++i) at(i, j, lane) -= Complex(at(i, k, lane)) * multiplier;
        }
      }
    }
  }
  return true;
}

template <Scalar S>
bool MatrixSpectrum<S>::invert() {
  const double flops = 16.0 * static_cast<double>(values_.size()) * rows_;
  std::atomic<bool> regular{true};
  parallelChunks(groups(), ceilDivide(kSpectrumPieceEntries, groupPitch_), flops, [&](Index first, Index count) {
    checkpoint();
    const Buffer<Complex> scratch(2 * groupPitch_);
    for (Index g = first; g < first + count; ++g) {
      dispatch([&]<Level L>() { SpectrumKernels<L>::invert(rows_, group(g), scratch); });
      if (!isFinite(largestPart<Complex>(group(g)))) regular = false;
    }
  });
  return regular;
}

template class MatrixSpectrum<double>;
template class MatrixSpectrum<Complex>;

}  // namespace structsolve
