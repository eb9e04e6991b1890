// Products with the Chebyshev polynomials at nodes in [−1, 1], as the real part of a Fourier series:
// Tₖ(cos θ) = cos kθ.
#pragma once

#include "nodes/gridding.h"

namespace structsolve::nodes {

class CosineGridding {
 public:
  CosineGridding(View<double> nodes, Index columns);

  void apply(bool transposed, View<double> x, Span<double> y) const;

 private:
  Gridding gridding_;
};

}  // namespace structsolve::nodes
