// The vector type, for *.simd.cpp files alone. Each level has its own namespace, so no vector code is shared between
// levels. Such a file must have no static initialiser: it would run on every processor.
#pragma once

#include <cstdint>
#include <cstring>
#include <type_traits>

#include "runtime/dispatch.h"
#include "runtime/span.h"

#ifdef __AVX2__
#include <immintrin.h>
#endif

// Before a loop of at most ten steps over packs that must stay in registers.
#define UNROLLED _Pragma("GCC unroll 10")

namespace structsolve {
inline namespace STRUCTSOLVE_LEVEL {

inline constexpr Level kLevel = Level::STRUCTSOLVE_LEVEL;
inline constexpr Index kLanes = STRUCTSOLVE_LANES;

constexpr Index least(Index a, Index b) { return a < b ? a : b; }

using Pack = double __attribute__((vector_size(sizeof(double) * kLanes)));
// What comparing two packs gives; `mask ? a : b` selects by lane.
using Mask = decltype(Pack{} < Pack{});

struct ComplexPack {
  Pack re{};
  Pack im{};
};

// One S in each lane.
template <Scalar S>
struct PackFor {
  using Type = Pack;
};
template <>
struct PackFor<Complex> {
  using Type = ComplexPack;
};
template <Scalar S>
using Lanes = typename PackFor<S>::Type;

using structsolve::abs;
using structsolve::abs1;
using structsolve::abs2;
using structsolve::conj;
using structsolve::real;

// Subtracting zero keeps a negative zero, so the compiler may drop it.
inline Pack broadcast(double a) { return a - Pack{}; }
inline ComplexPack broadcast(Complex a) { return {broadcast(a.re), broadcast(a.im)}; }

// 0, 1, 2, …
inline Pack laneNumbers() {
  Pack numbers{};
  for (int lane = 0; lane < kLanes; ++lane) numbers[lane] = lane;
  return numbers;
}

inline ComplexPack operator-(ComplexPack a) { return {-a.re, -a.im}; }
inline ComplexPack operator+(ComplexPack a, ComplexPack b) { return {a.re + b.re, a.im + b.im}; }
inline ComplexPack operator-(ComplexPack a, ComplexPack b) { return {a.re - b.re, a.im - b.im}; }
inline ComplexPack operator*(ComplexPack a, Pack b) { return {a.re * b, a.im * b}; }
inline ComplexPack operator*(Pack a, ComplexPack b) { return b * a; }
inline ComplexPack operator*(ComplexPack a, ComplexPack b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
inline ComplexPack& operator+=(ComplexPack& a, ComplexPack b) { return a = a + b; }
inline ComplexPack& operator-=(ComplexPack& a, ComplexPack b) { return a = a - b; }

// c + a·b and c − a·b, grouped so that every product fuses.
inline Pack mulAdd(Pack a, Pack b, Pack c) { return c + a * b; }
inline Pack mulSub(Pack a, Pack b, Pack c) { return c - a * b; }
inline ComplexPack mulAdd(ComplexPack a, ComplexPack b, ComplexPack c) {
  return {(c.re + a.re * b.re) - a.im * b.im, (c.im + a.re * b.im) + a.im * b.re};
}
inline ComplexPack mulSub(ComplexPack a, ComplexPack b, ComplexPack c) {
  return {(c.re - a.re * b.re) + a.im * b.im, (c.im - a.re * b.im) - a.im * b.re};
}

inline Pack real(Pack a) { return a; }
inline Pack real(ComplexPack a) { return a.re; }
inline Pack conj(Pack a) { return a; }
inline ComplexPack conj(ComplexPack a) { return {a.re, -a.im}; }
inline Pack abs(Pack a) { return reinterpret_cast<Pack>(reinterpret_cast<Mask>(a) & INT64_MAX); }
inline Pack abs1(Pack a) { return abs(a); }
inline Pack abs1(ComplexPack a) { return abs(a.re) + abs(a.im); }
inline Pack abs2(Pack a) { return a * a; }
inline Pack abs2(ComplexPack a) { return a.re * a.re + a.im * a.im; }
inline Pack max(Pack a, Pack b) { return a > b ? a : b; }
inline Pack select(Mask mask, Pack a, Pack b) { return mask ? a : b; }
inline ComplexPack select(Mask mask, ComplexPack a, ComplexPack b) { return {mask ? a.re : b.re, mask ? a.im : b.im}; }

// The complex form squares a, so it needs 1e-150 < |a| < 1e150.
inline Pack reciprocal(Pack a) { return 1.0 / a; }
inline ComplexPack reciprocal(ComplexPack a) { return conj(a) * (1.0 / abs2(a)); }

inline double laneOf(Pack a, Index lane) { return a[lane]; }
inline Complex laneOf(ComplexPack a, Index lane) { return {a.re[lane], a.im[lane]}; }

// Lane i of the result is lane i xor `Bits` of a.
template <int Bits>
Pack exchangeLanes(Pack a) {
#if STRUCTSOLVE_LANES == 8
  return __builtin_shufflevector(a, a, Bits, 1 ^ Bits, 2 ^ Bits, 3 ^ Bits, 4 ^ Bits, 5 ^ Bits, 6 ^ Bits, 7 ^ Bits);
#elif STRUCTSOLVE_LANES == 4
  return __builtin_shufflevector(a, a, Bits, 1 ^ Bits, 2 ^ Bits, 3 ^ Bits);
#else
  return __builtin_shufflevector(a, a, Bits, 1 ^ Bits);
#endif
}

inline Pack reverseLanes(Pack a) { return exchangeLanes<kLanes - 1>(a); }
inline ComplexPack reverseLanes(ComplexPack a) { return {reverseLanes(a.re), reverseLanes(a.im)}; }

template <int Half = kLanes / 2, class Combine>
double reduceLanes(Pack a, Combine combine) {
  if constexpr (Half == 0) {
    return a[0];
  } else {
    return reduceLanes<Half / 2>(combine(a, exchangeLanes<Half>(a)), combine);
  }
}

inline double sumOfLanes(Pack a) {
  return reduceLanes(a, [](Pack x, Pack y) { return x + y; });
}
inline Complex sumOfLanes(ComplexPack a) { return {sumOfLanes(a.re), sumOfLanes(a.im)}; }
inline double maxOfLanes(Pack a) {
  return reduceLanes(a, [](Pack x, Pack y) { return max(x, y); });
}

// Transposes kLanes packs in place, as the rows of a square tile.
template <int Half = kLanes / 2>
[[gnu::always_inline]] inline void transposeTile(Pack* rows) {
  constexpr auto low = [](int lane) { return (lane & Half) != 0 ? int{kLanes} + lane - Half : lane; };
#pragma GCC unroll 8
  for (int row = 0; row < kLanes; ++row) {
    if ((row & Half) != 0) continue;
    const Pack a = rows[row];
    const Pack b = rows[row + Half];
#if STRUCTSOLVE_LANES == 8
    rows[row] = __builtin_shufflevector(a, b, low(0), low(1), low(2), low(3), low(4), low(5), low(6), low(7));
    rows[row + Half] = __builtin_shufflevector(a, b, low(0) + Half, low(1) + Half, low(2) + Half, low(3) + Half,
                                               low(4) + Half, low(5) + Half, low(6) + Half, low(7) + Half);
#elif STRUCTSOLVE_LANES == 4
    rows[row] = __builtin_shufflevector(a, b, low(0), low(1), low(2), low(3));
    rows[row + Half] = __builtin_shufflevector(a, b, low(0) + Half, low(1) + Half, low(2) + Half, low(3) + Half);
#else
    rows[row] = __builtin_shufflevector(a, b, low(0), low(1));
    rows[row + Half] = __builtin_shufflevector(a, b, low(0) + Half, low(1) + Half);
#endif
  }
  if constexpr (Half > 1) transposeTile<Half / 2>(rows);
}

[[gnu::always_inline]] inline void transposeTile(ComplexPack* rows) {
  Pack re[kLanes];
  Pack im[kLanes];
  UNROLLED for (int k = 0; k < kLanes; ++k) {
    re[k] = rows[k].re;
    im[k] = rows[k].im;
  }
  transposeTile(re);
  transposeTile(im);
  UNROLLED for (int k = 0; k < kLanes; ++k) rows[k] = {re[k], im[k]};
}

// Unlike memcpy, a store through this type can alias doubles alone, so pointers and sizes stay in registers.
// The attribute must follow the name: after the type, clang drops it and emits aligned moves.
using UnalignedPack [[gnu::aligned(sizeof(double))]] = Pack;
static_assert(alignof(UnalignedPack) == sizeof(double));

inline Pack load(const double* from) { return *reinterpret_cast<const UnalignedPack*>(from); }
inline void store(double* to, Pack a) { *reinterpret_cast<UnalignedPack*>(to) = a; }
inline Pack load(View<double> from, Index i) { return load(from.re() + i); }
inline void store(Span<double> to, Index i, Pack a) { store(to.re() + i, a); }
inline ComplexPack load(View<Complex> from, Index i) { return {load(from.re() + i), load(from.im() + i)}; }
inline void store(Span<Complex> to, Index i, ComplexPack a) {
  store(to.re() + i, a.re);
  store(to.im() + i, a.im);
}

// Access to a whole pack inside forLanes.
struct Whole {
  template <Scalar S>
  Lanes<S> load(View<S> from, Index i) const {
    return STRUCTSOLVE_LEVEL::load(from, i);
  }
  template <Scalar S>
  void store(Span<S> to, Index i, Lanes<S> a) const {
    STRUCTSOLVE_LEVEL::store(to, i, a);
  }
  template <class Value>
  Value keep(Value a) const {
    return a;
  }
};

// Access to the first `count` lanes. The others load as zero and are never stored.
struct Tail {
  Index count;

  Mask mask() const { return laneNumbers() < static_cast<double>(count); }
  // Zeroes the lanes past the end, where a division has left NaN.
  template <class Value>
  Value keep(Value a) const {
    return select(mask(), a, Value{});
  }

  Pack load(View<double> from, Index i) const {
#if defined(__AVX512F__)
    return _mm512_maskz_loadu_pd(static_cast<__mmask8>((1U << count) - 1), from.re() + i);
#elif defined(__AVX2__)
    return _mm256_maskload_pd(from.re() + i, reinterpret_cast<__m256i>(mask()));
#else
    Pack a{};
    for (Index lane = 0; lane < kLanes && lane < count; ++lane) a[lane] = from[i + lane];
    return a;
#endif
  }
  void store(Span<double> to, Index i, Pack a) const {
#if defined(__AVX512F__)
    _mm512_mask_storeu_pd(to.re() + i, static_cast<__mmask8>((1U << count) - 1), a);
#elif defined(__AVX2__)
    _mm256_maskstore_pd(to.re() + i, reinterpret_cast<__m256i>(mask()), a);
#else
    for (Index lane = 0; lane < kLanes && lane < count; ++lane) to[i + lane] = a[lane];
#endif
  }
  ComplexPack load(View<Complex> from, Index i) const { return {load(from.realPart(), i), load(from.imagPart(), i)}; }
  void store(Span<Complex> to, Index i, ComplexPack a) const {
    store(to.realPart(), i, a.re);
    store(to.imagPart(), i, a.im);
  }
};

// Calls body(i, access) for i = 0, kLanes, …, with a Whole, and with a Tail for what is left.
template <class Body>
[[gnu::always_inline]] inline void forLanes(Index size, Body body) {
  Index i = 0;
  for (; i + kLanes <= size; i += kLanes) body(i, Whole{});
  if (i < size) body(i, Tail{size - i});
}

// The sum over forLanes of step(i, access, sum), which returns sum plus its term. Four sums hide the add's latency.
template <class Sum, class Step>
[[gnu::always_inline]] inline Sum accumulateLanes(Index size, Step step) {
  Sum a{};
  Sum b{};
  Sum c{};
  Sum d{};
  Index i = 0;
  for (; i + 4 * kLanes <= size; i += 4 * kLanes) {
    a = step(i, Whole{}, a);
    b = step(i + kLanes, Whole{}, b);
    c = step(i + 2 * kLanes, Whole{}, c);
    d = step(i + 3 * kLanes, Whole{}, d);
  }
  for (; i + kLanes <= size; i += kLanes) a = step(i, Whole{}, a);
  if (i < size) b = step(i, Tail{size - i}, b);
  return (a + b) + (c + d);
}

}  // namespace STRUCTSOLVE_LEVEL
}  // namespace structsolve
