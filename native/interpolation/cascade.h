// Rational matrix functions as products of sections I + Σ c·b/(s − pole), with one or two terms of rank one in each
// (Gohberg and Olshevsky 1994). An elimination on a Cauchy-like matrix yields one section for each pivot.
// Every problem is solved in the variable s of the half-plane; the unit disk is mapped there.
#pragma once

#include <vector>

#include "dense/dense.h"

namespace structsolve {

using ComplexDense = Dense<Complex>;

// s = z, or for the disk s = (turn + z)/(turn − z) with |turn| = 1.
struct Domain {
  bool disk = false;
  Complex turn = 1;

  Complex numerator(Complex z) const { return disk ? turn + z : z; }
  Complex denominator(Complex z) const { return disk ? turn - z : Complex{1}; }
  // The distance to the boundary; negative outside.
  double depth(Complex z) const { return disk ? 1 - abs(z) : z.re; }
  Complex map(Complex z) const {
    if (!disk) return z;
    return Complex{depth(z) * (1 + abs(z)), 2 * imag(z * conj(turn))} / abs2(turn - z);
  }
};

// Where functions are sampled. Each point has one row, or a run of rows for its Taylor coefficients in the variable
// (z − point)/depth(point), in which a contraction's coefficients are at most 1.
class Samples {
 public:
  Samples(Domain domain, View<Complex> points, const std::vector<Index>& multiplicities = {});

  Index rows() const { return numerators_.size(); }
  Index points() const { return static_cast<Index>(starts_.size()) - 1; }
  // The first row of a point; that of points() is rows().
  Index start(Index point) const { return starts_[point]; }

  // values ← values/(s − pole)
  void divide(Complex pole, Span<Complex> values) const;

 private:
  Domain domain_;
  std::vector<Index> starts_;
  Buffer<Complex> numerators_;
  Buffer<Complex> denominators_;
  Buffer<double> depths_;
};

// W(s), the product of its sections from left to right. With a p×q parameter E the function is instead
// gain·(W₁₁·E + W₁₂)·(W₂₁·E + W₂₂)⁻¹.
class RationalFunction {
 public:
  RationalFunction(Domain domain, Index size, Index mostTerms);
  // Reads what list() gave.
  explicit RationalFunction(Arguments& in);
  void list(Results& out) const;

  // A term that `joins` is in the same section as the one before.
  void append(Complex pole, View<Complex> c, View<Complex> b, bool joins = false);
  void setParameter(ComplexDense parameter, double gain);

  Domain domain() const { return domain_; }
  Index terms() const { return count_; }
  Index rows() const { return isQuotient() ? parameter_.rows() : size_; }
  Index columns() const { return isQuotient() ? parameter_.columns() : size_; }

  // A column for each row of the samples, holding the row-major value. Entries are not finite at a pole.
  ComplexDense evaluate(const Samples& samples) const;
  // The same at points of the s-plane.
  ComplexDense evaluateMapped(View<Complex> s) const { return evaluate(Samples({}, s)); }
  // The largest 2-norm at points of the imaginary axis near the poles, where the function changes fastest.
  double sampledNorm() const;

  // D + C·(zI − A)⁻¹·B, or for the disk D + z·C·(I − zA)⁻¹·B.
  struct StateSpace {
    ComplexDense a, b, c, d;
  };
  StateSpace stateSpace() const;

 private:
  bool isQuotient() const { return !parameter_.empty(); }
  Complex pole(Index k) const { return terms_(0, k); }
  bool joins(Index k) const { return k > 0 && k < count_ && real(terms_(1, k)) != 0; }
  DenseView<Complex> cs() const { return terms_.block(2, 0, size_, count_); }
  DenseView<Complex> bs() const { return terms_.block(2 + size_, 0, size_, count_); }
  ComplexDense rightFactor() const;
  ComplexDense multiplyThrough(const Samples& samples) const;

  Domain domain_;
  Index size_ = 0;
  Index count_ = 0;
  ComplexDense terms_;
  ComplexDense parameter_;
  double gain_ = 1;
};

// The row-major p×q matrix in a column of RationalFunction::evaluate.
inline Operand<Complex> valueAt(const ComplexDense& values, Index column, Index q) {
  return DenseView<Complex>(values.column(column), q, values.rows() / q).transposed();
}

// The larger of two residuals, or NaN when either is.
inline double worse(double a, double b) { return a < b || b != b ? b : a; }

}  // namespace structsolve
