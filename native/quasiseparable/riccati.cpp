// The methods "cholesky" and "lu": A = (I + L̃)·D̃·(I + Ũ)*, where L̃ and Ũ keep the outputs and transitions of A and
// get new inputs, the gains, from a Riccati recursion (Dewilde and van der Veen 1998; Eidelman and Gohberg 1999).
// O(order³) a step. When the realization does not vary, the recursion stops once it has converged.
// There is no pivoting, so it is stable for definite matrices alone.
#include "quasiseparable/riccati.h"

#include "dense/product.h"
#include "runtime/powers.h"
#include "runtime/system.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// One step, for orders that are known when compiling, or for any when kOrder is 0. With M the coupling of the two
// states, and A, b, c and B, e, f the transitions, inputs and outputs of L and U:
//   pivot = d − c·M·f*,  k = (b − A·M·f*)/pivot,  l = (e − B·M*·c*)/conj(pivot),  M ← A·M·B* + k·pivot·l*.
template <Scalar S, Index kOrder>
class RiccatiStep {
 public:
  explicit RiccatiStep(const Quasiseparable<S>& a)
      : lower_(a.lower().view()),
        upper_(a.upper().view()),
        diagonal_(a.diagonal()),
        hermitian_(a.isHermitian()),
        coupling_(Dense<S>::zeros(rows(), columns())),
        previous_(rows(), columns()),
        moved_(rows(), columns()),
        seen_(columns()) {}

  // Writes the gains and returns the pivot. A Hermitian matrix may pass one vector for both gains.
  S operator()(Index k, Span<S> lowerGain, Span<S> upperGain) {
    const View<S> c = lower_.output[k];
    const View<S> f = upper_.output[k];
    const DenseView<S> b = upper_.transitionAt(k);
    const DenseView<S> a = lower_.transitionAt(k);
    if constexpr (kOrder == 0) {
      multiply(a, coupling_, moved_);
    } else {
      forEntries(
          [&](Index i, Index j) { moved_(i, j) = sum(kOrder, [&](Index t) { return a(i, t) * coupling_(t, j); }); });
    }
    for (Index j = 0; j < columns(); ++j) seen_[j] = sum(rows(), [&](Index i) { return c[i] * coupling_(i, j); });
    S pivot = diagonal_[k][0] - sum(columns(), [&](Index j) { return seen_[j] * conj(f[j]); });
    if (hermitian_) pivot = real(pivot);
    const S inverse = S{1} / pivot;
    for (Index i = 0; i < rows(); ++i) {
      lowerGain[i] =
          (lower_.input[k][i] - sum(columns(), [&](Index j) { return moved_(i, j) * conj(f[j]); })) * inverse;
    }
    for (Index i = 0; i < columns() && !hermitian_; ++i) {
      upperGain[i] =
          (upper_.input[k][i] - sum(columns(), [&](Index j) { return b(i, j) * conj(seen_[j]); })) * conj(inverse);
    }
    std::swap(coupling_, previous_);
    forEntries([&](Index i, Index j) { coupling_(i, j) = lowerGain[i] * pivot * conj(upperGain[j]); });
    if constexpr (kOrder == 0) {
      addProduct(S{1}, moved_, b.adjoint(), coupling_);
    } else {
      forEntries([&](Index i, Index j) {
        coupling_(i, j) += sum(kOrder, [&](Index t) { return moved_(i, t) * conj(b(j, t)); });
      });
    }
    // The gains would not damp a skew part that rounding had brought in.
    forEntries([&](Index i, Index j) {
      if (hermitian_ && i <= j) coupling_(i, j) = i == j ? S(real(coupling_(i, i))) : conj(coupling_(j, i));
    });
    return pivot;
  }

  // The last step changed each row of M by no more than its rounding errors.
  bool hasConverged() const {
    for (Index i = 0; i < rows(); ++i) {
      double size = 0;
      double change = 0;
      for (Index j = 0; j < columns(); ++j) {
        size += abs1(coupling_(i, j));
        change += abs1(coupling_(i, j) - previous_(i, j));
      }
      if (!(change <= kEpsilon * size)) return false;
    }
    return true;
  }

 private:
  Index rows() const { return kOrder == 0 ? lower_.order() : kOrder; }
  Index columns() const { return kOrder == 0 ? upper_.order() : kOrder; }

  template <class Term>
  static S sum(Index count, const Term& term) {
    S total{};
    for (Index i = 0; i < count; ++i) total += term(i);
    return total;
  }

  template <class Body>
  void forEntries(const Body& body) const {
    for (Index j = 0; j < columns(); ++j) {
      for (Index i = 0; i < rows(); ++i) body(i, j);
    }
  }

  RealizationView<S> lower_;
  RealizationView<S> upper_;
  StepValues<S> diagonal_;
  bool hermitian_;
  Dense<S> coupling_;
  Dense<S> previous_;
  Dense<S> moved_;
  Buffer<S> seen_;
};

template <Scalar S>
class RiccatiFactors final : public Factorization<S> {
 public:
  RiccatiFactors(const Quasiseparable<S>& a, bool definite) : a_(a), definite_(definite) {
    if (definite && !a.isHermitian()) {
      fail(Code::kNotPositiveDefinite, "Cholesky needs a Hermitian matrix: one with a real diagonal and no `upper`");
    }
    const SubnormalMode flush(SubnormalMode::kFlush);
    const Index order = a.lower().order == a.upper().order ? a.lower().order : 0;
    if (order == 1) {
      eliminate(RiccatiStep<S, 1>(a));
    } else if (order == 2) {
      eliminate(RiccatiStep<S, 2>(a));
    } else if (order == 3) {
      eliminate(RiccatiStep<S, 3>(a));
    } else {
      eliminate(RiccatiStep<S, 0>(a));
    }
  }

  void solve(View<S> b, Span<S> x) const override {
    runPass(PassKind::kSolve, lower(), b, x);
    divideByPivots(x);
    runPass(PassKind::kSolveAdjoint, upper(), x, x);
  }

  void solveAdjoint(View<S> b, Span<S> x) const override {
    runPass(PassKind::kSolve, upper(), b, x);
    conjugate(x);
    divideByPivots(x);
    conjugate(x);
    runPass(PassKind::kSolveAdjoint, lower(), x, x);
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override { return determinant_; }
  double bytes() const override { return inversePivots_.bytes() + lowerGains_.bytes() + upperGains_.bytes(); }

  RealizationView<S> lower() const { return withInput(a_.lower(), lowerGains_); }
  RealizationView<S> upper() const { return a_.isHermitian() ? lower() : withInput(a_.upper(), upperGains_); }
  S inversePivot(Index k) const { return inversePivots_[std::min(k, steps_ - 1)]; }

 private:
  static constexpr Index kFirstCapacity = 1024;

  template <class Step>
  void eliminate(Step step) {
    const Index n = a_.rows();
    const Index r = a_.lower().order;
    const Index s = a_.upper().order;
    const Index settled = std::max({a_.lower().view().settled(), a_.upper().view().settled(), a_.diagonal().last});
    const Index stride = 1 + 4096 / (1 + r * s);
    const Progress progress(static_cast<double>(n));
    for (Index k = 0, report = 0; k < n; ++k) {
      if (k == report) {
        progress.reach(static_cast<double>(k));
        report += stride;
      }
      if (k == inversePivots_.size()) reserve(std::min(n, std::max({kFirstCapacity, 4 * k, settled + 1})));
      const Span<S> lowerGain = lowerGains_.slice(k * r, r);
      const S pivot = step(k, lowerGain, a_.isHermitian() ? lowerGain : upperGains_.slice(k * s, s));
      requireUsable(pivot, k + 1);
      inversePivots_[k] = S{1} / pivot;
      determinant_.multiply(pivot);
      steps_ = k + 1;
      if (k < settled || !step.hasConverged()) continue;
      const Index rest = n - steps_;
      return determinant_.multiplyByLog(signPower(phase(pivot), rest),
                                        static_cast<double>(rest) * std::log(abs(pivot)));
    }
  }

  void requireUsable(S pivot, Index order) const {
    if (definite_ && !(real(pivot) > 0)) {
      fail(Code::kNotPositiveDefinite, "the leading minor of order ", order, " is not positive");
    }
    if (!isFinite(pivot) || !(abs1(pivot) > 1e-290)) {
      fail(Code::kBreakdown, "the leading minor of order ", order, " is singular; method 'band-lu' pivots past it");
    }
  }

  void reserve(Index steps) {
    const auto grow = [&](Buffer<S>& values, Index width) {
      Buffer<S> larger(steps * width);
      copy(values, larger.first(values.size()));
      values = std::move(larger);
    };
    grow(inversePivots_, 1);
    grow(lowerGains_, a_.lower().order);
    if (!a_.isHermitian()) grow(upperGains_, a_.upper().order);
  }

  RealizationView<S> withInput(const Realization<S>& l, View<S> gains) const {
    RealizationView<S> view = l.view();
    view.input = {gains.first(steps_ * l.order), l.order};
    return view;
  }

  void divideByPivots(Span<S> x) const {
    if (x.empty()) return;
    multiplyEntries(inversePivots_.first(steps_), x.first(steps_), x.first(steps_));
    scale(inversePivot(steps_), x.from(steps_), x.from(steps_));
  }

  const Quasiseparable<S>& a_;
  bool definite_;
  Index steps_ = 0;
  Buffer<S> inversePivots_;
  Buffer<S> lowerGains_;
  Buffer<S> upperGains_;
  LogDeterminant<S> determinant_;
};

template <Scalar S, bool kDefinite>
Method<S> riccatiMethod(const Quasiseparable<S>& a, const Rung& /*rung*/) {
  const Index width = 1 + a.lower().order + (a.isHermitian() ? 0 : a.upper().order);
  return {.bytes = bytesOf<S>(static_cast<double>(a.rows() * width)),
          .factor = [&a] { return std::make_unique<RiccatiFactors<S>>(a, kDefinite); }};
}

const MethodEntry<Quasiseparable, riccatiMethod<double, true>, riccatiMethod<Complex, true>> choleskyEntry{"cholesky"};
const MethodEntry<Quasiseparable, riccatiMethod<double, false>, riccatiMethod<Complex, false>> luEntry{"lu"};

}  // namespace

template <Scalar S>
RealizedCholesky<S> realizeCholesky(const Quasiseparable<S>& a) {
  const RiccatiFactors<S> factors(a, true);
  const RealizationView<S> l = factors.lower();
  return {{l.order(), Buffer<S>::copyOf(l.output.values), Buffer<S>::copyOf(l.transition.values),
           Buffer<S>::copyOf(l.input.values)},
          Buffer<S>::tabulate(a.rows(), [&](Index k) { return S(1 / std::sqrt(real(factors.inversePivot(k)))); })};
}

template RealizedCholesky<double> realizeCholesky(const Quasiseparable<double>&);
template RealizedCholesky<Complex> realizeCholesky(const Quasiseparable<Complex>&);

}  // namespace structsolve
