// Boundary interpolation: the J-unitary Θ whose poles, and those of its inverse, lie at given points of the imaginary
// axis or the unit circle, with given J-neutral directions and coupling numbers (Kailath and Olshevsky 1997).
// The coupling matrix has minus the coupling numbers on its diagonal. O(size·n²), and O(size²·n²) for the check.
#include <algorithm>

#include "dense/product.h"
#include "interpolation/residuals.h"
#include "interpolation/separation.h"
#include "interpolation/unitary_cascade.h"
#include "runtime/routine.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// How far, relatively, a node may be from the boundary and a direction from neutral.
constexpr double kDataTolerance = 1e-12;

// The point of the circle that is sent to infinity: the middle of the widest gap between nodes.
Complex widestGap(View<Complex> nodes) {
  const auto angles =
      Buffer<double>::tabulate(nodes.size(), [&](Index k) { return std::atan2(nodes[k].im, nodes[k].re); });
  std::sort(angles.re(), angles.re() + angles.size());
  double widest = 0;
  double middle = 0;
  for (Index k = 0; k < angles.size(); ++k) {
    const double gap = (k + 1 < angles.size() ? angles[k + 1] : angles[0] + 2 * kPi) - angles[k];
    if (gap > widest) middle = angles[k] + gap / 2;
    widest = std::max(widest, gap);
  }
  return {std::cos(middle), std::sin(middle)};
}

// In the variable s. Scaling the directions makes the coupling matrix of the disk that of the half-plane.
CoupledGenerator boundaryGenerator(Domain domain, View<Complex> nodes, DenseView<Complex> directions, Index positive,
                                   View<double> couplings) {
  const Index n = nodes.size();
  CoupledGenerator r{Buffer<Complex>(n), ComplexDense::copyOf(directions), positive, {}, Buffer<Complex>(n)};
  for (Index k = 0; k < n; ++k) {
    if (!(std::fabs(domain.depth(nodes[k])) <= kDataTolerance * abs(nodes[k]))) {
      fail(Code::kInvalidArgument, "nodes[", k, "] must lie on the ", domain.disk ? "unit circle" : "imaginary axis",
           ", but is off by ", domain.depth(nodes[k]));
    }
    const double plus = frobeniusNorm(directions.block(k, 0, 1, positive));
    const double minus = frobeniusNorm(directions.block(k, positive, 1, directions.columns() - positive));
    if (!(std::fabs(plus - minus) < kDataTolerance * plus)) {
      fail(Code::kInvalidArgument, "directions[", k,
           "] must be J-neutral and not zero, but its two parts have the norms ", plus, " and ", minus);
    }
    r.nodes[k] = Complex{0, domain.map(nodes[k]).im};
    r.partners.push_back(k);
    r.couplings[k] = -couplings[k];
    const Complex factor = domain.disk ? std::sqrt(2.0) / domain.denominator(nodes[k]) : Complex{1};
    for (Index j = 0; j < directions.columns(); ++j) r.g(k, j) *= factor;
  }
  return r;
}

// With Θ = residue/(s − node) + constant + …, each direction g has g·residue = 0 and
// J·g*·g·constant = coupling·residue.
double conditionError(const RationalFunction& theta, const CoupledGenerator& r, View<double> distances) {
  constexpr Index kPoints = 16;
  const Index size = theta.columns();
  const auto radii = Buffer<double>::tabulate(distances.size(), [&](Index k) {
    if (distances[k] < kInfinity) return distances[k] / 8;
    // A lone node has no unit of length but its own size and that of its residue.
    return std::max(abs(r.nodes[k]), abs2(frobeniusNorm(r.g.rowRange(k, 1))) / abs(r.couplings[k])) / 8;
  });
  double error = 0;
  for (Index k = 0; k < r.nodes.size(); ++k) {
    const ComplexDense values = theta.evaluateMapped(circlesAround(r.nodes.slice(k, 1), radii.slice(k, 1), kPoints));
    const ComplexDense residue = laurentCoefficient(values, size, 0, kPoints, radii[k], 1);
    const ComplexDense constant = laurentCoefficient(values, size, 0, kPoints, radii[k], 0);
    const DenseView<Complex> g = r.g.rowRange(k, 1);
    const auto dual =
        ComplexDense::tabulate(size, 1, [&](Index j, Index) { return (j < r.positive ? 1.0 : -1.0) * conj(g(0, j)); });
    const ComplexDense misfit = product(dual, product(g, constant));
    addMultiple(r.couplings[k], residue, misfit);
    const double length = frobeniusNorm(g);
    const double magnitude = frobeniusNorm(constant) + frobeniusNorm(residue) / radii[k];
    error = worse(error, frobeniusNorm(misfit) / (magnitude * (length * length + abs(r.couplings[k]) * radii[k])));
    error = worse(error, frobeniusNorm(product(g, residue)) / (magnitude * length * radii[k]));
  }
  return error;
}

// Lists the residual and the function.
void boundaryRoutine(Arguments& in, Results& out) {
  const bool disk = in.flag();
  const View<Complex> nodes = in.vector<Complex>();
  const ComplexDense directions = readDense<Complex>(in);
  const View<double> couplings = in.vector<double>(nodes.size());
  if (directions.rows() != nodes.size()) fail(Code::kShape, "directions needs a row for each node");
  const Index positive = in.integer(1, directions.columns() - 1);
  const double tolerance = in.number();
  const Domain domain{disk, disk ? widestGap(nodes) : Complex{1}};
  const CoupledGenerator data = boundaryGenerator(domain, nodes, directions, positive, couplings);
  const Buffer<double> distances = separations<Complex>(data.nodes, "nodes", data.nodes, "nodes");

  const UnitaryCascade cascade =
      unitaryCascade(domain, boundaryGenerator(domain, nodes, directions, positive, couplings));
  if (cascade.theta.terms() < nodes.size()) {
    fail(Code::kSingular, "no such function exists: the coupling matrix is singular, with ", cascade.positive,
         " positive and ", cascade.negative, " negative pivots of ", nodes.size(), "; change the couplings");
  }
  const double residual = conditionError(cascade.theta, data, distances);
  requireResidual(residual, tolerance, "its conditions at the nodes");
  out.number(residual);
  cascade.theta.list(out);
}

const RoutineEntry boundaryEntry{"boundaryInterpolation", boundaryRoutine};

}  // namespace
}  // namespace structsolve
