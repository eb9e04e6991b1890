// The structures "vandermonde" and "chebyshev-vandermonde": entry (i, j) is nodes[i]ʲ or Tⱼ(nodes[i]).
// With x the nodes and Z the shift with corner φ, their displacements are zero outside the first and last columns:
//   diag(x)·V − V·Z = (xⁿ − φ)·e*ₙ₋₁
//   diag(2x)·V − V·(Z + Z⁻¹) = (x − Tₙ₋₁(x)/φ)·e*₀ + (Tₙ(x) − φ)·e*ₙ₋₁
#include <algorithm>
#include <bit>
#include <mutex>

#include "displacement/bjorck_pereyra.h"
#include "displacement/cauchy_product.h"
#include "displacement/generated.h"
#include "displacement/node_checks.h"
#include "displacement/polynomial_values.h"
#include "nodes/cosine_gridding.h"
#include "runtime/extended.h"
#include "runtime/list.h"
#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/precise_product.h"
#include "solve/registry.h"

namespace structsolve::displacement {
namespace {

// Leaves room for a sum of 2³⁰ such entries.
constexpr int kMaxExponent = 980;
// A corner this far from every node's, in proportion, costs the Cauchy-like form less than a digit.
constexpr double kAmpleDistance = 0.1;

// Columns count as even when their largest entries lie within this many bits of 1.
constexpr int kEvenBits = 4;
// The recurrence costs this many times less for each entry than the direct sum that multipoles replace.
constexpr Index kRecurrenceAdvantage = 4;

// How fast the polynomials grow at a node, in bits for each degree.
double growthAt(Polynomials basis, Complex node) {
  if (basis == Polynomials::kPowers) return std::log2(std::max(abs(node), 1.0));
  return std::acosh(std::max(abs(node - 1.0) / 2 + abs(node + 1.0) / 2, 1.0)) / std::log(2.0);
}

// Tₙ₋₁ and Tₙ by doubling.
template <Scalar S>
auto lastChebyshevValues(S node, Index n) {
  const auto x = extended::widen(node);
  const auto one = extended::widen(S{1});
  auto lower = one;
  auto upper = x;
  const auto degree = static_cast<std::size_t>(n - 1);
  for (auto bit = std::bit_floor(degree); bit != 0; bit /= 2) {
    const auto middle = (lower + lower) * upper - x;
    const auto& half = (degree & bit) != 0 ? upper : lower;
    const auto doubled = (half + half) * half - one;
    lower = (degree & bit) != 0 ? middle : doubled;
    upper = (degree & bit) != 0 ? doubled : middle;
  }
  return std::pair{lower, upper};
}

// A corner φ for which no node is an eigenvalue of the right side. That happens where the polynomial of degree n, whose
// values are given, takes the value φ for powers, or (φ + 1/φ)/2 for Chebyshev polynomials.
template <Scalar S>
double chooseCorner(Polynomials basis, View<S> values) {
  double best = 2;
  double bestDistance = -1;
  for (int k = 0; k < 96 && bestDistance < kAmpleDistance; ++k) {
    const int eighths = 16 + k / 2;
    const double corner = (k % 2 == 0 ? eighths : -eighths) / 8.0;
    const double collision = basis == Polynomials::kPowers ? corner : (corner + 1 / corner) / 2;
    double distance = kInfinity;
    forIndices(values.size(),
               [&](Index i) { distance = std::min(distance, abs1(values[i] - collision) / abs(collision)); });
    if (distance <= bestDistance) continue;
    best = corner;
    bestDistance = distance;
  }
  return best;
}

template <Scalar S>
class PolynomialVandermonde : public Generated<S> {
 public:
  // The description is: nodes, columns.
  PolynomialVandermonde(Polynomials basis, Arguments& in) : PolynomialVandermonde(basis, in.vector<S>(), in) {}

  PolynomialVandermonde(Polynomials basis, View<S> nodes, Arguments& rest)
      : Generated<S>(nodes.size(), rest.integer()), basis_(basis), nodes_(DisplacementOperator::diagonalOf(nodes)) {
    const auto n = static_cast<double>(this->columns());
    bool reachesCircle = false;
    bool onInterval = true;
    forIndices(nodes.size(), [&](Index i) {
      const double growth = growthAt(basis, nodes[i]);
      if (growth * n > kMaxExponent) {
        fail(Code::kOverflow, "nodes[", i, "] is ", abs(nodes[i]), " in size, so a polynomial of degree ", n,
             " overflows there; scale the nodes towards the unit disk");
      }
      this->exponent_ = std::max(this->exponent_, static_cast<int>(growth * (n - 1)));
      reachesCircle = reachesCircle || std::log2(abs(nodes[i])) * n > -kEvenBits;
      onInterval = onInterval && imag(nodes[i]) == 0 && abs(nodes[i]) <= 1;
    });
    evenColumns_ = basis == Polynomials::kPowers ? reachesCircle && this->exponent_ <= kEvenBits : onInterval;
  }

  View<S> nodes() const { return nodes_.nodesAs<S>(); }
  Index rankBound() const override { return basis_ == Polynomials::kPowers ? 1 : 2; }
  double bytes() const override { return (isLarge() ? 16 : 5) * nodes_.nodes->bytes(); }

  Generator<S> generator() const override {
    const Index m = this->rows();
    const Index n = this->columns();
    const bool powers = basis_ == Polynomials::kPowers;
    Generator<S> result{nodes_, DisplacementOperator::shift(n, 2), LowRank<S>::zeros(m, n, rankBound())};
    if (n == 0) return result;
    const Dense<S>& g = result.factors.g;
    const Dense<S>& h = result.factors.h;
    forIndices(m, [&](Index i) {
      if (powers) {
        g(i, 0) = extended::rounded(extended::power(extended::widen(nodes()[i]), n));
      } else {
        const auto [lower, upper] = lastChebyshevValues(nodes()[i], n);
        g(i, 0) = extended::rounded(upper);
        g(i, 1) = extended::rounded(lower);
      }
    });
    const double corner = result.right.corner = chooseCorner<S>(basis_, g.column(0));
    for (Index i = 0; i < m; ++i) g(i, 0) -= corner;
    h(n - 1, 0) = 1;
    if (!powers) {
      combine<S>(1, nodes(), -1 / corner, g.column(1), g.column(1));
      h(0, 1) = 1;
      result.left =
          DisplacementOperator::diagonal(Buffer<Complex>::tabulate(m, [&](Index i) { return 2.0 * nodes()[i]; }));
      result.right.kind = DisplacementOperator::Kind::kPeriodic;
    }
    scaleByPowerOfTwo(-this->exponent_, g.entries(), g.entries());
    return result;
  }

  void apply(View<S> x, Span<S> y) const override { multiply(false, x, y); }
  void applyAdjoint(View<S> x, Span<S> y) const override { multiply(true, x, y); }

  // Callers go through the columns in order, so the recurrence resumes where it stopped.
  void column(Index j, Span<S> entries) const override {
    const std::lock_guard lock(cursorMutex_);
    // An abort in mid-step must leave no cursor behind.
    std::optional<PolynomialColumns<S>> cursor = std::exchange(cursor_, std::nullopt);
    if (!cursor || cursor->degree() > j) cursor.emplace(basis_, nodes());
    while (cursor->degree() < j) cursor->advance();
    cursor_ = std::move(cursor);
    scaleByPowerOfTwo(-this->exponent_, cursor_->values(), entries);
  }

  Method<S> method(const Rung& rung) const override {
    requireSquare(*this, rung);
    requireNoRepeats(repeats(), rung);
    return Matrix<S>::method(rung);
  }

  PreciseProduct<S> preciseProduct(int /*bits*/) const override {
    return [this](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
      const Index n = this->rows();
      const bool powers = basis_ == Polynomials::kPowers;
      ExtendedBuffer<S> before(n);
      ExtendedBuffer<S> column(n);
      fill(column.high, timesPowerOfTwo(1.0, -this->exponent_));
      const auto doubled = Buffer<S>::tabulate(n, [&](Index i) { return 2.0 * nodes()[i]; });
      for (Index j = 0; j < this->columns(); ++j) {
        addColumnShare<S>(adjoint, j, column, x, sum);
        for (const Span<S> part : {before.high, before.low}) scale(powers ? 0 : -1, part, part);
        extended::addProducts<S>({powers || j == 0 ? nodes() : View<S>(doubled)}, column, before);
        std::swap(before, column);
      }
    };
  }

  std::optional<Scaling> findScaling(Aim aim) const override {
    return mayBeUneven(*this) ? equilibrate(sizesByColumns(*this), aim) : std::nullopt;
  }

  const std::string& repeats() const {
    return repeats_.get([&] { return describeRepeats(*nodes_.nodes, 1, "nodes"); });
  }

 private:
  // The transform of the fast product mixes the columns and their errors, so it needs columns of like size.
  bool isLarge() const { return evenColumns_ && suitsMultipoles(this->rows(), this->columns() / kRecurrenceAdvantage); }

  void multiply(bool adjoint, View<S> x, Span<S> y) const {
    // Near ±1 the terms of the Chebyshev generator cancel, so its product would lose digits.
    if (isLarge() && basis_ == Polynomials::kChebyshev) {
      const auto& cosines = cosines_.get([&] { return nodes::CosineGridding(nodes().realPart(), this->columns()); });
      cosines.apply(adjoint, x.realPart(), y.realPart());
      if constexpr (kIsComplex<S>) cosines.apply(adjoint, x.imagPart(), y.imagPart());
      return scaleByPowerOfTwo(-this->exponent_, y, y);
    }
    if (isLarge()) return product_.get([&] { return CauchyProduct<S>::of(generator()); })->apply(adjoint, x, y);
    // The recurrence runs on the unscaled matrix, so the vector must be of order one.
    const auto scaled = Buffer<S>::copyOf(x);
    const int exponent = normalizeExponent<S>(scaled);
    (adjoint ? sumMoments<S> : evaluatePolynomial<S>)(basis_, nodes(), scaled, y);
    scaleByPowerOfTwo(exponent - this->exponent_, y, y);
  }

  Polynomials basis_;
  DisplacementOperator nodes_;
  bool evenColumns_ = false;
  Lazy<std::unique_ptr<const CauchyProduct<S>>> product_;
  Lazy<nodes::CosineGridding> cosines_;
  Lazy<std::string> repeats_;
  mutable std::mutex cursorMutex_;
  mutable std::optional<PolynomialColumns<S>> cursor_;
};

template <Scalar S>
class Vandermonde final : public PolynomialVandermonde<S> {
 public:
  explicit Vandermonde(Arguments& in) : PolynomialVandermonde<S>(Polynomials::kPowers, in) {}
  bool decidesSingularity() const override { return this->repeats().empty(); }
};

template <Scalar S>
class ChebyshevVandermonde final : public PolynomialVandermonde<S> {
 public:
  explicit ChebyshevVandermonde(Arguments& in) : PolynomialVandermonde<S>(Polynomials::kChebyshev, in) {}
  std::string singularityHint() const override { return "Nodes that cluster at ±1, as Chebyshev's do, avoid this"; }
};

template <Scalar S>
Method<S> vandermondeMethod(const Vandermonde<S>& matrix, const Rung& /*rung*/) {
  if (!matrix.repeats().empty()) {
    fail(Code::kBreakdown, "method 'bjorck-pereyra' needs distinct nodes, but ", matrix.repeats());
  }
  return {.bytes = bjorckPereyraBytes(matrix.rows()),
          .factor = [&matrix] { return factorVandermonde(matrix.nodes(), matrix.exponent()); },
          .entrywise = true};
}

const StructureEntry<Vandermonde> powersEntry{"vandermonde"};
const StructureEntry<ChebyshevVandermonde> chebyshevEntry{"chebyshev-vandermonde"};
const MethodEntry<Vandermonde, vandermondeMethod<double>, vandermondeMethod<Complex>> vandermondeMethodEntry{
    "bjorck-pereyra"};

template <Scalar S>
Determinant<S> closedFormOfVandermonde(const Vandermonde<S>& matrix, const Rung& rung) {
  return vandermondeMethod(matrix, rung).factor()->logDeterminant();
}

const MethodEntry<Vandermonde, closedFormOfVandermonde<double>, closedFormOfVandermonde<Complex>>
    vandermondeDeterminantEntry{kBetterDeterminant};

}  // namespace
}  // namespace structsolve::displacement
