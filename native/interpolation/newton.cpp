// Polynomial and rational interpolation in Newton's form, Σ c[k]·φ[k](z) with
// φ[k] = φ[k − 1]·(z − x[k − 1])/(z − y[k]), where the division stops when the poles y run out. O(n²).
// Each step takes the node where φ[k] is largest, which is Leja's order for a polynomial and partial pivoting in
// general, and downdates the values; that is backward stable (Olshevsky 2003; Reichel 1990).
#include <algorithm>

#include "interpolation/factors.h"
#include "interpolation/separation.h"
#include "runtime/pool.h"
#include "runtime/routine.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

constexpr Index kPointsInCache = 512;

// Factor k is scaled by the power of two weights[k], which keeps φ[k] near 1 on the nodes.
template <Scalar S>
struct NewtonForm {
  View<S> nodes;
  View<S> poles;
  View<S> coefficients;
  View<double> weights;

  void multiplyByFactor(Index k, double weight, View<S> points, S addend, Span<S> values) const {
    const bool hasPole = k < poles.size();
    const LinearFactor<S> factor{weight, k > 0, hasPole, k > 0 ? nodes[k - 1] : S{}, hasPole ? poles[k] : S{}};
    dispatch([&]<Level L>() { LinearFactorKernels<L, S>::multiply(factor, points, addend, values); });
  }

  Buffer<S> evaluate(View<S> points) const {
    auto values = Buffer<S>::zeros(points.size());
    const double flops = 8.0 * static_cast<double>(points.size() * nodes.size());
    parallelChunks(points.size(), kPointsInCache, flops, [&](Index start, Index count) {
      checkpoint();
      for (Index k = nodes.size() - 1; k >= 0; --k) {
        multiplyByFactor(k, weights[k], points.slice(start, count), coefficients[k], values.slice(start, count));
      }
    });
    return values;
  }
};

// Multiplies by factor k the Taylor coefficients at the points, of which those of one point follow each other.
template <Scalar S>
void multiplyTaylor(const NewtonForm<S>& form, Index k, View<S> points, View<double> orders, Span<S> values) {
  for (Index i = points.size() - 1; k > 0 && i >= 0; --i) {
    values[i] = (points[i] - form.nodes[k - 1]) * values[i] + (i > 0 && orders[i] > 0 ? S(values[i - 1]) : S{});
  }
  for (Index i = 0; k < form.poles.size() && i < points.size(); ++i) {
    values[i] = (values[i] - (i > 0 && orders[i] > 0 ? S(values[i - 1]) : S{})) / (points[i] - form.poles[k]);
  }
}

double requirePivot(double size) {
  if (size > 1e-300 && size < kInfinity) return timesPowerOfTwo(1.0, -exponentOf(size));
  fail(Code::kOverflow, "the nodes and poles are too close together or too far apart; scale them");
}

// `nodes` and `coefficients` start as the given nodes and values. Returns the values of the fit.
template <Scalar S>
Buffer<S> fitValues(View<S> given, View<S> poles, Span<S> nodes, Span<S> coefficients, Span<double> weights) {
  const Index n = given.size();
  const auto basis = Buffer<S>::tabulate(n, [](Index) { return S{1}; });
  const NewtonForm<S> form{nodes, poles, coefficients, weights};
  for (Index k = 0; k < n; ++k) {
    checkpoint();
    form.multiplyByFactor(k, 1, nodes.from(k), S{}, basis.from(k));
    Index pivot = k;
    double largest = 0;
    for (Index i = k; i < n; ++i) {
      const double size = abs1(basis[i]);
      if (size <= largest) continue;
      largest = size;
      pivot = i;
    }
    if (largest == 0) separations(given, "nodes", given, "nodes");
    weights[k] = requirePivot(largest);
    nodes.swapEntries(k, pivot);
    basis.swapEntries(k, pivot);
    coefficients.swapEntries(k, pivot);
    scale(weights[k], basis.from(k), basis.from(k));
    coefficients[k] /= basis[k];
    addMultiple(-coefficients[k], basis.from(k + 1), coefficients.from(k + 1));
  }

  return form.evaluate(given);
}

// The same elimination on Taylor coefficients, where a derivative waits for the one below it. Returns those of the fit.
template <Scalar S>
Buffer<S> fitHermite(View<S> given, View<double> orders, View<S> values, View<S> poles, Span<S> nodes,
                     Span<S> coefficients, Span<double> weights) {
  const Index n = given.size();
  const NewtonForm<S> form{nodes, poles, coefficients, weights};
  const auto rest = Buffer<S>::copyOf(values);
  const auto basis = Buffer<S>::tabulate(n, [&](Index i) { return S{orders[i] > 0 ? 0.0 : 1.0}; });
  std::vector<bool> used(n);
  for (Index k = 0; k < n; ++k) {
    checkpoint();
    multiplyTaylor<S>(form, k, given, orders, basis);
    Index pivot = -1;
    for (Index i = 0; i < n; ++i) {
      if (used[i] || (i > 0 && orders[i] > 0 && !used[i - 1])) continue;
      if (pivot < 0 || abs1(S(basis[i])) > abs1(S(basis[pivot]))) pivot = i;
    }
    used[pivot] = true;
    for (Index i = 0; basis[pivot] == S{} && i < n; ++i) {
      if (orders[i] == 0 && given[i] == given[pivot] && static_cast<double>(pivot - i) != orders[pivot]) {
        fail(Code::kInvalidArgument, "two nodes are equal; list each once, with its whole multiplicity");
      }
    }
    nodes[k] = given[pivot];
    weights[k] = requirePivot(abs1(S(basis[pivot])));
    scale(weights[k], basis, basis);
    coefficients[k] = S(rest[pivot]) / S(basis[pivot]);
    addMultiple(-S(coefficients[k]), basis, rest);
  }
  auto fitted = Buffer<S>::zeros(n);
  for (Index k = n - 1; k >= 0; --k) {
    checkpoint();
    for (Index i = 0; i < n; ++i) fitted[i] += orders[i] > 0 ? S{} : S(coefficients[k]);
    multiplyTaylor<S>(form, k, given, orders, fitted);
    scale(weights[k], fitted, fitted);
  }
  return fitted;
}

// Lists the nodes in their new order, the coefficients, the weights and the residual.
template <Scalar S>
void interpolate(Arguments& in, Results& out) {
  const View<S> given = in.vector<S>();
  const Index n = given.size();
  const View<S> values = in.vector<S>(n);
  const View<S> poles = in.vector<S>();
  const double tolerance = in.number();
  const View<double> orders = in.skipAbsent() ? View<double>() : in.vector<double>(n);
  if (poles.size() > n)
    fail(Code::kShape, "poles may have at most ", n, " entries, as nodes has, but has ", poles.size());
  separations(poles, "poles", given, "nodes");

  const auto nodes = Buffer<S>::copyOf(given);
  const auto coefficients = Buffer<S>::copyOf(values);
  const Buffer<double> weights(n);
  const Buffer<S> misfit = orders.empty() ? fitValues<S>(given, poles, nodes, coefficients, weights)
                                          : fitHermite<S>(given, orders, values, poles, nodes, coefficients, weights);
  addMultiple(S{-1}, values, misfit);
  const double residual = largestPart(misfit) == 0 ? 0 : largestPart(misfit) / largestPart(values);
  if (!(residual <= tolerance)) {
    fail(Code::kNotConverged, "the interpolant misses the values by ", residual,
         " of the largest, above the tolerance of ", tolerance,
         "; use fewer nodes, or nodes that crowd towards the ends");
  }
  out.vector<S>(nodes);
  out.vector<S>(coefficients);
  out.vector<double>(weights);
  out.number(residual);
}

void interpolateRoutine(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() { interpolate<S>(in, out); });
}

void evaluateNewtonRoutine(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    const View<S> nodes = in.vector<S>();
    const NewtonForm<S> form{nodes, in.vector<S>(), in.vector<S>(nodes.size()), in.vector<double>(nodes.size())};
    const Buffer<S> values = form.evaluate(in.vector<S>());
    for (Index i = 0; i < values.size(); ++i) {
      if (!isFinite(values[i]))
        fail(Code::kOverflow, "the value at points[", i, "] does not fit in a double; is it a pole?");
    }
    out.vector<S>(values);
  });
}

const RoutineEntry interpolateEntry{"dividedDifferences", interpolateRoutine};
const RoutineEntry newtonEvaluateEntry{"evaluateNewton", evaluateNewtonRoutine};

}  // namespace
}  // namespace structsolve
