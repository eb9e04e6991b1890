// The suboptimal Nehari and Nehari–Takagi problems for simple poles in the left half-plane: a function with the
// residues left[k]·right[k] that is within a bound on the imaginary axis (Ball, Gohberg and Rodman 1990; Gohberg and
// Olshevsky 1994). The coupling matrix is [Q I; I P], with the Gramians P and Q. Each positive eigenvalue past the n-th
// is a Hankel singular value above the bound, and costs one further pole in the left half-plane. O((p + q)·n²).
#include <algorithm>

#include "dense/product.h"
#include "interpolation/residuals.h"
#include "interpolation/separation.h"
#include "interpolation/unitary_cascade.h"
#include "runtime/routine.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

CoupledGenerator nehariGenerator(View<Complex> poles, DenseView<Complex> left, DenseView<Complex> right, double bound) {
  const Index n = poles.size();
  const Index p = left.columns();
  CoupledGenerator r{Buffer<Complex>(2 * n), ComplexDense::zeros(2 * n, p + right.columns()), p,
                     std::vector<Index>(2 * n), Buffer<Complex>(2 * n)};
  fill(r.couplings, 1.0);
  for (Index k = 0; k < n; ++k) {
    r.nodes[k] = -conj(poles[k]);
    r.nodes[n + k] = poles[k];
    r.partners[k] = n + k;
    r.partners[n + k] = k;
    // The two factors of a residue share its size, which balances P and Q.
    const double leftNorm = frobeniusNorm(left.rowRange(k, 1));
    const double rightNorm = frobeniusNorm(right.rowRange(k, 1));
    const double share = std::sqrt(leftNorm) * std::sqrt(rightNorm) / std::sqrt(bound);
    if (share == 0) fail(Code::kInvalidArgument, "the residue at poles[", k, "] is zero; leave that pole out");
    for (Index j = 0; j < p; ++j) r.g(k, j) = conj(left(k, j)) / leftNorm * share;
    for (Index j = 0; j < right.columns(); ++j) r.g(n + k, p + j) = -right(k, j) / rightNorm * share;
  }
  return r;
}

// The function is Θ₁₂·Θ₂₂⁻¹, so Θ₂₂ must be analytic at each pole, and Θ₁₂ have the given residue times Θ₂₂.
// A contour integral of the function itself would take in any further pole that lies close by.
double residueError(const RationalFunction& theta, View<Complex> poles, View<double> distances, DenseView<Complex> left,
                    DenseView<Complex> right, double bound) {
  constexpr Index kPoints = 8;
  const Index p = left.columns();
  const Index q = right.columns();
  const auto radii =
      Buffer<double>::tabulate(poles.size(), [&](Index k) { return std::min(distances[k], -poles[k].re) / 64; });
  const ComplexDense values = theta.evaluateMapped(circlesAround(poles, radii, kPoints));
  double error = 0;
  for (Index k = 0; k < poles.size(); ++k) {
    const ComplexDense given = product(left.rowRange(k, 1).transposed(), right.rowRange(k, 1));
    const ComplexDense residue = laurentCoefficient(values, p + q, k, kPoints, radii[k], 1);
    const ComplexDense constant = laurentCoefficient(values, p + q, k, kPoints, radii[k], 0);
    const DenseSpan<Complex> misfit = residue.columnRange(p, q);
    const double size = frobeniusNorm(misfit) +
                        (frobeniusNorm(given) / bound - poles[k].re) * frobeniusNorm(constant.columnRange(p, q));
    addProduct(Complex{-1 / bound}, given, constant.block(p, p, q, q), misfit.rowRange(0, p));
    error = worse(error, frobeniusNorm(misfit) / size);
  }
  return error;
}

// Lists the number of further poles, the residual and the function.
void nehariRoutine(Arguments& in, Results& out) {
  const View<Complex> poles = in.vector<Complex>();
  const ComplexDense left = readDense<Complex>(in);
  const ComplexDense right = readDense<Complex>(in);
  const double bound = in.number();
  const Index allowed = in.integer();
  const double tolerance = in.number();
  const Index n = poles.size();
  if (left.rows() != n || right.rows() != n || left.empty() || right.empty())
    fail(Code::kShape, "left and right need a row for each pole");
  for (Index k = 0; k < n; ++k) {
    if (!(poles[k].re < 0))
      fail(Code::kInvalidArgument, "poles[", k, "] must lie in the left half-plane, but has the real part ",
           poles[k].re);
  }
  const Buffer<double> distances = separations(poles, "poles", poles, "poles");

  auto [f, positive, negative] = unitaryCascade({}, nehariGenerator(poles, left, right, bound));
  if (positive + negative < 2 * n)
    fail(Code::kSingular, "bound equals a Hankel singular value, or the data overflows; change bound a little");
  if (positive - n > allowed) {
    fail(Code::kNotPositiveDefinite, "no function of norm at most ", bound, " has these residues and at most ", allowed,
         " other poles in the left half-plane: the coupling matrix has ", positive, " positive and ", negative,
         " negative eigenvalues; raise bound, or set extraPoles to ", positive - n);
  }
  const double misfit = residueError(f, poles, distances, left, right, bound);
  f.setParameter(ComplexDense::zeros(left.columns(), right.columns()), bound);
  const double residual = worse(misfit, f.sampledNorm() / bound - 1);
  requireResidual(residual, tolerance, "the residues or the bound");
  out.number(static_cast<double>(positive - n));
  out.number(residual);
  f.list(out);
}

const RoutineEntry nehariEntry{"nehari", nehariRoutine};

}  // namespace
}  // namespace structsolve
