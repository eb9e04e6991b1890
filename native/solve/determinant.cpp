#include "solve/determinant.h"

#include "solve/condition.h"
#include "solve/ladder.h"

namespace structsolve {

template <Scalar S>
Determinant<S> structuralDeterminant(const Matrix<S>& a, const Settings& settings, std::string_view name) {
  try {
    return a.determinant({{name}, settings, true});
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

template Determinant<double> structuralDeterminant(const Matrix<double>&, const Settings&, std::string_view);
template Determinant<Complex> structuralDeterminant(const Matrix<Complex>&, const Settings&, std::string_view);
template LogDeterminant<double> judgePivots(const Matrix<double>&, const Factorization<double>&, LogDeterminant<double>,
                                            const Settings&);
template LogDeterminant<Complex> judgePivots(const Matrix<Complex>&, const Factorization<Complex>&,
                                             LogDeterminant<Complex>, const Settings&);

}  // namespace structsolve
