#include "solve/factored.h"

#include "runtime/system.h"
#include "solve/balanced.h"
#include "solve/determinant.h"
#include "solve/probe.h"
#include "solve/small_residual.h"

namespace structsolve {
namespace {

// Factors with no larger a backward error are as good as a stable method's.
constexpr double kRoundingLevel = 4e-15;
// The doubt that others may leave in the logarithm of a determinant, and the most that the last rung's may.
constexpr double kMaxDoubt = 1e-4;
constexpr double kMaxFinalDoubt = 0.1;

// Factors of A + E move the determinant's logarithm by the trace of A⁻¹·E, and x by that matrix times x. So a small
// backward error is not enough when A is ill conditioned.
template <Scalar S>
bool fixesDeterminant(const Probe<S>& probe, const Rung& rung) {
  if (probe.error() <= kRoundingLevel) return true;
  if (probe.error() <= kProbeTolerance) return probe.doubt() <= (rung.last ? kMaxFinalDoubt : kMaxDoubt);
  // Elimination may grow on a well-conditioned matrix. With no method left, what counts is the effect on x.
  return rung.last && !rung.settings.named && probe.doubt() <= kMaxDoubt;
}

// A one-pass method has reserved no vectors, so the probe must find room for its own.
template <Scalar S>
Probe<S> probeWithin(const Settings& settings, const Operator<S>& a, const Factorization<S>& factors) {
  requireMemory("the probe of the factors", bytesOf<S>(kProbeVectors * static_cast<double>(a.rows())), settings);
  return {a, factors};
}

template <Scalar S>
bool isUsable(const std::optional<LogDeterminant<S>>& determinant) {
  return determinant && isFinite(determinant->sign()) && determinant->logAbs() < kInfinity;
}

template <Scalar S>
LogDeterminant<S> inUserUnits(const Matrix<S>& a, LogDeterminant<S> determinant) {
  const Index n = a.rows();
  determinant.multiplyByPowerOfTwo(static_cast<double>(a.exponent()) * static_cast<double>(n));
  if (const Balanced<S>* balanced = a.balanced()) {
    determinant.multiplyByPowerOfTwo(static_cast<double>(balanced->matrix->exponent()) * static_cast<double>(n) -
                                     balanced->scaling.logDeterminant(n));
  }
  return determinant;
}

template <Scalar S>
bool hasSaferRung(const RungFactors<S>& current, const Ladder& ladder) {
  return !current.method.stable && !ladder.settings.named && !ladder.rungs[current.rung].last;
}

template <Scalar S>
LogDeterminant<S> determinantBy(const Matrix<S>& a, const RungFactors<S>& current, const Ladder& ladder) {
  const Factorization<S>& factors = *current.factors;
  const Rung& rung = ladder.rungs[current.rung];
  const char* wayOut = ladder.settings.named ? "; try method 'auto'" : "; try method 'dense'";
  const auto pivots = factors.logDeterminant();
  if (!pivots || !isUsable(pivots))
    fail(Code::kNotConverged, "method '", publicName(rung), "' gave no determinant", wayOut);
  if (pivots->trust == Trust::kAfterProbe) {
    const Probe<S> probe = probeWithin<S>(rung.settings, a, factors);
    if (!fixesDeterminant(probe, rung)) {
      if (rung.last && a.decidesSingularity()) {
        if (const auto closed = structuralDeterminant(a, rung.settings)) return *closed;
      }
      if (probe.error() <= kProbeTolerance && roughCondition(a, factors) == kInfinity) {
        return structuralDeterminant(a, rung.settings).value_or(zeroDeterminant<S>());
      }
      fail(Code::kNotConverged, "the factors of method '", publicName(rung), "' have a backward error of ",
           probe.error(), ", too large for the determinant of this matrix", wayOut);
    }
  }
  if (const auto judged = judgePivots(a, factors, *pivots, rung.settings, hasSaferRung(current, ladder)))
    return *judged;
  fail(Code::kNotConverged, "the matrix is too ill conditioned for the pivots of method '", publicName(rung), "'");
}

template <Scalar S>
void requireAccuracy(const Probe<S>& probe, const RungFactors<S>& candidate, const Rung& rung) {
  const double tolerance = rung.settings.tolerance;
  const double error = probe.errorAfterRefinement(tolerance, candidate.method.maxRefinements);
  if (error <= tolerance) return;
  fail(Code::kNotConverged, "the factors of method '", publicName(rung), "' reached a backward error of ", error,
       " on a probe, above the tolerance of ", tolerance);
}

// Throws unless new factors are fit to keep, and gives their determinant if it can be trusted.
template <Scalar S>
Determinant<S> examine(const Matrix<S>& a, RungFactors<S>& candidate, const Rung& rung, bool proven) {
  Determinant<S> determinant = candidate.factors->logDeterminant();
  if (!isUsable(determinant)) determinant.reset();
  const bool doubtsPivots = determinant && determinant->trust == Trust::kAfterProbe;
  const bool doubtsSolves = !candidate.method.stable && !proven;
  const bool modelled = candidate.factors->probeModel().value_or(kInfinity) <= rung.settings.tolerance;
  if (!modelled && (doubtsPivots || doubtsSolves)) {
    const Probe<S> probe = probeWithin<S>(rung.settings, a, *candidate.factors);
    if (doubtsPivots && !fixesDeterminant(probe, rung)) determinant.reset();
    if (doubtsSolves) requireAccuracy(probe, candidate, rung);
  }
  candidate.screening = std::make_shared<const Lazy<InverseNorm>>();
  candidate.factors->prepareForMany();
  return determinant;
}

// Factors whose word on the norm of the inverse is not taken, so that the test for singularity runs.
template <Scalar S>
class DoubtedFactors final : public Factorization<S> {
 public:
  explicit DoubtedFactors(const Factorization<S>& factors) : factors_(factors) {}

  void solve(View<S> b, Span<S> x) const override { factors_.solve(b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { factors_.solveAdjoint(b, x); }
  void solveMany(std::span<System<S>> systems) const override { factors_.solveMany(systems); }
  double bytes() const override { return 0; }
  void store(Results& out) const override { factors_.store(out); }

 private:
  const Factorization<S>& factors_;
};

}  // namespace

template <Scalar S>
LogDeterminant<S> logDeterminantOf(const Matrix<S>& a, const Ladder& ladder) {
  requireSquare(a);
  LogDeterminant<S> result;
  if (a.rows() == 0) return result;
  const SubnormalMode mode(SubnormalMode::kFlush);
  if (isZeroMatrix(a, ladder.settings)) return zeroDeterminant<S>();
  const Matrix<S>& even = evenForm(a);
  const bool mayBeClosed = !ladder.rungs.empty() && ladder.rungs[0].name == kClosedForm;
  if (const auto closed = mayBeClosed ? structuralDeterminant(even, ladder.settings, kClosedForm) : std::nullopt) {
    return inUserUnits(a, *closed);
  }
  try {
    climb<S>(
        even, ladder, [&](RungFactors<S>& current) { result = determinantBy(even, current, ladder); },
        mayBeClosed ? 1 : 0);
  } catch (const Error& error) {
    const bool ranOut = !ladder.settings.named && (allowsNextRung(error) || error.code == Code::kTooLarge);
    if (error.code != Code::kSingular && !ranOut) throw;
    const auto other = structuralDeterminant(even, ladder.settings);
    if (!other && ranOut) throw;
    result = other.value_or(zeroDeterminant<S>());
  }
  return inUserUnits(a, result);
}

template <Scalar S>
Factored<S>::Factored(MatrixPtr<S> matrix, Ladder ladder, std::optional<int> proven)
    : matrix_(std::move(matrix)), ladder_(std::move(ladder)) {
  requireSquare(*matrix_);
  if (matrix_->rows() == 0) return;
  const SubnormalMode mode(SubnormalMode::kFlush);
  if (isZeroMatrix(*matrix_, ladder_.settings)) fail(Code::kSingular, "the matrix is zero");
  const Matrix<S>& even = evenForm(*matrix_);
  const auto adopt = [&](RungFactors<S>& candidate) {
    trustedDeterminant_ = examine(even, candidate, ladder_.rungs[candidate.rung], proven == candidate.rung);
    own_ = std::move(candidate);
  };
  climb<S>(even, ladder_, adopt, proven.value_or(0));
}

// Stored factors have no determinant: a probe of prepared factors would say nothing of the pivots.
template <Scalar S>
Factored<S>::Factored(MatrixPtr<S> matrix, Ladder ladder, int rung, Arguments& state)
    : matrix_(std::move(matrix)), ladder_(std::move(ladder)), isStored_(true) {
  requireSquare(*matrix_);
  const SubnormalMode mode(SubnormalMode::kFlush);
  const Matrix<S>& even = evenForm(*matrix_);
  own_ = {rung, even.method(ladder_.rungs[rung]), even.restore(state), std::make_shared<const Lazy<InverseNorm>>()};
  own_.method.stable = own_.method.onePass = own_.method.entrywise = false;
}

template <Scalar S>
const RungFactors<S>& Factored<S>::current() const {
  if (!isStored_) return own_;
  const RungFactors<S>& replacement = replacement_.get([this] { return replaceStored(); });
  return replacement.factors ? replacement : own_;
}

template <Scalar S>
RungFactors<S> Factored<S>::replaceStored() const {
  if (matrix_->rows() == 0) return {};
  const SubnormalMode mode(SubnormalMode::kFlush);
  const Matrix<S>& even = evenForm(*matrix_);
  try {
    const Probe<S> probe = probeWithin<S>(ladder_.settings, even, *own_.factors);
    requireAccuracy(probe, own_, ladder_.rungs[own_.rung]);
    if (probe.doubt() <= kMaxDoubt) return {};
    return {own_.rung, own_.method, std::make_unique<DoubtedFactors<S>>(*own_.factors), own_.screening};
  } catch (const Error&) {
    return std::move(Factored(matrix_, ladder_).own_);
  }
}

template <Scalar S>
LogDeterminant<S> Factored<S>::logDeterminant(const Ladder& fallback) const {
  if (!trustedDeterminant_) return logDeterminantOf(*matrix_, fallback);
  const SubnormalMode mode(SubnormalMode::kFlush);
  const auto judged = judgePivots(evenForm(*matrix_), *own_.factors, *trustedDeterminant_, ladder_.settings,
                                  hasSaferRung(own_, ladder_));
  return judged ? inUserUnits(*matrix_, *judged) : logDeterminantOf(*matrix_, fallback);
}

template <Scalar S>
double Factored<S>::rcond() const {
  const RungFactors<S>& start = current();
  if (!start.factors) return 1;
  if (trustedDeterminant_ && trustedDeterminant_->isZero()) return 0;
  const SubnormalMode mode(SubnormalMode::kFlush);
  double rcond = 0;
  const auto estimate = [&](const RungFactors<S>& current) {
    const Rung& rung = ladder_.rungs[current.rung];
    const auto found = rcondBy(*matrix_, current, current.method.stable || rung.last);
    if (!found) {
      fail(Code::kNotConverged, "method '", publicName(rung), "' is too inaccurate to estimate the condition number",
           ladder_.settings.named ? "; try method 'auto'" : "");
    }
    rcond = *found;
  };
  try {
    estimate(start);
  } catch (const Error& error) {
    if (!allowsNextRung(error)) throw;
    climb<S>(evenForm(*matrix_), ladder_, estimate, start.rung + 1, error);
  }
  return rcond;
}

template <Scalar S>
double Factored<S>::bytes() const {
  const auto bytesIn = [](const RungFactors<S>* held) { return held && held->factors ? held->factors->bytes() : 0; };
  return matrix_->bytes() + bytesIn(&own_) + bytesIn(replacement_.peek());
}

template class Factored<double>;
template class Factored<Complex>;
template LogDeterminant<double> logDeterminantOf(const Matrix<double>&, const Ladder&);
template LogDeterminant<Complex> logDeterminantOf(const Matrix<Complex>&, const Ladder&);

}  // namespace structsolve
