#include "generators/three_term.h"

#include <cstdlib>

#include "generators/kernels.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve::generators {
namespace {

// The two sequences in tables, of which each row of M, and of its continuation, is a slice.
template <Scalar S>
class Gram : public GramShape<S> {
 public:
  explicit Gram(const GramShape<S>& shape) : GramShape<S>(shape) {
    const auto at = [](View<S> sequence, Index k) { return k < sequence.size() ? sequence[k] : S{}; };
    const Index m = shape.size;
    rising_ = Buffer<S>::tabulate(2 * m + 1, [&](Index k) { return shape.sign * at(shape.hankel, k + shape.offset); });
    falling_ = Buffer<S>::tabulate(shape.toeplitz.empty() ? 0 : 3 * m,
                                   [&](Index k) { return at(shape.toeplitz, std::abs(m - k)); });
    this->toeplitz = this->hankel = {};
  }

  bool isTwoSided() const { return !falling_.empty(); }

  void row(Index i, Span<S> entries) const {
    copy<S>(rising_.slice(i, entries.size()), entries);
    if (isTwoSided()) addMultiple<S>(1, falling_.slice(this->size - i, entries.size()), entries);
  }

  S rowTimes(Index i, View<S> x) const {
    const S sum = bilinear<S>(rising_.slice(i, x.size()), x);
    return isTwoSided() ? sum + bilinear<S>(falling_.slice(this->size - i, x.size()), x) : sum;
  }

 private:
  Buffer<S> rising_;
  Buffer<S> falling_;
};

template <Scalar S>
class ThreeTerm final : public Sections<S> {
 public:
  ThreeTerm(std::shared_ptr<const Gram<S>> gram, bool onResiduals)
      : gram_(std::move(gram)),
        onResiduals_(onResiduals),
        vectors_(Dense<S>::zeros(roundUp(kMaxLanes + 2 * gram_->size + 1, kMaxLanes), 2)) {}

  S alpha() const { return alpha_; }
  S beta() const { return beta_; }

  // Chooses alpha and beta so that the next residual vanishes in this row and the one before.
  DenseView<S> advance() override {
    ++k_;
    k_ < 2 ? start() : step();
    const S before = pivot_[0];
    const S belowBefore = below_;
    const S pivot = residualAt(k_);
    requirePivot(pivot, gram_->firstOrder + k_ * gram_->orderStep, gram_->minor);
    pivot_[0] = pivot;
    below_ = residualAt(k_ + 1);
    beta_ = k_ == 0 ? pivot : (k_ == 1 ? gram_->edge : 1) * pivot / before;
    alpha_ = (below_ - belowBefore * beta_) / pivot;
    return DenseView<S>(pivot_);
  }

  void writeColumn(Index /*c*/, Span<S> column) const override {
    if (!onResiduals_) return copy<S>(window(k_, 0, column.size()), column);
    scale<S>(S(1) / pivot_[0], window(k_, k_, column.size()), column);
    column[0] = 1;
  }

 private:
  // Each vector takes the place of the one two before it, and has zeros before its start for the stencil to read.
  Span<S> window(Index k, Index start, Index count) const {
    return vectors_.column(k % 2).slice(kMaxLanes + start, count);
  }

  S residualAt(Index i) const {
    return onResiduals_ ? S(window(k_, i, 1)[0]) : gram_->rowTimes(i, window(k_, 0, k_ + 1));
  }

  // The first two come from their basis polynomials.
  void start() const {
    const Span<S> result = window(k_, 0, onResiduals_ ? 2 * gram_->size : k_ + 1);
    if (onResiduals_) {
      gram_->row(k_, result);
    } else {
      result[k_] = 1;
    }
    if (k_ == 1) addMultiple<S>(-alpha_, window(0, 0, result.size()), result);
  }

  void step() const {
    const Index start = onResiduals_ ? k_ : 0;
    const Index count = onResiduals_ ? 2 * (gram_->size - k_) : k_ + 1;
    const Index lead = onResiduals_ ? 1 : -1;
    const View<S> last = window(k_ - 1, start, count);
    const Span<S> result = window(k_, start, count);
    const Stencil<S> stencil{window(k_ - 1, start + lead, count),
                             window(k_ - 1, start - lead, count),
                             last,
                             gram_->isTwoSided() ? 1.0 : 0.0,
                             alpha_,
                             beta_};
    dispatch([&]<Level L>() { Kernels<L, S>::stencil(stencil, result); });
    if (onResiduals_) return;
    result[0] += gram_->corner * last[0];
    result[1] += (gram_->edge - 1) * last[0];
  }

  std::shared_ptr<const Gram<S>> gram_;
  bool onResiduals_;
  Dense<S> vectors_;
  Buffer<S> pivot_ = Buffer<S>::zeros(1);
  Index k_ = -1;
  S below_{};
  S alpha_{};
  S beta_{};
};

}  // namespace

template <Scalar S>
Congruence<S> factorGram(const GramShape<S>& shape, Recurrence recurrence) {
  const auto gram = std::make_shared<const Gram<S>>(shape);
  return factorSections<S>(
      shape.size, [gram](bool onResiduals) { return std::make_unique<ThreeTerm<S>>(gram, onResiduals); }, recurrence);
}

template <Scalar S>
void recurrenceCoefficients(const GramShape<S>& shape, Span<S> alpha, Span<S> beta) {
  ThreeTerm<S> recurrence(std::make_shared<const Gram<S>>(shape), true);
  for (Index k = 0; k < shape.size; ++k) {
    checkpoint();
    recurrence.advance();
    alpha[k] = recurrence.alpha();
    beta[k] = recurrence.beta();
  }
}

template Congruence<double> factorGram(const GramShape<double>&, Recurrence);
template Congruence<Complex> factorGram(const GramShape<Complex>&, Recurrence);
template void recurrenceCoefficients(const GramShape<double>&, Span<double>, Span<double>);
template void recurrenceCoefficients(const GramShape<Complex>&, Span<Complex>, Span<Complex>);

}  // namespace structsolve::generators
