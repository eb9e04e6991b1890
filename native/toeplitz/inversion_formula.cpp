// T⁻¹ as the Bezoutian of the polynomials u(z) and v(z) + zⁿ (Heinig and Rost 1984). With L and U the lower and upper
// triangular Toeplitz matrices of their coefficients, T⁻¹ = L(u)·U(v) − L(v)·U(u) for every nonsingular T: unlike
// Gohberg and Semencul's formula it does not divide by (T⁻¹)₀₀. For any N ≥ n that is
//   x = (u·p − v·q)/2 modulo zᴺ + 1,  where p = z⁻ⁿ·v·b and q = z⁻ⁿ·u·b modulo zᴺ − 1
// (Van Barel, Heinig and Kravanja 2001). The residual is about ε·‖T‖·‖u‖·‖v‖·‖b‖, so an ill-conditioned T needs
// refinement, and one that is nearly singular needs other factors.
#include "toeplitz/inversion_formula.h"

#include <algorithm>

#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "solve/forwarding.h"
#include "solve/refinement.h"
#include "toeplitz/inversion_kernels.h"
#include "toeplitz/mirror.h"

namespace structsolve {
namespace {

constexpr int kMaxRefinements = 6;
// A residual of the generators, relative to ‖T‖ and their norms, that refinement cannot lower.
constexpr double kSettled = 2 * kEpsilon;
// Generators that are further off than this, and that a plain step does not mend, are worth a few steps of GMRES.
constexpr double kFarOff = 1e-13;
constexpr int kMaxColumnRefinements = 20;
// A formula that leaves this much of a random right side gains at least four digits a step on any other.
constexpr double kMaxContraction = 1e-7;
constexpr double kProductFlopsPerEntry = 200;
// From this length on, transforms that do not depend on each other are worth a thread each.
constexpr Index kThreadedFormulaLength = 16384;
// Up to this length a real cyclic transform costs nearly as much as a complex one, which gives p and q at once.
constexpr Index kPairedFormulaLength = 4096;

template <Scalar S>
Buffer<S> residualOf(const Toeplitz<S>& t, View<S> b, View<S> x) {
  Buffer<S> residual(b.size());
  t.apply(x, residual);
  combine(1.0, b, -1.0, residual, residual);
  return residual;
}

// What the equations of the generators lack, and the larger of their backward errors.
template <Scalar S>
struct Defect {
  Buffer<S> ofU;
  Buffer<S> ofV;
  double error;
};

template <Scalar S>
Defect<S> defectOf(const Toeplitz<S>& t, View<S> u, View<S> v) {
  const Index n = t.rows();
  const double norm = t.norm();
  Defect<S> defect{};
  double errors[2] = {};
  parallelFor(2, kProductFlopsPerEntry * static_cast<double>(n), [&](Index which) {
    const auto b = Buffer<S>::zeros(n);
    if (which == 0) {
      b[0] = S{1};
      defect.ofU = residualOf(t, b, u);
      errors[0] = norm2(defect.ofU) / (norm * norm2(u) + 1);
    } else {
      scale(-1.0, t.diagonals().first(n - 1), b.from(1));
      defect.ofV = residualOf(t, b, v);
      defect.ofV[0] = S{};  // the first equation only chooses the multiple of u in v
      errors[1] = norm2(defect.ofV) / (norm * (norm2(v) + 1));
    }
  });
  defect.error = errors[0] > errors[1] || std::isnan(errors[0]) ? errors[0] : errors[1];
  return defect;
}

template <Scalar S>
FundamentalSystem<S> corrected(const Factorization<S>& factors, const Defect<S>& defect, View<S> u, View<S> v) {
  FundamentalSystem<S> next{Buffer<S>(u.size()), Buffer<S>(u.size())};
  System<S> systems[] = {{defect.ofU, next.u}, {defect.ofV, next.v}};
  factors.solveMany(systems);
  addMultiple(1.0, u, next.u);
  addMultiple(1.0, v, next.v);
  return next;
}

// Calls kernel<L>(part) so that the parts, which `part` takes from any spectrum of this size, cover it.
template <class Kernel>
void overRoots(Index size, const Kernel& kernel) {
  parallelChunks(size, kStretch, 4 * static_cast<double>(size), [&](Index start, Index count) {
    const auto part = [=](Span<Complex> spectrum) { return spectrum.slice(start, count); };
    dispatch([&]<Level L>() { kernel.template operator()<L>(part); });
  });
}

// The shortest v loses the least to cancellation.
template <Scalar S>
void orthogonalize(View<S> u, Span<S> v) {
  const S multiple = dot(u, v) / sumOfSquares(u);
  if (isFinite(multiple)) addMultiple(-multiple, u, v);
}

template <Scalar S>
class InversionFormula final : public Factorization<S> {
 public:
  // The generators start as zeros: write them, then call prepare().
  InversionFormula(const Toeplitz<S>& t, std::optional<LogDeterminant<S>> determinant, bool prepared = false)
      : t_(t),
        n_(t.rows()),
        generators_(Buffer<S>::zeros(2 * stride() + kGeneratorMargin)),
        determinant_(determinant),
        prepared_(prepared) {
    polynomial(1)[n_] = S{1};
  }

  Span<S> u() const { return polynomial(0).first(n_); }
  Span<S> v() const { return polynomial(1).first(n_); }

  // The determinant is to be multiplied by these, should anyone ask for it.
  void keepPivots(Buffer<S> pivots) { pivots_ = std::move(pivots); }

  void assign(const FundamentalSystem<S>& generators) {
    copy(generators.u, u());
    copy(generators.v, v());
    orthogonalize(u(), v());
    prepare();
  }

  // u is the forward predictor over the last pivot, and v is z times the backward one.
  void assign(const Predictors<S>& predictors) {
    if (n_ == 0) return;
    scale(S{1} / S(predictors.pivots[n_ - 1]), predictors.forward, u());
    copy(predictors.backward.first(n_ - 1), v().from(1));
    if (!isFinite(largestPart(u()) + largestPart(v()))) {
      fail(Code::kBreakdown, "the leading minor of order ", n_, " is singular or nearly so");
    }
    orthogonalize(u(), v());
    prepare();
  }

  void prepare() {
    if (n_ <= kDirectInverseSize<S>) return;
    const Index length = fastLength(n_);
    const bool paired = !kIsComplex<S> && length <= kPairedFormulaLength;
    if (!paired) cyclic_.plan = Convolution<S>::plan(length, Wrap::kCyclic);
    negacyclic_.plan = Convolution<S>::plan(length, Wrap::kNegacyclic);
    inPairs([&](Index which) {
      const Span<S> coefficients = polynomial(which);
      const Buffer<S> wrapped(length);
      if (!paired) cyclic_.spectra[which] = cyclic_.plan->spectrumOf(wrap(coefficients, 0.5, wrapped));
      if (n_ == length) {
        copy(coefficients.first(n_), wrapped);
        wrapped[0] -= S(coefficients[n_]);
      }
      negacyclic_.spectra[which] = negacyclic_.plan->spectrumOf(n_ == length ? wrapped : coefficients);
    });
    if constexpr (!kIsComplex<S>) {
      if (!paired) return;
      // The smaller of the two would drown in the rounding errors of the larger.
      const int gap = exponentOf(norm2(polynomial(1))) - exponentOf(norm2(u()));
      paired_.weight = timesPowerOfTwo(1.0, std::clamp(gap, -1000, 1000));
      const Buffer<Complex> both(length);
      wrap(polynomial(1), 0.5, both.realPart());
      wrap(polynomial(0), 0.5 * paired_.weight, both.imagPart());
      paired_.plan = Convolution<Complex>::plan(length, Wrap::kCyclic);
      paired_.spectrum = paired_.plan->spectrumOf(both);
    }
  }

  void solve(View<S> b, Span<S> x) const override {
    if (n_ <= kDirectInverseSize<S>) {
      return dispatch([&]<Level L>() { InversionKernels<L, S>::solveDirectly(polynomial(0), polynomial(1), b, x); });
    }
    const Index size = (paired_.plan ? negacyclic_ : cyclic_).plan->spectrumSize();
    const Buffer<Complex> work[2] = {Buffer<Complex>(size), Buffer<Complex>(size)};
    const Span<Complex> p = work[0].first(negacyclic_.plan->spectrumSize());
    const Span<Complex> q = work[1].first(p.size());
    if (paired_.plan) {
      transformPaired(b, p, q);
    } else {
      cyclic_.plan->forward(b, work[0]);
      overRoots(size, [&]<Level L>(const auto& part) {
        InversionKernels<L, Complex>::fanOut(part(cyclic_.spectra[0]), part(cyclic_.spectra[1]), part(work[0]),
                                             part(work[1]));
      });
      inPairs([&](Index which) {
        const Buffer<S> coefficients(cyclic_.plan->length());
        cyclic_.plan->inverse(work[which], coefficients, 0);
        negacyclic_.plan->forward(coefficients, which == 0 ? p : q);
      });
    }
    overRoots(p.size(), [&]<Level L>(const auto& part) {
      InversionKernels<L, Complex>::fanIn(part(negacyclic_.spectra[0]), part(negacyclic_.spectra[1]), part(p), part(q));
    });
    negacyclic_.plan->inverse(p, x, 0);
  }

  void solveAdjoint(View<S> b, Span<S> x) const override {
    solveMirrored(b, x, [&](View<S> side, Span<S> solution) { solve(side, solution); });
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    auto determinant = determinant_;
    for (Index k = 0; k < pivots_.size(); ++k) determinant->multiply(pivots_[k]);
    return determinant;
  }

  double bytes() const override {
    return generators_.bytes() + pivots_.bytes() + paired_.spectrum.bytes() +
           2 * (cyclic_.spectra[0].bytes() + negacyclic_.spectra[0].bytes());
  }

  // Each factor of the formula has the norm of its spectrum.
  double inverseBound() const override {
    if (n_ <= kDirectInverseSize<S>) return static_cast<double>(n_) * norm2(u()) * norm2(polynomial(1));
    return 4 * largestPart(negacyclic_.spectra[0]) * largestPart(negacyclic_.spectra[1]);
  }

  // The formula corrects its own generators, so the error is squared at each step, as in Newton's iteration.
  void prepareForMany() override {
    if (std::exchange(prepared_, true) || n_ == 0) return;
    determinant_.reset();
    pivots_ = {};
    Defect<S> defect = defectOf(t_, u(), v());
    for (int step = 0; step < kMaxRefinements && defect.error > kSettled; ++step) {
      FundamentalSystem<S> next = corrected<S>(*this, defect, u(), v());
      Defect<S> left{};
      const auto improves = [&] {
        orthogonalize(next.u, next.v);
        left = defectOf(t_, next.u, next.v);
        return left.error < defect.error / 2;
      };
      if (!improves()) {
        if (!(defect.error > kFarOff)) return;
        const auto correct = [&](View<S> lack, View<S> old, Span<S> result) {
          solveAndRefine<S>(t_, *this, lack, result, kFarOff, kMaxColumnRefinements);
          addMultiple(1.0, old, result);
        };
        correct(defect.ofU, u(), next.u);
        correct(defect.ofV, v(), next.v);
        if (!improves()) return;
      }
      copy(next.u, u());
      copy(next.v, v());
      prepare();
      defect = std::move(left);
    }
  }

  void store(Results& out) const override {
    out.vector<S>(u());
    out.vector<S>(v());
  }

 private:
  // A plan, with the spectra of u and v.
  struct Side {
    std::shared_ptr<const Convolution<S>> plan;
    Buffer<Complex> spectra[2];
  };

  // In place of the cyclic side of real data: the spectrum of v + i·weight·u.
  struct Paired {
    std::shared_ptr<const Convolution<Complex>> plan;
    Buffer<Complex> spectrum;
    double weight = 1;
  };

  // factor·z⁻ⁿ times the polynomial, modulo zᴺ − 1.
  View<S> wrap(View<S> coefficients, double factor, Span<S> wrapped) const {
    setZero(wrapped.first(wrapped.size() - n_));
    scale(factor, coefficients.first(n_), wrapped.from(wrapped.size() - n_));
    wrapped[0] += factor * coefficients[n_];
    return wrapped;
  }

  // The negacyclic spectra of p and q.
  void transformPaired(View<S> b, Span<Complex> p, Span<Complex> q) const {
    if constexpr (!kIsComplex<S>) {
      const Buffer<Complex> both(paired_.plan->length());
      setZero(both.imagPart());
      paired_.plan->filter(paired_.spectrum, false, {b.re(), both.im(), n_}, both, 0);
      scale(1 / paired_.weight, both.imagPart(), both.imagPart());
      negacyclic_.plan->forward(both.realPart(), p);
      negacyclic_.plan->forward(both.imagPart(), q);
    }
  }

  Index stride() const { return roundUp(n_ + 1, kMaxLanes) + kGeneratorMargin; }
  Span<S> polynomial(Index which) const { return generators_.slice(kGeneratorMargin + which * stride(), n_ + 1); }

  template <class Body>
  void inPairs(const Body& body) const {
    parallelFor(2, n_ >= kThreadedFormulaLength ? kParallelFlops : 0, body);
  }

  const Toeplitz<S>& t_;
  Index n_;
  Buffer<S> generators_;
  std::optional<LogDeterminant<S>> determinant_;
  Buffer<S> pivots_;
  bool prepared_;
  Side cyclic_;
  Paired paired_;
  Side negacyclic_;
};

template <Scalar S>
class TradedFactors final : public ForwardingFactors<S> {
  using ForwardingFactors<S>::factors_;

 public:
  TradedFactors(const Toeplitz<S>& t, FactorizationPtr<S> factors) : ForwardingFactors<S>(std::move(factors)), t_(t) {}

  void store(Results& out) const override {
    if (traded_) factors_->store(out);
  }

  void prepareForMany() override {
    if (traded_) return;
    auto formula = std::make_unique<InversionFormula<S>>(t_, std::nullopt, true);
    if (t_.rows() > 0) {
      formula->assign(generators());
      const Buffer<S> b = randomVector<S>(t_.rows(), 2);
      const Buffer<S> x(b.size());
      formula->solve(b, x);
      if (!(norm2(residualOf(t_, b, x)) <= kMaxContraction * norm2(b))) return factors_->prepareForMany();
    }
    factors_ = std::move(formula);
    traded_ = true;
  }

 private:
  FundamentalSystem<S> generators() const {
    FundamentalSystem<S> best{Buffer<S>::zeros(t_.rows()), Buffer<S>::zeros(t_.rows())};
    Defect<S> defect = defectOf(t_, best.u, best.v);
    for (int step = 0; step < kMaxRefinements && defect.error > kSettled; ++step) {
      FundamentalSystem<S> next = corrected(*factors_, defect, best.u, best.v);
      orthogonalize(next.u, next.v);
      Defect<S> left = defectOf(t_, next.u, next.v);
      if (!(left.error < defect.error / 2)) break;
      best = std::move(next);
      defect = std::move(left);
    }
    return best;
  }

  const Toeplitz<S>& t_;
  bool traded_ = false;
};

}  // namespace

template <Scalar S>
FactorizationPtr<S> inversionFormula(const Toeplitz<S>& t, const FundamentalSystem<S>& generators,
                                     std::optional<LogDeterminant<S>> determinant) {
  auto formula = std::make_unique<InversionFormula<S>>(t, determinant);
  formula->assign(generators);
  return formula;
}

template <Scalar S>
FactorizationPtr<S> inversionFormula(const Toeplitz<S>& t, Predictors<S> predictors) {
  auto formula = std::make_unique<InversionFormula<S>>(t, LogDeterminant<S>());
  formula->assign(predictors);
  formula->keepPivots(std::move(predictors.pivots));
  return formula;
}

template <Scalar S>
FactorizationPtr<S> inversionFormula(const Toeplitz<S>& t, const Predictors<S>& predictors,
                                     std::optional<LogDeterminant<S>> determinant) {
  auto formula = std::make_unique<InversionFormula<S>>(t, determinant);
  formula->assign(predictors);
  return formula;
}

template <Scalar S>
FactorizationPtr<S> withInversionFormula(const Toeplitz<S>& t, FactorizationPtr<S> factors) {
  return std::make_unique<TradedFactors<S>>(t, std::move(factors));
}

template <Scalar S>
FactorizationPtr<S> restoreInversionFormula(const Toeplitz<S>& t, Arguments& state) {
  requireSquare(t, "a stored factorization");
  const View<S> u = state.vector<S>(t.rows());
  const View<S> v = state.vector<S>(t.rows());
  auto formula = std::make_unique<InversionFormula<S>>(t, std::nullopt, true);
  copy(u, formula->u());
  copy(v, formula->v());
  formula->prepare();
  return formula;
}

template FactorizationPtr<double> inversionFormula(const Toeplitz<double>&, const FundamentalSystem<double>&,
                                                   std::optional<LogDeterminant<double>>);
template FactorizationPtr<Complex> inversionFormula(const Toeplitz<Complex>&, const FundamentalSystem<Complex>&,
                                                    std::optional<LogDeterminant<Complex>>);
template FactorizationPtr<double> inversionFormula(const Toeplitz<double>&, Predictors<double>);
template FactorizationPtr<Complex> inversionFormula(const Toeplitz<Complex>&, Predictors<Complex>);
template FactorizationPtr<double> inversionFormula(const Toeplitz<double>&, const Predictors<double>&,
                                                   std::optional<LogDeterminant<double>>);
template FactorizationPtr<Complex> inversionFormula(const Toeplitz<Complex>&, const Predictors<Complex>&,
                                                    std::optional<LogDeterminant<Complex>>);
template FactorizationPtr<double> withInversionFormula(const Toeplitz<double>&, FactorizationPtr<double>);
template FactorizationPtr<Complex> withInversionFormula(const Toeplitz<Complex>&, FactorizationPtr<Complex>);
template FactorizationPtr<double> restoreInversionFormula(const Toeplitz<double>&, Arguments&);
template FactorizationPtr<Complex> restoreInversionFormula(const Toeplitz<Complex>&, Arguments&);

}  // namespace structsolve
