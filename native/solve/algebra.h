// Operators and factors that are made from one other: adjoints, borrowed factors, and factors of a renumbered system.
// Sums and products of matrices are in compose/.
#pragma once

#include "runtime/list.h"
#include "solve/operator.h"

namespace structsolve {

template <Scalar S>
void multiplyBy(const Operator<S>& a, bool adjoint, View<S> x, Span<S> y) {
  adjoint ? a.applyAdjoint(x, y) : a.apply(x, y);
}

template <Scalar S>
void solveBy(const Factorization<S>& factors, bool adjoint, View<S> b, Span<S> x) {
  adjoint ? factors.solveAdjoint(b, x) : factors.solve(b, x);
}

// A view of A*, or of A itself.
template <Scalar S>
class AdjointOperator : public Operator<S> {
 public:
  explicit AdjointOperator(const Operator<S>& a, bool adjoint = true)
      : Operator<S>(adjoint ? a.columns() : a.rows(), adjoint ? a.rows() : a.columns()), a_(a), adjoint_(adjoint) {}

  bool isAdjoint() const { return adjoint_; }
  void apply(View<S> x, Span<S> y) const final { multiplyBy(a_, adjoint_, x, y); }
  void applyAdjoint(View<S> x, Span<S> y) const final { multiplyBy(a_, !adjoint_, x, y); }
  double norm() const final { return a_.norm(); }

 private:
  const Operator<S>& a_;
  bool adjoint_;
};

// A view that counts no bytes and gives no determinant. The factors outlive it, or `owner` keeps them.
template <Scalar S>
FactorizationPtr<S> borrowed(const Factorization<S>& factors, std::shared_ptr<const void> owner = nullptr);

template <Scalar S>
FactorizationPtr<S> adjointFactors(FactorizationPtr<S> factors);

// Real factors that take the two parts of a complex vector in turn.
FactorizationPtr<Complex> complexFactors(FactorizationPtr<double> factors);

// Unknown i has the place positions[i].
using Positions = List<std::int32_t>;

template <class Place>
Positions positionsOf(Index count, const Place& place) {
  Positions positions(count);
  forIndices(count, [&](Index i) { positions[i] = static_cast<std::int32_t>(place(i)); });
  return positions;
}

// The rows and columns at these distinct positions of the inverse of a matrix of the given size. The determinant stays
// that of the whole.
template <Scalar S>
FactorizationPtr<S> renumbered(FactorizationPtr<S> factors, Index size, Positions positions);

}  // namespace structsolve
