// The inverse Q of a covariance C without gaps. By default whatever needs all of Q takes n solves.
#pragma once

#include <span>

#include "gaussian/data.h"
#include "runtime/pool.h"
#include "solve/ladder.h"

namespace structsolve::gaussian {

// A symmetric matrix D, such as a derivative, cut down to as many rows and columns as x has from `first` on.
class Section {
 public:
  // `column` is empty unless D is Toeplitz. Then its products carry `extraBits` more than a double.
  Section(const Matrix<double>& whole, Index first, View<double> column, int extraBits);

  void apply(View<double> x, Span<double> y) const;
  View<double> column() const { return column_; }

 private:
  const Matrix<double>* whole_;
  Index first_;
  View<double> column_;
  MatrixPtr<double> section_;
  PreciseProduct<double> precise_;
};

class Precision {
 public:
  explicit Precision(Index size) : size_(size) {}
  virtual ~Precision() = default;

  Index size() const { return size_; }
  // x = Q·b with a measured backward error, or kNotConverged. Any thread may call it.
  virtual void solve(View<double> b, Span<double> x) const = 0;
  // The same without the measure, where the factors are known not to need it.
  virtual void solveAgain(View<double> b, Span<double> x) const { solve(b, x); }
  virtual double logDeterminant() const = 0;
  // What the product of a derivative with a solution must carry beyond a double. Q magnifies the directions in which a
  // smooth derivative is small, so that such a product cancels.
  virtual int extraBits() const { return 0; }

  Buffer<double> column(Index k) const;
  // Sets the slopes and the products, with this α.
  virtual void differentiate(std::span<const Section> derivatives, View<double> alpha, Fit& fit) const;

 private:
  Index size_;
};

// A precision whose structure gives its diagonal.
class StationaryPrecision : public Precision {
 public:
  using Precision::Precision;
  virtual Buffer<double> diagonal() const = 0;
};

// Throws kNotPositiveDefinite. With `patient`, it throws kNotConverged only where its solves fail; without, as soon as
// the matrix proves ill conditioned. `onlyValue` says that it serves a likelihood without gaps or derivatives.
std::unique_ptr<StationaryPrecision> toeplitzPrecision(View<double> column, double noise, bool patient, bool onlyValue);

// Of any matrix, in units of 2^exponent, by the methods of its verbs. Without a second ladder it has no determinant.
// Throws kTooLarge when this many solves would take minutes.
std::unique_ptr<Precision> precisionByVerbs(MatrixPtr<double> c, int exponent, const Ladder& factoring,
                                            const Ladder* determinant, double solves);

// Calls body(index, sum) for each index below `count`, across threads, and returns the total of the sums, which have
// `width` entries. It is the same at any number of threads.
Buffer<double> sumInStripes(Index count, Index width, double flops,
                            const std::function<void(Index, Span<double>)>& body);

}  // namespace structsolve::gaussian
