// The backward error of a solution, and its repair in working precision.
#pragma once

#include "solve/operator.h"

namespace structsolve {

// ‖b − A·x‖ / (‖A‖‖x‖ + ‖b‖), and Infinity when anything is not finite.
double backwardErrorOf(const Norms& norms, double matrixNorm);

// The two signs that only a numerically singular matrix gives: a huge x, or a residual that stays large beside b.
bool looksSingular(const Norms& norms, double matrixNorm, double tolerance);

// Writes b − A·x into `residual`.
template <Scalar S>
Norms measure(const Operator<S>& a, View<S> b, View<S> x, Span<S> residual);

struct Refined {
  double backwardError = kInfinity;
  Norms norms{};
  int steps = 0;
  // By looksSingular.
  bool huge = false;
  Index iterations = 0;
  // The backward error before refinement, which is about that of the factors.
  double firstError = 0;
  // The matrix is singular to working precision, and x may have no correct digit.
  bool singular = false;
  // The balanced matrix is regular, but an unknown in tiny units leaves too little trace in b for x to have a digit.
  bool lost = false;
  double forwardErrorBound = 0;
};

// Improves system.x until it meets the tolerance, stops improving, or has cost `maxRefinements` solves. Takes plain
// steps while they converge fast, and otherwise GMRES with the factors as its preconditioner. Leaves the best x that it
// saw.
template <Scalar S>
Refined refine(const Operator<S>& a, const Factorization<S>& factors, const System<S>& system, double tolerance,
               int maxRefinements);

// The first solve and its refinement.
template <Scalar S>
Refined solveAndRefine(const Operator<S>& a, const Factorization<S>& factors, View<S> b, Span<S> x, double tolerance,
                       int maxRefinements = 10);

}  // namespace structsolve
