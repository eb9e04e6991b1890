// Iterations for a two-dimensional convolution, preconditioned by the leading part of the inverse of a two-level
// skew-circulant on a larger grid (Chan & Ng 1993; Hanke & Nagy 1994). A step costs O(n log n). The preconditioner is
// wrong only near the edges, and the steps grow in number as the kernel's Fourier series comes nearer to zero.
#include <algorithm>

#include "grid/sine2d.h"
#include "solve/krylov.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// The inverse reaches farther than the kernel. With this margin a deblurring takes less than half the steps that a
// circulant of the image's own size needs.
constexpr Index kMarginReaches = 4;
constexpr Index kMinMargin = 16;
// Eigenvalues count as at least this, for a kernel whose largest tap is about 1.
constexpr double kMinEigenvalue = 1e-8;
// Relative to the norm. The inverse of a squared circulant then stays definite in spite of rounding.
constexpr double kMinDamping = 1e-6;
// The least that the next rung of least squares costs, in steps.
constexpr Index kBudget = 300;

template <Scalar S>
Extent marginOf(const Toeplitz2d<S>& t) {
  const auto along = [](Index reach, Index size) {
    return reach == 0 ? 0 : std::min(std::max(kMinMargin, kMarginReaches * reach), size);
  };
  return {along(t.kernel().reach.height, t.image().height), along(t.kernel().reach.width, t.image().width)};
}

template <Scalar S>
class CirculantFilter final : public Factorization<S> {
 public:
  explicit CirculantFilter(Circulant2d<S> circulant) : circulant_(std::move(circulant)) {}

  void solve(View<S> b, Span<S> x) const override { circulant_.apply(Form::kPlain, b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { circulant_.apply(Form::kAdjoint, b, x); }
  double bytes() const override { return circulant_.bytes(); }

 private:
  Circulant2d<S> circulant_;
};

// Under a triangular window (T. Chan 1988) the eigenvalues are Rayleigh quotients of the matrix, and so are positive
// when it is definite.
template <Scalar S>
ImageKernel<S> windowedKernel(const Toeplitz2d<S>& t) {
  const auto weight = [](Index offset, Index size) { return 1 - static_cast<double>(std::abs(offset)) / size; };
  return ImageKernel<S>::tabulate(t.kernel().reach, [&](Index i, Index j) {
    return weight(i, t.image().height) * weight(j, t.image().width) * t.kernel().at(i, j);
  });
}

template <Scalar S>
FactorizationPtr<S> invertCirculant(const Toeplitz2d<S>& t) {
  Circulant2d<S> circulant(windowedKernel(t), t.image(), marginOf(t));
  circulant.mapEigenvalues([](Complex value) { return conj(value) * (1 / (abs2(value) + abs2(kMinEigenvalue))); });
  return std::make_unique<CirculantFilter<S>>(std::move(circulant));
}

// Near (A*·A + λ²·I)⁻¹.
template <Scalar S>
FactorizationPtr<S> invertNormalCirculant(const Toeplitz2d<S>& t, double damping) {
  Circulant2d<S> circulant(t.kernel(), t.image(), marginOf(t));
  const double floor = abs2(std::fmax(damping, kMinDamping * t.norm()));
  circulant.mapEigenvalues([floor](Complex value) { return 1 / (abs2(value) + floor); });
  return std::make_unique<CirculantFilter<S>>(std::move(circulant));
}

template <Scalar S>
KrylovSetup<S> setupFor(const Toeplitz2d<S>& t, const Rung& rung) {
  if (rung.preconditioner == Preconditioner::kNone) return {};
  if (rung.preconditioner == Preconditioner::kSine)
    return {[&t] { return invertBySines(t); }, bytesOf<S>(3.0 * t.rows())};
  return {[&t] { return invertCirculant(t); }, 2 * Circulant2d<S>::bytesFor(t.image(), marginOf(t))};
}

template <Scalar S>
Method<S> planePcgMethod(const Toeplitz2d<S>& t, const Rung& rung) {
  requireHermitianForPcg(t.isHermitian());
  return conjugateGradientMethod<S>(t, rung, setupFor(t, rung));
}

template <Scalar S>
Method<S> planeGmresMethod(const Toeplitz2d<S>& t, const Rung& rung) {
  return gmresMethod<S>(t, rung, setupFor(t, rung));
}

template <Scalar S>
LeastSquaresMethod<S> planeLsqrMethod(const Toeplitz2d<S>& t, const Rung& rung) {
  // The next rung, the block Schur algorithm, costs about as much as this many steps.
  const Index budget = std::clamp(t.rows() * std::min(t.image().height, t.image().width) / 100, kBudget, Index{20000});
  const auto factor = [&t, rung, budget] {
    const double damping = rung.settings.damping;
    FactorizationPtr<S> preconditioner;
    if (rung.preconditioner == Preconditioner::kSine) {
      preconditioner = invertNormalBySines(t, std::fmax(damping, kMinDamping * t.norm()));
    } else if (rung.preconditioner != Preconditioner::kNone) {
      preconditioner = invertNormalCirculant(t, damping);
    }
    return lsqrFactors<S>(t, std::move(preconditioner), rung, budget);
  };
  return {.bytes = leastSquaresBytes(t) + 2 * Circulant2d<S>::bytesFor(t.image(), marginOf(t)),
          .factor = factor,
          .maxRefinements = 5};
}

const MethodEntry<Toeplitz2d, planeLsqrMethod<double>, planeLsqrMethod<Complex>> planeLsqrEntry{"lsqr"};
const MethodEntry<Toeplitz2d, planePcgMethod<double>, planePcgMethod<Complex>> planePcgEntry{"pcg"};
const MethodEntry<Toeplitz2d, planeGmresMethod<double>, planeGmresMethod<Complex>> planeGmresEntry{"gmres"};

}  // namespace
}  // namespace structsolve
