// The square W with W(∞) = I, left[k]·W(zeros[k]) = 0 and W(poles[k])⁻¹·right[k] = 0 (Ball, Gohberg and Rodman 1990).
// Elimination on the generators of the coupling matrix left[i]·right[j]/(poles[j] − zeros[i]), with rook pivoting,
// gives one section for each pivot (Gohberg and Olshevsky 1994). O(size·n²). Generators that grow show in the residual.
#include "dense/product.h"
#include "interpolation/factors.h"
#include "interpolation/residuals.h"
#include "interpolation/separation.h"
#include "runtime/routine.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// The zeros with their left directions, or the poles with their right ones, a row each.
class Conditions {
 public:
  Conditions(Arguments& in, const char* name) : nodes(in.vector<Complex>()), directions(readDense<Complex>(in)) {
    if (directions.rows() != nodes.size() || directions.columns() == 0)
      fail(Code::kShape, name, " needs a row for each point");
    for (Index k = 0; k < nodes.size(); ++k) {
      const double norm = frobeniusNorm(directions.rowRange(k, 1));
      if (norm == 0) fail(Code::kInvalidArgument, name, "[", k, "] must be a direction, but is zero");
      for (Index j = 0; j < directions.columns(); ++j) directions(k, j) = directions(k, j) / norm;
    }
    order_ = Buffer<Complex>::copyOf(nodes);
    generator_ = ComplexDense::copyOf(directions);
    line_ = Buffer<Complex>(nodes.size());
  }

  Complex node(Index k) const { return order_[k]; }
  Buffer<Complex> row(Index k) const {
    return Buffer<Complex>::tabulate(generator_.columns(), [&](Index j) { return generator_(k, j); });
  }
  Complex lineAt(Index k) const { return line_[k]; }

  // Forms the line of the Schur complement that belongs to member k of the other side, and finds its largest entry.
  Index formLine(Index first, const Conditions& other, Index k, double sign) {
    const Span<Complex> line = line_.from(first);
    multiply(generator_.rowRange(first, line.size()), other.row(k), line);
    const LinearFactor<Complex> factor{.weight = sign, .hasPole = true, .pole = other.node(k)};
    dispatch([&]<Level L>() { LinearFactorKernels<L, Complex>::multiply(factor, order_.from(first), {}, line); });
    Index largest = first;
    for (Index i = first; i < line_.size(); ++i) largest = abs1(line_[i]) > abs1(line_[largest]) ? i : largest;
    return largest;
  }

  // Moves the pivot to position `first` and eliminates it.
  void eliminate(Index first, Index pivot) {
    order_.swapEntries(first, pivot);
    line_.swapEntries(first, pivot);
    for (Index j = 0; j < generator_.columns(); ++j) {
      const Span<Complex> column = generator_.column(j);
      column.swapEntries(first, pivot);
      addMultiple(-column[first] / line_[first], line_.from(first + 1), column.from(first + 1));
    }
  }

  View<Complex> nodes;
  ComplexDense directions;

 private:
  Buffer<Complex> order_;
  ComplexDense generator_;
  Buffer<Complex> line_;
};

// The largest |direction·W(node)|, beside the size of W there and half way to the nearest pole.
double zeroResidual(const RationalFunction& w, const Conditions& zeros, View<double> distances) {
  const Index n = zeros.nodes.size();
  const ComplexDense values = w.evaluateMapped(zeros.nodes);
  const ComplexDense nearby = w.evaluateMapped(Buffer<Complex>::tabulate(
      n, [&](Index k) { return zeros.nodes[k] + distances[k] / 2 * Complex{std::cos(1.0), std::sin(1.0)}; }));
  double residual = 0;
  for (Index k = 0; k < n; ++k) {
    const double misfit = frobeniusNorm(product(zeros.directions.rowRange(k, 1), valueAt(values, k, w.columns())));
    if (misfit != 0) residual = worse(residual, misfit / (norm2(values.column(k)) + norm2(nearby.column(k))));
  }
  return residual;
}

// Lists the residual and the function.
void tangentialRoutine(Arguments& in, Results& out) {
  constexpr int kMaxRookMoves = 4;
  Conditions zeros(in, "left");
  Conditions poles(in, "right");
  const double tolerance = in.number();
  const Index n = zeros.nodes.size();
  const Index size = zeros.directions.columns();
  if (poles.nodes.size() != n || poles.directions.columns() != size)
    fail(Code::kShape, "left and right must have one shape");
  const Buffer<double> fromZeros = separations(zeros.nodes, "zeros", poles.nodes, "poles");

  RationalFunction w({}, size, n);
  RationalFunction transposedInverse({}, size, n);
  for (Index k = 0; k < n; ++k) {
    checkpoint();
    Index i = k;
    Index j = k;
    for (int move = 0;; ++move) {
      i = zeros.formLine(k, poles, j, -1);
      const Index better = poles.formLine(k, zeros, i, 1);
      if (move == kMaxRookMoves || !(abs1(poles.lineAt(better)) > 2 * abs1(poles.lineAt(j)))) break;
      j = better;
    }
    const Complex pivot = zeros.lineAt(i);
    const Buffer<Complex> b = zeros.row(i);
    const Buffer<Complex> c = poles.row(j);
    // The rows began with norm 1, so this is what rounding leaves of a zero.
    if (!(abs(pivot * (poles.node(j) - zeros.node(i))) > 4 * kEpsilon * norm2(b) * norm2(c)) ||
        poles.lineAt(j) == Complex{}) {
      fail(Code::kSingular,
           "no such function exists: the coupling matrix left[i]·right[j]/(poles[j] − zeros[i]) has rank ", k, ", not ",
           n, "; change the directions");
    }
    scale(Complex{1} / pivot, c, c);
    w.append(poles.node(j), c, b);
    scale(-1.0, b, b);
    transposedInverse.append(zeros.node(i), b, c);
    zeros.eliminate(k, i);
    poles.eliminate(k, j);
  }
  const Buffer<double> fromPoles = separations(poles.nodes, "poles", zeros.nodes, "zeros");
  const double residual = worse(zeroResidual(w, zeros, fromZeros), zeroResidual(transposedInverse, poles, fromPoles));
  requireResidual(residual, tolerance, "its zeros and poles");
  out.number(residual);
  w.list(out);
}

const RoutineEntry tangentialEntry{"tangentialInterpolation", tangentialRoutine};

}  // namespace
}  // namespace structsolve
