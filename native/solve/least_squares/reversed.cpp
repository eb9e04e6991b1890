// Least squares for A·J, where J reverses the order, on factors for A.
#include "runtime/vector_ops.h"
#include "solve/least_squares/factors.h"

namespace structsolve {
namespace {

// The vectors with an entry for each column of A are reversed.
template <Scalar S>
class Reversed final : public LeastSquaresFactors<S> {
 public:
  Reversed(const Operator<S>& a, LeastSquaresPtr<S> factors) : b_(a), factors_(std::move(factors)) {}

  Index solveAugmented(const Augmented<S>& side, const Augmented<S>& solution,
                       const Approach<S>& approach) const override {
    const Augmented<S> sofar = reversed(approach.solution);
    const Index steps =
        factors_->solveAugmented(reversed(side), solution, {sofar, approach.sideNorm, approach.tolerance});
    reverseInPlace(solution);
    return steps;
  }

  void invertNormal(const Tall<S>& /*b*/, View<S> z, Span<S> q) const override {
    const auto turned = Buffer<S>::copyOf(z);
    if (!b_.isAdjoint()) reverse(turned, turned);
    factors_->invertNormal(b_, turned, q);
    if (!b_.isAdjoint()) reverse(q, q);
  }

  bool findsLeastNorm() const override { return factors_->findsLeastNorm(); }
  bool findsFullRank(const Tall<S>& /*b*/) const override { return factors_->findsFullRank(b_); }
  double resolution() const override { return factors_->resolution(); }
  double bytes() const override { return factors_->bytes(); }

 private:
  void reverseInPlace(const Augmented<S>& vector) const {
    const Span<S> part = b_.isAdjoint() ? vector.upper : vector.lower;
    reverse(part, part);
  }

  Augmented<S> reversed(const Augmented<S>& vector) const {
    Augmented<S> result{Buffer<S>::copyOf(vector.upper), Buffer<S>::copyOf(vector.lower)};
    reverseInPlace(result);
    return result;
  }

  Tall<S> b_;
  LeastSquaresPtr<S> factors_;
};

}  // namespace

template <Scalar S>
LeastSquaresPtr<S> withReversedUnknowns(const Operator<S>& a, LeastSquaresPtr<S> factors) {
  return std::make_unique<Reversed<S>>(a, std::move(factors));
}

template LeastSquaresPtr<double> withReversedUnknowns(const Operator<double>&, LeastSquaresPtr<double>);
template LeastSquaresPtr<Complex> withReversedUnknowns(const Operator<Complex>&, LeastSquaresPtr<Complex>);

}  // namespace structsolve
