// The two scalar types that every algorithm is a template over.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>

namespace structsolve {

// 64 bits on WebAssembly too, so that a product of two sizes fits.
using Index = std::int64_t;

inline constexpr double kEpsilon = 0x1p-52;
inline constexpr double kPi = 3.14159265358979323846;
inline constexpr double kInfinity = __builtin_inf();
inline constexpr double kNaN = __builtin_nan("");

// Not std::complex, whose product calls a library routine to recover infinities.
struct Complex {
  double re = 0;
  double im = 0;

  constexpr Complex() = default;
  constexpr Complex(double re, double im = 0) : re(re), im(im) {}
  friend constexpr bool operator==(Complex, Complex) = default;
};

template <class S>
concept Scalar = std::same_as<S, double> || std::same_as<S, Complex>;

template <Scalar S>
inline constexpr bool kIsComplex = std::same_as<S, Complex>;

constexpr Complex operator-(Complex a) { return {-a.re, -a.im}; }
constexpr Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
constexpr Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
constexpr Complex operator*(Complex a, double b) { return {a.re * b, a.im * b}; }
constexpr Complex operator*(double a, Complex b) { return b * a; }
constexpr Complex operator/(Complex a, double b) { return {a.re / b, a.im / b}; }
constexpr Complex operator*(Complex a, Complex b) { return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }

// Smith's division: no square of b is formed, so it neither overflows nor underflows early.
inline Complex operator/(Complex a, Complex b) {
  if (std::fabs(b.re) >= std::fabs(b.im)) {
    const double ratio = b.im / b.re;
    return Complex{a.re + a.im * ratio, a.im - a.re * ratio} / (b.re + b.im * ratio);
  }
  const double ratio = b.re / b.im;
  return Complex{a.re * ratio + a.im, a.im * ratio - a.re} / (b.re * ratio + b.im);
}

constexpr Complex& operator+=(Complex& a, Complex b) { return a = a + b; }
constexpr Complex& operator-=(Complex& a, Complex b) { return a = a - b; }
constexpr Complex& operator*=(Complex& a, Complex b) { return a = a * b; }
inline Complex& operator/=(Complex& a, Complex b) { return a = a / b; }

constexpr double real(double a) { return a; }
constexpr double real(Complex a) { return a.re; }
constexpr double imag(double) { return 0; }
constexpr double imag(Complex a) { return a.im; }
constexpr double conj(double a) { return a; }
constexpr Complex conj(Complex a) { return {a.re, -a.im}; }
constexpr double abs2(double a) { return a * a; }
constexpr double abs2(Complex a) { return a.re * a.re + a.im * a.im; }
inline double abs(double a) { return std::fabs(a); }
inline double abs(Complex a) {
  const double square = abs2(a);
  return square > 1e-290 && square < 1e290 ? std::sqrt(square) : std::hypot(a.re, a.im);
}

// |re| + |im|: the cheap magnitude that pivot searches compare.
inline double abs1(double a) { return std::fabs(a); }
inline double abs1(Complex a) { return std::fabs(a.re) + std::fabs(a.im); }
inline bool isFinite(double a) { return std::isfinite(a); }
inline bool isFinite(Complex a) { return std::isfinite(a.re) && std::isfinite(a.im); }

// a/|a|, and 1 for zero.
inline double phase(double a) { return a < 0 ? -1 : 1; }
inline Complex phase(Complex a) { return a == Complex{} ? Complex{1} : a / abs(a); }

inline double timesPowerOfTwo(double a, int exponent) { return std::ldexp(a, exponent); }
inline Complex timesPowerOfTwo(Complex a, int exponent) {
  return {std::ldexp(a.re, exponent), std::ldexp(a.im, exponent)};
}

// The e with 1 ≤ magnitude/2ᵉ < 2, and 0 for zero or what is not finite.
inline int exponentOf(double magnitude) { return magnitude == 0 || !isFinite(magnitude) ? 0 : std::ilogb(magnitude); }

// Keeps the real part alone when S is real.
template <Scalar S>
constexpr S narrow(Complex a) {
  if constexpr (kIsComplex<S>) {
    return a;
  } else {
    return a.re;
  }
}

// exp(2πi·k/n), with the angle reduced in integers so that it is accurate for every k.
Complex rootOfUnity(Index k, Index n);

constexpr Index ceilDivide(Index a, Index b) { return (a + b - 1) / b; }
constexpr Index roundUp(Index a, Index multiple) { return ceilDivide(a, multiple) * multiple; }
// Never negative.
constexpr Index modulo(Index i, Index size) { return (i % size + size) % size; }

}  // namespace structsolve
