// Iterations for a convolution on a grid. A step costs O(n log n). The preconditioner is the convolution under another
// boundary: the leading part of the inverse of a multilevel skew-circulant on a larger grid (Chan & Ng 1993; Hanke &
// Nagy 1994), or one that a transform makes diagonal. It is wrong mostly near the edges, and the steps grow in number
// as the kernel's Fourier series comes nearer to zero.
#include <algorithm>

#include "grid/diagonalized.h"
#include "grid/toeplitz_nd.h"
#include "solve/filter_factors.h"
#include "solve/krylov.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// The inverse reaches farther than the kernel. With this margin a deblurring takes less than half the steps that a
// circulant of the image's own size needs. With more axes a margin costs more, and the least is smaller.
constexpr Index kMarginReaches = 4;
constexpr Index kMinImageMargin = 16;
// Eigenvalues count as at least this, for a kernel whose largest tap is about 1.
constexpr double kMinEigenvalue = 1e-8;
// Relative to the norm. The inverse of a squared circulant then stays definite in spite of rounding.
constexpr double kMinDamping = 1e-6;
// The least that the next rung of least squares costs, in steps.
constexpr Index kBudget = 300;

template <Scalar S>
Axes marginOf(const GridKernel<S>& kernel) {
  const Index least = leadingAxis(kernel.shape) < 2 ? 0 : kMinImageMargin;
  return byAxis([&](int axis) {
    const Index reach = kernel.reach[axis];
    // A reflected kernel may reach as far as the grid is long, and the circulant must hold all of it.
    const Index most = std::max(kernel.shape[axis], reach + 1);
    return reach == 0 ? 0 : std::min(std::max(least, kMarginReaches * reach), most);
  });
}

// Under a triangular window (T. Chan 1988) the eigenvalues are Rayleigh quotients of the matrix with a zero boundary,
// and so are positive when it is definite.
template <Scalar S>
GridKernel<S> windowed(const GridKernel<S>& kernel) {
  Buffer<S> taps(kernel.taps.size());
  kernel.forEachTap([&](const Axes& offset, Index k) { taps[k] = kernel.shareInside(offset) * S(kernel.taps[k]); });
  return kernel.withTaps(std::move(taps));
}

template <Scalar S>
FactorizationPtr<S> invertCirculant(const GridKernel<S>& kernel) {
  auto circulant = GridFilter<S>::circulant(windowed(kernel), marginOf(kernel));
  circulant.mapEigenvalues([](Complex value) { return conj(value) * (1 / (abs2(value) + abs2(kMinEigenvalue))); });
  return filterFactors<S>(std::move(circulant));
}

// Near (A*·A + λ²·I)⁻¹.
template <Scalar S>
FactorizationPtr<S> invertNormalCirculant(const GridKernel<S>& kernel, double damping) {
  auto circulant = GridFilter<S>::circulant(kernel, marginOf(kernel));
  circulant.mapEigenvalues([floor = abs2(damping)](Complex value) { return 1 / (abs2(value) + floor); });
  return filterFactors<S>(std::move(circulant));
}

// Empty for the circulant, and for no preconditioner.
template <Scalar S>
std::optional<GridBasis> basisFor(const GridKernel<S>& kernel, Preconditioner choice) {
  if (choice == Preconditioner::kSine) return GridBasis::kSine;
  if (choice == Preconditioner::kCosine) return GridBasis::kCosine;
  if (choice != Preconditioner::kAuto || kernel.boundary == Boundary::kZero) return std::nullopt;
  return kernel.boundary == Boundary::kPeriodic ? periodicBasis(kernel) : GridBasis::kCosine;
}

template <Scalar S>
KrylovSetup<S> setupFor(const GridKernel<S>& kernel, const Rung& rung) {
  if (rung.preconditioner == Preconditioner::kNone) return {};
  if (const auto basis = basisFor(kernel, rung.preconditioner)) {
    return {[&kernel, chosen = *basis] { return invertByTransforms(kernel, chosen); }, transformBytes(kernel, *basis)};
  }
  return {[&kernel] { return invertCirculant(kernel); },
          2 * GridFilter<S>::circulantBytes(kernel.shape, marginOf(kernel))};
}

template <Scalar S>
Method<S> gridPcgMethod(const ToeplitzNd<S>& t, const Rung& rung) {
  requireHermitianForPcg(t.isHermitian());
  return conjugateGradientMethod<S>(t, rung, setupFor(t.kernel(), rung));
}

template <Scalar S>
Method<S> gridGmresMethod(const ToeplitzNd<S>& t, const Rung& rung) {
  return gmresMethod<S>(t, rung, setupFor(t.kernel(), rung));
}

template <Scalar S>
LeastSquaresMethod<S> gridLsqrMethod(const ToeplitzNd<S>& t, const Rung& rung) {
  const Axes& shape = t.kernel().shape;
  // The next rung, the block Schur algorithm, costs about as much as this many steps.
  const Index block = t.rows() / *std::max_element(shape.begin(), shape.end());
  const Index budget = std::clamp(t.rows() * block / 100, kBudget, Index{20000});
  const auto factor = [&t, rung, budget] {
    const double damping = std::fmax(rung.settings.damping, kMinDamping * t.norm());
    FactorizationPtr<S> preconditioner;
    if (const auto basis = basisFor(t.kernel(), rung.preconditioner)) {
      preconditioner = invertNormalByTransforms(t.kernel(), *basis, damping);
    } else if (rung.preconditioner != Preconditioner::kNone) {
      preconditioner = invertNormalCirculant(t.kernel(), damping);
    }
    return lsqrFactors<S>(t, std::move(preconditioner), rung, budget);
  };
  return {.bytes = leastSquaresBytes(t) + setupFor(t.kernel(), rung).preconditionerBytes,
          .factor = factor,
          .maxRefinements = 5};
}

const MethodEntry<ToeplitzNd, gridLsqrMethod<double>, gridLsqrMethod<Complex>> gridLsqrEntry{"lsqr"};
const MethodEntry<ToeplitzNd, gridPcgMethod<double>, gridPcgMethod<Complex>> gridPcgEntry{"pcg"};
const MethodEntry<ToeplitzNd, gridGmresMethod<double>, gridGmresMethod<Complex>> gridGmresEntry{"gmres"};

}  // namespace
}  // namespace structsolve
