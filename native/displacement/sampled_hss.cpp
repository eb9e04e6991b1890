// The method "hss" for a matrix that knows no generator but is Toeplitz-like or Hankel-like, such as a Toeplitz matrix
// plus a term of low rank. The generator comes from O(rank) products, and so carries their rounding, which refinement
// removes.
#include "displacement/hierarchical.h"
#include "displacement/sampling.h"
#include "solve/forwarding.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"

namespace structsolve::displacement {
namespace {

// The factorization takes time that grows with the square of the rank.
constexpr Index kMaxSampledRank = 48;

template <Scalar S>
double samplingBytes(const Matrix<S>& a) {
  return bytesOf<S>(4 * static_cast<double>(kMaxSampledRank * a.rows()));
}

template <Scalar S>
Generator<S> sampleGenerator(const Matrix<S>& a) {
  requireSquare(a, "method 'hss'");
  const DisplacementOperator down = DisplacementOperator::shift(a.rows(), 1);
  for (const bool hankel : {false, true}) {
    DisplacementOperator across = DisplacementOperator::shift(a.rows(), -1);
    across.transposed = hankel;
    if (auto factors = sampleDisplacement<S>(a, down, across, kMaxSampledRank))
      return {down, across, std::move(*factors)};
  }
  fail(Code::kBreakdown, "method 'hss' needs a displacement rank of at most ", kMaxSampledRank, "; try method 'dense'");
}

template <Scalar S>
class Sampled final : public Generated<S> {
 public:
  explicit Sampled(const Matrix<S>& a) : Generated<S>(a.rows(), a.columns()), a_(a), generator_(sampleGenerator(a)) {}

  Generator<S> generator() const override { return generator_.clone(); }
  Index rankBound() const override { return generator_.factors.rank(); }
  void apply(View<S> x, Span<S> y) const override { a_.apply(x, y); }
  void applyAdjoint(View<S> x, Span<S> y) const override { a_.applyAdjoint(x, y); }
  double bytes() const override { return bytesOf<S>(2 * static_cast<double>(this->rows() * rankBound())); }

 private:
  const Matrix<S>& a_;
  Generator<S> generator_;
};

// The factors are stable for the sampled matrix, which is not quite the given one.
template <Scalar S>
class SampledFactors final : public ForwardingFactors<S> {
 public:
  using ForwardingFactors<S>::ForwardingFactors;

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    auto determinant = this->factors_->logDeterminant();
    if (determinant && !determinant->isZero()) determinant->trust = Trust::kAfterProbe;
    return determinant;
  }
};

template <Scalar S>
Method<S> sampledMethod(const Matrix<S>& matrix, const Rung& rung) {
  const double samples = samplingBytes(matrix);
  if (samples > rung.settings.maxMemory) return {.bytes = samples};
  const auto sampled = std::make_shared<const Sampled<S>>(matrix);
  Method<S> method = sampled->method(rung);
  method.bytes += sampled->bytes();
  method.factor = [sampled, factor = std::move(method.factor)] {
    return std::make_unique<SampledFactors<S>>(factor());
  };
  return method;
}

template <Scalar S>
LeastSquaresMethod<S> sampledLeastSquares(const Matrix<S>& matrix, const Rung& rung) {
  const double samples = samplingBytes(matrix);
  if (samples > rung.settings.maxMemory) return {.bytes = samples};
  return leastSquaresOnNodes<S>(matrix, sampleGenerator(matrix), rung);
}

const MethodEntry<Matrix, sampledLeastSquares<double>, sampledLeastSquares<Complex>> sampledLeastSquaresEntry{"hss"};
const MethodEntry<Matrix, sampledMethod<double>, sampledMethod<Complex>> sampledEntry{"hss"};

}  // namespace
}  // namespace structsolve::displacement
