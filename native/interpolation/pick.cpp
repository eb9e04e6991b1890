// Tangential and confluent Nevanlinna–Pick interpolation: a contraction F with u(z)·F(z) = v(z) to a given order at
// each node. The generalized Schur algorithm with diagonal pivoting factors the Pick matrix from its generator [u −v],
// and each positive pivot is a J-inner section (Kailath and Sayed 1995; Olshevsky 2003). O((p + q)·n²).
// Pick matrices are often singular to working precision. A row of the generator bounds the error in its condition, so
// negligible rows are dropped, and rows that allow no further pivot fix the free parameter instead.
#include <algorithm>

#include "dense/lu.h"
#include "dense/product.h"
#include "dense/spectral.h"
#include "interpolation/residuals.h"
#include "interpolation/section_step.h"
#include "runtime/routine.h"
#include "runtime/system.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// What counts as rounding error in a row g of the generator. Rows start with norms of at most 1.
struct NoiseLevels {
  double negligible;  // of |g|
  double neutral;     // of g·J·g*/|g|²
};

// Tried in order. A nearly neutral pivot magnifies errors, so it is taken only when there is no solution without it;
// data near the bound leaves larger errors in the rows, and pivots made of them spoil the rest.
constexpr NoiseLevels kAttempts[] = {{1e-14, 1e-6},  {1e-12, 1e-6},  {1e-14, 1e-14},
                                     {1e-13, 1e-14}, {1e-12, 1e-14}, {1e-11, 1e-14}};

struct PickProblem {
  Domain domain;
  View<Complex> nodes;
  Samples samples;
  ComplexDense generator;
  Index p;

  Index q() const { return generator.columns() - p; }
};

PickProblem readProblem(Arguments& in, double bound) {
  const Domain domain{in.flag()};
  const View<Complex> nodes = in.vector<Complex>();
  const View<double> counts = in.vector<double>(nodes.size());
  const ComplexDense u = readDense<Complex>(in);
  const ComplexDense v = readDense<Complex>(in);
  std::vector<Index> multiplicities;
  Index rows = 0;
  for (Index k = 0; k < nodes.size(); ++k) {
    if (!(domain.depth(nodes[k]) > 0)) {
      fail(Code::kInvalidArgument, "nodes[", k, "] must lie inside the ",
           domain.disk ? "unit disk" : "right half-plane", "; for points on the boundary use boundaryInterpolation");
    }
    if (!(counts[k] >= 1 && counts[k] <= kMaxSize))
      fail(Code::kInvalidArgument, "multiplicities[", k, "] must be positive");
    rows += multiplicities.emplace_back(static_cast<Index>(counts[k]));
  }
  if (u.rows() != rows || v.rows() != rows || u.empty() || v.empty())
    fail(Code::kShape, "values must have ", rows, " rows, and at least one");

  const Index p = u.columns();
  PickProblem problem{domain, nodes, Samples(domain, nodes, multiplicities), ComplexDense(rows, p + v.columns()), p};
  const DenseSpan<Complex> g = problem.generator;
  for (Index k = 0; k < nodes.size(); ++k) {
    const Index first = problem.samples.start(k);
    double largest = 0;
    for (Index i = first; i < first + multiplicities[k]; ++i) {
      const double power = std::pow(domain.depth(nodes[k]), static_cast<double>(i - first));
      for (Index j = 0; j < g.columns(); ++j) g(i, j) = power * (j < p ? Complex(u(i, j)) : -v(i, j - p) / bound);
      largest = worse(largest, frobeniusNorm(g.rowRange(i, 1)));
    }
    if (!std::isfinite(largest)) fail(Code::kOverflow, "the values at nodes[", k, "] overflow beside bound");
    for (Index j = 0; j < g.columns() && largest > 0; ++j) {
      for (Index i = first; i < first + multiplicities[k]; ++i) g(i, j) = g(i, j) / largest;
    }
  }
  return problem;
}

// Rows that are done with are zero. Only the first live row of each node can be a pivot.
class SchurReduction {
 public:
  // `anySign` goes on past negative pivots, to count them.
  SchurReduction(const PickProblem& problem, ComplexDense generator, NoiseLevels noise, bool anySign)
      : g(std::move(generator)), theta(problem.domain, g.columns(), g.rows()), problem_(problem) {
    for (Index k = 0; k < problem.nodes.size(); ++k) heads_.push_back(problem.samples.start(k));
    const Progress progress(static_cast<double>(g.rows()));
    for (Index node = 0; (node = choosePivot(noise, anySign)) >= 0;) {
      progress.reach(static_cast<double>(theta.terms()));
      eliminate(node);
    }
  }

  ComplexDense g;
  RationalFunction theta;
  Index negative = 0;

 private:
  struct Squares {
    double plus = 0;
    double minus = 0;
  };

  Squares squaresOf(Index row) const {
    Squares squares;
    for (Index j = 0; j < g.columns(); ++j) (j < problem_.p ? squares.plus : squares.minus) += abs2(g(row, j));
    return squares;
  }

  void retire(Index node) {
    for (Index j = 0; j < g.columns(); ++j) g(heads_[node], j) = 0;
    ++heads_[node];
  }

  Index choosePivot(NoiseLevels noise, bool anySign) {
    Index best = -1;
    double largest = 0;
    for (Index k = 0; k < problem_.nodes.size(); ++k) {
      while (heads_[k] < problem_.samples.start(k + 1)) {
        const auto [plus, minus] = squaresOf(heads_[k]);
        if (plus + minus <= abs2(noise.negligible)) {
          retire(k);
          continue;
        }
        const double form = anySign ? std::fabs(plus - minus) : plus - minus;
        if (form > largest && form > noise.neutral * (plus + minus) + noise.negligible * std::sqrt(plus + minus)) {
          largest = form;
          best = k;
        }
        break;
      }
    }
    return best;
  }

  void eliminate(Index node) {
    const PickPivot pivot{heads_[node], problem_.domain.map(problem_.nodes[node])};
    const auto [plus, minus] = squaresOf(pivot.row);
    negative += plus < minus ? 1 : 0;
    const ComplexDense column(g.rows(), 1);
    formPickColumn(g, problem_.p, problem_.samples, pivot, column.column(0));
    ComplexDense block(1, 1);
    block(0, 0) = (plus - minus) / (2 * pivot.node.re);
    takeSection(g, problem_.p, {&pivot, 1}, column, Lu<Complex>(std::move(block)), theta);
    retire(node);
  }

  const PickProblem& problem_;
  std::vector<Index> heads_;
};

// The parameter of the solution of largest entropy at the disk's centre, or at infinity for the half-plane.
ComplexDense centralParameter(const RationalFunction& theta, Index p, Index q) {
  if (!theta.domain().disk) return ComplexDense::zeros(p, q);
  const ComplexDense values = theta.evaluate(Samples(theta.domain(), Buffer<Complex>::zeros(1)));
  const Operand<Complex> atCentre = valueAt(values, 0, p + q);
  const auto ratio = ComplexDense::copyOf(atCentre.block(p, 0, q, p));
  Lu<Complex>(ComplexDense::copyOf(atCentre.block(p, p, q, q))).solve(ratio);
  scale(-1.0, ratio.entries(), ratio.entries());
  return ComplexDense::copyOf(ratio.adjoint());
}

// The E of least norm for which g·[E; I] is least.
ComplexDense fittedParameter(DenseView<Complex> g, Index p, Index q) {
  constexpr double kRankCut = 1e-8;
  const Svd<Complex> parts = svd(g.columnRange(0, p));
  const ComplexDense projected = product(parts.u.adjoint(), g.columnRange(p, q));
  for (Index i = 0; i < projected.rows(); ++i) {
    const double inverse = parts.values[i] > kRankCut * parts.values[0] ? -1 / parts.values[i] : 0;
    for (Index j = 0; j < q; ++j) projected(i, j) *= inverse;
  }
  return product(parts.v, projected);
}

ComplexDense nearestContraction(ComplexDense e) {
  const Svd<Complex> parts = svd(e);
  if (parts.values[0] <= 1) return e;
  for (Index k = 0; k < parts.values.size(); ++k)
    scale(std::min(1.0, parts.values[k]), parts.u.column(k), parts.u.column(k));
  return product(parts.u, parts.v.adjoint());
}

// The largest Taylor coefficient of u·F − v, or the excess of the norm over 1 when that is worse.
double residualOf(const PickProblem& problem, const RationalFunction& f) {
  const ComplexDense values = f.evaluate(problem.samples);
  const auto g = ComplexDense::copyOf(problem.generator.transposed());
  const Buffer<Complex> misfit(problem.q());
  double residual = worse(0, f.sampledNorm() - 1);
  for (Index k = 0; k < problem.samples.points(); ++k) {
    const Index first = problem.samples.start(k);
    for (Index row = first; row < problem.samples.start(k + 1); ++row) {
      checkpoint();
      copy(g.column(row).from(problem.p), misfit);
      for (Index i = first; i <= row; ++i) {
        addProduct(Complex{1}, valueAt(values, first + row - i, problem.q()).stored, g.column(i).first(problem.p),
                   misfit);
      }
      residual = worse(residual, norm2(misfit));
    }
  }
  return residual;
}

// Scalar pivots can stall on neutral rows. A slightly larger bound frees them, and makes no eigenvalue negative.
void requireNoNegativeEigenvalue(const PickProblem& problem, double bound) {
  for (const double shrinkage : {1.0, 1 - 1e-6}) {
    auto g = ComplexDense::copyOf(problem.generator);
    const Span<Complex> values = g.entries().from(problem.p * g.rows());
    scale(shrinkage, values, values);
    const SchurReduction reduction(problem, std::move(g), {1e-11, 1e-10}, true);
    if (reduction.negative == 0 || (shrinkage == 1 && largestPart(reduction.g.entries()) > 1e-7)) continue;
    const Index pivots = reduction.theta.terms();
    fail(Code::kNotPositiveDefinite, "no function of norm at most ", bound, " fits the data: the Pick matrix has ",
         pivots - reduction.negative, " positive, ", reduction.negative, " negative and ", reduction.g.rows() - pivots,
         " negligible eigenvalues; raise bound");
  }
}

// Lists the residual and the function.
void pickRoutine(Arguments& in, Results& out) {
  const double bound = in.number();
  const double tolerance = in.number();
  const PickProblem problem = readProblem(in, bound);
  const SubnormalMode flush(SubnormalMode::kFlush);
  double least = kInfinity;
  for (const NoiseLevels noise : kAttempts) {
    SchurReduction reduction(problem, ComplexDense::copyOf(problem.generator), noise, false);
    const double left = largestPart(reduction.g.entries());
    if (!std::isfinite(left)) continue;
    ComplexDense parameter = left > tolerance / 16 ? fittedParameter(reduction.g, problem.p, problem.q())
                                                   : centralParameter(reduction.theta, problem.p, problem.q());
    if (!std::isfinite(largestPart(parameter.entries()))) continue;
    parameter = nearestContraction(std::move(parameter));
    reduction.theta.setParameter(ComplexDense::copyOf(parameter), 1);
    const double residual = residualOf(problem, reduction.theta);
    least = std::min(least, residual);
    if (!(residual <= tolerance)) continue;
    reduction.theta.setParameter(std::move(parameter), bound);
    out.number(residual);
    return reduction.theta.list(out);
  }
  requireNoNegativeEigenvalue(problem, bound);
  requireResidual(least, tolerance, "the values or the bound");
}

const RoutineEntry pickEntry{"nevanlinnaPick", pickRoutine};

}  // namespace
}  // namespace structsolve
