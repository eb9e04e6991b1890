// With δᵐ = corner, the Fourier transform of (δᵏ·xₖ) makes a shift diagonal. The tridiagonal sides with first = 1
// belong to the cosine transforms II and IV, and alternating signs turn those into the other two.
#include "displacement/operators.h"

#include <algorithm>

#include "fft/trigonometric.h"
#include "gko/fourier_form.h"
#include "runtime/extended.h"
#include "runtime/vector_ops.h"

namespace structsolve::displacement {
namespace {

using Kind = DisplacementOperator::Kind;

// A part of an eigenvalue below this is the rounding error of a zero.
constexpr double kWideNoise = 1e-22;

double readEnd(Arguments& in) {
  const double end = in.number();
  if (abs(end) != 1) fail(Code::kInvalidArgument, "the ends of a tridiagonal operator must be 1 or -1, not ", end);
  return end;
}

// y += x moved down or up by `step` places, where what wraps around is multiplied by `corner`.
template <Scalar S>
void addShifted(bool down, Index step, double corner, View<S> x, Span<S> y) {
  const Index rest = x.size() - step;
  addMultiple<S>(1, x.slice(down ? 0 : step, rest), y.slice(down ? step : 0, rest));
  addMultiple<S>(corner, x.slice(down ? rest : 0, step), y.slice(down ? 0 : rest, step));
}

// |corner|^(1/m), by one step of Newton's method.
extended::Real radiusOf(double corner, Index m) {
  const auto order = static_cast<double>(m);
  const double guess = std::pow(abs(corner), 1 / order);
  const double excess =
      (extended::power(extended::Real{guess}, m) / extended::Real{abs(corner)} - extended::Real{1}).high;
  return extended::exactSum(guess, -guess * std::log1p(excess) / order);
}

template <Scalar S>
void alternateSigns(Span<S> x) {
  for (Index i = 1; i < x.size(); i += 2) x[i] = -static_cast<S>(x[i]);
}

Transform<Complex> fourierBasis(const DisplacementOperator& side, Basis basis) {
  const Index m = side.size / side.step;
  const double growth = (basis == Basis::kDual ? -1 : 1) * std::log(abs(side.corner)) / static_cast<double>(m);
  // The sizes are centred on 1, which keeps the determinant at modulus 1.
  auto twist = Buffer<Complex>::tabulate(side.corner == 1 ? 0 : m, [&](Index k) {
    return std::exp(growth * static_cast<double>(2 * k - m + 1) / 2) * rootOfUnity(side.corner < 0 ? -k : 0, 2 * m);
  });
  Transform<Complex> fourier = twistedFourier(std::move(twist), side.step);
  if (!side.transposed) return fourier;
  return [fourier = std::move(fourier)](Span<Complex> x, bool adjoint) {
    if (!adjoint) reverse(x, x);
    fourier(x, adjoint);
    if (adjoint) reverse(x, x);
  };
}

}  // namespace

DisplacementOperator DisplacementOperator::diagonal(Buffer<Complex> nodes) {
  if (!isFinite(largestPart<Complex>(nodes))) fail(Code::kNotFinite, "nodes must be finite");
  return {.size = nodes.size(), .nodes = std::make_shared<const Buffer<Complex>>(std::move(nodes))};
}

bool DisplacementOperator::hasRealEigenbasis() const {
  return kind == Kind::kTridiagonal || (kind == Kind::kDiagonal && largestPart<double>(nodes->imagPart()) == 0);
}

double DisplacementOperator::normBound() const {
  if (kind == Kind::kDiagonal) return largestPart<Complex>(*nodes);
  return (kind == Kind::kShift ? 0 : 1) + std::max(abs(corner), 1 / abs(corner));
}

bool differByRankOne(const DisplacementOperator& left, const DisplacementOperator& right) {
  if (left.kind != right.kind || left.size != right.size || left.step != right.step) return false;
  if (left.kind == Kind::kTridiagonal) return (left.first != right.first) != (left.last != right.last);
  return left.kind == Kind::kShift && left.corner != right.corner;
}

template <Scalar S>
DisplacementOperator readOperator(Arguments& in, Index size) {
  const std::string_view name = in.text();
  if (name == "diagonal") return DisplacementOperator::diagonalOf(in.vector<S>(size));
  if (name == "tridiagonal") {
    const double first = readEnd(in);
    return DisplacementOperator::tridiagonal(size, first, readEnd(in));
  }
  if (name != "shift" && name != "periodic") fail(Code::kInvalidArgument, "no operator is named '", name, "'");
  const DisplacementOperator side{
      name == "shift" ? Kind::kShift : Kind::kPeriodic, size, {}, in.number(), in.integer(1), in.flag()};
  if (!(abs(side.corner) <= kMaxCorner && abs(side.corner) * kMaxCorner >= 1)) {
    fail(Code::kInvalidArgument, "wrap must lie between 1/16 and 16 in size, but is ", side.corner);
  }
  if (size % side.step != 0) fail(Code::kShape, "step must divide the size ", size, ", but is ", side.step);
  return side;
}

template <Scalar S>
void applyOperator(const DisplacementOperator& side, bool adjoint, View<S> x, Span<S> y) {
  const Index n = side.size;
  if (n == 0) return;
  if (side.kind == Kind::kDiagonal) {
    copy(side.nodesAs<S>(), y);
    if (adjoint) conjugate(y);
    return multiplyEntries<S>(x, y, y);
  }
  setZero(y);
  if (side.kind == Kind::kTridiagonal) {
    for (const bool down : {true, false}) addShifted(down, 1, 0, x, y);
    y[0] += side.first * x[0];
    y[n - 1] += side.last * x[n - 1];
    return;
  }
  const bool down = adjoint == side.transposed;
  addShifted(down, side.step, side.corner, x, y);
  if (side.kind == Kind::kPeriodic) addShifted(!down, side.step, 1 / side.corner, x, y);
}

Eigenvalues eigenvaluesOf(const DisplacementOperator& side) {
  const Index n = side.size;
  if (side.kind == Kind::kDiagonal) return {Buffer<Complex>::copyOf(*side.nodes), Buffer<Complex>::zeros(n)};
  Eigenvalues result{Buffer<Complex>(n), Buffer<Complex>(n)};
  if (n == 0) return result;
  // Eigenvalue k is (width·cos θ, height·sin θ), where θ = −π·(2k + offset)/turns.
  const bool tridiagonal = side.kind == Kind::kTridiagonal;
  const Index m = n / side.step;
  const Index turns = tridiagonal ? 2 * m : m;
  const bool offset = tridiagonal ? side.first != side.last : side.corner < 0;
  const extended::Real radius = radiusOf(side.corner, m);
  const extended::Real inverse = side.kind == Kind::kShift ? extended::Real{} : extended::Real{1} / radius;
  const extended::Real width = (radius + inverse) * extended::Real{side.first};
  const extended::Real height = radius - inverse;
  const extended::Pair turn = extended::rotationBy(-2, turns);
  extended::Pair position = extended::rotationBy(offset ? -1 : 0, turns);
  const auto cleaned = [](extended::Real part) { return abs(part.high) < kWideNoise ? extended::Real{} : part; };
  for (Index k = 0; k < m; ++k) {
    const extended::Real re = cleaned(width * position.re);
    const extended::Real im = cleaned(height * position.im);
    fill(result.high.slice(k * side.step, side.step), {re.high, im.high});
    fill(result.low.slice(k * side.step, side.step), {re.low, im.low});
    position = position * turn;
  }
  return result;
}

template <Scalar Work>
Transform<Work> eigenbasisOf(const DisplacementOperator& side, [[maybe_unused]] Basis basis) {
  if (side.kind == Kind::kDiagonal || side.size == 0) return {};
  if constexpr (kIsComplex<Work>) {
    if (side.kind != Kind::kTridiagonal) return fourierBasis(side, basis);
  }
  return [alternates = side.first < 0, fourth = side.first != side.last](Span<Work> x, bool adjoint) {
    const Trigonometric second = adjoint ? Trigonometric::kCosine3 : Trigonometric::kCosine2;
    if (alternates && !adjoint) alternateSigns(x);
    trigonometricTransform(fourth ? Trigonometric::kCosine4 : second, x);
    if (alternates && adjoint) alternateSigns(x);
  };
}

Complex eigenbasisDeterminant(const DisplacementOperator& side) {
  if (side.kind == Kind::kDiagonal || side.size == 0) return 1;
  // A reversal, alternating signs and a cosine transform all have this determinant.
  const double parity = side.size / 2 % 2 == 0 ? 1 : -1;
  if (side.kind == Kind::kTridiagonal) return side.first < 0 ? 1 : parity;
  const Index m = side.size / side.step;
  const Index quarterTurns = (m - 1) * (m - 1) + m * (m - 1) / 2 + (side.corner < 0 ? m - 1 : 0);
  return rootOfUnity(-(quarterTurns % 4) * side.step, 4) * (side.transposed ? parity : 1);
}

Buffer<double> eigenbasisColumn(const DisplacementOperator& side, Index j) {
  const Index n = side.size;
  const double unit = (j % 2 == 0 ? 1 : side.first) * std::sqrt(2 / static_cast<double>(n));
  return Buffer<double>::tabulate(n, [&](Index k) {
    const Index frequency = 2 * k + (side.first != side.last ? 1 : 0);
    return unit * (frequency == 0 ? std::sqrt(0.5) : rootOfUnity((2 * j + 1) * frequency, 8 * n).re);
  });
}

template DisplacementOperator readOperator<double>(Arguments&, Index);
template DisplacementOperator readOperator<Complex>(Arguments&, Index);
template void applyOperator(const DisplacementOperator&, bool, View<double>, Span<double>);
template void applyOperator(const DisplacementOperator&, bool, View<Complex>, Span<Complex>);
template Transform<double> eigenbasisOf(const DisplacementOperator&, Basis);
template Transform<Complex> eigenbasisOf(const DisplacementOperator&, Basis);

}  // namespace structsolve::displacement
