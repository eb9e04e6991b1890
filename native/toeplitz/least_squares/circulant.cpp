// Least squares for a circulant. With a wrap of modulus 1 it is unitarily diagonal, so the method "fft" solves a 2×2
// augmented system at each frequency: O(n log n) and backward stable. Its other methods are those of a Toeplitz matrix.
#include "toeplitz/circulant.h"

#include "solve/least_squares/factors.h"
#include "solve/registry.h"
#include "toeplitz/twisted_dft.h"

namespace structsolve {
namespace {

template <Scalar S>
class Diagonalized final : public LeastSquaresFactors<S> {
 public:
  // A damping far below rounding keeps every denominator from being zero.
  Diagonalized(const Circulant<S>& c, double damping)
      : square_(abs2(std::fmax(damping, 0.01 * kEpsilon * c.norm()))),
        transform_(c.rows(), c.wrap(), 1),
        eigenvalues_(transform_.forward(c.asToeplitz().firstColumn())) {}

  Index solveAugmented(const Augmented<S>& side, const Augmented<S>& solution,
                       const Approach<S>& /*approach*/) const override {
    const Buffer<Complex> upper = transform_.forward(side.upper);
    const Buffer<Complex> lower = transform_.forward(side.lower);
    solveAugmentedDiagonal<Complex>(eigenvalues_, square_, static_cast<double>(upper.size()), upper, lower);
    transform_.backward(upper, solution.upper);
    transform_.backward(lower, solution.lower);
    return 0;
  }

  double resolution() const override { return 1e-13; }
  double bytes() const override { return transform_.bytes() + eigenvalues_.bytes(); }

 private:
  double square_;
  TwistedDft<S> transform_;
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
