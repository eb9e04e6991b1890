// Toeplitz least squares by interpolation at roots of unity (Van Barel, Heinig & Kravanja 2003). O(m log² m) time for
// each right side and each refinement, since the side is part of the data. It is for well-conditioned matrices, and
// fails on many with a smooth symbol.
//
// With t(z) the symbol of B and K ≥ m + n − 1, the augmented system is two conditions at each K-th root of unity,
//     α·p + t·q − zᵐ·ζ − f·1 = 0,    conj(t)·p − λ²/α·q − zⁿ·σ − g·1 = 0,
// on five polynomials p, q, ζ, σ and 1, of m, n, K − m, K − n and 1 coefficients. ζ and σ take up the rows by which the
// circulant is longer than B and B*.
#include <algorithm>

#include "fft/dft.h"
#include "fft/roots.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"
#include "toeplitz/least_squares/tall_toeplitz.h"
#include "toeplitz/polynomial_basis.h"

namespace structsolve {
namespace {

enum Unknown : std::uint8_t { kP, kQ, kZeta, kSigma, kOne, kUnknowns };

// α/‖B‖. The best α is near the least singular value, and the method works only where that is not small.
constexpr double kWeight = 0.1;

template <Scalar S>
Index orderFor(const TallToeplitz<S>& b) {
  return fastLength(b.m + b.n);
}

template <Scalar S>
class AugmentedInterpolation final : public Factorization<S> {
 public:
  AugmentedInterpolation(const TallToeplitz<S>& b, double weight, double damping)
      : m_(b.m), n_(b.n), order_(orderFor(b)), unit_(std::hypot(b.t.norm(), damping)) {
    conditions_ = Dense<Complex>::zeros(2 * order_, kUnknowns);
    const Span<Complex> symbol = conditions_.column(kQ).first(order_);
    for (Index k = 1 - n_; k < m_; ++k) symbol[k < 0 ? k + order_ : k] = b.diagonal(k) / unit_;
    dft(symbol, Direction::kBackward);
    const RootTable roots(order_);
    for (Index k = 0; k < order_; ++k) {
      conditions_(k, kP) = weight / unit_;
      conditions_(k, kZeta) = -roots[k * m_ % order_];
      conditions_(order_ + k, kP) = conj(symbol[k]);
      conditions_(order_ + k, kQ) = -(damping / unit_) * (damping / weight);
      conditions_(order_ + k, kSigma) = -roots[k * n_ % order_];
    }
  }

  void solve(View<S> side, Span<S> x) const override {
    const double size = norm2(side);
    if (size == 0) return setZero(x);
    const auto conditions = Dense<Complex>::copyOf(conditions_);
    const Span<Complex> values = conditions.column(kOne);
    for (Index i = 0; i < side.size(); ++i) values[i < m_ ? i : order_ + i - m_] = -side[i] / size;
    dft(values.first(order_), Direction::kBackward);
    dft(values.from(order_), Direction::kBackward);

    std::vector<Index> degrees{1 - m_, 1 - n_, 1 - (order_ - m_), 1 - (order_ - n_), 0};
    const PolynomialBasis basis = interpolateAtRoots(conditions, order_, degrees);
    const Index j = std::min_element(degrees.begin(), degrees.end()) - degrees.begin();
    const Complex factor = Complex{size / unit_} / basis.coefficient(kOne, j, 0);
    if (degrees[j] != 0 || !isFinite(factor)) {
      fail(Code::kBreakdown, "interpolation met a zero pivot; add damping or try method 'auto'");
    }
    for (Index i = 0; i < x.size(); ++i) {
      x[i] = narrow<S>(factor * (i < m_ ? basis.coefficient(kP, j, i) : basis.coefficient(kQ, j, i - m_)));
    }
  }

  // The system is Hermitian.
  void solveAdjoint(View<S> side, Span<S> x) const override { solve(side, x); }
  double bytes() const override { return conditions_.bytes(); }

 private:
  Index m_;
  Index n_;
  Index order_;
  double unit_;
  Dense<Complex> conditions_;
};

template <Scalar S>
LeastSquaresMethod<S> interpolationMethod(const Toeplitz<S>& t, const Rung& rung) {
  const TallToeplitz<S> b(t);
  const auto factor = [b, damping = rung.settings.damping] {
    const double weight = std::fmax(damping, kWeight * b.t.norm());
    return augmentedFactors<S>(std::make_unique<AugmentedInterpolation<S>>(b, weight, damping), weight, false);
  };
  return {.bytes = bytesOf<Complex>(100.0 * static_cast<double>(orderFor(b))) + leastSquaresBytes(t), .factor = factor};
}

const MethodEntry<Toeplitz, interpolationMethod<double>, interpolationMethod<Complex>> interpolationEntry{
    "interpolation"};

}  // namespace
}  // namespace structsolve
