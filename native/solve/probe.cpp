#include "solve/probe.h"

#include "runtime/vector_ops.h"
#include "solve/refinement.h"

namespace structsolve {
namespace {

// Of the difference of the two products, of x, and of A·x.
template <Scalar S>
Norms compareWithAdjoint(const Operator<S>& a, const Weights& rows) {
  if (a.rows() == 0) return {};
  const Buffer<S> x = probeVector<S>(a.rows());
  const Buffer<S> image(x.size());
  const Buffer<S> difference(x.size());
  a.apply(x, image);
  a.applyAdjoint(x, difference);
  addMultiple<S>(-1, image, difference);
  rows.apply<S>(image, image);
  rows.apply<S>(difference, difference);
  return {.residual = norm2(difference), .x = norm2(x), .b = norm2(image)};
}

}  // namespace

template <Scalar S>
Buffer<S> probeVector(Index size) {
  return randomVector<S>(size, 4);
}

template <Scalar S>
double probeError(const Operator<S>& a, View<S> x, Span<S> product) {
  if (x.empty() || product.empty()) return 0;
  const Buffer<S> expected(a.rows());
  a.apply(x, expected);
  addMultiple<S>(-1, expected, product);
  const double error = norm2<S>(product);
  return error == 0 ? 0 : error / (a.norm() * norm2(x));
}

template <Scalar S>
double asymmetryOf(const Operator<S>& a) {
  const Norms norms = compareWithAdjoint(a, {});
  return norms.residual == 0 ? 0 : norms.residual / (a.norm() * norms.x);
}

template <Scalar S>
bool actsAsHermitian(const Operator<S>& a, double tolerance, const Weights& rows) {
  const Norms norms = compareWithAdjoint(a, rows);
  return norms.residual <= tolerance * norms.b;
}

template <Scalar S>
Probe<S>::Probe(const Operator<S>& a, const Factorization<S>& factors)
    : a_(a), factors_(factors), x_(probeVector<S>(a.rows())), b_(a.rows()) {
  const auto scratch = Buffer<S>::copyOf(x_);
  const double trueLength = norm2(x_);
  a.apply(x_, b_);
  factors.solve(b_, x_);
  addMultiple(-1.0, x_, scratch);
  doubt_ = std::sqrt(static_cast<double>(a.rows())) * norm2(scratch) / trueLength;
  norms_ = measure<S>(a, b_, x_, scratch);
  // A huge x must not flatter the residual.
  error_ = backwardErrorOf({norms_.residual, std::fmin(norms_.x, trueLength), norms_.b}, a.norm());
}

template <Scalar S>
double Probe<S>::errorAfterRefinement(double tolerance, int maxRefinements) const {
  return refine<S>(a_, factors_, {b_, x_, norms_}, tolerance, maxRefinements).backwardError;
}

template Buffer<double> probeVector(Index);
template Buffer<Complex> probeVector(Index);
template double probeError(const Operator<double>&, View<double>, Span<double>);
template double probeError(const Operator<Complex>&, View<Complex>, Span<Complex>);
template double asymmetryOf(const Operator<double>&);
template double asymmetryOf(const Operator<Complex>&);
template bool actsAsHermitian(const Operator<double>&, double, const Weights&);
template bool actsAsHermitian(const Operator<Complex>&, double, const Weights&);
template class Probe<double>;
template class Probe<Complex>;

}  // namespace structsolve
