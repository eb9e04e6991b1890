// Products with a very tall or very wide Toeplitz matrix, by overlap-save (Stockham 1966). The long side is cut into
// pieces whose transforms stay in cache, and each piece costs one transform: O(m log n) for m×n.
#pragma once

#include "dense/dense.h"
#include "fft/convolution.h"

namespace structsolve {

template <Scalar S>
class ToeplitzPieces {
 public:
  static bool suits(Index rows, Index columns);

  // `diagonals` is t(1 − columns), …, t(rows − 1).
  ToeplitzPieces(Index rows, Index columns, View<S> diagonals);

  // The product with whichever of the matrix and its adjoint maps x to y.
  void apply(View<S> x, Span<S> y) const { x.size() < y.size() ? spread(x, y) : gather(x, y); }

  // ‖T‖₂ from below, by the frequency at which the pieces have most power.
  double norm() const;

 private:
  void spread(View<S> x, Span<S> y) const;
  void gather(View<S> x, Span<S> y) const;
  template <class Body>
  void forEachGroup(const Body& body) const;

  Index long_;
  Index short_;
  std::shared_ptr<const Convolution<S>> plan_;
  Index step_;
  // Of the skew-circulants that hold `step_` rows each of the tall one of the matrix and its adjoint.
  Dense<Complex> spectra_;
};

}  // namespace structsolve
