// Least squares for a circulant. With a wrap of modulus 1 it is unitarily diagonal, so the method "fft" solves a 2×2
// augmented system at each frequency: O(n log n) and backward stable. Its other methods are those of a Toeplitz matrix.
#include "toeplitz/circulant.h"

#include "fft/dft.h"
#include "runtime/vector_ops.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

template <Scalar S>
class Diagonalized final : public LeastSquaresFactors<S> {
 public:
  // A damping far below rounding keeps every denominator from being zero.
  Diagonalized(const Circulant<S>& c, double damping)
      : square_(abs2(std::fmax(damping, 0.01 * kEpsilon * c.norm()))),
        twist_(twistOf(c)),
        eigenvalues_(transformed(c.asToeplitz().firstColumn())) {}

  Index solveAugmented(const Augmented<S>& side, const Augmented<S>& solution,
                       const Approach<S>& /*approach*/) const override {
    const Buffer<Complex> upper = transformed(side.upper);
    const Buffer<Complex> lower = transformed(side.lower);
    for (Index k = 0; k < upper.size(); ++k) {
      const Complex value = eigenvalues_[k], f = upper[k], g = lower[k];
      const double gain = 1 / ((abs2(value) + square_) * static_cast<double>(upper.size()));
      upper[k] = (square_ * f + value * g) * gain;
      lower[k] = (conj(value) * f - g) * gain;
    }
    transformBack(upper, solution.upper);
    transformBack(lower, solution.lower);
    return 0;
  }

  double resolution() const override { return 1e-13; }
  double bytes() const override { return twist_.bytes() + eigenvalues_.bytes(); }

 private:
  // The powers of an n-th root of the wrap, or nothing for an ordinary circulant.
  static Buffer<Complex> twistOf(const Circulant<S>& c) {
    const double step = std::atan2(imag(c.wrap()), real(c.wrap())) / static_cast<double>(c.rows());
    return Buffer<Complex>::tabulate(step == 0 ? 0 : c.rows(), [&](Index k) {
      return Complex{std::cos(step * static_cast<double>(k)), std::sin(step * static_cast<double>(k))};
    });
  }

  Buffer<Complex> transformed(View<S> x) const {
    auto result = Buffer<Complex>::tabulate(x.size(), [&](Index k) { return x[k]; });
    if (!twist_.empty()) multiplyEntries(result, twist_, result);
    dft(result, Direction::kForward);
    return result;
  }

  void transformBack(Span<Complex> values, Span<S> x) const {
    dft(values, Direction::kBackward);
    for (Index k = 0; k < x.size(); ++k) {
      x[k] = narrow<S>(twist_.empty() ? Complex(values[k]) : values[k] * conj(twist_[k]));
    }
  }

  double square_;
  Buffer<Complex> twist_;
  Buffer<Complex> eigenvalues_;
};

template <Scalar S>
LeastSquaresMethod<S> circulantMethod(const Circulant<S>& c, const Rung& rung) {
  if (std::fabs(abs(c.wrap()) - 1) > 8 * kEpsilon) {
    fail(Code::kInvalidArgument, "for least squares, method 'fft' needs a wrap of modulus 1; try method 'auto'");
  }
  return {.bytes = bytesOf<Complex>(16 * static_cast<double>(c.rows())) + leastSquaresBytes(c),
          .factor = [&c, damping = rung.settings.damping] { return std::make_unique<Diagonalized<S>>(c, damping); },
          .stable = true};
}

const MethodEntry<Circulant, circulantMethod<double>, circulantMethod<Complex>> circulantEntry{"fft"};

}  // namespace
}  // namespace structsolve
