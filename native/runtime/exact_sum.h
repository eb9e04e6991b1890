// Sums of products in twice the precision (Ogita, Rump and Oishi 2005), of doubles or of packs, for *.simd.cpp files.
#pragma once

#include "runtime/simd.h"

namespace structsolve {
inline namespace STRUCTSOLVE_LEVEL {

// a·b − product, exactly.
template <class Real>
[[gnu::always_inline]] inline Real productError(Real a, Real b, Real product) {
#if defined(__FMA__) || defined(__aarch64__)
  if constexpr (std::is_same_v<Real, double>) {
    return __builtin_fma(a, b, -product);
  } else {
#if defined(__AVX512F__)
    return _mm512_fmsub_pd(a, b, product);
#elif defined(__AVX2__)
    return _mm256_fmsub_pd(a, b, product);
#else
    for (int lane = 0; lane < kLanes; ++lane) product[lane] = __builtin_fma(a[lane], b[lane], -product[lane]);
    return product;
#endif
  }
#else
  // Halves of 26 bits multiply exactly (Dekker 1971).
  const auto upperHalf = [](Real value) {
    const Real spread = value * 134217729.0;
    return spread - (spread - value);
  };
  const Real aUpper = upperHalf(a);
  const Real bUpper = upperHalf(b);
  const Real aLower = a - aUpper;
  const Real bLower = b - bUpper;
  return ((aUpper * bUpper - product) + aUpper * bLower + aLower * bUpper) + aLower * bLower;
#endif
}

template <class Real>
struct RealSum {
  [[gnu::always_inline]] void add(Real term) {
    const Real sum = high + term;
    const Real share = sum - high;
    low += (high - (sum - share)) + (term - share);
    high = sum;
  }

  [[gnu::always_inline]] void add(Real a, Real b) {
    const Real product = a * b;
    low += productError(a, b, product);
    add(product);
  }

  // Makes the high part the rounded value.
  [[gnu::always_inline]] void normalize() {
    const Real rest = low;
    low = Real{};
    add(rest);
  }

  Real high{};
  Real low{};
};

// high() + low() = Σ a·b, for a scalar or a pack of either field.
template <class Value>
class ProductSum {
  static constexpr bool kHasParts = requires(Value value) { value.im; };
  using Real = decltype(real(Value{}));

 public:
  ProductSum() = default;
  [[gnu::always_inline]] ProductSum(Value high, Value low) : re_{real(high), real(low)} {
    if constexpr (kHasParts) im_ = {high.im, low.im};
  }

  [[gnu::always_inline]] void add(Value a, Value b) {
    re_.add(real(a), real(b));
    if constexpr (kHasParts) {
      re_.add(-a.im, b.im);
      im_.add(a.re, b.im);
      im_.add(a.im, b.re);
    }
  }

  // For a term no larger than the rounding errors of the others.
  [[gnu::always_inline]] void addSmall(Value term) {
    re_.low += real(term);
    if constexpr (kHasParts) im_.low += term.im;
  }

  [[gnu::always_inline]] void normalize() {
    re_.normalize();
    if constexpr (kHasParts) im_.normalize();
  }

  [[gnu::always_inline]] Value high() const { return joined(re_.high, im_.high); }
  [[gnu::always_inline]] Value low() const { return joined(re_.low, im_.low); }

 private:
  [[gnu::always_inline]] static Value joined(Real re, [[maybe_unused]] Real im) {
    if constexpr (kHasParts) {
      return {re, im};
    } else {
      return re;
    }
  }

  RealSum<Real> re_;
  RealSum<Real> im_;
};

}  // namespace STRUCTSOLVE_LEVEL
}  // namespace structsolve
