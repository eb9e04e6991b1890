#include "displacement/polynomial_values.h"

#include <algorithm>

#include "displacement/cauchy_product.h"
#include "displacement/kernels.h"
#include "runtime/pool.h"
#include "runtime/system.h"
#include "runtime/vector_ops.h"

namespace structsolve::displacement {
namespace {

// The state of this many nodes fits the first-level cache.
constexpr Index kNodesToChunk = 384;
// Sums are formed in runs of this many terms, so that their rounding errors grow with the root of n/kRun.
constexpr Index kRun = 64;
// Each piece of sumMoments needs a vector of its own.
constexpr Index kMaxPieces = 8;

template <Scalar S>
double flopsOf(Index rows, Index columns) {
  return bytesOf<S>(static_cast<double>(rows * columns));
}

}  // namespace

// Near ±1 the three-term recurrence loses n²·ε, so there it runs on differences (Reinsch; see Gentleman 1969).
template <Scalar S>
PolynomialColumns<S>::PolynomialColumns(Polynomials basis, View<S> nodes)
    : basis_(basis), values_(nodes.size()), slopes_(Buffer<S>::copyOf(nodes)) {
  fill<S>(values_, 1);
  if (basis == Polynomials::kPowers) return;
  signs_ = Buffer<double>::tabulate(nodes.size(),
                                    [&](Index i) { return abs(real(nodes[i])) < 0.5 ? 0 : phase(real(nodes[i])); });
  carried_ = Buffer<S>::tabulate(nodes.size(),
                                 [&](Index i) { return signs_[i] == 0 ? nodes[i] : 1.0 - signs_[i] * nodes[i]; });
  for (Index i = 0; i < nodes.size(); ++i) slopes_[i] = 2.0 * (nodes[i] - signs_[i]);
}

template <Scalar S>
void PolynomialColumns<S>::advance() {
  ++degree_;
  if (basis_ == Polynomials::kPowers) return multiplyEntries<S>(slopes_, values_, values_);
  dispatch([&]<Level L>() { NodeKernels<L, S>::advanceChebyshev({slopes_, signs_, values_, carried_}); });
}

template <Scalar S>
void evaluatePolynomial(Polynomials basis, View<S> nodes, View<S> coefficients, Span<S> y) {
  const SubnormalMode mode(SubnormalMode::kFlush);
  const Index n = coefficients.size();
  setZero(y);
  parallelChunks(nodes.size(), kNodesToChunk, flopsOf<S>(nodes.size(), n), [&](Index start, Index count) {
    PolynomialColumns<S> columns(basis, nodes.slice(start, count));
    const Buffer<S> sum(count);
    for (Index first = 0; first < n; first += kRun) {
      checkpoint();
      setZero<S>(sum);
      for (Index j = first; j < std::min(first + kRun, n); ++j, columns.advance()) {
        addMultiple<S>(coefficients[j], columns.values(), sum);
      }
      addMultiple<S>(1, sum, y.slice(start, count));
    }
  });
}

template <Scalar S>
void sumMoments(Polynomials basis, View<S> nodes, View<S> weights, Span<S> y) {
  const SubnormalMode mode(SubnormalMode::kFlush);
  const Support support = supportOf(weights);
  const Index n = y.size();
  const Index chunks = ceilDivide(support.count, kNodesToChunk);
  const auto sums = Dense<S>::zeros(n, std::min(chunks, kMaxPieces));
  parallelFor(sums.columns(), flopsOf<S>(support.count, n), [&](Index piece) {
    for (Index chunk = piece; chunk < chunks; chunk += sums.columns()) {
      const Index start = support.start + chunk * kNodesToChunk;
      const Index count = std::min(kNodesToChunk, support.count - chunk * kNodesToChunk);
      PolynomialColumns<S> columns(basis, nodes.slice(start, count));
      for (Index j = 0; j < n; ++j, columns.advance()) {
        if (j % kRun == 0) checkpoint();
        sums(j, piece) += dot(columns.values(), weights.slice(start, count));
      }
    }
  });
  setZero(y);
  for (Index piece = 0; piece < sums.columns(); ++piece) addMultiple<S>(1, sums.column(piece), y);
}

template class PolynomialColumns<double>;
template class PolynomialColumns<Complex>;
template void evaluatePolynomial(Polynomials, View<double>, View<double>, Span<double>);
template void evaluatePolynomial(Polynomials, View<Complex>, View<Complex>, Span<Complex>);
template void sumMoments(Polynomials, View<double>, View<double>, Span<double>);
template void sumMoments(Polynomials, View<Complex>, View<Complex>, Span<Complex>);

}  // namespace structsolve::displacement
