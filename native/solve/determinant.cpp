#include "solve/determinant.h"

#include "solve/condition.h"
#include "solve/ladder.h"

namespace structsolve {
namespace {

template <Scalar S>
class NoFactors final : public Factorization<S> {
 public:
  explicit NoFactors(std::optional<LogDeterminant<S>> determinant) : determinant_(determinant) {}

  void solve(View<S> /*b*/, Span<S> /*x*/) const override { fail(Code::kBreakdown, "a determinant does not solve"); }
  void solveAdjoint(View<S> b, Span<S> x) const override { solve(b, x); }
  std::optional<LogDeterminant<S>> logDeterminant() const override { return determinant_; }
  double bytes() const override { return 0; }

 private:
  std::optional<LogDeterminant<S>> determinant_;
};

template <Scalar S>
Method<S> noDeterminant(const Matrix<S>& /*matrix*/, const Rung& /*rung*/) {
  return determinantOnly<S>([] { return std::nullopt; });
}

const MethodEntry<Matrix, noDeterminant<double>, noDeterminant<Complex>> noDeterminantEntry{"determinant"};

}  // namespace

template <Scalar S>
Method<S> determinantOnly(std::function<std::optional<LogDeterminant<S>>()> find) {
  return {.factor = [find = std::move(find)] { return std::make_unique<NoFactors<S>>(find()); }, .streams = true};
}

template <Scalar S>
std::optional<LogDeterminant<S>> structuralDeterminant(const Matrix<S>& a, const Settings& settings) {
  try {
    return a.method({"determinant", "", settings, true}).factor()->logDeterminant();
  } catch (const Error& error) {
    if (!allowsNextRung(error) && error.code != Code::kSingular && error.code != Code::kTooLarge) throw;
    return std::nullopt;
  }
}

template <Scalar S>
LogDeterminant<S> judgePivots(const Matrix<S>& a, const Factorization<S>& factors, LogDeterminant<S> pivots,
                              const Settings& settings) {
  if (pivots.trust == Trust::kExact) return pivots;
  const double condition = pivots.isZero() ? kInfinity : roughCondition(a, factors);
  pivots.trust = condition < kIllCondition ? Trust::kExact : Trust::kStable;
  if (pivots.trust == Trust::kExact) return pivots;
  const auto other = structuralDeterminant(a, settings);
  if (other && (other->trust == Trust::kExact || condition > kSingularCondition)) return *other;
  return condition < kInfinity ? pivots : zeroDeterminant<S>();
}

template Method<double> determinantOnly(std::function<std::optional<LogDeterminant<double>>()>);
template Method<Complex> determinantOnly(std::function<std::optional<LogDeterminant<Complex>>()>);
template std::optional<LogDeterminant<double>> structuralDeterminant(const Matrix<double>&, const Settings&);
template std::optional<LogDeterminant<Complex>> structuralDeterminant(const Matrix<Complex>&, const Settings&);
template LogDeterminant<double> judgePivots(const Matrix<double>&, const Factorization<double>&, LogDeterminant<double>,
                                            const Settings&);
template LogDeterminant<Complex> judgePivots(const Matrix<Complex>&, const Factorization<Complex>&,
                                             LogDeterminant<Complex>, const Settings&);

}  // namespace structsolve
