// Small matrices as rows of whole packs, and their products with the transition of a step. For *.simd.cpp files alone.
#pragma once

#include "gaussian/recurrence.h"
#include "runtime/simd.h"

namespace structsolve::gaussian {
inline namespace STRUCTSOLVE_LEVEL {

// Zeros, with room for whole packs.
inline Buffer<double> paddedVector(Index size) { return Buffer<double>::zeros(roundUp(size, kLanes)); }

struct RowsView {
  double* operator[](Index i) const { return data + i * width; }
  RowsView from(Index first) const { return {(*this)[first], rows - first, width}; }

  double* data;
  Index rows;
  Index width;
};

// Both sides are padded with zeros to whole packs.
class Rows : public RowsView {
 public:
  Rows(Index height, Index columns)
      : RowsView{nullptr, height, roundUp(columns, kLanes)}, storage_(paddedVector(roundUp(height, kLanes) * width)) {
    data = storage_.re();
  }

 private:
  Buffer<double> storage_;
};

inline void transposeRows(RowsView from, RowsView to) {
  for (Index i = 0; i < to.width; i += kLanes) {
    for (Index j = 0; j < from.width; j += kLanes) {
      Pack tile[kLanes];
#pragma GCC unroll 8
      for (Index t = 0; t < kLanes; ++t) tile[t] = load(from[i + t] + j);
      transposeTile(tile);
#pragma GCC unroll 8
      for (Index t = 0; t < kLanes; ++t) store(to[j + t] + i, tile[t]);
    }
  }
}

// to = transition·from
inline void moveRows(const StepView& step, RowsView from, RowsView to) {
  for (Index i = 0, place = 0; i < step.order; place += step.ranges[i++].count) {
    const auto [first, count] = step.ranges[i];
    for (Index j = 0; j < from.width; j += kLanes) {
      Pack sum{};
      for (Index t = 0; t < count; ++t) sum += step.entry(place + t) * load(from[first + t] + j);
      store(to[i] + j, sum);
    }
  }
}

// to = transitionᵀ·from
inline void moveRowsBack(const StepView& step, RowsView from, RowsView to) {
  std::memset(to.data, 0, sizeof(double) * to.rows * to.width);
  for (Index i = 0, place = 0; i < step.order; place += step.ranges[i++].count) {
    const auto [first, count] = step.ranges[i];
    for (Index j = 0; j < from.width; j += kLanes) {
      const Pack row = load(from[i] + j);
      for (Index t = 0; t < count; ++t) store(to[first + t] + j, load(to[first + t] + j) + step.entry(place + t) * row);
    }
  }
}

inline void moveVector(const StepView& step, const double* from, double* to) {
  for (Index i = 0, place = 0; i < step.order; place += step.ranges[i++].count) {
    const auto [first, count] = step.ranges[i];
    double sum = 0;
    for (Index t = 0; t < count; ++t) sum += step.entry(place + t) * from[first + t];
    to[i] = sum;
  }
}

inline void moveVectorBack(const StepView& step, const double* from, double* to) {
  std::fill_n(to, step.order, 0.0);
  for (Index i = 0, place = 0; i < step.order; place += step.ranges[i++].count) {
    const auto [first, count] = step.ranges[i];
    for (Index t = 0; t < count; ++t) to[first + t] += step.entry(place + t) * from[i];
  }
}

inline void readOutput(const StepView& step, double* output) {
  for (Index i = 0; i < step.order; ++i) output[i] = step.output(i);
}

// sum = weights·a
inline void combineRows(const double* weights, RowsView a, double* sum) {
  for (Index j = 0; j < a.width; j += kLanes) {
    Pack total{};
    for (Index i = 0; i < a.rows; ++i) total += weights[i] * load(a[i] + j);
    store(sum + j, total);
  }
}

// a += factor·column·row
inline void addOuter(double factor, const double* column, const double* row, RowsView a) {
  for (Index j = 0; j < a.width; j += kLanes) {
    const Pack entries = factor * load(row + j);
    for (Index i = 0; i < a.rows; ++i) store(a[i] + j, load(a[i] + j) + column[i] * entries);
  }
}

// a += x·yᵀ + y·xᵀ
inline void addBothOuters(const double* x, const double* y, RowsView a) {
  for (Index j = 0; j < a.width; j += kLanes) {
    const Pack xs = load(x + j);
    const Pack ys = load(y + j);
    for (Index i = 0; i < a.rows; ++i) store(a[i] + j, load(a[i] + j) + x[i] * ys + y[i] * xs);
  }
}

inline double dotOf(const double* x, const double* y, Index size) {
  double sum = 0;
  for (Index i = 0; i < size; ++i) sum += x[i] * y[i];
  return sum;
}

// A symmetric matrix, with the room to multiply it on both sides.
class SymmetricRows : public Rows {
 public:
  explicit SymmetricRows(Index order) : Rows(order, order), moved_(order, order), turned_(order, order) {}

  // This ← transition·this·transitionᵀ, with moveRows, or the transposed product with moveRowsBack.
  template <auto kMove>
  void move(const StepView& step) {
    kMove(step, *this, moved_);
    transposeRows(moved_, turned_);
    kMove(step, turned_, *this);
  }

  // The gains would not damp a skew part that rounding had brought in.
  void symmetrize() {
    transposeRows(*this, turned_);
    for (Index i = 0; i < rows * width; i += kLanes) store(data + i, 0.5 * (load(data + i) + load(turned_.data + i)));
  }

 private:
  Rows moved_;
  Rows turned_;
};

// Between two calls of symmetrize().
inline constexpr Index kSymmetricSteps = 8;

// Between two checkpoints.
inline Index stepsPerCheckpoint(Index order) { return 1 + 32768 / (1 + order * order); }

}  // namespace STRUCTSOLVE_LEVEL
}  // namespace structsolve::gaussian
