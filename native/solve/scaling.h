// Scalings of rows and columns by powers of two, which change units and lose no bit, and the search for those that make
// the rows and columns of a matrix alike in size.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>

#include "dense/dense.h"

namespace structsolve {

// A diagonal matrix of powers of two: a pattern that repeats, times a few exceptions. Copies share their entries.
class Weights {
 public:
  // The identity.
  Weights() = default;
  // Rounds each to a power of two.
  explicit Weights(View<double> pattern, std::map<Index, double> exceptions = {});

  bool empty() const { return !entries_; }
  double operator[](Index i) const;
  // The same without its exception.
  double ofPattern(Index i) const;
  // The indices of the exceptions.
  std::vector<Index> exceptions() const;
  Weights inverse() const;

  // y = W·x. They may be the same vector.
  template <Scalar S>
  void apply(View<S> x, Span<S> y) const;

  template <Scalar S>
  Buffer<S> times(View<S> x) const {
    Buffer<S> y(x.size());
    apply(x, y);
    return y;
  }

  // log₂ of the product of the first `size`, and of the ratio of the largest to the smallest.
  double logDeterminant(Index size) const;
  double logSpread() const;

 private:
  struct Entries;

  std::shared_ptr<const Entries> entries_;
  bool inverted_ = false;
};

// diag(rows)·A·diag(columns)
struct Scaling {
  Scaling inverse() const { return {rows.inverse(), columns.inverse()}; }
  Scaling transposed() const { return {columns, rows}; }
  // log₂ of the factor that it puts on a determinant.
  double logDeterminant(Index size) const { return rows.logDeterminant(size) + columns.logDeterminant(size); }

  Weights rows{};
  Weights columns{};
};

// What a scaling may change, and what it changes by preference.
enum class Aim : std::uint8_t { kRows, kColumns, kRowsFirst, kColumnsFirst };

inline constexpr int kAims = 4;

// The aim for A that serves the given one for A*.
Aim transposed(Aim aim);

// Rows or columns within this factor of each other count as even.
inline constexpr double kEvenSpread = 16;

// How large the rows and columns of a matrix are. A dense part whose product is accurate only in norm counts as if its
// norm were spread evenly over its entries.
struct Sizes {
  // The sizes of a small matrix of magnitudes.
  static Sizes of(Dense<double> magnitudes);

  Index rows;
  Index columns;
  // Writes a norm of each row of A·diag(weights), or of A*·diag(weights).
  std::function<void(bool adjoint, View<double> weights, Span<double> sizes)> measure;
};

struct RawScaling {
  Buffer<double> rows;
  Buffer<double> columns;
};

// The weights before rounding, or nothing for a matrix that is even. Those of a side that needs none are empty.
std::optional<RawScaling> evenWeights(const Sizes& sizes, Aim aim);

std::optional<Scaling> equilibrate(const Sizes& sizes, Aim aim);

// The same weights on both sides (Ruiz 2001), which keeps a Hermitian matrix so.
std::optional<Scaling> equilibrateSymmetrically(const Sizes& sizes);

// The largest of the positive entries over the smallest.
double spreadOf(View<double> sizes);

}  // namespace structsolve
