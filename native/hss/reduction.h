// An invertible M that takes a tall matrix A to M·A = [top; 0]. M and the top share the space of one A.
#pragma once

#include <vector>

#include "dense/dense.h"
#include "runtime/list.h"
#include "solve/log_determinant.h"

namespace structsolve::hss {

// Reflections make M unitary. Pivoted elimination, M = [I 0; −W I]·P, takes half the work. It keeps rows of A as the
// top, so that nothing grows from level to level, and W is modest in practice but not bounded.
enum class Reducer : bool { kReflections, kElimination };

class Reduction {
 public:
  Reduction() = default;
  // `storage` has the shape of A and outlives this.
  Reduction(Reducer reducer, DenseSpan<Complex> storage) : reducer_(reducer), factors_(storage) {}

  // Reduces a, sets b ← b·M*, and returns the top. Afterwards the top can be multiplied by.
  Dense<Complex> reduceBasis(Dense<Complex> a, DenseSpan<Complex> b);
  // y −= top·x and y = top*·x
  void subtractProduct(View<Complex> x, Span<Complex> y) const;
  void multiplyAdjoint(View<Complex> x, Span<Complex> y) const;

  // Reduces a and sets b ← M·b. Afterwards the top can be solved with; a zero pivot is replaced by a tiny one.
  void reducePivots(DenseView<Complex> a, DenseSpan<Complex> b);
  // b ← top⁻¹·b and b ← top⁻*·b
  void solve(Span<Complex> b) const;
  void solveAdjoint(Span<Complex> b) const;
  // Multiplies by det top*.
  void multiplyDeterminant(LogDeterminant<Complex>& determinant) const;

  // b ← M·b and b ← M*·b
  void apply(Span<Complex> b) const;
  void applyAdjoint(Span<Complex> b) const;
  // det M, which is ±1.
  double sign() const;

 private:
  bool reflects() const { return reducer_ == Reducer::kReflections; }
  Index order() const { return factors_.columns(); }
  DenseSpan<Complex> top() const { return factors_.rowRange(0, order()); }
  DenseSpan<Complex> bottom() const { return factors_.rowRange(order(), factors_.rows() - order()); }
  void reflect(Index k, Index upcoming, Span<Complex> b) const;
  void eliminate(DenseView<Complex> a);

  Reducer reducer_ = Reducer::kReflections;
  // R with the reflections below it, or the top or its LU factors above W.
  DenseSpan<Complex> factors_;
  std::vector<double> weights_;
  List<Index> pivots_;
  bool metZero_ = false;
};

}  // namespace structsolve::hss
