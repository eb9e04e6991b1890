#include "solve/condition.h"

#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/algebra.h"
#include "solve/ladder.h"
#include "solve/refinement.h"

namespace structsolve {
namespace {

// From a random start, six solves fall short by a factor of 4 only when the start is 4⁶ times poorer than is typical.
constexpr int kMinSolves = 6;
constexpr int kMaxSolves = 14;
constexpr double kEstimateSafety = 4;
// The backward error of a stable method.
constexpr double kStableError = 1e-14;
// A solve has not seen a direction whose share of the right side stays in the residual. That share is about 1/√n.
constexpr double kMaxUnseenShare = 0.01;
// Refinement aims here, since a nearby matrix may lack the singular value that is sought.
constexpr double kStrictError = 1e-15;
// The start has less than its typical share over this along a given direction once in as many times.
constexpr double kBadLuck = 30;

// Scales x to unit length and returns the length that it had.
template <Scalar S>
double normalize(Span<S> x) {
  const double length = norm2(x);
  if (length > 0 && isFinite(length)) scale(1 / length, x, x);
  return length;
}

// An iteration that gives up leaves its last x, which still bounds the norm from below.
template <Scalar S>
Refined solveAsFarAsNeeded(const Operator<S>& a, const Factorization<S>& factors, System<S> system,
                           int maxRefinements) {
  try {
    factors.solveMany({&system, 1});
    return refine(a, factors, system, kStrictError, maxRefinements);
  } catch (const Error& error) {
    if (!allowsNextRung(error)) throw;
    system.norms.reset();
    return refine(a, factors, system, kStrictError, 0);
  }
}

}  // namespace

double forwardErrorBound(const InverseNorm& inverse, double residual, double length) {
  if (!inverse.isSure()) return kInfinity;
  const double relativeToX = kEstimateSafety * inverse.least * residual / length;
  return relativeToX < 1 ? relativeToX / (1 - relativeToX) : kInfinity;
}

template <Scalar S>
InverseNorm estimateInverseNorm(const Operator<S>& a, const Factorization<S>& factors, int maxRefinements,
                                const InverseQuestion& question) {
  if (a.rows() == 0) return {0, 0};
  const double root = std::sqrt(static_cast<double>(a.rows()));
  const bool weighted = !question.left.empty() || !question.right.empty();
  const AdjointOperator<S> adjoint(a);
  const FactorizationPtr<S> ofAdjoint = adjointFactors(borrowed(factors));
  Buffer<S> b = randomVector<S>(a.rows(), 2);
  Buffer<S> x = Buffer<S>::zeros(a.rows());
  normalize(b);
  InverseNorm result;
  double logGrowth = std::log(kBadLuck * root);
  bool sure = true;
  for (int solves = 1; solves <= kMaxSolves; ++solves) {
    checkpoint();
    const bool plain = solves % 2 == 1;
    (plain ? question.right : question.left).apply<S>(b, b);
    const double length = weighted ? normalize(b) : 1;
    // Weights may magnify any part of the residual.
    const System<S> system{.b = b, .x = x, .enough = weighted ? 0 : kMaxUnseenShare / root / 2};
    const Refined refined = plain ? solveAsFarAsNeeded<S>(a, factors, system, maxRefinements)
                                  : solveAsFarAsNeeded<S>(adjoint, *ofAdjoint, system, maxRefinements);
    if (!isFinite(refined.norms.x)) return {kInfinity, kInfinity};
    const bool stable = refined.backwardError <= kStableError;
    if (!(refined.norms.residual * root <= kMaxUnseenShare || stable)) sure = false;
    (plain ? question.left : question.right).apply<S>(x, x);
    // x solves the system for b less the residual, or for a matrix within rounding.
    const double growth = length * normalize(x) / (stable ? 1 : 1 + refined.norms.residual);
    const bool settled = growth < 1.02 * result.least;
    result.least = std::fmax(result.least, growth);
    logGrowth += std::log(growth);
    result.most = std::fmax(std::exp(logGrowth / solves), result.least);
    if (settled && solves >= kMinSolves) result.most = std::fmin(result.most, kEstimateSafety * result.least);
    if (result.least >= question.hopeless || (sure && result.most < question.harmless)) break;
    if ((settled && solves >= kMinSolves) || !(growth > 0) || (!sure && solves >= 3)) break;
    std::swap(b, x);
  }
  if (!sure) result.most = kInfinity;
  return result;
}

template <Scalar S>
double roughCondition(const Operator<S>& a, const Factorization<S>& factors) {
  const Index n = a.rows();
  const Buffer<S> image = randomVector<S>(n, 3);
  const Buffer<S> z(n);
  normalize(image);
  factors.solve(image, z);
  // A random vector has a part of about 1/√n along any direction, so for a null vector this leaves a wide margin.
  const double guess = a.norm() * normalize(z) * std::sqrt(static_cast<double>(n));
  if (guess < kIllCondition) return guess;
  factors.solveAdjoint(z, image);
  normalize(image);
  factors.solve(image, z);
  const double condition = a.norm() * norm2(z);
  const Buffer<S> correction(n);
  for (int step = 0; step < 3; ++step) {
    const double length = normalize(z);
    if (!isFinite(length)) return kInfinity;
    if (length == 0) break;
    a.apply(z, image);
    const double residual = norm2(image);
    if (residual <= kProductError * a.norm()) return kInfinity;
    // Stable factors whose least singular value, 1/length, lies below their own error cannot tell A from singular.
    if (step == 0 && residual <= kStableError * a.norm() && residual * length >= 2) return kInfinity;
    // Takes out what the error of the factors put in.
    factors.solve(image, correction);
    addMultiple(-1.0, correction, z);
  }
  return condition;
}

template InverseNorm estimateInverseNorm(const Operator<double>&, const Factorization<double>&, int,
                                         const InverseQuestion&);
template InverseNorm estimateInverseNorm(const Operator<Complex>&, const Factorization<Complex>&, int,
                                         const InverseQuestion&);
template double roughCondition(const Operator<double>&, const Factorization<double>&);
template double roughCondition(const Operator<Complex>&, const Factorization<Complex>&);

}  // namespace structsolve
