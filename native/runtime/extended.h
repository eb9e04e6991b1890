// Numbers of about 32 digits, as unevaluated sums of two doubles (Dekker 1971). For O(n) work on nodes and generators.
#pragma once

#include "runtime/scalar.h"

namespace structsolve::extended {

struct Real {
  double high = 0;
  double low = 0;
};

inline Real exactSum(double a, double b) {
  const double sum = a + b;
  const double share = sum - a;
  return {sum, (a - (sum - share)) + (b - share)};
}

inline Real operator+(Real a, Real b) {
  const Real sum = exactSum(a.high, b.high);
  return exactSum(sum.high, sum.low + (a.low + b.low));
}

inline Real operator-(Real a, Real b) { return a + Real{-b.high, -b.low}; }

inline Real operator*(Real a, Real b) {
  const double product = a.high * b.high;
  return exactSum(product, std::fma(a.high, b.high, -product) + (a.high * b.low + a.low * b.high));
}

inline Real operator/(Real a, Real b) {
  const double quotient = a.high / b.high;
  return exactSum(quotient, (a - b * Real{quotient}).high / b.high);
}

struct Pair {
  Real re{};
  Real im{};
};

inline Pair operator+(const Pair& a, const Pair& b) { return {a.re + b.re, a.im + b.im}; }
inline Pair operator-(const Pair& a, const Pair& b) { return {a.re - b.re, a.im - b.im}; }
inline Pair operator*(const Pair& a, const Pair& b) { return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }

inline Real widen(double a) { return {a}; }
inline Pair widen(Complex a) { return {{a.re}, {a.im}}; }
inline double rounded(Real a) { return a.high; }
inline Complex rounded(const Pair& a) { return {a.re.high, a.im.high}; }

template <class Number>
Number power(Number base, Index exponent) {
  Number result{Real{1}};
  for (; exponent > 0; exponent /= 2) {
    if (exponent % 2 != 0) result = result * base;
    if (exponent > 1) base = base * base;
  }
  return result;
}

inline constexpr Real kLongPi{kPi, 1.2246467991473532e-16};

// exp(i·angle), from the Taylor series.
inline Pair rotationBy(Real angle) {
  if (std::fabs(angle.high) > 2 * kPi) angle = angle - kLongPi * Real{2 * std::round(angle.high / (2 * kPi))};
  Pair sum;
  Real term{1};
  for (double order = 1; std::fabs(term.high) > 1e-34; order += 2) {
    sum.re = sum.re + term;
    term = term * angle / Real{order};
    sum.im = sum.im + term;
    term = term * angle / Real{-(order + 1)};
  }
  return sum;
}

// exp(πi·k/n)
inline Pair rotationBy(Index k, Index n) {
  return rotationBy(kLongPi * Real{static_cast<double>(k)} / Real{static_cast<double>(n)});
}

}  // namespace structsolve::extended
