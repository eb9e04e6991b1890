// The structure "confluent-vandermonde": the row of order d at node x has the Taylor coefficients C(k, d)·xᵏ⁻ᵈ.
// Its method "bjorck-pereyra" takes divided differences and expands Newton's form (Björck and Elfving 1973), in O(n²).
#include <algorithm>

#include "runtime/extended.h"
#include "runtime/list.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/precise_product.h"
#include "solve/registry.h"

namespace structsolve::nodes {
namespace {

// Leaves room for a sum of 2³⁰ such entries.
constexpr double kMaxEntryBits = 980;

template <Scalar S>
class Confluent final : public Matrix<S> {
 public:
  // The description is: the node of each row, its order, and the number of columns.
  explicit Confluent(Arguments& in) : Confluent(in.vector<S>(), in) {}

  View<S> nodes() const { return nodes_; }
  Index order(Index i) const { return orders_[i]; }

  void apply(View<S> x, Span<S> y) const override {
    setZero(y);
    forColumns([&](Index k, View<S> column) { addMultiple<S>(x[k], column, y); });
  }
  void applyAdjoint(View<S> x, Span<S> y) const override {
    forColumns([&](Index k, View<S> column) { y[k] = dot<S>(column, x); });
  }

  void column(Index k, Span<S> entries) const override {
    double binomial = 0;
    for (Index i = 0; i < this->rows(); ++i) {
      const Index d = orders_[i];
      binomial = d == 0 ? 1 : binomial * static_cast<double>(k - d + 1) / static_cast<double>(d);
      const S power = extended::rounded(extended::power(extended::widen(nodes()[i]), std::max<Index>(k - d, 0)));
      entries[i] = d > k ? S{} : timesPowerOfTwo(binomial * power, -this->exponent_);
    }
  }

  double bytes() const override { return 3 * nodes_.bytes(); }
  std::string singularityHint() const override { return "List each node once, with its whole multiplicity"; }
  std::optional<Scaling> findScaling(Aim aim) const override { return equilibrate(sizesByColumns(*this), aim); }

  PreciseProduct<S> preciseProduct(int /*bits*/) const override {
    return [this](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
      const Index m = this->rows();
      ExtendedBuffer<S> current(m);
      column(0, current.high);
      for (Index k = 0; m > 0 && k < this->columns(); ++k) {
        addColumnShare<S>(adjoint, k, current, x, sum);
        ExtendedBuffer<S> next(m);
        multiplyEntries<S>(follows_.from(1), current.high.first(m - 1), next.high.from(1));
        multiplyEntries<S>(follows_.from(1), current.low.first(m - 1), next.low.from(1));
        extended::addProducts<S>({nodes()}, current, next);
        std::swap(current, next);
      }
    };
  }

 private:
  Confluent(View<S> given, Arguments& rest) : Confluent(given, rest.vector<double>(given.size()), rest) {}
  Confluent(View<S> given, View<double> orders, Arguments& rest)
      : Matrix<S>(given.size(), rest.integer()),
        nodes_(Buffer<S>::copyOf(given)),
        orders_(given.size()),
        follows_(given.size()) {
    const auto degree = static_cast<double>(this->columns() - 1);
    double binomialBits = 0;
    for (Index i = 0; i < given.size(); ++i) {
      orders_[i] = i > 0 && orders[i] > 0 ? orders_[i - 1] + 1 : 0;
      follows_[i] = orders_[i] > 0 ? 1 : 0;
      const auto d = static_cast<double>(orders_[i]);
      if (d > degree) continue;
      binomialBits = d == 0 ? 0 : binomialBits + std::log2((degree - d + 1) / d);
      const double bits = binomialBits + (degree - d) * std::log2(abs(given[i]));
      if (binomialBits > kMaxEntryBits || bits > kMaxEntryBits) {
        fail(Code::kOverflow, "a derivative of order ", d, " of a polynomial of degree ", degree,
             " overflows at a node of size ", abs(given[i]),
             "; scale the nodes towards the unit disk, or use fewer columns");
      }
      if (bits > this->exponent_) this->exponent_ = static_cast<int>(bits);
    }
  }

  template <class Visit>
  void forColumns(const Visit& visit) const {
    const Index m = this->rows();
    Buffer<S> current(m);
    Buffer<S> next(m);
    column(0, current);
    for (Index k = 0; k < this->columns(); ++k) {
      checkpoint();
      visit(k, current);
      multiplyEntries<S>(nodes_, current, next);
      if (m > 1) addProducts<S>(1, follows_.from(1), current.first(m - 1), next.from(1));
      std::swap(current, next);
    }
  }

  Buffer<S> nodes_;
  List<Index> orders_;
  // 1 for a derivative, and 0 for a value.
  Buffer<S> follows_;
};

template <Scalar S>
class HermiteFactors final : public Factorization<S> {
 public:
  // Puts the nodes in Leja's order, each with all of its rows.
  explicit HermiteFactors(const Confluent<S>& a) : a_(a) {
    const View<S> x = a.nodes();
    List<Index> waiting;
    List<double> sizes(x.size());
    for (Index i = 0; i < x.size(); ++i) {
      if (a.order(i) == 0) waiting.push_back(i);
    }
    while (!waiting.empty()) {
      checkpoint();
      const auto best =
          std::ranges::max_element(waiting, {}, [&](Index i) { return rows_.empty() ? abs(x[i]) : sizes[i]; });
      const Index first = *best;
      waiting.erase(best);
      Index end = first;
      for (; end < x.size() && a.order(end) == end - first; ++end) rows_.push_back(end);
      for (const Index i : waiting) {
        if (x[i] == x[first]) fail(Code::kBreakdown, "method 'bjorck-pereyra' needs distinct nodes");
        sizes[i] += static_cast<double>(end - first) * std::log(abs(x[i] - x[first]));
      }
    }
  }

  void solve(View<S> b, Span<S> c) const override {
    const Index n = b.size();
    for (Index j = 0; j < n; ++j) c[j] = timesPowerOfTwo(b[rows_[j]], a_.exponent());
    for (Index k = 1; k < n; ++k) {
      checkpoint();
      for (Index j = n - 1; j >= k; --j) {
        if (a_.order(rows_[j]) < k) c[j] = (c[j] - c[partner(j, k)]) / (node(j) - node(j - k));
      }
    }
    for (Index k = n - 2; k >= 0; --k) {
      checkpoint();
      for (Index j = k; j + 1 < n; ++j) c[j] -= node(k) * c[j + 1];
    }
  }

  void solveAdjoint(View<S> b, Span<S> y) const override {
    const Index n = b.size();
    const auto c = Buffer<S>::copyOf(b);
    for (Index k = 0; k + 1 < n; ++k) {
      checkpoint();
      for (Index j = n - 2; j >= k; --j) c[j + 1] -= conj(node(k)) * c[j];
    }
    for (Index k = n - 1; k >= 1; --k) {
      checkpoint();
      for (Index j = k; j < n; ++j) {
        if (a_.order(rows_[j]) >= k) continue;
        c[j] /= conj(node(j) - node(j - k));
        c[partner(j, k)] -= c[j];
      }
    }
    for (Index j = 0; j < n; ++j) y[rows_[j]] = timesPowerOfTwo(S(c[j]), a_.exponent());
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    LogDeterminant<S> result(Trust::kExact);
    const View<S> x = a_.nodes();
    for (Index j = 0; j < x.size(); ++j) {
      checkpoint();
      for (Index i = 0; i < j - a_.order(j); ++i) result.multiply(x[j] - x[i]);
      result.multiplyByPowerOfTwo(-a_.exponent());
    }
    return result;
  }

  double bytes() const override { return static_cast<double>(rows_.size() * sizeof(Index)); }

 private:
  S node(Index j) const { return a_.nodes()[rows_[j]]; }
  // Where the difference of order k − 1 that ends at row j − 1 is. On one node it is a Taylor coefficient.
  Index partner(Index j, Index k) const { return j - 1 - std::max<Index>(a_.order(rows_[j - 1]) - (k - 1), 0); }

  const Confluent<S>& a_;
  List<Index> rows_;
};

template <Scalar S>
Method<S> hermiteMethod(const Confluent<S>& a, const Rung& /*rung*/) {
  requireSquare(a, "method 'bjorck-pereyra'");
  return {.bytes = a.bytes(), .factor = [&a] { return std::make_unique<HermiteFactors<S>>(a); }, .entrywise = true};
}

const StructureEntry<Confluent> confluentEntry{"confluent-vandermonde"};
const MethodEntry<Confluent, hermiteMethod<double>, hermiteMethod<Complex>> hermiteEntry{"bjorck-pereyra"};

}  // namespace
}  // namespace structsolve::nodes
