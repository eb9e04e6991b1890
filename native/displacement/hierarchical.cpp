#include "displacement/hierarchical.h"

#include "displacement/corrected.h"
#include "gko/fourier_form.h"
#include "nodes/node_form.h"
#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/registry.h"

namespace structsolve::displacement {
namespace {

template <Scalar Work>
nodes::PointList<Work> pointsOf(const DisplacementOperator& side) {
  const Eigenvalues values = eigenvaluesOf(side);
  return nodes::PointList<Work>::tabulate(side.size, [&](Index i) {
    return nodes::Point<Work>{narrow<Work>(values.high[i]), narrow<Work>(values.low[i])};
  });
}

template <Scalar Work, Scalar S>
nodes::NodeForm<S, Work> nodeFormOf(const Generator<S>& generator) {
  const auto& [left, right, factors] = generator;
  nodes::NodeForm<S, Work> form{
      .c = {pointsOf<Work>(left), pointsOf<Work>(right), {}, {}},
      .left = eigenbasisOf<Work>(left, Basis::kPrimal),
      .right = eigenbasisOf<Work>(right, Basis::kDual),
      .determinantRatio = narrow<Work>(eigenbasisDeterminant(right) / eigenbasisDeterminant(left)),
      .unitaryLeft = abs(left.corner) == 1,
      .unitaryRight = abs(right.corner) == 1};
  form.c.g = {transformColumns<Work, S>(form.left, left.size, factors.g.entries()), left.size, factors.rank()};
  form.c.h = {transformColumns<Work, S>(form.right, right.size, factors.h.entries()), right.size, factors.rank()};
  conjugate(form.c.h.entries());
  return form;
}

template <Scalar S>
std::shared_ptr<const Generator<S>> sharedAndTrimmed(Generator<S> generator) {
  generator = trimmed(std::move(generator));
  generator.factors = withAColumn(std::move(generator.factors));
  return std::make_shared<const Generator<S>>(std::move(generator));
}

// Reflections mix rows and columns, so they need even ones. A side with nodes takes its scaling into the generator.
template <Scalar S>
Scaling absorbScaling(const Matrix<S>& matrix, const Generator<S>& generator) {
  const Balanced<S>* balanced = matrix.balanced();
  Scaling scaling = balanced != nullptr ? balanced->scaling : Scaling{};
  if (!generator.left.hasNodes()) scaling.rows = {};
  if (!generator.right.hasNodes()) scaling.columns = {};
  generator.absorb(scaling);
  return scaling;
}

template <Scalar S>
LeastSquaresMethod<S> ownLeastSquares(const Generated<S>& matrix, const Rung& rung) {
  return leastSquaresOnNodes<S>(matrix, matrix.generator(), rung);
}

const MethodEntry<Generated, ownLeastSquares<double>, ownLeastSquares<Complex>> nodesLeastSquaresEntry{"hss"};

}  // namespace

template <Scalar S>
Method<S> hssOnNodes(const Matrix<S>& matrix, Generator<S> own, const Rung& rung) {
  const Scaling scaling = absorbScaling<S>(matrix, own);
  const auto generator = sharedAndTrimmed(std::move(own));
  const Index n = matrix.rows();
  return inFieldOfForm(*generator, [&]<Scalar Work>() -> Method<S> {
    const auto factor = [&matrix, generator, scaling, rung, n] {
      FactorizationPtr<S> factors = nodes::factorNodeForm(nodeFormOf<Work>(*generator), rung);
      return withCorrection<S>(matrix, rescaled(std::move(factors), scaling.inverse(), 0, n), rung.settings.tolerance,
                               scaling);
    };
    return {.bytes = nodes::nodeFormBytes<Work>(n, n, generator->factors.rank(), rung),
            .factor = factor,
            .stable = !nodes::isCoarse(rung)};
  });
}

template <Scalar S>
LeastSquaresMethod<S> leastSquaresOnNodes(const Operator<S>& a, Generator<S> given, const Rung& rung) {
  const auto generator = sharedAndTrimmed(std::move(given));
  return inFieldOfForm(*generator, [&]<Scalar Work>() -> LeastSquaresMethod<S> {
    return {
        .bytes =
            nodes::nodeFormBytes<Work>(a.rows(), a.columns(), generator->factors.rank(), rung) + leastSquaresBytes(a),
        .factor = [&a, generator, rung] { return nodes::minimiseNodeForm<S>(a, nodeFormOf<Work>(*generator), rung); },
        .stable = !nodes::isCoarse(rung)};
  });
}

template Method<double> hssOnNodes(const Matrix<double>&, Generator<double>, const Rung&);
template Method<Complex> hssOnNodes(const Matrix<Complex>&, Generator<Complex>, const Rung&);
template LeastSquaresMethod<double> leastSquaresOnNodes(const Operator<double>&, Generator<double>, const Rung&);
template LeastSquaresMethod<Complex> leastSquaresOnNodes(const Operator<Complex>&, Generator<Complex>, const Rung&);

}  // namespace structsolve::displacement
