// The gradient and the information along with the filter, in memory that does not grow with n.
//
// The filter's residuals are v = L⁻¹·y, with C = L·S·Lᵀ. Were a derivative D the covariance of y, theirs would be
// E = L⁻¹·D·L⁻ᵀ, which is quasiseparable on the states of D and of the filter together. Then tr(C⁻¹·D) = tr(S⁻¹·E),
// α·D·α = (S⁻¹v)·E·(S⁻¹v) and tr(C⁻¹·D·C⁻¹·D′) = tr(S⁻¹·E·S⁻¹·E′), and each of those is one forward recursion.
#include <algorithm>

#include "gaussian/filter.h"
#include "gaussian/rows.h"
#include "runtime/task.h"

namespace structsolve::gaussian {
namespace {

// What all derivatives read of the filter's step.
struct FilterStep {
  StepView step;
  const double* output;
  const double* gain;
  double weight;
  // The residual times its weight.
  double weighted;
};

// The steps of E for one derivative.
class Whitened {
 public:
  Whitened(const Recurrence& derivative, Index order)
      : reader_(derivative),
        own_(derivative.order()),
        order_(order),
        state_(order),
        cross_(own_, order),
        movedCross_(own_, order),
        turned_(order, own_),
        movedTurned_(order, own_),
        vectors_(kVectors, size()) {}

  Index size() const { return own_ + order_; }
  double diagonal() const { return diagonal_; }
  const double* output() const { return vectors_[kOutput]; }
  const double* input() const { return vectors_[kInput]; }

  // How far E's diagonal has cancelled in this many steps. One that is truly zero has modest parts.
  double cancelling(Index steps) const { return parts_ / std::max(whole_, static_cast<double>(steps) / 10); }

  // Takes step k, and returns its term of α·D·α − tr(C⁻¹·D).
  double advance(Index k, const FilterStep& filter) {
    step_ = reader_[k];
    double* output = vectors_[kOutput];
    double* input = vectors_[kInput];
    double* withY = vectors_[kScratch];
    double* withResidual = vectors_[kMoreScratch];
    readOutput(step_, output);
    for (Index i = 0; i < order_; ++i) output[own_ + i] = -filter.output[i];

    // The covariances, under D, of the filter's state with y and with the residual.
    combineRows(output, cross_, withY);
    combineRows(filter.output, state_, withResidual);
    for (Index i = 0; i < order_; ++i) withResidual[i] = withY[i] - withResidual[i];
    const double explained = dotOf(filter.output, withY, order_);
    diagonal_ = step_.diagonal() - explained - dotOf(filter.output, withResidual, order_);
    parts_ += filter.weight * (std::fabs(step_.diagonal()) + std::fabs(explained));
    whole_ += filter.weight * std::fabs(diagonal_);

    double* half = vectors_[kScratch];
    moveVector(filter.step, withResidual, half);
    for (Index i = 0; i < order_; ++i) {
      input[own_ + i] = half[i] + diagonal_ * filter.gain[i];
      half[i] += 0.5 * diagonal_ * filter.gain[i];
    }
    state_.move<moveRows>(filter.step);
    addBothOuters(half, filter.gain, state_);
    if (k % kSymmetricSteps == 0) state_.symmetrize();

    moveRows(step_, cross_, movedCross_);
    for (Index i = 0; i < own_; ++i) input[i] = step_.input(i) - dotOf(movedCross_[i], filter.output, order_);
    transposeRows(movedCross_, turned_);
    moveRows(filter.step, turned_, movedTurned_);
    transposeRows(movedTurned_, cross_);
    addOuter(1, input, filter.gain, cross_);

    double* past = vectors_[kPast];
    double* next = vectors_[kNext];
    const double echo = dotOf(output, past, size());
    moveVector(step_, past, next);
    moveVector(filter.step, past + own_, next + own_);
    for (Index i = 0; i < order_; ++i) next[own_ + i] += filter.gain[i] * echo;
    for (Index i = 0; i < size(); ++i) past[i] = next[i] + input[i] * filter.weighted;
    return filter.weighted * (filter.weighted * diagonal_ + 2 * echo) - filter.weight * diagonal_;
  }

  // to = (the transition of E)·from, and seen = output·from.
  void move(const FilterStep& filter, RowsView from, RowsView to, double* seen) const {
    combineRows(output(), from, seen);
    moveRows(step_, from, to);
    moveRows(filter.step, from.from(own_), to.from(own_));
    addOuter(1, filter.gain, seen, to.from(own_));
  }

 private:
  enum Vector : std::uint8_t { kOutput, kInput, kPast, kNext, kScratch, kMoreScratch, kVectors };

  StepReader reader_;
  StepView step_{};
  Index own_;
  Index order_;
  double diagonal_ = 0;
  // The weighted sums of the sizes of what makes up the diagonal, and of the diagonal itself.
  double parts_ = 0;
  double whole_ = 0;
  // The covariances of the filter's state with itself, and of D's state with it.
  SymmetricRows state_;
  Rows cross_;
  Rows movedCross_;
  Rows turned_;
  Rows movedTurned_;
  Rows vectors_;
};

// tr(S⁻¹·E·S⁻¹·E′)
class TraceOfPair {
 public:
  TraceOfPair(const Whitened& left, const Whitened& right)
      : left_(left),
        right_(right),
        sum_(left.size(), right.size()),
        moved_(left.size(), right.size()),
        turned_(right.size(), left.size()),
        movedTurned_(right.size(), left.size()),
        seen_(paddedVector(std::max(left.size(), right.size()))) {}

  // The term of the step that both have just taken.
  double advance(const FilterStep& filter) {
    left_.move(filter, sum_, moved_, seen_.re());
    const double below = dotOf(seen_.re(), right_.output(), right_.size());
    transposeRows(moved_, turned_);
    right_.move(filter, turned_, movedTurned_, seen_.re());
    transposeRows(movedTurned_, sum_);
    addOuter(filter.weight, left_.input(), right_.input(), sum_);
    return filter.weight * (filter.weight * left_.diagonal() * right_.diagonal() + 2 * below);
  }

 private:
  const Whitened& left_;
  const Whitened& right_;
  Rows sum_;
  Rows moved_;
  Rows turned_;
  Rows movedTurned_;
  Buffer<double> seen_;
};

class SlopeObserver final : public Observer {
 public:
  SlopeObserver(Index order, std::span<const Recurrence> derivatives, Fit& fit) : fit_(fit), vectors_(2, order) {
    whitened_.reserve(derivatives.size());
    for (const Recurrence& derivative : derivatives) whitened_.emplace_back(derivative, order);
    for (Index i = 0; i < fit.products.rows(); ++i) {
      for (Index j = 0; j <= i; ++j) pairs_.emplace_back(whitened_[i], whitened_[j]);
    }
  }

  void see(Index k, const StepView& step, const Innovation& innovation) override {
    if (k % kSymmetricSteps == 0) checkpoint();
    readOutput(step, vectors_[0]);
    for (Index i = 0; i < step.order; ++i) vectors_[1][i] = innovation.reach[i] * innovation.weight;
    const FilterStep filter{step, vectors_[0], vectors_[1], innovation.weight, innovation.weight * innovation.residual};
    for (Index i = 0; i < fit_.slopes.size(); ++i) fit_.slopes[i] += whitened_[i].advance(k, filter);
    for (Index i = 0, pair = 0; i < fit_.products.rows(); ++i) {
      for (Index j = 0; j <= i; ++j) fit_.products(i, j) += pairs_[pair++].advance(filter);
    }
  }

  double cancelling(Index steps) const {
    double most = 0;
    for (const Whitened& each : whitened_) most = std::max(most, each.cancelling(steps));
    return most;
  }

 private:
  Fit& fit_;
  Rows vectors_;
  std::vector<Whitened> whitened_;
  std::vector<TraceOfPair> pairs_;
};

}  // namespace

template <Level L>
void SlopeKernels<L>::run(const Recurrence& k, std::span<const Recurrence> derivatives, const Data& data, Fit& fit) {
  SlopeObserver observer(k.order(), derivatives, fit);
  FilterKernels<L>::run(k, data, false, derivatives.empty() ? nullptr : &observer, fit);
  fit.magnification = observer.cancelling(data.size());
}

template struct SlopeKernels<kLevel>;

}  // namespace structsolve::gaussian
