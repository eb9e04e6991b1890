// Pivoted elimination from the top leaves a few rows that stand for all above a window, and from the bottom a few for
// all below. With the window's own rows they make a small square system, whose inverse holds that part of the diagonal.
// Unlike the recurrence of Takahashi, Fagan and Chin (1973), this needs no leading minor to be regular.
#include "spectra/band_diagonal.h"

#include <algorithm>

#include "dense/lu.h"
#include "dense/product.h"
#include "dense/triangular.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "solve/ladder.h"

namespace structsolve {
namespace {

// Shorter windows spend their time in calls, and longer ones in arithmetic.
constexpr Index kLeastWindow = 12;
constexpr Index kWindowsPerPiece = 64;
constexpr double kTinyPivot = 1e-290;

// A ring is a band of twice the width when its two halves are interleaved.
struct Numbering {
  Index placeOf(Index i) const { return folded ? std::min(2 * i, 2 * (size - i) - 1) : i; }
  Index indexAt(Index place) const { return !folded ? place : place % 2 == 0 ? place / 2 : size - 1 - place / 2; }
  Index width() const { return lower + upper; }

  Index size;
  bool folded;
  Index lower = 0;
  Index upper = 0;
};

template <Scalar S>
Numbering narrowestNumbering(const SparseRows<S>& rows, Index size) {
  Numbering both[] = {{size, false}, {size, true}};
  std::vector<SparseEntry<S>> row;
  for (Index i = 0; i < size; ++i) {
    if (i % 4096 == 0) checkpoint();
    rows(i, row);
    for (const SparseEntry<S>& entry : row) {
      for (Numbering& numbering : both) {
        const Index offset = numbering.placeOf(i) - numbering.placeOf(entry.column);
        numbering.lower = std::max(numbering.lower, offset);
        numbering.upper = std::max(numbering.upper, -offset);
      }
    }
  }
  return both[both[1].width() < both[0].width() ? 1 : 0];
}

// What is left of the other columns once the pivots' are eliminated. Both are overwritten.
template <Scalar S>
DenseView<S> eliminateColumns(DenseSpan<S> pivots, DenseSpan<S> others) {
  const Index count = pivots.columns();
  const Index left = pivots.rows() - count;
  List<Index> exchanges;
  factorLu(pivots, exchanges, kTinyPivot);
  exchangeRows(others, exchanges);
  solveTriangular<S>(Triangle::kUnitLower, pivots.rowRange(0, count), others.rowRange(0, count));
  addProduct(-1.0, pivots.rowRange(count, left), others.rowRange(0, count), others.rowRange(count, left));
  return others.rowRange(count, left);
}

// Window k has the rows from k·height on, and every column that they reach. The identity continues the matrix.
template <Scalar S>
class BandWindows {
 public:
  BandWindows(SparseRows<S> rows, Scaling scaling, Numbering numbering)
      : rows_(std::move(rows)),
        scaling_(std::move(scaling)),
        at_(numbering),
        height_(std::max(kLeastWindow, at_.width())),
        count_(ceilDivide(at_.size, height_)),
        above_(Dense<S>::zeros(at_.lower, count_ * at_.width())),
        below_(Dense<S>::zeros(at_.upper, count_ * at_.width())) {}

  Buffer<S> inverseDiagonal() const {
    const double flops = 4.0 * static_cast<double>(at_.size) * static_cast<double>(height_ * height_);
    parallelFor(2, flops, [&](Index end) { end == 0 ? sweepDown() : sweepUp(); });
    Buffer<S> diagonal(at_.size);
    parallelChunks(count_, kWindowsPerPiece, flops, [&](Index first, Index count) {
      for (Index k = first; k < first + count; ++k) invertWindow(k, diagonal);
    });
    return diagonal;
  }

 private:
  DenseSpan<S> above(Index k) const { return above_.columnRange(k * at_.width(), at_.width()); }
  DenseSpan<S> below(Index k) const { return below_.columnRange(k * at_.width(), at_.width()); }

  // With zeros in the rows that stand for the rest.
  Dense<S> window(Index k) const {
    checkpoint();
    auto system = Dense<S>::zeros(height_ + at_.width(), height_ + at_.width());
    const Index origin = k * height_ - at_.lower;
    std::vector<SparseEntry<S>> row;
    for (Index place = k * height_; place < (k + 1) * height_; ++place) {
      if (place >= at_.size) {
        system(place - origin, place - origin) = S{1};
        continue;
      }
      const Index i = at_.indexAt(place);
      rows_(i, row);
      for (const SparseEntry<S>& entry : row) {
        system(place - origin, at_.placeOf(entry.column) - origin) +=
            entry.value * scaling_.rows[i] * scaling_.columns[entry.column];
      }
    }
    return system;
  }

  void sweepDown() const {
    for (Index j = 0; j < at_.lower; ++j) above(0)(j, j) = S{1};
    for (Index k = 0; k + 1 < count_ && at_.lower > 0; ++k) {
      const Dense<S> system = window(k);
      const DenseSpan<S> rows = system.rowRange(0, at_.lower + height_);
      copy(above(k), rows.block(0, 0, at_.lower, at_.width()));
      copy(eliminateColumns(rows.columnRange(0, height_), rows.columnRange(height_, at_.width())), above(k + 1));
    }
  }

  void sweepUp() const {
    for (Index j = 0; j < at_.upper; ++j) below(count_ - 1)(j, at_.lower + j) = S{1};
    for (Index k = count_ - 1; k > 0 && at_.upper > 0; --k) {
      const Dense<S> system = window(k);
      copy(below(k), system.block(at_.lower + height_, height_, at_.upper, at_.width()));
      // Reversed, so that elimination moves along the band and its growth stays bounded.
      const Index last = system.rows() - 1;
      const auto rows = Dense<S>::tabulate(at_.upper + height_, last + 1,
                                           [&](Index i, Index j) -> S { return system(last - i, last - j); });
      const DenseView<S> left = eliminateColumns(rows.columnRange(0, height_), rows.columnRange(height_, at_.width()));
      for (Index j = 0; j < at_.width(); ++j) reverse(left.column(j), below(k - 1).column(at_.width() - 1 - j));
    }
  }

  void invertWindow(Index k, Span<S> diagonal) const {
    Dense<S> system = window(k);
    if (at_.lower > 0) copy(above(k), system.block(0, 0, at_.lower, at_.width()));
    if (at_.upper > 0) copy(below(k), system.block(at_.lower + height_, height_, at_.upper, at_.width()));
    const Dense<S> inverse = Lu<S>(std::move(system)).inverse();
    for (Index t = 0; t < std::min(height_, at_.size - k * height_); ++t) {
      const Index i = at_.indexAt(k * height_ + t);
      diagonal[i] = S(inverse(at_.lower + t, at_.lower + t)) * scaling_.rows[i] * scaling_.columns[i];
    }
  }

  SparseRows<S> rows_;
  Scaling scaling_;
  Numbering at_;
  Index height_;
  Index count_;
  Dense<S> above_;
  Dense<S> below_;
};

}  // namespace

template <Scalar S>
std::optional<Buffer<S>> bandInverseDiagonal(const Matrix<S>& a, const Settings& settings) {
  SparseRows<S> rows = a.sparseRows();
  if (!rows) return std::nullopt;
  const Numbering numbering = narrowestNumbering(rows, a.rows());
  // A far entry makes a wide band of a matrix that solves quickly.
  if (numbering.width() > kLeastWindow && numbering.width() * numbering.width() > 16 * a.rows()) return std::nullopt;
  const auto width = static_cast<double>(numbering.width());
  requireMemory("the sweeps", bytesOf<S>((static_cast<double>(a.rows()) + 32 * width) * (width + 1)), settings);
  const Balanced<S>* balanced = a.balanced();
  return BandWindows<S>(std::move(rows), balanced != nullptr ? balanced->scaling : Scaling{}, numbering)
      .inverseDiagonal();
}

template std::optional<Buffer<double>> bandInverseDiagonal(const Matrix<double>&, const Settings&);
template std::optional<Buffer<Complex>> bandInverseDiagonal(const Matrix<Complex>&, const Settings&);

}  // namespace structsolve
