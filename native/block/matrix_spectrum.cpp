#include "block/matrix_spectrum.h"

#include <algorithm>

#include "block/recursion_kernels.h"
#include "block/spectrum_kernels.h"
#include "runtime/lanes.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// A piece of a parallel loop holds about this many scalars, so that it repays its scratch.
constexpr Index kSpectrumPieceEntries = 4096;
// So many entries are transformed together, so that each group is read or written in a run of cache lines.
constexpr Index kRunEntries = 8;

// Reduces the polynomial whose first coefficient belongs to the power −origin modulo z^line.size() + 1.
template <Scalar S>
void wrapAround(View<S> coefficients, Index origin, Span<S> line) {
  setZero(line);
  const Index length = line.size();
  for (Index k = 0; k < coefficients.size();) {
    const Index power = (k - origin + 2 * length * origin) % (2 * length);
    const Index count = std::min(length - power % length, coefficients.size() - k);
    addMultiple<S>(power < length ? 1 : -1, coefficients.slice(k, count), line.slice(power % length, count));
    k += count;
  }
}

// Uninitialised columns that fall into different cache sets.
template <Scalar S>
Dense<S> spacedColumns(Index rows, Index columns) {
  return {paddedRows(rows), columns};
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
  const Index size = plan->spectrumSize();
  const bool wraps = origin != 0 || count > plan->length();
  forColumns([&](Index column) {
    forRuns([&](Index first, Index entries) {
      const Dense<S> lines = spacedColumns<S>(count, entries);
      const DenseView<S> interleaved(coefficients.column(column).from(first), entries, count, height);
      copy(interleaved.transposed(), lines.rowRange(0, count));
      const Buffer<S> wrapped(wraps ? plan->length() : 0);
      const Dense<Complex> spectra = spacedColumns<Complex>(size, entries);
      for (Index i = 0; i < entries; ++i) {
        const View<S> line = lines.column(i).first(count);
        if (wraps) wrapAround<S>(line, origin, wrapped);
        plan->forward(wraps ? wrapped : line, spectra.column(i).first(size));
      }
      const DenseView<Complex> from = spectra;
      const Span<Complex> to = values_.from((column * height + first) * kMaxLanes);
      for (Index k = 0, at = 0, pitch = groupPitch_; k < size; k += kMaxLanes, at += pitch) {
        for (Index i = 0; i < entries; ++i) copyLanes(from.column(i).from(k), to.from(at + i * kMaxLanes));
      }
    });
  });
}

template <Scalar S>
template <class Body>
void MatrixSpectrum<S>::forColumns(const Body& body) const {
  const Index piece = ceilDivide(kSpectrumPieceEntries, rows_ * plan_->length());
  parallelChunks(columns_, piece, transformFlops(), [&](Index first, Index count) {
    for (Index column = first; column < first + count; ++column) body(column);
  });
}

// Calls body(first, count) on runs of the entries of a column. Threads share them when there is no other column.
template <Scalar S>
template <class Body>
void MatrixSpectrum<S>::forRuns(const Body& body) const {
  const bool shared = columns_ == 1 && transformFlops() >= kParallelFlops;
  const Index run = shared ? std::min(kRunEntries, ceilDivide(rows_, 2)) : kRunEntries;
  parallelChunks(rows_, run, shared ? transformFlops() : 0, body);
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
  MatrixSpectrum result(plan_, form == Form::kAdjoint ? columns_ : rows_, right.columns_);
  result.setToProduct(*this, right, form);
  return result;
}

template <Scalar S>
void MatrixSpectrum<S>::setToProduct(const MatrixSpectrum& left, const MatrixSpectrum& right, Form form) {
  const GroupProduct sizes{rows_, right.rows_, columns_, form == Form::kAdjoint};
  const bool inPlace = this == &left;
  const double flops = 8.0 * static_cast<double>(left.values_.size()) * columns_;
  parallelChunks(groups(), ceilDivide(kSpectrumPieceEntries, left.groupPitch_), flops, [&](Index first, Index count) {
    checkpoint();
    const Buffer<Complex> scratch(inPlace ? group(0).size() : 0);
    dispatch([&]<Level L>() {
      for (Index g = first; g < first + count; ++g) {
        SpectrumKernels<L>::multiply(sizes, left.group(g), right.group(g), inPlace ? Span<Complex>(scratch) : group(g));
        if (inPlace) copy<Complex>(scratch, group(g));
      }
    });
  });
}

template <Scalar S>
void MatrixSpectrum<S>::writeCoefficients(DenseSpan<S> coefficients, Index first) const {
  const Index count = coefficients.rows() / rows_;
  const Index size = plan_->spectrumSize();
  forColumns([&](Index column) {
    const Dense<S> lines = spacedColumns<S>(count, rows_);
    forRuns([&](Index top, Index entries) {
      const Dense<Complex> spectra = spacedColumns<Complex>(size, entries);
      const View<Complex> from = values_.from((column * rows_ + top) * kMaxLanes);
      const DenseSpan<Complex> to = spectra;
      for (Index k = 0, at = 0, pitch = groupPitch_; k < size; k += kMaxLanes, at += pitch) {
        for (Index i = 0; i < entries; ++i) copyLanes(from.from(at + i * kMaxLanes), to.column(i).from(k));
      }
      for (Index i = 0; i < entries; ++i) {
        plan_->inverse(to.column(i).first(size), lines.column(top + i).first(count), first);
      }
    });
    // The entries of a column interleave in memory, so one thread writes them all.
    copy(lines.rowRange(0, count).transposed(), DenseSpan<S>(coefficients.column(column), rows_, count));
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
