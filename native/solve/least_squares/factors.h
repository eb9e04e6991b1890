// What a least-squares method is. Every method works on the tall one of A and A*, called B, which is A when A is
// square. With λ the damping, it solves the augmented system
//     p + B·q = f,    B*·p − λ²·q = g.
// For B = A and (f, g) = (b, 0), q is x and p is the residual. For B = A* and (f, g) = (0, b), p is the x of least
// norm. A method is a MethodEntry that gives a LeastSquaresMethod.
#pragma once

#include "solve/algebra.h"
#include "solve/matrix.h"

namespace structsolve {

template <Scalar S>
bool isWide(const Operator<S>& a) {
  return a.rows() < a.columns();
}

// B as a view of A.
template <Scalar S>
class Tall final : public AdjointOperator<S> {
 public:
  explicit Tall(const Operator<S>& a) : AdjointOperator<S>(a, isWide(a)) {}
};

// One vector of the augmented system: `upper` has an entry for each row of B, and `lower` for each column.
template <Scalar S>
struct Augmented {
  static Augmented zeros(const Operator<S>& b) { return {Buffer<S>::zeros(b.rows()), Buffer<S>::zeros(b.columns())}; }

  Buffer<S> upper;
  Buffer<S> lower;
};

// What an iteration needs to know beside the right side.
template <Scalar S>
struct Approach {
  // The solution so far, of which the right side is the residual.
  const Augmented<S>& solution;
  double sideNorm;
  double tolerance;
};

template <Scalar S>
class LeastSquaresFactors {
 public:
  virtual ~LeastSquaresFactors() = default;

  virtual double bytes() const = 0;

  // (p, q) from (f, g), approximately. Returns the number of iterations, if it iterates.
  virtual Index solveAugmented(const Augmented<S>& side, const Augmented<S>& solution,
                               const Approach<S>& approach) const = 0;

  // The least σ/‖B‖ that these factors can tell from zero.
  virtual double resolution() const = 0;

  // q ≈ (B*·B + λ²·I)⁻¹·z
  virtual void invertNormal(const Tall<S>& b, View<S> z, Span<S> q) const;

  // Whether x stays in the range of the adjoint, and so has the least norm at any rank.
  virtual bool findsLeastNorm() const { return false; }
  // False when a null vector of B may hide in x. By default inverse iteration tells.
  virtual bool findsFullRank(const Tall<S>& b) const;

  // Whether refinement finds a random q again from B·q: the test for factors too inexact to show a small σ.
  bool recoversRandomVector(const Tall<S>& b, const Weights& units = {}) const;

  // The least singular value of [B; λ·I], from above; or that of the matrix which the scaling turned into B.
  double estimateLeastValue(const Tall<S>& b, int steps, const Scaling& scaling = {}) const;
};

template <Scalar S>
using LeastSquaresPtr = std::unique_ptr<LeastSquaresFactors<S>>;

// The seminormal equations, on any `normal` whose solve() is (B*·B + λ²·I)⁻¹ to a relative error of ε·κ².
template <Scalar S>
LeastSquaresPtr<S> seminormalFactors(const Operator<S>& a, FactorizationPtr<S> normal);

// The same, corrected once (Björck 1987), on the R of a backward stable QR. They square no condition number.
template <Scalar S>
LeastSquaresPtr<S> correctedSeminormalFactors(const Operator<S>& a, FactorizationPtr<S> normal, double damping);

// The α for augmentedFactors.
double augmentedWeight(double matrixNorm, double damping);

// On factors of [α·I, B; B*, −λ²/α·I]. Stable ones square no condition number.
template <Scalar S>
LeastSquaresPtr<S> augmentedFactors(FactorizationPtr<S> factors, double weight, bool stable = true);

// (f, g) becomes (p, q)/divisor, for B = diag(values) and λ² = square: one 2×2 system for each entry.
template <Scalar S>
void solveAugmentedDiagonal(View<S> values, double square, double divisor, Span<S> upper, Span<S> lower) {
  for (Index k = 0; k < values.size(); ++k) {
    const S value = values[k], f = upper[k], g = lower[k];
    const double gain = 1 / ((abs2(value) + square) * divisor);
    upper[k] = (square * f + value * g) * gain;
    lower[k] = (conj(value) * f - g) * gain;
  }
}

// Turns factors for a square B into factors for B*, whose damped system is the same with its halves exchanged.
template <Scalar S>
LeastSquaresPtr<S> exchangedFactors(LeastSquaresPtr<S> factors, double damping);

// Turns factors for A into factors for A with the order of its columns reversed.
template <Scalar S>
LeastSquaresPtr<S> withReversedUnknowns(const Operator<S>& a, LeastSquaresPtr<S> factors);

// LSQR (Paige and Saunders 1982). The preconditioner may be null; its solve() is near (B*·B + λ²·I)⁻¹, and Hermitian
// positive definite. Gives up after `budget` iterations, unless the rung is the last or has its own limit.
template <Scalar S>
LeastSquaresPtr<S> lsqrFactors(const Operator<S>& a, FactorizationPtr<S> preconditioner, const Rung& rung,
                               Index budget);

// The steps of LSQR that cost about as much as the R factor of a Toeplitz or block Toeplitz matrix.
template <Scalar S>
Index stepsPerSchurFactor(const Operator<S>& a) {
  const Index n = std::min(a.rows(), a.columns());
  return std::clamp<Index>(n * n / (4 * (a.rows() + a.columns())), 100, 3000);
}

// The memory of LSQR and of the driver, beside that of the factors.
template <Scalar S>
double leastSquaresBytes(const Operator<S>& a) {
  return bytesOf<S>(8.0 * static_cast<double>(a.rows() + a.columns()));
}

}  // namespace structsolve
