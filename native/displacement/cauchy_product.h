// The product with a matrix that is known only by its generator, through its Cauchy-like form.
// O(rank·n·log n) when the two sides differ by a matrix of rank one, as two shifts do, or by multipoles.
#pragma once

#include "displacement/generated.h"

namespace structsolve::displacement {

template <Scalar S>
class CauchyProduct {
 public:
  static std::unique_ptr<const CauchyProduct> of(const Generator<S>& generator);
  virtual ~CauchyProduct() = default;

  virtual void apply(bool adjoint, View<S> x, Span<S> y) const = 0;
  // All entries, in O(n²·(rank + log n)).
  virtual Dense<S> entries() const = 0;
  // Whether the product with a unit vector takes less than O(n²).
  virtual bool hasCheapColumns() const = 0;
  // Those of the Cauchy-like form, at the cost of a product, for a matrix that is large enough for multipoles.
  virtual std::optional<Sizes> sizes() const = 0;
};

// Whether multipoles beat the direct sum, with the sorting that they need first.
inline bool suitsMultipoles(Index rows, Index columns) {
  return std::min(rows, columns) >= 512 && rows * columns >= 4'000'000;
}

// The part of x from its first nonzero entry to its last.
struct Support {
  Index start;
  Index count;
};

template <Scalar S>
Support supportOf(View<S> x) {
  Index start = 0;
  Index end = x.size();
  while (start < end && x[start] == S{}) ++start;
  while (start < end && x[end - 1] == S{}) --end;
  return {start, end - start};
}

}  // namespace structsolve::displacement
