// The direct methods in O(n log n), for solves, determinants and least squares. They are backward stable, since the
// transforms are orthogonal.
// "fft" serves a periodic grid.
// "cosine-transform" serves a mirrored kernel with a reflecting edge (Ng, Chan & Tang 1999).
// "sine-transform" serves a mirrored kernel of reach 1 with a zero boundary (Hockney 1965). For a larger one its basis
// gives the τ preconditioner (Bini & Di Benedetto 1990).
#include "grid/diagonalized.h"

#include <algorithm>
#include <bit>

#include "grid/toeplitz_nd.h"
#include "runtime/vector_ops.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

template <Scalar S>
Buffer<Complex> widened(View<S> x) {
  return Buffer<Complex>::tabulate(x.size(), [&](Index k) { return Complex(x[k]); });
}

// Coefficients are of type W, which is complex for the Fourier basis even when the data is real.
template <Scalar S, Scalar W>
class Coefficients {
 public:
  Coefficients(const GridKernel<S>& kernel, GridBasis basis)
      : analysis_(GridTransform::analysis(basis, kernel.shape)),
        synthesis_(GridTransform::synthesis(basis, kernel.shape)) {}

  static Buffer<W> transformed(const GridTransform& transform, View<S> x, Index size) {
    Buffer<W> result(size);
    if constexpr (std::is_same_v<S, W>) {
      transform.apply<W>(x, result);
    } else {
      transform.apply<W>(widened(x), result);
    }
    return result;
  }

  static Buffer<W> eigenvalues(const GridKernel<S>& kernel, GridBasis basis) {
    if (basis == GridBasis::kSine && !kernel.isMirrored()) {
      fail(Code::kInvalidArgument, "sine transforms need a kernel that equals its mirror image along every axis; ",
           "leave method and preconditioner at 'auto'");
    }
    return transformed(GridTransform::eigenvalues(basis, kernel.shape, kernel.reach), kernel.taps,
                       volumeOf(kernel.shape));
  }

  Buffer<W> of(View<S> x) const { return transformed(analysis_, x, x.size()); }

  void restore(View<W> coefficients, Span<S> x) const {
    if constexpr (std::is_same_v<S, W>) {
      synthesis_.apply(coefficients, x);
    } else {
      const Buffer<W> values(x.size());
      synthesis_.apply<W>(coefficients, values);
      copy<double>(values.realPart(), x);
    }
  }

 private:
  GridTransform analysis_;
  GridTransform synthesis_;
};

// Calls make.operator()<W>() with the type of the basis's coefficients.
template <Scalar S, class Make>
auto withCoefficientType(GridBasis basis, const Make& make) {
  return basis == GridBasis::kFourier ? make.template operator()<Complex>() : make.template operator()<S>();
}

// A smaller eigenvalue is all rounding error. The largest tap is about 1.
template <Scalar W>
double noiseIn(View<W> eigenvalues) {
  return kEpsilon / 2 * std::fmax(largestPart(eigenvalues), 1);
}

template <Scalar S, Scalar W>
class DiagonalInverse final : public Factorization<S> {
 public:
  // Eigenvalues below `floor` count as that, and make the determinant zero.
  DiagonalInverse(const GridKernel<S>& kernel, GridBasis basis, Buffer<W> eigenvalues, double floor)
      : coefficients_(kernel, basis), gains_(std::move(eigenvalues)) {
    for (Index k = 0; k < gains_.size(); ++k) {
      const W value = gains_[k];
      const bool vanishes = abs1(value) < floor;
      singular_ = singular_ || vanishes;
      gains_[k] = vanishes ? W{1 / floor} : conj(value) * (1 / abs2(value));
    }
  }

  void solve(View<S> b, Span<S> x) const override { filter(false, b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { filter(true, b, x); }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    LogDeterminant<W> ofInverse;
    for (Index k = 0; k < gains_.size(); ++k) ofInverse.multiply(gains_[k]);
    LogDeterminant<S> determinant(Trust::kStable);
    determinant.multiplyByLog(singular_ ? S{} : phase(narrow<S>(conj(ofInverse.sign()))), -ofInverse.logAbs());
    return determinant;
  }

  double bytes() const override { return gains_.bytes(); }
  double inverseBound() const override { return 2 * largestPart<W>(gains_); }

 private:
  void filter(bool adjoint, View<S> b, Span<S> x) const {
    const Buffer<W> values = coefficients_.of(b);
    if (adjoint) conjugate<W>(values);
    multiplyEntries<W>(gains_, values, values);
    if (adjoint) conjugate<W>(values);
    coefficients_.restore(values, x);
  }

  Coefficients<S, W> coefficients_;
  Buffer<W> gains_;
  bool singular_ = false;
};

// The augmented system falls into one of order 2 for each eigenvalue.
template <Scalar S, Scalar W>
class DiagonalLeastSquares final : public LeastSquaresFactors<S> {
 public:
  DiagonalLeastSquares(const GridKernel<S>& kernel, GridBasis basis, double damping)
      : coefficients_(kernel, basis), eigenvalues_(Coefficients<S, W>::eigenvalues(kernel, basis)), damping_(damping) {
    const double floor = noiseIn<W>(eigenvalues_);
    for (Index k = 0; k < eigenvalues_.size(); ++k) {
      if (damping < floor && abs1(W(eigenvalues_[k])) < floor) eigenvalues_[k] = W{floor};
      leastSquare_ = std::min(leastSquare_, abs2(W(eigenvalues_[k])) + abs2(damping));
    }
  }

  Index solveAugmented(const Augmented<S>& side, const Augmented<S>& solution,
                       const Approach<S>& /*approach*/) const override {
    const auto transformed = [&](View<S> x) {
      return largestPart(x) == 0 ? Buffer<W>::zeros(x.size()) : coefficients_.of(x);
    };
    const Buffer<W> upper = transformed(side.upper);
    const Buffer<W> lower = transformed(side.lower);
    solveAugmentedDiagonal<W>(eigenvalues_, abs2(damping_), 1, upper, lower);
    coefficients_.restore(upper, solution.upper);
    coefficients_.restore(lower, solution.lower);
    return 0;
  }

  double resolution() const override { return 1e-13; }
  bool findsFullRank(const Tall<S>& b) const override { return leastSquare_ > abs2(resolution() * b.norm()); }
  double bytes() const override { return eigenvalues_.bytes(); }

 private:
  Coefficients<S, W> coefficients_;
  Buffer<W> eigenvalues_;
  double damping_;
  double leastSquare_ = kInfinity;
};

// A cosine holds a frequency of either sign along each axis, so its Rayleigh quotient with A*·A is near the mean of
// the kernel's power at all of them.
template <Scalar S, Scalar W>
Buffer<W> meanPower(const GridKernel<S>& kernel, GridBasis basis) {
  const Index size = volumeOf(kernel.shape);
  unsigned reached = 0;
  for (int axis = 0; axis < kAxes; ++axis) reached |= kernel.reach[axis] > 0 ? 1U << axis : 0;
  const double share = std::exp2(-std::popcount(reached));
  const Buffer<Complex> taps = widened<S>(kernel.taps);
  const Buffer<Complex> values(size);
  auto power = Buffer<W>::zeros(size);
  for (unsigned negated = 0; negated <= reached; ++negated) {
    if ((negated & ~reached) != 0) continue;
    GridTransform::series(basis, kernel.shape, kernel.reach, negated).template apply<Complex>(taps, values);
    for (Index k = 0; k < size; ++k) power.re()[k] += share * abs2(Complex(values[k]));
  }
  return power;
}

// The basis in which the matrix is diagonal, for the method of this name.
template <Scalar S>
GridBasis exactBasis(const GridKernel<S>& kernel, std::string_view name) {
  const Boundary wanted = name == "fft"              ? Boundary::kPeriodic
                          : name == "sine-transform" ? Boundary::kZero
                                                     : Boundary::kReflect;
  if (kernel.boundary != wanted) fail(Code::kInvalidArgument, "method '", name, "' is for another boundary");
  if (wanted == Boundary::kPeriodic) return periodicBasis(kernel);
  if (wanted == Boundary::kZero && *std::max_element(kernel.reach.begin(), kernel.reach.end()) > 1) {
    fail(Code::kInvalidArgument, "method 'sine-transform' needs a kernel of at most 3×3, or 3 along each axis; for a ",
         "larger one, give preconditioner 'sine' to 'pcg' or 'gmres'");
  }
  if (!kernel.isMirrored()) {
    fail(Code::kInvalidArgument, "method '", name, "' needs a kernel that equals its mirror image along every axis, ",
         "about its origin; use method 'auto'");
  }
  return wanted == Boundary::kZero ? GridBasis::kSine : GridBasis::kCosine;
}

template <Scalar S>
Method<S> transformMethod(const ToeplitzNd<S>& t, const Rung& rung) {
  const GridBasis basis = exactBasis(t.kernel(), rung.name);
  return {.bytes = transformBytes(t.kernel(), basis),
          .factor = [&t, basis] { return invertByTransforms(t.kernel(), basis); },
          .stable = true};
}

template <Scalar S>
LeastSquaresMethod<S> transformLeastSquares(const ToeplitzNd<S>& t, const Rung& rung) {
  const GridBasis basis = exactBasis(t.kernel(), rung.name);
  const auto factor = [&t, basis, damping = rung.settings.damping] {
    return withCoefficientType<S>(basis, [&]<Scalar W>() -> LeastSquaresPtr<S> {
      return std::make_unique<DiagonalLeastSquares<S, W>>(t.kernel(), basis, damping);
    });
  };
  return {.bytes = transformBytes(t.kernel(), basis) + leastSquaresBytes(t), .factor = factor, .stable = true};
}

using TransformEntry = MethodEntry<ToeplitzNd, transformMethod<double>, transformMethod<Complex>>;
using TransformLeastSquaresEntry =
    MethodEntry<ToeplitzNd, transformLeastSquares<double>, transformLeastSquares<Complex>>;

const TransformEntry transformEntries[]{TransformEntry("fft"), TransformEntry("cosine-transform"),
                                        TransformEntry("sine-transform")};
const TransformLeastSquaresEntry transformLeastSquaresEntries[]{TransformLeastSquaresEntry("fft"),
                                                                TransformLeastSquaresEntry("cosine-transform"),
                                                                TransformLeastSquaresEntry("sine-transform")};

}  // namespace

template <Scalar S>
FactorizationPtr<S> invertByTransforms(const GridKernel<S>& kernel, GridBasis basis) {
  return withCoefficientType<S>(basis, [&]<Scalar W>() -> FactorizationPtr<S> {
    Buffer<W> eigenvalues = Coefficients<S, W>::eigenvalues(kernel, basis);
    const double floor = noiseIn<W>(eigenvalues);
    return std::make_unique<DiagonalInverse<S, W>>(kernel, basis, std::move(eigenvalues), floor);
  });
}

template <Scalar S>
FactorizationPtr<S> invertNormalByTransforms(const GridKernel<S>& kernel, GridBasis basis, double damping) {
  return withCoefficientType<S>(basis, [&]<Scalar W>() -> FactorizationPtr<S> {
    const bool averages = basis == GridBasis::kCosine && !kernel.isMirrored();
    Buffer<W> power = averages ? meanPower<S, W>(kernel, basis) : Coefficients<S, W>::eigenvalues(kernel, basis);
    // Only its shape matters, and so no square of a large damping need overflow.
    const double unit = 1 / (1 + abs2(damping));
    for (Index k = 0; k < power.size(); ++k) {
      const W value = power[k];
      power[k] = W{((averages ? real(value) : abs2(value)) + abs2(damping)) * unit};
    }
    return std::make_unique<DiagonalInverse<S, W>>(kernel, basis, std::move(power), 0);
  });
}

template FactorizationPtr<double> invertByTransforms(const GridKernel<double>&, GridBasis);
template FactorizationPtr<Complex> invertByTransforms(const GridKernel<Complex>&, GridBasis);
template FactorizationPtr<double> invertNormalByTransforms(const GridKernel<double>&, GridBasis, double);
template FactorizationPtr<Complex> invertNormalByTransforms(const GridKernel<Complex>&, GridBasis, double);

}  // namespace structsolve
