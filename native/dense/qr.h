// A·P = Q·R by Householder reflections, in blocks (Schreiber & Van Loan 1989). 2mn² − 2n³/3 flops; backward stable.
// P is the identity, or the column pivoting of Businger & Golub (1965), which stops at the numerical rank.
#pragma once

#include <vector>

#include "dense/dense.h"
#include "runtime/list.h"

namespace structsolve {

template <Scalar S>
class Qr {
 public:
  Qr() = default;
  // Any shape; rank() is the smaller dimension.
  explicit Qr(Dense<S> a);
  // Stops once no column has a remainder above `cut` times the largest column norm, or at `mostRank`.
  static Qr pivoted(Dense<S> a, double cut, Index mostRank = PTRDIFF_MAX);

  // The number of reflections. Each has determinant −1.
  Index rank() const { return r_.rows(); }
  // rank() × columns, with zeros below the diagonal, which may be of any sign or phase.
  DenseView<S> r() const { return r_; }
  // Column j of A·P is column order()[j] of A. Empty without pivoting.
  const List<Index>& order() const { return order_; }

  // b ← Q·b and b ← Q*·b, with the square Q.
  void applyQ(DenseSpan<S> b) const { apply(Form::kPlain, b); }
  void applyQ(Span<S> b) const { applyQ(DenseSpan<S>(b)); }
  void applyQAdjoint(DenseSpan<S> b) const { apply(Form::kAdjoint, b); }
  void applyQAdjoint(Span<S> b) const { applyQAdjoint(DenseSpan<S>(b)); }
  // b ← b·Q
  void multiplyByQ(DenseSpan<S> b) const;
  // The first rank() columns of Q.
  Dense<S> thinQ() const;

  // Writes R with the vectors v below it, less their leading 1, and returns the w of the reflections I − w·v·v*.
  std::vector<double> pack(DenseSpan<S> packed) const;

  double bytes() const { return reflections_.bytes() + r_.bytes() + weights_.bytes(); }

 private:
  void reflectColumn(Index k, Index end);
  void joinBlock(Index first, Index count);
  void applyBlock(Form form, Index first, DenseSpan<S> b) const;
  void apply(Form form, DenseSpan<S> b) const;

  // Column k holds the k-th vector from row k down, and zeros above.
  Dense<S> reflections_;
  Dense<S> r_;
  // The triangles T of the blocks I − V·T·V*, side by side.
  Dense<S> weights_;
  List<Index> order_;
};

}  // namespace structsolve
