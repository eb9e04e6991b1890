// A length that a remainder tree supports is transformed and then sorted. Any other becomes a convolution with a
// chirp (Bluestein 1970), at about four times the cost, except the very shortest, which are summed as defined.
#include "fft/dft.h"

#include "fft/convolution.h"
#include "fft/plan_cache.h"
#include "fft/remainder_tree.h"
#include "fft/roots.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

constexpr Index kMaxSummedLength = 8;

// Plans go backward. With real and imaginary parts exchanged they go forward.
class DftPlan {
 public:
  virtual ~DftPlan() = default;
  virtual void backward(Span<Complex> x) const = 0;
};

class SummedDft final : public DftPlan {
 public:
  explicit SummedDft(Index n) : roots_(n) {}

  void backward(Span<Complex> x) const override {
    const Index n = x.size();
    Complex sums[kMaxSummedLength];
    for (Index k = 0; k < n; ++k) {
      for (Index j = 0, power = 0; j < n; ++j, power += power + k < n ? k : k - n) sums[k] += x[j] * roots_[power];
    }
    for (Index k = 0; k < n; ++k) x[k] = sums[k];
  }

 private:
  RootTable roots_;
};

class TreeDft final : public DftPlan {
 public:
  explicit TreeDft(Index n) : tree_(n, RemainderTree::kOne) {}

  void backward(Span<Complex> x) const override {
    const Buffer<Complex> values(x.size());
    tree_.forward({x.realPart(), x.imagPart()}, values);
    tree_.sortByAngle(values, x);
  }

 private:
  RemainderTree tree_;
};

// 2jk = j² + k² − (k − j)²
class ChirpDft final : public DftPlan {
 public:
  explicit ChirpDft(Index n) : convolution_(Convolution<Complex>::plan(fastLength(2 * n - 1))) {
    const RootTable roots(2 * n);
    chirp_ = Buffer<Complex>::tabulate(n, [&](Index j) { return roots[j * j % (2 * n)]; });
    symbol_ = convolution_->spectrumOf(
        Buffer<Complex>::tabulate(2 * n - 1, [&](Index j) { return conj(chirp_[std::abs(j - (n - 1))]); }));
  }

  void backward(Span<Complex> x) const override {
    multiplyEntries(x, chirp_, x);
    convolution_->filter(symbol_, false, x, x, x.size() - 1);
    multiplyEntries(x, chirp_, x);
  }

 private:
  std::shared_ptr<const Convolution<Complex>> convolution_;
  Buffer<Complex> chirp_;
  Buffer<Complex> symbol_;
};

std::shared_ptr<const DftPlan> makePlan(Index n) {
  if (n <= kMaxSummedLength) return std::make_shared<SummedDft>(n);
  if (RemainderTree::supports(n)) return std::make_shared<TreeDft>(n);
  return std::make_shared<ChirpDft>(n);
}

// Turns the transform of x[2j] + i·x[2j + 1], in the first half of the spectrum, into that of x.
void separateHalves(Span<Complex> spectrum) {
  const Index n = spectrum.size();
  const Index half = n / 2;
  const auto roots = PlanCache<RootTable>::instance().get(n, 0, [&] { return std::make_shared<RootTable>(n); });
  const Complex head = spectrum[0];
  spectrum[0] = head.re + head.im;
  spectrum[half] = head.re - head.im;
  for (Index k = 1; 2 * k <= half; ++k) {
    if (k % kStretch == 0) spend(kStretch);
    const Complex a = 0.5 * spectrum[k];
    const Complex b = 0.5 * conj(spectrum[half - k]);
    const Complex even = a + b;
    const Complex odd = Complex{a.im - b.im, b.re - a.re} * conj((*roots)[k]);
    spectrum[half - k] = conj(even - odd);
    spectrum[half + k] = even - odd;
    spectrum[k] = even + odd;
    spectrum[n - k] = conj(even + odd);
  }
}

// Rounding leaves the transform of real data only nearly symmetric.
void imposeSymmetry(Span<Complex> spectrum) {
  const Index n = spectrum.size();
  spectrum.im()[0] = 0;
  for (Index k = 1; 2 * k < n; ++k) {
    if (k % kStretch == 0) spend(kStretch);
    const Complex mean = 0.5 * spectrum[k] + 0.5 * conj(spectrum[n - k]);
    spectrum[k] = mean;
    spectrum[n - k] = conj(mean);
  }
}

}  // namespace

void dft(Span<Complex> x, Direction direction) {
  const Index n = x.size();
  if (n < 2) return;
  const auto plan = PlanCache<DftPlan>::instance().get(n, 0, [&] { return makePlan(n); });
  plan->backward(direction == Direction::kBackward ? x : Span<Complex>(x.im(), x.re(), n));
}

void realDft(View<double> x, Span<Complex> spectrum) {
  const Index n = x.size();
  if (n == 0) return;
  if (n % 2 != 0) {
    copy(x, spectrum.realPart());
    setZero(spectrum.imagPart());
    dft(spectrum, Direction::kForward);
    return imposeSymmetry(spectrum);
  }
  inStretches(n / 2, [&](Index start, Index count) {
    for (Index j = start; j < start + count; ++j) spectrum[j] = Complex{x[2 * j], x[2 * j + 1]};
  });
  dft(spectrum.first(n / 2), Direction::kForward);
  separateHalves(spectrum);
}

}  // namespace structsolve
