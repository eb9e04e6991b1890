#include "displacement/precise_entries.h"

#include "runtime/extended.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/precise_product.h"

namespace structsolve::displacement {
namespace {

// Five complex matrices of this many entries take 2.7 GB.
constexpr Index kMaxStoredEntries = Index{1} << 25;

// sum += column j of G·H*
template <Scalar S>
void addColumnOf(const LowRank<S>& factors, Index j, ExtendedSpan<S> sum) {
  for (Index c = 0; c < factors.rank(); ++c)
    extended::addMultiple<S>({conj(S(factors.h(j, c)))}, {factors.g.column(c)}, sum);
}

// sum += sign·side·x, or with the adjoint, exactly.
template <Scalar S>
void addSideProduct(double sign, const DisplacementOperator& side, bool adjoint, View<S> x, ExtendedSpan<S> sum) {
  const Index n = side.size;
  if (side.hasNodes()) {
    const auto signedX = Buffer<S>::tabulate(n, [&](Index i) { return sign * x[i]; });
    return extended::addProducts<S>({side.nodesAs<S>()}, {signedX}, sum, adjoint);
  }
  const auto addShifted = [&](bool down, extended::Real corner) {
    const Index step = side.step;
    extended::addMultiple<S>({sign}, {x.slice(down ? 0 : step, n - step)}, sum.slice(down ? step : 0, n - step));
    extended::addMultiple<S>({sign * corner.high, sign * corner.low}, {x.slice(down ? n - step : 0, step)},
                             sum.slice(down ? 0 : n - step, step));
  };
  if (side.kind == DisplacementOperator::Kind::kTridiagonal) {
    for (const bool down : {true, false}) addShifted(down, {});
    extended::addAt<S>(0, {sign * side.first * x[0]}, sum);
    return extended::addAt<S>(n - 1, {sign * side.last * x[n - 1]}, sum);
  }
  const bool down = adjoint == side.transposed;
  addShifted(down, {side.corner});
  if (side.kind == DisplacementOperator::Kind::kPeriodic)
    addShifted(!down, extended::Real{1} / extended::Real{side.corner});
}

// Solves left·X − X·right = E in the eigenbases of the two sides.
template <Scalar S>
Dense<S> solveDisplacement(const DisplacementOperator& left, const DisplacementOperator& right, DenseView<S> e) {
  const auto inColumns = [](const Transform<Complex>& transform, bool adjoint, const Dense<Complex>& a) {
    for (Index j = 0; transform && j < a.columns(); ++j) {
      checkpoint();
      transform(a.column(j), adjoint);
    }
    return Dense<Complex>::copyOf(a.adjoint());
  };
  Dense<Complex> work = Dense<Complex>::tabulate(e.rows(), e.columns(), [&](Index i, Index j) { return e(i, j); });
  work = inColumns(eigenbasisOf<Complex>(left, Basis::kPrimal), false, work);
  work = inColumns(eigenbasisOf<Complex>(right, Basis::kDual), false, work);
  const Eigenvalues t = eigenvaluesOf(left);
  const Eigenvalues s = eigenvaluesOf(right);
  for (Index j = 0; j < e.columns(); ++j) {
    for (Index i = 0; i < e.rows(); ++i) work(i, j) /= (t.high[i] - s.high[j]) + (t.low[i] - s.low[j]);
  }
  work = inColumns(eigenbasisOf<Complex>(left, Basis::kDual), true, work);
  work = inColumns(eigenbasisOf<Complex>(right, Basis::kPrimal), true, work);
  return Dense<S>::tabulate(e.rows(), e.columns(), [&](Index i, Index j) { return narrow<S>(work(i, j)); });
}

// G·H* − (left·A − A·right)
template <Scalar S>
Dense<S> lackOf(const Generator<S>& generator, DenseView<S> a) {
  const Dense<S> high = Dense<S>::zeros(a.columns(), a.rows());
  const Dense<S> low = Dense<S>::zeros(a.columns(), a.rows());
  const Dense<S> turned = Dense<S>::copyOf(a.adjoint());
  for (Index i = 0; i < a.rows(); ++i) {
    checkpoint();
    addSideProduct<S>(1, generator.right, true, turned.column(i), {high.column(i), low.column(i)});
  }
  Dense<S> lack = Dense<S>::copyOf(high.adjoint());
  const Dense<S> rest = Dense<S>::copyOf(low.adjoint());
  for (Index j = 0; j < a.columns(); ++j) {
    checkpoint();
    const ExtendedSpan<S> sum{lack.column(j), rest.column(j)};
    addSideProduct<S>(-1, generator.left, false, a.column(j), sum);
    addColumnOf(generator.factors, j, sum);
  }
  return lack;
}

}  // namespace

template <Scalar S>
void addCauchyProduct(ExtendedView<S> t, ExtendedView<S> s, const LowRank<S>& factors, View<S> diagonal, bool adjoint,
                      View<S> x, ExtendedSpan<S> sum) {
  const Index m = t.high.size();
  const auto ones = Buffer<S>::tabulate(m, [](Index) { return S{1}; });
  const ExtendedBuffer<S> gaps(m);
  const ExtendedBuffer<S> numerators(m);
  const ExtendedBuffer<S> column(m);
  for (Index j = 0; j < s.high.size(); ++j) {
    for (const ExtendedBuffer<S>* work : {&gaps, &numerators, &column}) work->clear();
    extended::addMultiple<S>({1}, t, gaps);
    extended::addMultiple<S>({-s.high[j], s.low.empty() ? S{} : -s.low[j]}, {ones}, gaps);
    addColumnOf(factors, j, numerators);
    if (!diagonal.empty()) {
      gaps.high[j] = 1;
      numerators.high[j] = diagonal[j];
      numerators.low[j] = S{};
      gaps.low[j] = S{};
    }
    extended::invert<S>(gaps);
    extended::addProducts<S>(numerators, gaps, column);
    addColumnShare<S>(adjoint, j, column, x, sum);
  }
}

template <Scalar S>
PreciseProduct<S> preciseProductOf(const Generator<S>& generator) {
  const DisplacementOperator& left = generator.left;
  const DisplacementOperator& right = generator.right;
  if (left.hasNodes() && right.hasNodes()) {
    return [&generator](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
      addCauchyProduct<S>({generator.left.template nodesAs<S>()}, {generator.right.template nodesAs<S>()},
                          generator.factors, {}, adjoint, x, sum);
    };
  }
  if (left.size * right.size > kMaxStoredEntries) {
    fail(Code::kTooLarge, "extra precision stores every entry of this matrix, at most ", kMaxStoredEntries,
         " of them; use the default accuracy");
  }
  const Dense<S> first = lackOf<S>(generator, Dense<S>::zeros(left.size, right.size));
  const auto high = std::make_shared<const Dense<S>>(solveDisplacement<S>(left, right, first));
  const auto low = std::make_shared<const Dense<S>>(solveDisplacement<S>(left, right, lackOf<S>(generator, *high)));
  return [high, low](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
    for (Index j = 0; j < high->columns(); ++j)
      addColumnShare<S>(adjoint, j, {high->column(j), low->column(j)}, x, sum);
  };
}

template void addCauchyProduct(ExtendedView<Complex>, ExtendedView<Complex>, const LowRank<Complex>&, View<Complex>,
                               bool, View<Complex>, ExtendedSpan<Complex>);
template PreciseProduct<double> preciseProductOf(const Generator<double>&);
template PreciseProduct<Complex> preciseProductOf(const Generator<Complex>&);

}  // namespace structsolve::displacement
