#include "displacement/bjorck_pereyra.h"

#include <algorithm>
#include <numeric>

#include "displacement/kernels.h"
#include "runtime/list.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve::displacement {
namespace {

// Nodes in the order of elimination.
template <Scalar S>
struct OrderedNodes {
  explicit OrderedNodes(View<S> given) : values(Buffer<S>::copyOf(given)), order(given.size()) {
    std::iota(order.begin(), order.end(), 0);
  }

  Index size() const { return values.size(); }

  void swap(Index i, Index j) {
    if (i == j) return;
    values.swapEntries(i, j);
    std::swap(order[i], order[j]);
    sign = -sign;
  }

  // Real nodes, rising when `direction` is 1 and falling when it is −1.
  void sort(double direction) {
    List<Index> target = order;
    std::sort(target.begin(), target.end(),
              [&](Index i, Index j) { return direction * values.re()[i] < direction * values.re()[j]; });
    for (Index start = 0; start < size(); ++start) {
      Index i = start;
      for (; target[i] != start; i = std::exchange(target[i], i)) swap(i, target[i]);
      target[i] = i;
    }
  }

  // Step k takes the node with the largest Π |node − values[j]| over j < k, divided by Π |node − poles[j]| over j ≤ k.
  void pivot(View<S> poles) {
    if (size() == 0) return;
    const auto sizes = Buffer<double>::tabulate(size(), [&](Index i) {
      const double first = poles.empty() ? 1 : 1 / abs(values[i] - poles[0]);
      return kIsComplex<S> ? first * first : first;
    });
    const auto key = [&](Index i) { return poles.empty() ? abs(values[i]) : sizes[i]; };
    Index best = 0;
    for (Index i = 1; i < size(); ++i) best = key(i) > key(best) ? i : best;
    const Progress progress(static_cast<double>(size()));
    for (Index k = 0; k + 1 < size(); ++k) {
      progress.reach(static_cast<double>(k));
      swap(k, best);
      sizes.swapEntries(k, best);
      const S pole = poles.empty() ? S{} : poles[k + 1];
      best = k + 1 + dispatch([&]<Level L>() {
               return NodeKernels<L, S>::weigh(values.from(k + 1), values[k], poles.empty() ? nullptr : &pole,
                                               1 / sizes[k], sizes.from(k + 1));
             });
    }
  }

  Buffer<S> gather(View<S> b) const {
    return Buffer<S>::tabulate(size(), [&](Index i) { return b[order[i]]; });
  }

  void scatter(View<S> ordered, Span<S> x) const {
    for (Index i = 0; i < size(); ++i) x[order[i]] = ordered[i];
  }

  Buffer<S> values;
  List<Index> order;
  double sign = 1;  // of the permutation
};

// Whether the nodes are real and `direction`·(a − b) ≥ 0 for every a and b of the two lists.
template <Scalar S>
bool liesBeyond(double direction, View<S> a, View<S> b) {
  const auto least = [](double sign, View<S> nodes) {
    double result = kInfinity;
    for (Index i = 0; i < nodes.size(); ++i) {
      result = imag(nodes[i]) == 0 ? std::min(result, sign * real(nodes[i])) : -kInfinity;
    }
    return result;
  };
  return least(direction, a) >= -least(-direction, b);
}

// determinant *= Π (nodes[i] − origins[j]), over all pairs or over those with i > j.
template <Scalar S>
void multiplyGaps(View<S> nodes, View<S> origins, bool allPairs, LogDeterminant<S>& determinant) {
  for (Index j = 0; j < origins.size(); ++j) {
    checkpoint();
    dispatch(
        [&]<Level L>() { NodeKernels<L, S>::multiplyGaps(nodes.from(allPairs ? 0 : j + 1), origins[j], determinant); });
  }
}

template <Scalar S>
class VandermondeFactors final : public Factorization<S> {
 public:
  VandermondeFactors(View<S> nodes, int exponent) : nodes_(nodes), exponent_(exponent) {
    const auto zero = Buffer<S>::zeros(1);
    for (const double direction : {1.0, -1.0}) {
      if (!liesBeyond<S>(direction, nodes, zero)) continue;
      ordering_ = Ordering::kMonotone;
      nodes_.sort(direction);
      return;
    }
    nodes_.pivot({});
  }

  void solve(View<S> b, Span<S> x) const override {
    copy<S>(nodes_.gather(b), x);
    dispatch([&]<Level L>() { BjorckPereyraKernels<L, S>::vandermonde(ordering_, nodes_.values, x); });
    scaleByPowerOfTwo(exponent_, x, x);
  }

  void solveAdjoint(View<S> b, Span<S> x) const override {
    const auto work = Buffer<S>::copyOf(b);
    conjugate<S>(work);
    dispatch([&]<Level L>() { BjorckPereyraKernels<L, S>::transposedVandermonde(ordering_, nodes_.values, work); });
    conjugate<S>(work);
    nodes_.scatter(work, x);
    scaleByPowerOfTwo(exponent_, x, x);
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    LogDeterminant<S> determinant(Trust::kExact);
    // Tiny nodes are scaled up, lest their gaps underflow.
    const auto n = static_cast<double>(nodes_.size());
    const int shift = std::min(exponentOf(largestPart<S>(nodes_.values)), 0);
    const Buffer<S> nodes(nodes_.size());
    scaleByPowerOfTwo<S>(-shift, nodes_.values, nodes);
    multiplyGaps<S>(nodes, nodes, false, determinant);
    determinant.multiply(nodes_.sign);
    determinant.multiplyByPowerOfTwo(shift * n * (n - 1) / 2 - exponent_ * n);
    return determinant;
  }

  double bytes() const override { return 2 * nodes_.values.bytes(); }

 private:
  OrderedNodes<S> nodes_;
  int exponent_;
  Ordering ordering_ = Ordering::kPivoted;
};

template <Scalar S>
class CauchyFactors final : public Factorization<S> {
 public:
  CauchyFactors(View<S> t, View<S> s) : t_(t), s_(s) {
    for (const double direction : {1.0, -1.0}) {
      if (!liesBeyond(direction, t, s)) continue;
      ordering_ = Ordering::kMonotone;
      t_.sort(direction);
      s_.sort(-direction);
      return;
    }
    t_.pivot(s_.values);
  }

  void solve(View<S> b, Span<S> x) const override { solveWith(t_, s_, t_.gather(b), x); }

  // The transpose is minus the matrix with t and s exchanged.
  void solveAdjoint(View<S> b, Span<S> x) const override {
    const Buffer<S> work = s_.gather(b);
    conjugate<S>(work);
    solveWith(s_, t_, work, x);
    scale(-1.0, x, x);
    conjugate(x);
  }

  // Cauchy's formula: Π (t[i] − t[j])·(s[j] − s[i]) over i > j, divided by Π (t[i] − s[j]).
  std::optional<LogDeterminant<S>> logDeterminant() const override {
    const Index n = t_.size();
    LogDeterminant<S> determinant(Trust::kExact);
    LogDeterminant<S> divisor;
    multiplyGaps<S>(t_.values, t_.values, false, determinant);
    multiplyGaps<S>(s_.values, s_.values, false, determinant);
    multiplyGaps<S>(t_.values, s_.values, true, divisor);
    determinant.multiplyByLog(conj(divisor.sign()), -divisor.logAbs());
    determinant.multiply(t_.sign * s_.sign * (n / 2 % 2 == 0 ? 1 : -1));
    return determinant;
  }

  double bytes() const override { return 4 * t_.values.bytes(); }

 private:
  void solveWith(const OrderedNodes<S>& rows, const OrderedNodes<S>& columns, Span<S> work, Span<S> x) const {
    dispatch([&]<Level L>() { BjorckPereyraKernels<L, S>::cauchy(ordering_, rows.values, columns.values, work); });
    columns.scatter(work, x);
  }

  OrderedNodes<S> t_;
  OrderedNodes<S> s_;
  Ordering ordering_ = Ordering::kPivoted;
};

}  // namespace

template <Scalar S>
FactorizationPtr<S> factorVandermonde(View<S> nodes, int exponent) {
  return std::make_unique<VandermondeFactors<S>>(nodes, exponent);
}

template <Scalar S>
FactorizationPtr<S> factorCauchy(View<S> t, View<S> s) {
  return std::make_unique<CauchyFactors<S>>(t, s);
}

template FactorizationPtr<double> factorVandermonde(View<double>, int);
template FactorizationPtr<Complex> factorVandermonde(View<Complex>, int);
template FactorizationPtr<double> factorCauchy(View<double>, View<double>);
template FactorizationPtr<Complex> factorCauchy(View<Complex>, View<Complex>);

}  // namespace structsolve::displacement
