#include "toeplitz/tridiagonal.h"

#include <algorithm>

#include "runtime/powers.h"

namespace structsolve {
namespace {

// Near ±1 an arc cosine has half its digits, which at the largest sizes misses an index by this much.
constexpr Index kIndexDoubt = 8;

Complex geometricMean(Complex a, Complex b) {
  if (a == b) return a;
  return abs(a * b) > 1e-290 ? squareRoot(a * b) : squareRoot(a) * squareRoot(b);
}

// 1 + ρ + … + ρⁿ for ρ = 1 − gap and |ρ| ≤ 1, without cancellation when the gap is small.
Complex geometricSum(Complex gap, Index n) {
  const auto terms = static_cast<double>(n + 1);
  if (gap == Complex{}) return terms;
  const double logModulus = terms * std::log1p(std::max(-1.0, abs2(gap) - 2 * gap.re)) / 2;
  const double angle = terms * std::atan2(-gap.im, 1 - gap.re);
  const double halfSine = std::sin(angle / 2);
  const Complex powerLessOne(std::expm1(logModulus) * std::cos(angle) - 2 * halfSine * halfSine,
                             std::exp(logModulus) * std::sin(angle));
  return -powerLessOne / gap;
}

}  // namespace

Tridiagonal::Tridiagonal(Index size, Complex lower, Complex diagonal, Complex upper)
    : size_(size), lower_(lower), diagonal_(diagonal), upper_(upper), mean_(geometricMean(lower, upper)) {}

Complex Tridiagonal::eigenvalue(Index j) const {
  // Towards either end, the half angle keeps the digits of an eigenvalue near d ± 2s = 0.
  const Index fromEnd = std::min(j, size_ + 1 - j);
  if (3 * fromEnd > size_) return diagonal_ + mean_ * (2 * rootOfUnity(j, 2 * (size_ + 1)).re);
  const Complex signedMean = fromEnd == j ? mean_ : -mean_;
  return (diagonal_ + 2 * signedMean) - signedMean * (4 * abs2(rootOfUnity(fromEnd, 4 * (size_ + 1)).im));
}

bool Tridiagonal::isNormal() const { return abs(abs(lower_) - abs(upper_)) <= kEpsilon * abs(lower_); }

Index Tridiagonal::smallest() const {
  if (mean_ == Complex{}) return 1;
  const double angle = std::acos(std::clamp(-(diagonal_ / mean_).re / 2, -1.0, 1.0));
  const Index guess = isFinite(angle) ? static_cast<Index>(angle / kPi * static_cast<double>(size_ + 1)) : 1;
  Index best = std::clamp<Index>(guess, 1, size_);
  for (Index j = std::max<Index>(guess - kIndexDoubt, 1); j <= std::min(guess + kIndexDoubt, size_); ++j) {
    if (abs(eigenvalue(j)) < abs(eigenvalue(best))) best = j;
  }
  return best;
}

bool Tridiagonal::isSingular() const {
  if (abs(diagonal_) >= 2 * abs(mean_)) return diagonal_ == Complex{};
  return abs(eigenvalue(smallest())) <= 2 * kEpsilon * abs(diagonal_) + kEpsilon * abs(mean_);
}

double Tridiagonal::condition() const {
  if (isSingular()) return kInfinity;
  return std::max(abs(eigenvalue(1)), abs(eigenvalue(size_))) / abs(eigenvalue(smallest()));
}

InverseNorm Tridiagonal::inverseNorm() const {
  if (isNormal()) {
    const double norm = isSingular() ? kInfinity : 1 / abs(eigenvalue(smallest()));
    return {norm, norm};
  }
  // The least eigenvalue of the comparison matrix's symmetric part.
  const double mean = (abs(lower_) + abs(upper_)) / 2;
  const double least = Tridiagonal(size_, -mean, abs(diagonal_), -mean).eigenvalue(1).re;
  return {0, least > 0 ? 1 / least : kInfinity};
}

// With w the larger root of w² − d·w + s² and ρ·w the smaller, the determinant is wⁿ·(1 + ρ + … + ρⁿ).
template <Scalar S>
LogDeterminant<S> Tridiagonal::determinant() const {
  LogDeterminant<S> result(Trust::kExact);
  if (isSingular()) {
    result.multiply(0);
    return result;
  }
  Complex difference = geometricMean(diagonal_ - 2 * mean_, diagonal_ + 2 * mean_);
  if (real(conj(phase(diagonal_)) * difference) < 0) difference = -difference;
  const Complex root = (diagonal_ + difference) / 2;
  const Complex sum = geometricSum(difference / root, size_);
  result.multiplyByLog(phase(narrow<S>(signPower(phase(root), size_) * sum)),
                       static_cast<double>(size_) * std::log(abs(root)) + std::log(abs(sum)));
  return result;
}

template LogDeterminant<double> Tridiagonal::determinant() const;
template LogDeterminant<Complex> Tridiagonal::determinant() const;

}  // namespace structsolve
