// The structure "dense": a matrix that is given by its entries.
#pragma once

#include "solve/matrix.h"

namespace structsolve {

template <Scalar S>
class DenseMatrix final : public Matrix<S> {
 public:
  // The description is: rows, columns, and the entries row by row.
  explicit DenseMatrix(Arguments& in) : DenseMatrix(readDense<S>(in)) {}

  void apply(View<S> x, Span<S> y) const override;
  void applyAdjoint(View<S> x, Span<S> y) const override;
  void column(Index j, Span<S> entries) const override;
  double bytes() const override { return entries_.bytes(); }
  std::optional<Scaling> findScaling(Aim aim) const override;

 private:
  explicit DenseMatrix(Dense<S> entries);

  Dense<S> entries_;
};

}  // namespace structsolve
