// Padé approximants without spurious poles (Gonnet, Güttel and Trefethen 2013). The denominator is a null vector of an
// n×(n + 1) Toeplitz matrix. When that has a lower numerical rank, the degrees move up the diagonal of the table, and
// then to the corner of their block, where the approximant is in lowest terms.
// O(n²) by a certified Toeplitz solve when the system is large and well conditioned, else O(n³) by pivoted QR.
#include <algorithm>

#include "dense/qr.h"
#include "dense/triangular.h"
#include "runtime/vector_ops.h"
#include "solve/certified.h"
#include "toeplitz/toeplitz.h"

namespace structsolve {
namespace {

// Below this the QR factorization is as quick as a solve with its condition estimate.
constexpr Index kMinFastDegree = 64;
constexpr Index kMaxDenseDegree = 2048;
// No coefficient is scaled to more than 2 to this power times the first, lest the first be lost among rounding errors.
constexpr double kMaxRise = 10;

// The index of the first term that is not a rounded zero, alone or one of two, before a sudden rise.
template <Scalar S>
Index firstSignificant(View<S> c, double tolerance, double radius) {
  const auto size = [&](Index k) { return k < c.size() ? abs1(c[k]) : 0; };
  const double rise = tolerance * radius;
  Index k = 0;
  while (k < c.size() &&
         (size(k) <= rise * size(k + 1) || std::max(size(k) / radius, size(k + 1)) <= rise * size(k + 2)))
    ++k;
  return k;
}

// log₂ of the radius at which the first and last significant terms are alike. A sudden drop marks a rounded zero.
template <Scalar S>
double balancingSlope(View<S> c, Index first, double tolerance) {
  double limit = kInfinity;
  double chord = 0;
  for (Index k = first + 1, last = first; k < c.size(); ++k) {
    if (abs1(c[k]) <= tolerance * abs1(c[last])) continue;
    last = k;
    const auto steps = static_cast<double>(k - first);
    chord = (std::log2(abs(c[first])) - std::log2(abs(c[k]))) / steps;
    limit = std::min(limit, chord + kMaxRise / steps);
  }
  return std::min(chord, limit);
}

// c[k]·2^(offset + slope·k). The slope has few bits, so each exponent is exact.
template <Scalar S>
Buffer<S> tilted(View<S> c, double offset, double slope) {
  return Buffer<S>::tabulate(c.size(), [&](Index k) {
    const double exponent = std::clamp(offset + slope * static_cast<double>(k), -4000.0, 4000.0);
    const double whole = std::ceil(exponent);
    return timesPowerOfTwo(c[k] * std::exp2(exponent - whole), static_cast<int>(whole));
  });
}

// The largest count up to `most` for which `holds`, given that it holds for 0 and for all below any for which it does.
template <class Holds>
Index largestCount(Index most, const Holds& holds) {
  Index low = 0;
  for (Index trial = 1; low < most; trial = (low + most + 1) / 2) {
    if (holds(trial)) {
      low = trial;
    } else {
      most = trial - 1;
    }
  }
  return low;
}

template <Scalar S>
class PadeTable {
 public:
  PadeTable(View<S> c, double level) : c_(c), level_(level) {}

  // Lowers m, but not below `leastM`, and gives the denominator up to a factor.
  Buffer<S> reducedDenominator(Index& m, Index n, Index leastM) const {
    Degrees best{m, n, m + n};
    for (Index rank = 0; (rank = equations(best).rank()) < best.n;) {
      const Index upward = std::max(leastM, best.m - (best.n - rank));
      best = {upward, rank, upward + rank};
    }
    const bool degenerate = best.n < n;
    best = lowered(best, leastM, {kBoth, kDenominator, kNumerator});
    // Far from the diagonal a long polynomial can stand in for a few poles or zeros, and hide their block.
    for (const Step first : {kDenominator, kNumerator}) {
      if (!degenerate) break;
      const Degrees other = lowered({m, n, m + n}, leastM, {first, kBoth, kDenominator, kNumerator});
      if (4 * (other.m + other.n) < 3 * (best.m + best.n)) best = other;
    }
    m = best.m;
    return nullVector(equations(best), best.n);
  }

  // Empty unless the system is so well conditioned that no degree can be lowered along the diagonal.
  Buffer<S> fastDenominator(Index m, Index n) const {
    const Toeplitz<S> t(c_.slice(m, n), Buffer<S>::tabulate(n, [&](Index k) { return at(m - k); }));
    Buffer<S> q(n + 1);
    try {
      const Certificate certificate =
          solveCertified<S>(t, Ladder({structsolve::Step{"levinson"}, structsolve::Step{"gko"}}, {.condition = true}),
                            c_.slice(m + 1, n), q.from(1));
      if (!(certificate.rcond * timesPowerOfTwo(t.norm(), t.exponent()) > 100 * level_)) return {};
    } catch (const Error& error) {
      if (error.code == Code::kTooLarge) throw;
      return {};
    }
    q[0] = -1;
    return q;
  }

 private:
  // Asks that coefficients m + 1 … last of c·q vanish, for a q of degree n.
  struct Degrees {
    Index m;
    Index n;
    Index last;
  };

  // By how much each falls in one step. A common factor z costs one order of contact.
  using Step = Degrees;
  static constexpr Step kBoth{1, 1, 1};
  static constexpr Step kDenominator{0, 1, 0};
  static constexpr Step kNumerator{1, 0, 0};

  S at(Index k) const { return k < 0 ? S{} : c_[k]; }

  // Takes each kind of step for as long as the equations keep a solution.
  Degrees lowered(Degrees d, Index leastM, std::initializer_list<Step> steps) const {
    for (const Step& step : steps) {
      const auto after = [&](Index k) { return Degrees{d.m - k * step.m, d.n - k * step.n, d.last - k * step.last}; };
      const Index most = std::min(step.m > 0 ? d.m - leastM : d.n, step.n > 0 ? d.n : d.m);
      d = after(largestCount(most, [&](Index k) { return equations(after(k)).rank() <= after(k).n; }));
    }
    return d;
  }

  // The rank is that above the level.
  Qr<S> equations(Degrees d) const {
    auto a = Dense<S>::tabulate(d.last - d.m, d.n + 1, [&](Index i, Index j) { return at(d.m + 1 + i - j); });
    double largest = 0;
    for (Index j = 0; j <= d.n; ++j) largest = std::max(largest, norm2(a.column(j)));
    return largest <= level_ ? Qr<S>() : Qr<S>::pivoted(std::move(a), level_ / largest);
  }

  static Buffer<S> nullVector(const Qr<S>& qr, Index degree) {
    auto q = Buffer<S>::zeros(degree + 1);
    const Index rank = std::min(qr.rank(), degree);
    q[rank == 0 ? 0 : qr.order()[rank]] = -1;
    if (rank == 0) return q;
    const auto others = Buffer<S>::copyOf(qr.r().column(rank).first(rank));
    solveTriangular<S>(Triangle::kUpper, qr.r().block(0, 0, rank, rank), others);
    for (Index k = 0; k < rank; ++k) q[qr.order()[k]] = others[k];
    return q;
  }

  View<S> c_;
  double level_;
};

template <Scalar S>
Index lengthAbove(View<S> values, double level, Index least) {
  Index length = values.size();
  while (length > least && abs(values[length - 1]) <= level) --length;
  return length;
}

// Lists the numerator and the denominator. A radius of 0 asks for the one that balances the series.
template <Scalar S>
void approximate(Arguments& in, Results& out) {
  Index m = in.integer();
  const Index n = in.integer();
  const View<S> series = in.vector<S>(m + n + 1);
  const double tolerance = in.number();
  const double radius = in.number();
  const Index first = firstSignificant(series, tolerance, radius > 0 ? radius : 1);
  if (first > m) {
    out.vector<S>(Buffer<S>::zeros(1));
    return out.vector<S>(Buffer<S>::tabulate(1, [](Index) { return S{1}; }));
  }
  const double slope =
      std::round(0x1p20 * (radius > 0 ? std::log2(radius) : balancingSlope(series, first, tolerance))) / 0x1p20;
  const double offset = -std::round(exponentOf(abs(series[first])) + slope * static_cast<double>(first));
  const Buffer<S> c = tilted(series, offset, slope);
  const double level = tolerance * norm2(c);
  if (!std::isfinite(level))
    fail(Code::kOverflow, "the terms of the series overflow at this radius; give a smaller one");

  const PadeTable<S> table(c, level);
  Buffer<S> q = n >= kMinFastDegree ? table.fastDenominator(m, n) : Buffer<S>();
  const bool fast = !q.empty();
  if (!fast && n > kMaxDenseDegree) {
    fail(Code::kTooLarge,
         "the table is degenerate at these degrees, and can be reduced only from a denominator of degree ",
         kMaxDenseDegree, " or less");
  }
  if (!fast) q = table.reducedDenominator(m, n, first);
  scale(S{1} / q[0], q, q);
  q[0] = 1;
  const View<S> denominator = q.first(fast ? lengthAbove<S>(q, tolerance * norm2(q), 1) : q.size());
  // Direct sums keep small coefficients accurate.
  const Buffer<S> product = Buffer<S>::zeros(m + denominator.size());
  for (Index k = 0; k < denominator.size(); ++k)
    addMultiple(denominator[k], c.first(product.size() - k), product.from(k));
  const View<S> numerator =
      product.first(fast ? lengthAbove<S>(product.first(m + 1), level * norm2(q), first + 1) : m + 1);

  const double allowed =
      10 * (tolerance + 4 * kEpsilon) * std::sqrt(static_cast<double>(c.size())) * norm2(c) * norm2(q);
  if (!(norm2(product.from(m + 1)) <= allowed && allowed < kInfinity)) {
    fail(Code::kNotConverged,
         "no approximant of these degrees matches the series to the tolerance; raise tolerance or change radius");
  }
  for (const Buffer<S>& result : {tilted(numerator, -offset, -slope), tilted(denominator, 0.0, -slope)}) {
    if (!std::isfinite(largestPart(result)))
      fail(Code::kOverflow, "the approximant's coefficients do not fit in a double; scale z");
    out.vector<S>(result);
  }
}

void padeRoutine(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() { approximate<S>(in, out); });
}

const RoutineEntry padeEntry{"pade", padeRoutine};

}  // namespace
}  // namespace structsolve
