// Splits a scalar symbol into a factor with the small roots and one with the large. Laguerre's method finds the roots,
// and Newton's method on the two factors (Wilson 1969) makes their product exact to rounding. O(d³) for d roots.
// This replaces the closed forms of Belhaj, Hcini, Moakher & Zhang (2021) and of Hcini & Zhang, which cancel.
#include <algorithm>

#include "banded/symbol_roots.h"
#include "dense/lu.h"
#include "runtime/error.h"
#include "runtime/powers.h"

namespace structsolve {
namespace {

// Coefficients in rising powers.
using Polynomial = std::vector<Complex>;

// A recurrence may grow by e to this power over the whole matrix.
constexpr double kMaxLogGrowth = 2;
constexpr int kMaxLaguerreSteps = 100;
constexpr int kMaxNewtonSteps = 8;
// Refinement makes up for a product of factors that is off by this much.
constexpr double kMaxRootMismatch = 1e-9;
// Between the product of the roots and what the outer coefficients say it is.
constexpr double kMaxLogExcess = 0.1;

Index degreeOf(const Polynomial& p) { return static_cast<Index>(p.size()) - 1; }

struct Evaluation {
  Complex value;
  Complex slope;
  Complex halfCurvature;
  double magnitude = 0;

  bool isRoot() const { return abs(value) <= kEpsilon * magnitude; }
};

Evaluation evaluate(const Polynomial& p, Complex z) {
  Evaluation at;
  const double radius = abs(z);
  for (Index k = degreeOf(p); k >= 0; --k) {
    at = {at.value * z + p[k], at.slope * z + at.value, at.halfCurvature * z + at.slope,
          at.magnitude * radius + abs(p[k])};
  }
  return at;
}

// Starts from zero, so that it tends to find the smallest root, which deflates stably.
Complex laguerre(const Polynomial& p) {
  const auto degree = static_cast<double>(degreeOf(p));
  if (degree == 1) return -p[0] / p[1];
  // The smallest root lies within `degree` times this radius.
  double radius = kInfinity;
  for (Index k = 1; k <= degreeOf(p); ++k) {
    radius = std::min(radius, std::pow(abs(p[0]) / abs(p[k]), 1 / static_cast<double>(k)));
  }
  Complex z;
  for (int iteration = 1; iteration <= kMaxLaguerreSteps; ++iteration) {
    const Evaluation at = evaluate(p, z);
    if (at.isRoot()) break;
    const Complex g = at.slope / at.value;
    const Complex h = g * g - 2 * at.halfCurvature / at.value;
    const Complex spread = squareRoot((degree - 1) * (degree * h - g * g));
    const Complex denominator = abs(g + spread) > abs(g - spread) ? g + spread : g - spread;
    Complex step = denominator == Complex{} ? radius * rootOfUnity(iteration, 7) : Complex(degree) / denominator;
    if (abs(step) > radius) step = step * (radius / abs(step));
    // A shortened step now and then breaks a cycle.
    if (iteration % 8 == 0) step = step * Complex(0.6, 0.3);
    if (z - step == z) break;
    z -= step;
  }
  return z;
}

void deflate(Polynomial& p, Complex root) {
  for (Index k = degreeOf(p) - 1; k > 0; --k) p[k] += root * p[k + 1];
  p.erase(p.begin());
}

std::vector<Complex> findRoots(Polynomial p) {
  std::vector<Complex> roots;
  const auto take = [&](Complex root) {
    roots.push_back(root);
    deflate(p, root);
  };
  // Difference operators have multiple roots at ±1, which iteration would find to a few digits only.
  for (const double unit : {1.0, -1.0}) {
    while (degreeOf(p) > 0 && evaluate(p, unit).isRoot()) take(unit);
  }
  while (degreeOf(p) > 0) take(laguerre(p));
  return roots;
}

// Π (1 − r·w). In the order of Leja, each root far from those before it, the partial products stay small.
Polynomial expand(std::vector<Complex> roots) {
  Polynomial p{1};
  std::vector<double> distances(roots.size(), 1);
  while (!roots.empty()) {
    const auto next = std::max_element(distances.begin(), distances.end()) - distances.begin();
    const Complex root = roots[next];
    roots.erase(roots.begin() + next);
    distances.erase(distances.begin() + next);
    for (std::size_t k = 0; k < roots.size(); ++k) distances[k] *= abs(roots[k] - root);
    p.emplace_back();
    for (Index k = degreeOf(p); k > 0; --k) p[k] -= root * p[k - 1];
  }
  return p;
}

// A polynomial as the product of a monic `inner` and an `outer`.
struct Splitting {
  Polynomial inner;
  Polynomial outer;

  Buffer<Complex> defect(const Polynomial& p) const {
    auto result = Buffer<Complex>::tabulate(degreeOf(p) + 1, [&](Index k) { return p[k]; });
    for (Index i = 0; i <= degreeOf(inner); ++i) {
      for (Index j = 0; j <= degreeOf(outer); ++j) result[i + j] -= inner[i] * outer[j];
    }
    return result;
  }

  double mismatch(const Polynomial& p) const {
    const Buffer<Complex> difference = defect(p);
    double error = 0;
    double size = 0;
    for (Index k = 0; k <= degreeOf(p); ++k) {
      error += abs(difference[k]);
      size += abs(p[k]);
    }
    return error / size;
  }

  Splitting afterNewtonStep(const Polynomial& p) const {
    const Index count = degreeOf(inner);
    const Index size = degreeOf(p) + 1;
    const Buffer<Complex> step = defect(p);
    // The outer factor carries the polynomial's scale.
    const double unit = abs(outer[0]);
    Lu<Complex>(Dense<Complex>::tabulate(size, size, [&](Index i, Index j) {
      const Polynomial& factor = j < count ? outer : inner;
      const Index k = i - (j < count ? j : j - count);
      return k < 0 || k > degreeOf(factor) ? Complex{} : factor[k] * (j < count ? 1 : unit);
    })).solve(step);
    Splitting next = *this;
    for (Index j = 0; j < count; ++j) next.inner[j] += step[j];
    for (Index j = count; j < size; ++j) next.outer[j - count] += step[j] * unit;
    return next;
  }
};

Splitting split(const Polynomial& p, const std::vector<Complex>& roots, Index count) {
  std::vector<Complex> reciprocals;
  for (Index k = count; k < degreeOf(p); ++k) reciprocals.push_back(Complex(1) / roots[k]);
  Splitting best{expand({roots.begin(), roots.begin() + count}), expand(reciprocals)};
  std::reverse(best.inner.begin(), best.inner.end());
  // The gain is fitted at every coefficient, since any one of them may be tiny.
  const Buffer<Complex> negatedProduct = best.defect(Polynomial(p.size()));
  Complex overlap;
  double squares = 0;
  for (Index k = 0; k <= degreeOf(p); ++k) {
    overlap -= conj(negatedProduct[k]) * p[k];
    squares += abs2(negatedProduct[k]);
  }
  for (Complex& coefficient : best.outer) coefficient *= overlap / squares;

  for (int step = 0; step < kMaxNewtonSteps && best.mismatch(p) > kEpsilon; ++step) {
    Splitting next = best.afterNewtonStep(p);
    if (!(next.mismatch(p) < best.mismatch(p))) break;
    best = std::move(next);
  }
  return best;
}

}  // namespace

template <Scalar S>
SymbolRoots::SymbolRoots(const Stencil<S>& stencil, Index size)
    : polynomial_(stencil.values.begin(), stencil.values.end()), lowest_(-stencil.lower) {
  double largest = 0;
  for (const Complex coefficient : polynomial_) largest = std::max(largest, abs(coefficient));
  if (largest == 0) fail(Code::kBreakdown, "the stencil is zero");
  // Outer coefficients that are lost in rounding would only add roots near zero or infinity.
  const auto isNegligible = [&](Complex coefficient) { return abs(coefficient) < largest * kEpsilon * kEpsilon; };
  while (isNegligible(polynomial_.back())) polynomial_.pop_back();
  for (; isNegligible(polynomial_.front()); ++lowest_) polynomial_.erase(polynomial_.begin());
  if (degreeOf(polynomial_) > kMaxRoots) {
    fail(Code::kBreakdown, "the stencil has ", degreeOf(polynomial_) + 1, " diagonals, and constant factors allow ",
         kMaxRoots + 1);
  }

  roots_ = findRoots(polynomial_);
  if (!std::all_of(roots_.begin(), roots_.end(), [](Complex root) { return isFinite(root); })) {
    fail(Code::kBreakdown, "the roots of the stencil were not found");
  }
  std::sort(roots_.begin(), roots_.end(), [](Complex a, Complex b) { return abs(a) < abs(b); });
  const double margin = std::exp(kMaxLogGrowth / static_cast<double>(size));
  leastShift_ = greatestShift_ = lowest_;
  inverseBound_ = 1 / abs(polynomial_.back());
  double logExcess = std::log(abs(polynomial_.back()) / abs(polynomial_.front()));
  for (const Complex root : roots_) {
    logExcess += std::log(abs(root));
    // The least that its factor of the symbol is on the circle, as far as so many rows resolve that.
    inverseBound_ /= std::fmax(std::fabs(1 - abs(root)), 1 / static_cast<double>(size));
    leastShift_ += abs(root) * margin < 1 ? 1 : 0;
    greatestShift_ += abs(root) <= margin ? 1 : 0;
  }
  // Deflation may go astray at a high degree, and a one-sided splitting needs no roots, so it would not show that.
  if (!(std::fabs(logExcess) <= kMaxLogExcess)) inverseBound_ = kInfinity;
}

std::optional<double> SymbolRoots::splittingRadius() const {
  const Index inside = -lowest_;
  const Index degree = degreeOf(polynomial_);
  if (inside < 0 || inside > degree || degree == 0) return std::nullopt;
  if (inside == 0) return abs(roots_.front()) / 2;
  if (inside == degree) return 2 * abs(roots_.back());
  return std::sqrt(abs(roots_[inside - 1]) * abs(roots_[inside]));
}

template <Scalar S>
std::optional<ConstantFactors<S>> SymbolRoots::factors(Index shift) const {
  const Index count = shift - lowest_;
  Splitting splitting = split(polynomial_, roots_, count);
  const double mismatch = splitting.mismatch(polynomial_);
  if (!(mismatch <= kMaxRootMismatch))
    fail(Code::kBreakdown, "the roots of the stencil are too close together for constant factors");
  ConstantFactors<S> result{{1, count, 0}, {1, 0, degreeOf(polynomial_) - count}, shift, inverseBound_};
  for (Complex& value : splitting.inner) value = result.lower.values.emplace_back(narrow<S>(value));
  for (Complex& value : splitting.outer) value = result.upper.values.emplace_back(narrow<S>(value));
  // Imaginary parts that were only rounding cost nothing to drop.
  if (splitting.mismatch(polynomial_) > 8 * (mismatch + kEpsilon)) return std::nullopt;
  return result;
}

template SymbolRoots::SymbolRoots(const Stencil<double>&, Index);
template SymbolRoots::SymbolRoots(const Stencil<Complex>&, Index);
template std::optional<ConstantFactors<double>> SymbolRoots::factors(Index) const;
template std::optional<ConstantFactors<Complex>> SymbolRoots::factors(Index) const;

}  // namespace structsolve
