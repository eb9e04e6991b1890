#include "solve/least_squares/by_inverse.h"

#include <algorithm>

#include "runtime/vector_ops.h"
#include "solve/ladder.h"
#include "solve/least_squares/factors.h"

namespace structsolve {
namespace {

// Where the damping is this many times a typical solve's ‖b‖/‖x‖, too many singular values lie below it.
constexpr double kMostDampedGain = 1e3;

template <Scalar S>
class SquaredFactors final : public Factorization<S> {
 public:
  explicit SquaredFactors(FactorizationPtr<S> factors) : factors_(std::move(factors)) {}

  void solve(View<S> b, Span<S> x) const override {
    const Buffer<S> half(b.size());
    factors_->solveAdjoint(b, half);
    factors_->solve(half, x);
  }
  void solveAdjoint(View<S> b, Span<S> x) const override { solve(b, x); }
  double bytes() const override { return factors_->bytes(); }

 private:
  FactorizationPtr<S> factors_;
};

template <Scalar S>
FactorizationPtr<S> undampedFactors(const Matrix<S>& a, const Rung& rung) {
  Ladder ladder(rung.inner, {.maxMemory = rung.settings.maxMemory - leastSquaresBytes(a)});
  for (Rung& inner : ladder.rungs) inner.last = false;
  const auto kept = std::make_shared<RungFactors<S>>();
  try {
    climb<S>(a, ladder, [&](RungFactors<S>& current) { *kept = std::move(current); });
  } catch (const Error& error) {
    // None of these says anything of the damped problem.
    if (!allowsNextRung(error) && error.code != Code::kSingular && error.code != Code::kTooLarge) throw;
    fail(Code::kNotConverged, "no inverse was found to precondition method 'lsqr'");
  }
  kept->factors->prepareForMany();
  const Buffer<S> b = randomVector<S>(a.rows(), 3);
  const Buffer<S> x(a.rows());
  kept->factors->solve(b, x);
  if (!(rung.settings.damping * norm2(x) <= kMostDampedGain * norm2(b))) {
    fail(Code::kNotConverged, "the inverse is too large beside the damping to precondition method 'lsqr'");
  }
  return borrowed<S>(*kept->factors, kept);
}

}  // namespace

template <Scalar S>
FactorizationPtr<S> squaredFactors(FactorizationPtr<S> factors) {
  return std::make_unique<SquaredFactors<S>>(std::move(factors));
}

template <Scalar S>
LeastSquaresMethod<S> lsqrByInverse(const Matrix<S>& a, const Rung& rung) {
  const Index budget = std::clamp<Index>(a.rows() / 32, 100, 750);
  const auto factor = [&a, rung, budget] {
    return lsqrFactors<S>(a, squaredFactors(undampedFactors(a, rung)), rung, budget);
  };
  return {.bytes = leastSquaresBytes(a), .factor = factor, .maxRefinements = 5};
}

template FactorizationPtr<double> squaredFactors(FactorizationPtr<double>);
template FactorizationPtr<Complex> squaredFactors(FactorizationPtr<Complex>);
template LeastSquaresMethod<double> lsqrByInverse(const Matrix<double>&, const Rung&);
template LeastSquaresMethod<Complex> lsqrByInverse(const Matrix<Complex>&, const Rung&);

}  // namespace structsolve
