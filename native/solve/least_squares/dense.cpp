// Least squares for any matrix by Householder QR of [B; λ·I]. O(mn²) time and O(mn) memory; backward stable.
#include "dense/qr.h"
#include "dense/triangular.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// The rows of λ·I come first when they are the larger, as Householder QR needs for an error small beside B.
template <Scalar S>
class DenseQr final : public LeastSquaresFactors<S> {
 public:
  DenseQr(const Matrix<S>& a, double damping) : b_(a), first_(damping > a.norm() ? b_.columns() : 0) {
    const Index n = b_.columns();
    auto stacked = Dense<S>::zeros(b_.rows() + n, n);
    const Buffer<S> column(a.rows());
    for (Index j = 0; j < a.columns(); ++j) {
      checkpoint();
      a.column(j, b_.isAdjoint() ? Span<S>(column) : stacked.column(j).slice(first_, a.rows()));
      for (Index i = 0; b_.isAdjoint() && i < n; ++i) stacked(first_ + j, i) = conj(column[i]);
    }
    // A damping far below rounding keeps every pivot from being zero.
    for (Index j = 0; j < n; ++j) {
      const double size = norm2<S>(stacked.column(j));
      stacked((first_ > 0 ? 0 : b_.rows()) + j, j) = std::fmax(damping, 0.01 * kEpsilon * (size > 0 ? size : a.norm()));
    }
    qr_ = Qr<S>(std::move(stacked));
  }

  Index solveAugmented(const Augmented<S>& side, const Augmented<S>& solution,
                       const Approach<S>& /*approach*/) const override {
    const Index n = b_.columns();
    const auto rotated = Buffer<S>::zeros(b_.rows() + n);
    const auto inRange = Buffer<S>::copyOf(side.lower);
    copy(side.upper, rotated.slice(first_, b_.rows()));
    qr_.applyQAdjoint(rotated);
    solveTriangular<S>(Triangle::kUpper, qr_.r().adjoint(), inRange);
    combine(1.0, rotated.first(n), -1.0, inRange, solution.lower);
    solveTriangular<S>(Triangle::kUpper, qr_.r(), solution.lower);
    copy(inRange, rotated.first(n));
    qr_.applyQ(rotated);
    copy(rotated.slice(first_, b_.rows()), solution.upper);
    return 0;
  }

  double resolution() const override { return 1e-13; }
  double bytes() const override { return qr_.bytes(); }

 private:
  Tall<S> b_;
  Index first_;
  Qr<S> qr_;
};

template <Scalar S>
LeastSquaresMethod<S> denseQrMethod(const Matrix<S>& a, const Rung& rung) {
  const auto n = static_cast<double>(std::min(a.rows(), a.columns()));
  return {.bytes = bytesOf<S>(n * (static_cast<double>(a.rows() + a.columns()) + n)) + leastSquaresBytes(a),
          .factor = [&a, damping = rung.settings.damping] { return std::make_unique<DenseQr<S>>(a, damping); },
          .stable = true};
}

const MethodEntry<Matrix, denseQrMethod<double>, denseQrMethod<Complex>> denseLeastSquaresEntry{"dense"};

}  // namespace
}  // namespace structsolve
