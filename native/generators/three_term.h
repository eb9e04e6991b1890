// The three-term recurrence of a symmetric Hankel or Toeplitz-plus-Hankel matrix: the Hankel algorithms, and the
// double-step split algorithms (Heinig and Rost 2011). O(n²) time. There is no pivoting, so a small leading minor costs
// accuracy, and the Levinson type is only weakly stable.
#pragma once

#include "generators/sections.h"

namespace structsolve::generators {

// M has the entries toeplitz[|i − j|] + sign·hankel[i + j + offset], where both are zero past their ends. It is the
// Gram matrix of Chebyshev polynomials, or without a Toeplitz part, of powers.
template <Scalar S>
struct GramShape {
  Index size = 0;
  View<S> hankel;
  View<S> toeplitz{};
  double sign = 1;
  Index offset = 0;
  // Multiplication by the variable takes the first basis polynomial to corner times itself plus edge times the second.
  double corner = 0;
  double edge = 1;
  // For errors: row k ends the `minor` of order firstOrder + k·orderStep.
  const char* minor = "leading minor";
  Index firstOrder = 1;
  Index orderStep = 1;
};

template <Scalar S>
Congruence<S> factorGram(const GramShape<S>& shape, Recurrence recurrence);

// pₖ₊₁ = (x − alpha[k])·pₖ − beta[k]·pₖ₋₁, with beta[0] the first entry of M. Reads one entry of `hankel` past M.
template <Scalar S>
void recurrenceCoefficients(const GramShape<S>& shape, Span<S> alpha, Span<S> beta);

}  // namespace structsolve::generators
