// Transforms of a few packs in registers, each lane on its own, for *.simd.cpp files alone.
#pragma once

#include "runtime/simd.h"

namespace structsolve {
inline namespace STRUCTSOLVE_LEVEL {

inline constexpr double kRootHalf = 0.70710678118654752440;

// exp(2πi·k/radix) for 0 < k < radix/2, in row (radix − 3)/2.
inline constexpr Complex kOddRoots[3][3] = {
    {{-0.5, 0.86602540378443864676}},
    {{0.30901699437494742410, 0.95105651629515357212}, {-0.80901699437494742410, 0.58778525229247312917}},
    {{0.62348980185873353053, 0.78183148246802980871},
     {-0.22252093395631440429, 0.97492791218182360702},
     {-0.90096886790241912624, 0.43388373911755812048}},
};

constexpr Complex oddRoot(int k, int radix) {
  const Complex* roots = kOddRoots[(radix - 3) / 2];
  return 2 * k < radix ? roots[k - 1] : conj(roots[radix - k - 1]);
}

[[gnu::always_inline]] inline ComplexPack plusI(ComplexPack a, ComplexPack b) { return {a.re - b.im, a.im + b.re}; }
[[gnu::always_inline]] inline ComplexPack minusI(ComplexPack a, ComplexPack b) { return {a.re + b.im, a.im - b.re}; }

template <int Radix>
[[gnu::always_inline]] inline void oddDft(ComplexPack* x) {
  constexpr int kHalf = Radix / 2;
  const ComplexPack head = x[0];
  ComplexPack sums[kHalf];
  ComplexPack differences[kHalf];
  UNROLLED for (int j = 0; j < kHalf; ++j) {
    sums[j] = x[j + 1] + x[Radix - 1 - j];
    differences[j] = x[j + 1] - x[Radix - 1 - j];
    x[0] += sums[j];
  }
  UNROLLED for (int k = 1; k <= kHalf; ++k) {
    ComplexPack even = head + sums[0] * broadcast(oddRoot(k, Radix).re);
    ComplexPack odd = differences[0] * broadcast(oddRoot(k, Radix).im);
    UNROLLED for (int j = 1; j < kHalf; ++j) {
      const Complex root = oddRoot(k * (j + 1) % Radix, Radix);
      even += sums[j] * broadcast(root.re);
      odd += differences[j] * broadcast(root.im);
    }
    x[k] = plusI(even, odd);
    x[Radix - k] = minusI(even, odd);
  }
}

// Coprime factors need no twiddles between them (Good 1958).
template <int Odd>
[[gnu::always_inline]] inline void twiceOddDft(ComplexPack* x) {
  ComplexPack sums[Odd];
  ComplexPack differences[Odd];
  UNROLLED for (int j = 0; j < Odd; ++j) {
    sums[j] = x[2 * j] + x[(2 * j + Odd) % (2 * Odd)];
    differences[j] = x[2 * j] - x[(2 * j + Odd) % (2 * Odd)];
  }
  oddDft<Odd>(sums);
  oddDft<Odd>(differences);
  UNROLLED for (int k = 0; k < 2 * Odd; ++k) x[k] = k % 2 == 0 ? sums[k % Odd] : differences[k % Odd];
}

// Completes an even DFT whose entries j and j + Radix/2 already hold their sum and their difference.
template <int Radix>
[[gnu::always_inline]] inline void finishDft(ComplexPack* x) {
  if constexpr (Radix == 4) {
    const ComplexPack a = x[0], b = x[1], c = x[2], d = x[3];
    x[0] = a + b;
    x[1] = plusI(c, d);
    x[2] = a - b;
    x[3] = minusI(c, d);
  } else if constexpr (Radix == 8) {
    ComplexPack even[4] = {x[0] + x[2], x[1] + x[3], x[0] - x[2], x[1] - x[3]};
    finishDft<4>(even);
    const ComplexPack a = plusI(x[4], x[6]), b = minusI(x[4], x[6]);
    const ComplexPack c = plusI(x[5], x[7]), d = minusI(x[5], x[7]);
    const ComplexPack turnedC = plusI(c, c) * broadcast(kRootHalf);
    const ComplexPack turnedD = minusI(d, d) * broadcast(kRootHalf);
    UNROLLED for (int k = 0; k < 4; ++k) x[2 * k] = even[k];
    x[1] = a + turnedC;
    x[3] = b - turnedD;
    x[5] = a - turnedC;
    x[7] = b + turnedD;
  }
}

// x[k] ← Σ x[j]·exp(2πi·jk/Radix)
template <int Radix>
[[gnu::always_inline]] inline void smallDft(ComplexPack* x) {
  if constexpr (Radix == 6 || Radix == 10) {
    twiceOddDft<Radix / 2>(x);
  } else if constexpr (Radix % 2 == 0) {
    UNROLLED for (int j = 0; j < Radix / 2; ++j) {
      const ComplexPack low = x[j], high = x[j + Radix / 2];
      x[j] = low + high;
      x[j + Radix / 2] = low - high;
    }
    finishDft<Radix>(x);
  } else if constexpr (Radix > 1) {
    oddDft<Radix>(x);
  }
}

// One block's twiddles, the same in every lane.
struct SharedTwiddles {
  const double* pairs;

  [[gnu::always_inline]] ComplexPack operator()(int j) const {
    return {broadcast(pairs[2 * j - 2]), broadcast(pairs[2 * j - 1])};
  }
};

}  // namespace STRUCTSOLVE_LEVEL
}  // namespace structsolve
