// The method "gmres" with circulant preconditioners, for Toeplitz-like and Toeplitz-plus-Hankel matrices. A few steps
// suffice when the entries decay away from the diagonal and the antidiagonal, and the symbol has no zero.
#include "displacement/toeplitz_like.h"
#include "displacement/toeplitz_plus_hankel.h"
#include "fft/dft.h"
#include "runtime/vector_ops.h"
#include "toeplitz/preconditioners.h"

namespace structsolve {
namespace {

// Beside the largest, a smaller determinant of a pair of frequencies is rounding error.
constexpr double kNegligiblePair = 1e-14;

// The means of the diagonals. T. Chan's circulant of these is the one nearest to the matrix itself.
template <Scalar S>
Buffer<S> meanDiagonals(const ToeplitzLike<S>& a) {
  const Index n = a.rows();
  const auto below = Buffer<S>::zeros(n);
  const auto belowInAdjoint = Buffer<S>::zeros(n);
  for (Index c = 0; c < a.rank(); ++c) {
    addDiagonalSums<S>(1, a.g().column(c), a.h().column(c), below);
    addDiagonalSums<S>(1, a.h().column(c), a.g().column(c), belowInAdjoint);
  }
  return Buffer<S>::tabulate(2 * n - 1, [&](Index i) {
    const Index k = i - (n - 1);
    return (k < 0 ? conj(belowInAdjoint[-k]) : S(below[k])) / static_cast<double>(n - std::abs(k));
  });
}

// C₁ + C₂·J for T + T₂·J, where J reverses the order (Ku and Kuo 1993). It couples each frequency with its negative
// alone. The circulants are T. Chan's, of the next fast order, and the leading block of the inverse is applied.
template <Scalar S>
class PairedCirculants final : public Factorization<S> {
 public:
  explicit PairedCirculants(const ToeplitzPlusHankel<S>& matrix)
      : size_(fastLength(matrix.rows())), own_(size_), mirrored_(size_) {
    const Index n = matrix.rows();
    const auto a = Buffer<Complex>::zeros(size_);
    const auto b = Buffer<Complex>::zeros(size_);
    for (Index k = 1 - n; k < n; ++k) {
      const double share = static_cast<double>(n - std::abs(k)) / static_cast<double>(n);
      a[(k + size_) % size_] += share * matrix.diagonal(k);
      b[(k + n - 1) % size_] += share * matrix.mirroredDiagonal(k);
    }
    dft(a, Direction::kForward);
    dft(b, Direction::kForward);
    const double largest = largestPart<Complex>(a) + largestPart<Complex>(b);
    const double unit = 1 / static_cast<double>(size_);
    for (Index k = 0; k < size_; ++k) {
      const Index other = opposite(k);
      const Complex determinant = k == other ? (a[k] + b[k]) * largest : a[k] * a[other] - b[k] * b[other];
      const bool regular = abs1(determinant) > kNegligiblePair * largest * largest;
      own_[k] = regular ? unit * (k == other ? Complex{largest} : Complex{a[other]}) / determinant : Complex{unit};
      mirrored_[k] = regular && k != other ? -unit * b[k] / determinant : Complex{};
    }
  }

  void solve(View<S> b, Span<S> x) const override {
    filter(b, x, [&](Index k, Complex own, Complex other) { return own_[k] * own + mirrored_[k] * other; });
  }
  void solveAdjoint(View<S> b, Span<S> x) const override {
    filter(b, x, [&](Index k, Complex own, Complex other) {
      return conj(own_[k]) * own + conj(mirrored_[opposite(k)]) * other;
    });
  }
  double bytes() const override { return 2 * own_.bytes(); }

 private:
  Index opposite(Index k) const { return k == 0 ? 0 : size_ - k; }

  template <class Mix>
  void filter(View<S> b, Span<S> x, const Mix& mix) const {
    const auto work = Buffer<Complex>::zeros(size_);
    copy<S>(b, {work.re(), work.im(), b.size()});
    dft(work, Direction::kForward);
    for (Index k = 0; 2 * k <= size_; ++k) {
      const Complex first = work[k];
      const Complex second = work[opposite(k)];
      work[k] = mix(k, first, second);
      work[opposite(k)] = mix(opposite(k), second, first);
    }
    dft(work, Direction::kBackward);
    copy<S>({work.re(), work.im(), x.size()}, x);
  }

  Index size_;
  Buffer<Complex> own_;
  Buffer<Complex> mirrored_;
};

template <Scalar S>
Method<S> toeplitzLikeGmres(const ToeplitzLike<S>& a, const Rung& rung) {
  if (rung.preconditioner == Preconditioner::kNone) return gmresMethod<S>(a, rung, {});
  Rung chan = rung;
  chan.preconditioner = Preconditioner::kChan;
  const auto make = [&a, chan] {
    const Buffer<S> means = meanDiagonals(a);
    return makePreconditioner<S>({means}, chan);
  };
  return gmresMethod<S>(a, rung, {make, preconditionerBytes<S>(a.rows(), 0, chan)});
}

template <Scalar S>
Method<S> plusHankelGmres(const ToeplitzPlusHankel<S>& a, const Rung& rung) {
  if (rung.preconditioner == Preconditioner::kNone) return gmresMethod<S>(a, rung, {});
  const auto make = [&a] { return std::make_unique<PairedCirculants<S>>(a); };
  return gmresMethod<S>(a, rung, {make, bytesOf<Complex>(6 * static_cast<double>(a.rows()))});
}

const MethodEntry<ToeplitzLike, toeplitzLikeGmres<double>, toeplitzLikeGmres<Complex>> toeplitzLikeGmresEntry{"gmres"};
const MethodEntry<ToeplitzPlusHankel, plusHankelGmres<double>, plusHankelGmres<Complex>> plusHankelGmresEntry{"gmres"};

}  // namespace
}  // namespace structsolve
