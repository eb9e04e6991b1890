// The method "gko" for any generator: transform to Cauchy-like form (Gohberg, Kailath and Olshevsky 1995) and eliminate
// with pivoting. O(rank·n²) time and O(rank·n) memory; in real arithmetic when the data and both eigenbases are real.
#include "displacement/generated.h"

#include <algorithm>

#include "displacement/corrected.h"
#include "gko/fourier_form.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"

namespace structsolve::displacement {
namespace {

template <Scalar S>
Weights sizesOfRows(const DisplacementOperator& side, DenseView<S> columns) {
  if (!side.hasNodes()) return {};
  return Weights(Buffer<double>::tabulate(columns.rows(), [&](Index i) {
    double size = 1e-300;
    for (Index c = 0; c < columns.columns(); ++c) size = std::max(size, abs1(columns(i, c)));
    return size;
  }));
}

bool interlaceOnCircle(const DisplacementOperator& left, const DisplacementOperator& right) {
  return left.kind == DisplacementOperator::Kind::kShift && right.kind == DisplacementOperator::Kind::kShift &&
         left.step == right.step && abs(left.corner) == 1 && right.corner == -left.corner;
}

Buffer<Complex> nodesIn(Geometry geometry, const DisplacementOperator& side) {
  if (geometry == Geometry::kCircle) {
    const Buffer<Complex> both = circleNodes(2 * side.size / side.step);
    return Buffer<Complex>::tabulate(side.size,
                                     [&](Index i) { return both[i / side.step * 2 + (side.corner < 0 ? 1 : 0)]; });
  }
  Eigenvalues values = eigenvaluesOf(side);
  if (geometry == Geometry::kLine) copy<double>(values.low.realPart(), values.high.imagPart());
  return std::move(values.high);
}

// The matrix in the eigenbases of its two sides.
template <Scalar Work, Scalar S>
CauchyForm<Work> cauchyFormOf(const Generator<S>& generator) {
  const auto& [left, right, factors] = generator;
  const Index n = left.size;
  if (n != right.size) fail(Code::kShape, "method 'gko' needs a square matrix");
  if (n == 0) return {};
  Geometry geometry = left.hasRealEigenbasis() && right.hasRealEigenbasis() ? Geometry::kLine : Geometry::kPlane;
  if (interlaceOnCircle(left, right)) geometry = Geometry::kCircle;
  CauchyForm<Work> form{.left = eigenbasisOf<Work>(left, Basis::kPrimal),
                        .right = eigenbasisOf<Work>(right, Basis::kDual),
                        .determinantRatio = narrow<Work>(eigenbasisDeterminant(right) / eigenbasisDeterminant(left))};
  form.cauchy = {geometry,
                 nodesIn(geometry, left),
                 nodesIn(geometry, right),
                 transformColumns<Work, S>(form.left, n, factors.g.entries()),
                 transformColumns<Work, S>(form.right, n, factors.h.entries()),
                 !form.left || !form.right};
  if (geometry == Geometry::kCircle) {
    scale<Work>(narrow<Work>(circleTurn(2 * n / left.step)), form.cauchy.g, form.cauchy.g);
  }
  return form;
}

template <Scalar S>
FactorizationPtr<S> factorCauchyFormOf(const Generated<S>& matrix, const Rung& rung) {
  Generator<S> generator = trimmed(matrix.generator());
  return inFieldOfForm(generator, [&]<Scalar Work>() {
    CauchyForm<Work> form = cauchyFormOf<Work>(generator);
    // The elimination reuses this memory.
    generator = {};
    return factorCauchyForm<S>(std::move(form), rung);
  });
}

// In a matrix that is known to be nonsingular a zero pivot has underflowed, and its stand-in would give a huge x that
// passes the certificate and means nothing.
template <Scalar S>
FactorizationPtr<S> factorByGko(const Generated<S>& matrix, const Rung& rung) {
  FactorizationPtr<S> factors = factorCauchyFormOf(matrix, rung);
  if (matrix.decidesSingularity() && !rung.settings.returnSingular && factors->logDeterminant()->isZero()) {
    fail(Code::kOverflow, "the inverse of this matrix does not fit in a double; use leastSquares with damping");
  }
  return withCorrection<S>(matrix, std::move(factors), rung.settings.tolerance);
}

template <Scalar S>
Method<S> gkoMethod(const Generated<S>& matrix, const Rung& rung) {
  return {.bytes = gkoBytes(matrix.rows(), matrix.rankBound()),
          .factor = [&matrix, rung] { return factorByGko(matrix, rung); },
          .stable = rung.pivoting != Pivoting::kPartial};
}

const MethodEntry<Generated, gkoMethod<double>, gkoMethod<Complex>> generatedEntry{"gko"};

}  // namespace

template <Scalar S>
Generator<S> trimmed(Generator<S> generator) {
  auto& [left, right, factors] = generator;
  if (factors.rank() < 2) return generator;
  const Scaling sizes{sizesOfRows<S>(left, factors.g), sizesOfRows<S>(right, factors.h)};
  generator.absorb(sizes.inverse());
  factors = withoutRedundancy(std::move(factors));
  generator.absorb(sizes);
  return generator;
}

template Generator<double> trimmed(Generator<double>);
template Generator<Complex> trimmed(Generator<Complex>);

}  // namespace structsolve::displacement
