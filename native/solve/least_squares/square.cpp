// Least squares for a square matrix without damping, on a method of its plain solve: the step "square".
#include "runtime/vector_ops.h"
#include "solve/ladder.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

template <Scalar S>
class SquareFactors final : public LeastSquaresFactors<S> {
 public:
  SquareFactors(FactorizationPtr<S> factors, bool stable) : factors_(std::move(factors)), stable_(stable) {}

  Index solveAugmented(const Augmented<S>& side, const Augmented<S>& solution,
                       const Approach<S>& /*approach*/) const override {
    setZero(solution.upper);
    if (largestPart(side.lower) != 0) factors_->solveAdjoint(side.lower, solution.upper);
    const auto rest = Buffer<S>::copyOf(side.upper);
    addMultiple(-1.0, solution.upper, rest);
    factors_->solve(rest, solution.lower);
    return 0;
  }

  double resolution() const override { return 1e-13; }
  bool findsFullRank(const Tall<S>& b) const override {
    return LeastSquaresFactors<S>::findsFullRank(b) && (stable_ || this->recoversRandomVector(b));
  }
  double bytes() const override { return factors_->bytes(); }

 private:
  FactorizationPtr<S> factors_;
  bool stable_;
};

template <Scalar S>
LeastSquaresMethod<S> squareMethod(const Matrix<S>& a, const Rung& rung) {
  if (a.rows() != a.columns() || rung.settings.damping != 0) {
    fail(Code::kInvalidArgument, "method '", publicName(rung), "' needs a square matrix and no damping");
  }
  const auto plain = std::make_shared<const Rung>(rung.innerRung());
  Method<S> method = a.method(*plain);
  method.bytes += leastSquaresBytes(a);
  const auto adapt = [plain, stable = method.stable](FactorizationPtr<S> factors) {
    return std::make_unique<SquareFactors<S>>(std::move(factors), stable);
  };
  return std::move(method).template adapted<LeastSquaresFactors<S>>(adapt);
}

const MethodEntry<Matrix, squareMethod<double>, squareMethod<Complex>> squareEntry{"square"};

}  // namespace
}  // namespace structsolve
