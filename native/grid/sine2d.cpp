// The method "sine-transform": the fast Poisson solver (Hockney 1965) for any mirrored kernel of at most 3×3, and the
// τ preconditioner (Bini & Di Benedetto 1990) for larger ones. O(n log n), and backward stable, since the transforms
// are orthogonal.
#include "grid/sine2d.h"

#include "dense/product.h"
#include "fft/trigonometric.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

constexpr Index kPiecePixels = 4096;

// Entry (k, j) is cos(π·(k + 1)·(j − reach)/(size + 1)).
template <Scalar S>
Dense<S> cosinesOf(Index size, Index reach) {
  return Dense<S>::tabulate(size, 2 * reach + 1,
                            [&](Index k, Index j) { return rootOfUnity((k + 1) * (j - reach), 2 * (size + 1)).re; });
}

template <Scalar S>
void transformRows(Span<S> image, Extent extent) {
  if (extent.width == 1) return;
  const double flops = 200.0 * static_cast<double>(extent.area());
  parallelChunks(extent.height, ceilDivide(kPiecePixels, extent.width), flops, [&](Index first, Index count) {
    checkpoint();
    for (Index i = first; i < first + count; ++i) {
      trigonometricTransform(Trigonometric::kSine1, image.slice(i * extent.width, extent.width));
    }
  });
}

template <Scalar S>
class SineInverse final : public Factorization<S> {
 public:
  // With a damping it inverts the normal matrix.
  SineInverse(const Toeplitz2d<S>& t, std::optional<double> damping)
      : image_(t.image()), gains_(image_.height, image_.width) {
    if (!t.isMirrored()) {
      fail(Code::kInvalidArgument, "sine transforms need a kernel that equals its mirror images, left to right and ",
           "top to bottom; leave method and preconditioner at 'auto'");
    }
    const Extent reach = t.kernel().reach;
    const DenseView<S> taps(t.kernel().taps, 2 * reach.width + 1, 2 * reach.height + 1);
    const Dense<S> down = product(cosinesOf<S>(image_.height, reach.height), taps.transposed());
    multiply(down, cosinesOf<S>(image_.width, reach.width).transposed(), gains_);
    const Span<S> gains = gains_.entries();
    for (Index k = 0; k < gains.size(); ++k) {
      const S eigenvalue = damping ? S(abs2(S(gains[k])) + abs2(*damping)) : S(gains[k]);
      determinant_.multiply(eigenvalue);
      gains[k] = S{1} / (eigenvalue == S{} ? S{kEpsilon} : eigenvalue);
    }
  }

  void solve(View<S> b, Span<S> x) const override {
    copy(b, x);
    solveInPlace(x);
  }

  // The matrix is symmetric, so its adjoint is its conjugate.
  void solveAdjoint(View<S> b, Span<S> x) const override {
    copy(b, x);
    conjugate(x);
    solveInPlace(x);
    conjugate(x);
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override { return determinant_; }
  double bytes() const override { return gains_.bytes(); }
  double inverseBound() const override { return 2 * largestPart(gains_.entries()); }

 private:
  void solveInPlace(Span<S> x) const {
    const Buffer<S> turned(x.size());
    transformRows(x, image_);
    transposeImage<S>(x, image_, turned);
    transformRows<S>(turned, image_.transposed());
    multiplyEntries<S>(gains_.entries(), turned, turned);
    transformRows<S>(turned, image_.transposed());
    transposeImage<S>(turned, image_.transposed(), x);
    transformRows(x, image_);
  }

  Extent image_;
  // The reciprocal eigenvalues, laid out as the transposed image is.
  Dense<S> gains_;
  LogDeterminant<S> determinant_{Trust::kStable};
};

template <Scalar S>
Method<S> sineMethod(const Toeplitz2d<S>& t, const Rung& /*rung*/) {
  if (t.kernel().reach.height > 1 || t.kernel().reach.width > 1) {
    fail(Code::kInvalidArgument, "method 'sine-transform' needs a kernel of at most 3×3; for a larger one, ",
         "give preconditioner 'sine' to 'pcg' or 'gmres'");
  }
  return {.bytes = bytesOf<S>(3.0 * static_cast<double>(t.rows())),
          .factor = [&t] { return invertBySines(t); },
          .stable = true};
}

const MethodEntry<Toeplitz2d, sineMethod<double>, sineMethod<Complex>> sine2dEntry{"sine-transform"};

}  // namespace

template <Scalar S>
FactorizationPtr<S> invertBySines(const Toeplitz2d<S>& t) {
  return std::make_unique<SineInverse<S>>(t, std::nullopt);
}

template <Scalar S>
FactorizationPtr<S> invertNormalBySines(const Toeplitz2d<S>& t, double damping) {
  return std::make_unique<SineInverse<S>>(t, damping);
}

template FactorizationPtr<double> invertNormalBySines(const Toeplitz2d<double>&, double);
template FactorizationPtr<Complex> invertNormalBySines(const Toeplitz2d<Complex>&, double);
template FactorizationPtr<double> invertBySines(const Toeplitz2d<double>&);
template FactorizationPtr<Complex> invertBySines(const Toeplitz2d<Complex>&);

}  // namespace structsolve
