// Cyclic reduction of a finite block Hessenberg matrix that is Toeplitz but for its first block row and last block
// column (Bini and Meini 1999). For n blocks of m×m it takes O(m³n + m²n log n), and O(m³ log n) when few are nonzero.
// It does not pivot between blocks: it is stable for M-matrices and for block diagonal dominance.
#pragma once

#include <functional>
#include <vector>

#include "dense/lu.h"
#include "markov/series.h"
#include "solve/operator.h"

namespace structsolve {

// Counted from the last block row and column, as k, the matrix is a product of series: row k applies
// body(z)·Σ y[j + 1]·zʲ + lastColumn(z)·y[0] at zᵏ, and the first row firstRow(z)·Σ y[j + 1]·zʲ + corner·y[0] at the
// top.
template <Scalar S>
struct BorderedHessenberg {
  Index inner = 0;  // the number of block rows after the first
  MatrixSeries<S> body;
  MatrixSeries<S> firstRow;
  MatrixSeries<S> lastColumn;
  Dense<S> corner;
  // The rows are real and sum to zero, as a generator's do. Each step restores that, or the error would grow fourfold.
  bool conservative = false;
};

template <Scalar S>
class HessenbergReduction final : public Factorization<S> {
 public:
  // Throws kBreakdown at a singular block.
  explicit HessenbergReduction(BorderedHessenberg<S> matrix);

  void solve(View<S> b, Span<S> x) const override;
  void solveAdjoint(View<S> b, Span<S> x) const override;
  std::optional<LogDeterminant<S>> logDeterminant() const override { return determinant_; }
  double bytes() const override { return bytes_; }

  // The Schur complement on the first and last blocks, in that order, or the only block.
  DenseView<S> core() const { return core_; }
  // Extends a left null vector of the core to one of the matrix.
  void extendNullVector(View<S> ofCore, Span<S> x) const;

 private:
  using Series = MatrixSeries<S>;
  using CoreSolve = std::function<void(Span<S>)>;

  enum class Eliminated : std::uint8_t { kFirst, kLast, kEveryOther };

  // The pivot rows couple the eliminated blocks to the kept ones, and the kept rows couple back.
  struct Stage {
    Eliminated eliminated;
    Index inner;
    Series pivotInverse;
    Series pivotRows;
    Series pivotEdge;  // towards the last block
    Series keptRows;
    Series firstRow;
  };

  // A block vector: `edge` belongs to the first row or the last column, and `rest` runs from the end backwards.
  struct Parts {
    Series rest;
    Series edge;
  };

  Stage dropFirst(BorderedHessenberg<S>& h);
  Stage dropLast(BorderedHessenberg<S>& h);
  Stage halve(BorderedHessenberg<S>& h);
  Series invert(const Series& pivot, Index count);
  Parts forward(std::size_t stage, Parts b) const;
  Parts backward(std::size_t stage, Parts c, const CoreSolve& solveCore) const;
  void solveAdjointWith(View<S> b, Span<S> x, const CoreSolve& solveCore) const;
  Series blocksOf(View<S> entries) const { return Series::copyOf(DenseView<S>(entries), height_); }

  Index height_;
  std::vector<Stage> stages_;
  Dense<S> core_;
  Lu<S> coreFactors_;
  LogDeterminant<S> determinant_;
  double bytes_ = 0;
};

}  // namespace structsolve
