#include "solve/determinant.h"

#include "solve/condition.h"
#include "solve/ladder.h"

namespace structsolve {
namespace {

// Rounding may move every pivot of a recursion the same way, from here by 1e-4 each. Pivoting scatters those errors.
constexpr double kMaxRecursionCondition = 1e12;

}  // namespace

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
Determinant<S> judgePivots(const Matrix<S>& a, const Factorization<S>& factors, LogDeterminant<S> pivots,
                           const Settings& settings, bool hasSaferRung) {
  if (pivots.trust == Trust::kExact) return pivots;
  const double condition = pivots.isZero() ? kInfinity : roughCondition(a, factors);
  pivots.trust = condition < kIllCondition ? Trust::kExact : Trust::kStable;
  if (pivots.trust == Trust::kExact) return pivots;
  const auto other = structuralDeterminant(a, settings);
  if (other && (other->trust == Trust::kExact || condition > kSingularCondition)) return *other;
  if (!(condition < kInfinity)) return zeroDeterminant<S>();
  if (hasSaferRung && condition > kMaxRecursionCondition) return std::nullopt;
  return pivots;
}

template Determinant<double> structuralDeterminant(const Matrix<double>&, const Settings&, std::string_view);
template Determinant<Complex> structuralDeterminant(const Matrix<Complex>&, const Settings&, std::string_view);
template Determinant<double> judgePivots(const Matrix<double>&, const Factorization<double>&, LogDeterminant<double>,
                                         const Settings&, bool);
template Determinant<Complex> judgePivots(const Matrix<Complex>&, const Factorization<Complex>&,
                                          LogDeterminant<Complex>, const Settings&, bool);

}  // namespace structsolve
