#include "factors/hermitian_split.h"

#include "generators/kernels.h"
#include "runtime/vector_ops.h"

namespace structsolve::generators {
namespace {

// t(0) … t(n − 1) with two zeros after them, and the same backwards.
struct Lags {
  explicit Lags(View<Complex> column)
      : size(column.size()), rising(Buffer<Complex>::zeros(size + 2)), falling(size + 2) {
    copy(column, rising.first(size));
    reverse<Complex>(rising, falling);
  }

  Index size;
  Buffer<Complex> rising;
  Buffer<Complex> falling;
};

// A vector holds qₖ, or T·qₖ − θₖ, from its centre outwards. qₖ has (k + 1)/2 such entries, the last of modulus 1.
class HermitianSections final : public Sections<double> {
 public:
  HermitianSections(std::shared_ptr<const Lags> lags, bool onResiduals)
      : lags_(std::move(lags)),
        onResiduals_(onResiduals),
        vectors_(Dense<Complex>::zeros(roundUp(kMaxLanes + lags_->size + 2, kMaxLanes), 3)) {
    // q₀ = 0 goes with θ₀ = −1, so that its residual is all ones.
    theta_ = lags_->rising[0].re;
    if (!onResiduals) {
      window(1, 0, 1)[0] = 1;
      return;
    }
    for (Index j = 0; j < lags_->size + 2; ++j) {
      window(0, j, 1)[0] = 1;
      window(1, j, 1)[0] = j == 0 ? 0 : lags_->rising[j] - theta_;
    }
  }

  DenseView<double> advance() override {
    const bool isFirst = !started_;
    started_ = true;
    if (isFirst) requirePivot(theta_, 1);
    if (isFirst && lags_->size % 2 != 0) {
      pivot_(0, 0) = 2 * theta_;
      return pivot_.block(0, 0, 1, 1);
    }
    if (!isFirst) step();
    step();

    // A combination ν of qₖ₋₁ and its shift has the edge residual ν·edge, and qₖ clears what is left inside.
    const Complex first = Complex{0, -1} * leadBefore_;
    const Complex second = leadBefore_ - share() * lead_;
    const double determinant = first.im * second.re - second.im * first.re;
    const Complex toUnitLead[2] = {Complex{-first.re, second.re} / determinant,
                                   Complex{first.im, -second.im} / determinant};
    for (Index c = 0; c < 2; ++c) {
      const Complex residual = toUnitLead[c] * edgeBefore_;
      requirePivot(residual, k_);
      pivot_(0, c) = residual.im;
      pivot_(1, c) = residual.re;
      weights_[c] = onResiduals_ ? (c == 0 ? Complex{0, 1} : Complex{1}) / edgeBefore_ : toUnitLead[c];
    }
    return pivot_;
  }

  void writeColumn(Index c, Span<double> column) const override {
    if (k_ == 1) return writeCentre(column);
    const Index last = (k_ - 1) / 2;
    const Index odd = k_ % 2;
    const Index start = onResiduals_ ? last + 1 : 0;
    const Index count = onResiduals_ ? (lags_->size + 1) / 2 - start : last;
    const Span<Complex> entries = vectors_.column(2).first(count);
    combineNeighbours(k_ - 1, weights_[c], weights_[c].re * share(), start, window(k_, start, count), entries);
    if (onResiduals_) {
      interleave(entries, column.from(2 - c));
      setZero(column.first(2 - c));
      column[0] = 1;
      return;
    }
    if (odd != 0) column[0] = entries.re()[0] / 2;
    interleave(entries.from(odd), column.slice(odd, 2 * (count - odd)));
    setZero(column.from(k_ - 2));
    column[k_ - 2 + c] = 1;
  }

 private:
  Span<Complex> window(Index k, Index start, Index count) const {
    return vectors_.column(k % 2).slice(kMaxLanes + start, count);
  }
  double share() const { return 2 * thetaBefore_ / theta_; }

  static void interleave(View<Complex> entries, Span<double> result) {
    dispatch([&]<Level L>() { SplitKernels<L>::interleave(entries, result); });
  }

  // (ν + conj(ν)·z) times vector k, less weight·other, from entry `start` on.
  void combineNeighbours(Index k, Complex nu, double weight, Index start, View<Complex> other,
                         Span<Complex> result) const {
    const Index outer = start + k % 2;
    const View<Complex> both = window(k, outer - 1, result.size() + 1);
    dispatch([&]<Level L>() { SplitKernels<L>::combineNeighbours(nu, both, weight, other, result); });
  }

  void writeCentre(Span<double> column) const {
    column[0] = 1;
    const Span<Complex> entries = vectors_.column(2).first(column.size() / 2);
    scale<Complex>(1 / theta_, lags_->rising.slice(1, entries.size()), entries);
    interleave(entries, column.from(1));
  }

  // The residual of qₖ just outside its section.
  Complex edgeResidual() const {
    const Index count = (k_ + 1) / 2;
    if (onResiduals_) return window(k_, count, 1)[0];
    const Index odd = k_ % 2;
    const View<Complex> q = window(k_, 0, count);
    return bilinear<Complex>(lags_->falling.slice(lags_->size + 1 - count, count), q) +
           dot<Complex>(q.from(odd), lags_->rising.slice(count + 1, count - odd)) - theta_;
  }

  void step() {
    const Complex edge = edgeResidual();
    requirePivot(edge, k_ + 1);
    const Complex ratio = edgeBefore_ / edge;
    const Complex nu = phase(ratio);
    const double beta = 1 / abs(ratio);
    const Index inside = (k_ + 2) / 2;
    const Index start = onResiduals_ ? inside : 0;
    const Span<Complex> next = window(k_ + 1, start, onResiduals_ ? lags_->size + 1 - (k_ + 1) / 2 - start : inside);
    combineNeighbours(k_, nu, beta, start, next, next);
    if (!onResiduals_) window(k_ + 1, -1, 1)[0] = conj(Complex(next[0]));

    const double theta = 2 * nu.re * theta_ - beta * thetaBefore_;
    requirePivot(theta, k_ + 1);
    thetaBefore_ = std::exchange(theta_, theta);
    leadBefore_ = std::exchange(lead_, conj(nu) * lead_);
    edgeBefore_ = edge;
    ++k_;
  }

  std::shared_ptr<const Lags> lags_;
  bool onResiduals_;
  // qₖ and qₖ₋₁ in turn, and room for a combination.
  Dense<Complex> vectors_;
  Dense<double> pivot_{2, 2};
  bool started_ = false;
  Index k_ = 1;
  double theta_ = 0;
  double thetaBefore_ = -1;
  Complex lead_ = 1;
  Complex leadBefore_;
  Complex edgeBefore_ = 1;
  Complex weights_[2];
};

}  // namespace

Congruence<double> factorConjugateSymmetric(View<Complex> firstColumn, Recurrence recurrence) {
  const auto lags = std::make_shared<const Lags>(firstColumn);
  return factorSections<double>(
      lags->size, [lags](bool onResiduals) { return std::make_unique<HermitianSections>(lags, onResiduals); },
      recurrence);
}

}  // namespace structsolve::generators
