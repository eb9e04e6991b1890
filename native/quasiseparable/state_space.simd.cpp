// The matrix exponentials of the terms in closed form, with a lag in each lane.
#include "quasiseparable/state_space.h"

#include "runtime/simd.h"

namespace structsolve {
namespace {

// Adding this rounds to an integer, which the low bits of the sum then hold.
constexpr double kRounder = 0x1.8p52;
// Past this rate times lag a term has died, and its powers are still finite.
constexpr double kLongestLag = 1e100;

constexpr double inverseFactorial(int k) { return k == 0 ? 1 : inverseFactorial(k - 1) / k; }

// Σ xʲ/(kFirst + j·kStep)!, up to kLast.
template <int kFirst, int kStep, int kLast>
[[gnu::always_inline]] inline Pack taylor(Pack x) {
  constexpr double kCoefficient = inverseFactorial(kFirst);
  if constexpr (kFirst >= kLast) {
    return broadcast(kCoefficient);
  } else {
    return kCoefficient + x * taylor<kFirst + kStep, kStep, kLast>(x);
  }
}

struct Decay {
  Pack left;  // e⁻ˣ
  Pack lost;  // 1 − e⁻ˣ
};

[[gnu::always_inline]] inline Decay decayOf(Pack x) {
  constexpr double kGone = 690;
  const Mask alive = x < kGone;
  x = select(alive, -x, Pack{});
  const Pack shifted = x * 1.4426950408889634 + kRounder;
  const Pack twos = shifted - kRounder;
  const Pack rest = (x - twos * 6.93147180369123816490e-01) - twos * 1.90821492927058770002e-10;
  const Mask biased = (reinterpret_cast<Mask>(shifted) + 1023) & 2047;
  const Pack power = select(alive, reinterpret_cast<Pack>(biased << 52), Pack{});
  const Pack excess = power * (rest * taylor<1, 1, 13>(rest));
  return {power + excess, (1.0 - power) - excess};
}

// cos x + i·sin x for x ≥ 0.
[[gnu::always_inline]] inline ComplexPack turnOf(Pack x) {
  // Up to here the multiples of the first two parts of π/2 are exact.
  constexpr double kLargestAngle = 1e6;
  const Pack shifted = x * (2 / kPi) + kRounder;
  const Pack quarters = shifted - kRounder;
  const Pack rest = ((x - quarters * 1.57079632673412561417e+00) - quarters * 6.07710050630396597660e-11) -
                    quarters * 2.02226624879595063154e-21;
  const Pack square = -rest * rest;
  ComplexPack turn{taylor<0, 2, 16>(square), rest * taylor<1, 2, 17>(square)};
  const Mask quadrant = reinterpret_cast<Mask>(shifted);
  turn = select((quadrant & 1) != 0, ComplexPack{-turn.im, turn.re}, turn);
  turn = select((quadrant & 2) != 0, -turn, turn);
  if (maxOfLanes(x) <= kLargestAngle) return turn;
  for (Index lane = 0; lane < kLanes; ++lane) {
    turn.re[lane] = std::cos(x[lane]);
    turn.im[lane] = std::sin(x[lane]);
  }
  return turn;
}

// G = −1.
struct ExponentialTerm {
  static constexpr int kStates = 1;
  static constexpr double generator[1][1] = {{-1}};

  static void at(Pack u, Pack (&a)[1][1]) { a[0][0] = decayOf(u).left; }
};

// G has the triple eigenvalue −1, so exp(u·G) = e⁻ᵘ·(I + u·N + u²·N²/2) with N = G + I.
struct MaternTerm {
  static constexpr int kStates = 3;
  static constexpr double kA = 0.57735026918962576451;  // √(1/3)
  static constexpr double kB = 1.63299316185545206546;  // √(8/3)
  static constexpr double generator[3][3] = {{0, kA, 0}, {-kA, 0, kB}, {0, -kB, -3}};

  static void at(Pack u, Pack (&a)[3][3]) {
    const Pack e = decayOf(u).left;
    const Pack first = e * u;
    const Pack second = 0.5 * first * u;
    a[0][0] = e + first + (2.0 / 3) * second;
    a[1][1] = e + first - 2 * second;
    a[2][2] = e - 2 * first + (4.0 / 3) * second;
    a[0][1] = kA * (first + 2 * second);
    a[1][2] = kB * (first - second);
    a[2][0] = a[0][2] = (kA * kB) * second;
    a[1][0] = -a[0][1];
    a[2][1] = -a[1][2];
  }
};

// With ζ the damping and w² = 1 − ζ², exp(u·G) = e^(−ζu)·(cos wu·I + sin wu/w·(G + ζ·I)).
struct OscillatorTerm {
  static constexpr int kStates = 2;

  explicit OscillatorTerm(double damping)
      : generator{{0, 1}, {-1, -2 * damping}},
        zeta(damping),
        w(std::sqrt(std::fabs(1 - damping)) * std::sqrt(1 + damping)) {}

  // e^(−ζu) times cos wu, and times sin wu/w. Neither cancels on either side of the critical damping.
  ComplexPack wave(Pack u) const {
    if (zeta > 1) {
      const Pack slow = decayOf(u * (1 / (zeta + w))).left;
      const Pack half = 0.5 * slow * decayOf(2 * w * u).lost;
      return {slow - half, half * (1 / w)};
    }
    const Pack envelope = decayOf(zeta * u).left;
    if (zeta == 1) return {envelope, envelope * u};
    const ComplexPack turn = turnOf(select(envelope > 0.0, w * u, Pack{}));
    return {envelope * turn.re, envelope * turn.im * (1 / w)};
  }

  void at(Pack u, Pack (&a)[2][2]) const {
    const auto [cosine, sine] = wave(u);
    a[0][0] = cosine + zeta * sine;
    a[1][1] = cosine - zeta * sine;
    a[0][1] = sine;
    a[1][0] = -sine;
  }

  void byDamping(Pack u, Pack (&slope)[2][2]) const {
    const auto [cosine, sine] = wave(u);
    const double square = (1 - zeta) * (1 + zeta);
    const Pack z = -square * u * u;
    // (sin wu/w − u·cos wu)/w², by its series where the two cancel.
    const Pack series = decayOf(zeta * u).left * u * u * u * (taylor<2, 2, 20>(z) - taylor<3, 2, 21>(z));
    const Pack bend = select(abs(z) < 1.0, series, (sine - u * cosine) / square);
    slope[0][0] = bend;
    slope[1][1] = (1 - 2 * zeta * zeta) * bend + 2 * (zeta * u - 1.0) * sine;
    slope[0][1] = zeta * bend - u * sine;
    slope[1][0] = -slope[0][1];
  }

  double generator[2][2];
  double zeta;
  double w;
};

template <class Kind>
void tabulateTerm(const Kind& kind, const StateSpaceTerm& term, View<double> lags, DenseSpan<double> block) {
  constexpr int kStates = Kind::kStates;
  const Index side = term.order();
  forLanes(lags.size(), [&](Index k, auto access) {
    const auto write = [&](Index row, Index column, const Pack(&entries)[kStates][kStates]) {
      for (int i = 0; i < kStates; ++i) {
        for (int j = 0; j < kStates; ++j) access.store(block.column((row + i) * side + column + j), k, entries[i][j]);
      }
    };
    const Pack scaled = term.rate * access.load(lags, k);
    const Pack u = select(scaled < kLongestLag, scaled, broadcast(kLongestLag));
    Pack a[kStates][kStates];
    kind.at(u, a);
    write(0, 0, a);
    if (term.part == TermPart::kValue) return;
    Pack slope[kStates][kStates]{};
    write(0, kStates, slope);
    write(kStates, kStates, a);
    // By the logarithm of the rate it is u·G·exp(u·G).
    for (int i = 0; i < kStates; ++i) {
      for (int j = 0; j < kStates; ++j) {
        for (int t = 0; t < kStates; ++t) slope[i][j] += kind.generator[i][t] * (u * a[t][j]);
      }
    }
    if constexpr (kStates == 2) {
      if (term.part == TermPart::kByDamping) kind.byDamping(u, slope);
    }
    write(kStates, 0, slope);
  });
}

}  // namespace

template <Level L>
void TermKernels<L>::transitions(const StateSpaceTerm& term, View<double> lags, DenseSpan<double> block) {
  if (term.states == 1) return tabulateTerm(ExponentialTerm{}, term, lags, block);
  if (term.states == 2) return tabulateTerm(OscillatorTerm(term.damping), term, lags, block);
  tabulateTerm(MaternTerm{}, term, lags, block);
}

template struct TermKernels<kLevel>;

}  // namespace structsolve
