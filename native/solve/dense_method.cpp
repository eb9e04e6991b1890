// The method "dense": forms any square matrix and factors it by pivoted LU. O(n³) time and O(n²) memory.
// Structure can make the entries of U grow exponentially (Wright 1993); then QR takes its place.
#include "dense/lu.h"
#include "dense/qr.h"
#include "dense/triangular.h"
#include "runtime/vector_ops.h"
#include "solve/matrix.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// A random matrix stays below this at any size that fits in memory.
constexpr double kMaxLuGrowth = 1e3;

template <Scalar S>
class DenseFactorization final : public Factorization<S> {
 public:
  explicit DenseFactorization(Lu<S> lu) : lu_(std::move(lu)) {}

  void solve(View<S> b, Span<S> x) const override {
    copy(b, x);
    lu_.solve(x);
  }

  void solveAdjoint(View<S> b, Span<S> x) const override {
    copy(b, x);
    lu_.solveAdjoint(x);
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    LogDeterminant<S> determinant(Trust::kStable);
    lu_.multiplyDeterminant(determinant);
    return determinant;
  }

  double bytes() const override { return lu_.bytes(); }

 private:
  Lu<S> lu_;
};

template <Scalar S>
class OrthogonalFactorization final : public Factorization<S> {
 public:
  OrthogonalFactorization(Dense<S> entries, double largest) : qr_(std::move(entries)), r_(Dense<S>::copyOf(qr_.r())) {
    for (Index k = 0; k < r_.rows(); ++k) {
      determinant_.multiply(-S(r_(k, k)));
      if (S(r_(k, k)) == S{}) r_(k, k) = kEpsilon * largest;
    }
  }

  void solve(View<S> b, Span<S> x) const override {
    copy(b, x);
    qr_.applyQAdjoint(x);
    solveTriangular(Triangle::kUpper, r_, x);
  }

  void solveAdjoint(View<S> b, Span<S> x) const override {
    copy(b, x);
    solveTriangular(Triangle::kUpper, r_.adjoint(), x);
    qr_.applyQ(x);
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override { return determinant_; }
  double bytes() const override { return qr_.bytes() + r_.bytes(); }

 private:
  Qr<S> qr_;
  Dense<S> r_;
  LogDeterminant<S> determinant_{Trust::kStable};
};

template <Scalar S>
FactorizationPtr<S> factorDense(const Matrix<S>& matrix, double maxMemory) {
  Dense<S> entries = entriesOf(matrix);
  const double largest = largestPart(entries.entries());
  const double orthogonalBytes = 3 * entries.bytes();
  Lu<S> lu(std::move(entries));
  bool grew = false;
  for (Index j = 0; j < lu.size() && !grew; ++j) {
    grew = !(largestPart(lu.factors().column(j).first(j + 1)) <= kMaxLuGrowth * largest);
  }
  if (!grew || largest == 0) return std::make_unique<DenseFactorization<S>>(std::move(lu));
  if (orthogonalBytes > maxMemory) {
    fail(Code::kTooLarge, "elimination is unstable for this matrix, and QR needs ", orthogonalBytes,
         " bytes; raise maxMemory");
  }
  lu = {};
  return std::make_unique<OrthogonalFactorization<S>>(entriesOf(matrix), largest);
}

template <Scalar S>
Method<S> denseMethod(const Matrix<S>& matrix, const Rung& rung) {
  requireSquare(matrix, "method 'dense'");
  const auto n = static_cast<double>(matrix.rows());
  return {.bytes = bytesOf<S>(n * (n + 1)),
          .factor = [&matrix, maxMemory = rung.settings.maxMemory] { return factorDense(matrix, maxMemory); },
          .stable = true};
}

const MethodEntry<Matrix, denseMethod<double>, denseMethod<Complex>> denseMethodEntry{"dense"};

}  // namespace
}  // namespace structsolve
