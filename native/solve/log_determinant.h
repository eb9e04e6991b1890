// A determinant as a product of pivots, kept as a mantissa and an exponent so that it cannot overflow.
#pragma once

#include <cstdint>

#include "runtime/scalar.h"

namespace structsolve {

// Why the pivots may be believed.
enum class Trust : std::uint8_t {
  kAfterProbe,  // only if the factorization passes the probe
  kStable,      // the method is backward stable for this matrix
  kExact,       // accurate whatever the condition number, as a closed form is
};

template <Scalar S>
class LogDeterminant {
 public:
  explicit LogDeterminant(Trust trust = Trust::kAfterProbe) : trust(trust) {}

  void multiply(S pivot) {
    if (!inRange(pivot)) pivot = normalized(pivot);
    mantissa_ *= pivot;
    if (!inRange(mantissa_)) mantissa_ = normalized(mantissa_);
  }

  // Multiplies by sign·exp(logAbs).
  void multiplyByLog(S sign, double logAbs) {
    multiply(sign);
    logFactor_ += logAbs;
  }

  void multiplyByPowerOfTwo(double exponent) { exponent_ += exponent; }

  // Makes it that of the conjugate matrix.
  void conjugate() { mantissa_ = conj(mantissa_); }

  bool isZero() const { return mantissa_ == S{}; }
  S sign() const { return isZero() ? S{} : phase(mantissa_); }

  double logAbs() const {
    if (isZero()) return -kInfinity;
    constexpr double kLogTwo = 0.693147180559945309417;
    const int shift = exponentOf(abs(mantissa_));
    return std::log(abs(timesPowerOfTwo(mantissa_, -shift))) + (exponent_ + shift) * kLogTwo + logFactor_;
  }

  Trust trust;

 private:
  static bool inRange(S value) { return abs1(value) > 1e-100 && abs1(value) < 1e100; }

  S normalized(S value) {
    const int shift = exponentOf(abs(value));
    exponent_ += shift;
    return timesPowerOfTwo(value, -shift);
  }

  S mantissa_ = 1;
  double exponent_ = 0;
  double logFactor_ = 0;
};

}  // namespace structsolve
