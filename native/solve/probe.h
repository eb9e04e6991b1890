// Probes: tests of a matrix or of its factors on one fixed random vector, where no user's residual can be measured.
#pragma once

#include "solve/operator.h"
#include "solve/scaling.h"

namespace structsolve {

// Factors that solve are trusted when their Probe's error is at most this.
inline constexpr double kProbeTolerance = 1e-11;

template <Scalar S>
Buffer<S> probeVector(Index size);

// ‖A·x − product‖/(‖A‖‖x‖), for the product of A's factors with x. Overwrites the product.
template <Scalar S>
double probeError(const Operator<S>& a, View<S> x, Span<S> product);

// ‖A·x − A*·x‖/(‖A‖‖x‖) for a square A.
template <Scalar S>
double asymmetryOf(const Operator<S>& a);

// Whether that difference is within the tolerance of A·x itself, which takes no norm of A, under weights on the rows.
template <Scalar S>
bool actsAsHermitian(const Operator<S>& a, double tolerance, const Weights& rows = {});

// Solves b = A·x for a known x, since a random b would be too easy. It refers to its arguments.
template <Scalar S>
class Probe {
 public:
  Probe(const Operator<S>& a, const Factorization<S>& factors);

  // The backward error without refinement.
  double error() const { return error_; }
  // √n times the relative error of x. Factors of a singular matrix lose part of x, however small the residual.
  double doubt() const { return doubt_; }
  double errorAfterRefinement(double tolerance, int maxRefinements) const;

 private:
  const Operator<S>& a_;
  const Factorization<S>& factors_;
  Buffer<S> x_;
  Buffer<S> b_;
  Norms norms_{};
  double error_ = 0;
  double doubt_ = 0;
};

}  // namespace structsolve
