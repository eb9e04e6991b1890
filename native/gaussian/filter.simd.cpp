// With A, p, q and d the transition, output, input and diagonal entry of a step, x the predicted state and P its
// error's covariance, less that of the state itself:
//   variance = d + p·P·pᵀ,  reach = q + A·P·pᵀ,  x ← A·x + reach·weight·residual,  P ← A·P·Aᵀ − weight·reach·reachᵀ.
// A driven recurrence keeps the error's covariance itself, which gains q·qᵀ/d. That term is cancelled by hand, so that
// near a unit root the huge variance of the series leaves no error in the later steps.
#include <algorithm>

#include "gaussian/filter.h"

#include "gaussian/rows.h"
#include "runtime/task.h"

namespace structsolve::gaussian {
namespace {

// P has settled when a step changes it by no more than this, relative to each row.
constexpr double kSettledChange = 2 * kEpsilon;
constexpr Index kStepsPerTest = 8;
// The first variances of a driven recurrence have a relative error of ε times its gain, unless P is kept as a root.
constexpr double kMostPlainGain = 1e6;

// A state of low order, in registers. Its transition has diagonal blocks of kBlock rows, with their zeros written out.
template <int kOrder, int kBlock = kOrder>
class SmallState {
 public:
  explicit SmallState(const Recurrence& k) {
    for (Index i = 0, place = 0; i < kOrder; ++i) {
      for (Index j = 0; j < kOrder; ++j) {
        const bool held = j >= k.ranges[i].first && j < k.ranges[i].first + k.ranges[i].count;
        places_[i][j] = held ? place++ : -1;
      }
    }
  }

  static constexpr Index order() { return kOrder; }
  double& error(Index i, Index j) { return error_[i][j]; }
  const double* reach() const { return reach_; }

  [[gnu::always_inline]] void read(const StepView& step) {
    each([&](int i) {
      output_[i] = step.output(i);
      input_[i] = step.input(i);
      each([&](int j) {
        if (i / kBlock == j / kBlock && places_[i][j] >= 0) transition_[i][j] = step.entry(places_[i][j]);
      });
    });
  }

  // p·P·pᵀ
  [[gnu::always_inline]] double project() {
    double seen[kOrder];
    each([&](int i) { seen[i] = dot(error_[i], output_); });
    each([&](int i) {
      carried_[i] = moved(i, seen);
      reach_[i] = input_[i] + carried_[i];
    });
    return dot(output_, seen);
  }

  // When driven, `kept` is the share of q·qᵀ that stays in P.
  [[gnu::always_inline]] void update(double weight, bool driven, double kept, double /*noise*/) {
    double half[kOrder][kOrder];
    double lost[kOrder];
    each([&](int i) {
      lost[i] = driven ? carried_[i] : reach_[i];
      each([&](int j) { half[i][j] = moved(i, error_[j]); });
    });
    each([&](int i) {
      each([&](int j) {
        if (j > i) return;
        double entry = moved(j, half[i]) - lost[i] * lost[j] * weight;
        if (driven) entry += kept * input_[i] * input_[j] - weight * (input_[i] * lost[j] + lost[i] * input_[j]);
        error_[i][j] = error_[j][i] = entry;
      });
    });
  }

  [[gnu::always_inline]] double mean() const { return dot(output_, state_); }

  [[gnu::always_inline]] void advance(double weight, double residual) {
    double next[kOrder];
    each([&](int i) { next[i] = moved(i, state_) + (reach_[i] * weight) * residual; });
    each([&](int i) { state_[i] = next[i]; });
  }

 private:
  template <class Body>
  [[gnu::always_inline]] static void each(const Body& body) {
#pragma GCC unroll 8
    for (int i = 0; i < kOrder; ++i) body(i);
  }

  [[gnu::always_inline]] static double dot(const double* x, const double* y) {
    double sum = x[0] * y[0];
#pragma GCC unroll 8
    for (int i = 1; i < kOrder; ++i) sum += x[i] * y[i];
    return sum;
  }

  // Entry i of transition·x.
  [[gnu::always_inline]] double moved(int i, const double* x) const {
    const int first = i / kBlock * kBlock;
    double sum = transition_[i][first] * x[first];
#pragma GCC unroll 8
    for (int j = 1; j < kBlock; ++j) {
      if (first + j < kOrder) sum += transition_[i][first + j] * x[first + j];
    }
    return sum;
  }

  Index places_[kOrder][kOrder]{};
  double transition_[kOrder][kOrder]{};
  double error_[kOrder][kOrder]{};
  double output_[kOrder]{};
  double input_[kOrder]{};
  double carried_[kOrder]{};
  double reach_[kOrder]{};
  double state_[kOrder]{};
};

// The same for any order.
class LargeState {
 public:
  explicit LargeState(const Recurrence& k) : error_(k.order()), vectors_(kVectors, k.order()) {}

  Index order() const { return error_.rows; }
  double& error(Index i, Index j) { return error_[i][j]; }
  const double* reach() const { return vectors_[kReach]; }

  void read(const StepView& step) {
    step_ = step;
    readOutput(step, vectors_[kOutput]);
    for (Index i = 0; i < order(); ++i) vectors_[kInput][i] = step.input(i);
  }

  double project() {
    combineRows(vectors_[kOutput], error_, vectors_[kScratch]);
    moveVector(step_, vectors_[kScratch], vectors_[kCarried]);
    for (Index i = 0; i < order(); ++i) vectors_[kReach][i] = vectors_[kInput][i] + vectors_[kCarried][i];
    return dotOf(vectors_[kOutput], vectors_[kScratch], order());
  }

  void update(double weight, bool driven, double kept, double /*noise*/) {
    error_.move<moveRows>(step_);
    const double* lost = vectors_[driven ? kCarried : kReach];
    addOuter(-weight, lost, lost, error_);
    if (driven) {
      for (Index i = 0; i < order(); ++i) vectors_[kScratch][i] = 0.5 * kept * vectors_[kInput][i] - weight * lost[i];
      addBothOuters(vectors_[kInput], vectors_[kScratch], error_);
    }
    if (++updates_ % kSymmetricSteps == 0) error_.symmetrize();
  }

  double mean() const { return dotOf(vectors_[kOutput], vectors_[kState], order()); }

  void advance(double weight, double residual) {
    moveVector(step_, vectors_[kState], vectors_[kScratch]);
    for (Index i = 0; i < order(); ++i) vectors_[kState][i] = vectors_[kScratch][i] + reach()[i] * weight * residual;
  }

 protected:
  enum Vector : std::uint8_t { kOutput, kInput, kCarried, kReach, kState, kScratch, kVectors };

  SymmetricRows error_;
  Rows vectors_;
  StepView step_{};
  Index updates_ = 0;
};

// A driven recurrence with P = S·Sᵀ, updated through S at O(order³) a step (Morf and Kailath 1975). While the first
// observations arrive, P shrinks by the ratio of the series' variance to its noise's, and S only by the square root.
class RootState : public LargeState {
 public:
  explicit RootState(const Recurrence& k)
      : LargeState(k),
        root_(k.order(), k.order() + 2),
        moved_(k.order(), k.order() + 2),
        seen_(paddedVector(k.order() + 2)) {}

  // It is called once.
  void read(const StepView& step) {
    LargeState::read(step);
    for (Index i = 0; i < order(); ++i) root_[i][i] = std::sqrt(step.diagonal());
  }

  double project() {
    combineRows(vectors_[kOutput], root_, seen_.re());
    moveRows(step_, root_, moved_);
    for (Index i = 0; i < order(); ++i) vectors_[kReach][i] = step_.input(i) + dotOf(moved_[i], seen_.re(), order());
    return dotOf(seen_.re(), seen_.re(), order());
  }

  // The next error comes from this one, from the series' noise and from the observation's.
  void update(double weight, bool /*driven*/, double /*kept*/, double noise) {
    const Index r = order();
    const double deviation = std::sqrt(step_.diagonal());
    addOuter(-weight, reach(), seen_.re(), moved_);
    for (Index i = 0; i < r; ++i) {
      moved_[i][r] = step_.input(i) / deviation - weight * reach()[i] * deviation;
      moved_[i][r + 1] = weight * reach()[i] * std::sqrt(noise);
    }
    // Gram and Schmidt's modified process, whose triangle is as good as Householder's.
    for (Index j = 0; j < r; ++j) {
      const double length = root_[j][j] = std::sqrt(dotOfRows(moved_[j], moved_[j]));
      for (Index i = j + 1; i < r; ++i) {
        root_[i][j] = length > kVanished ? dotOfRows(moved_[i], moved_[j]) / length : 0;
        if (root_[i][j] == 0) continue;
        const double share = root_[i][j] / length;
        for (Index t = 0; t < moved_.width; t += kLanes)
          store(moved_[i] + t, load(moved_[i] + t) - share * load(moved_[j] + t));
      }
    }
    for (Index i = 0; i < r; ++i) {
      for (Index j = 0; j <= i; ++j) error(i, j) = error(j, i) = dotOfRows(root_[i], root_[j]);
    }
  }

 private:
  // The square of a shorter row would lose digits to underflow.
  static constexpr double kVanished = 1e-140;

  double dotOfRows(const double* x, const double* y) const {
    Pack sum{};
    for (Index t = 0; t < root_.width; t += kLanes) sum += load(x + t) * load(y + t);
    return sumOfLanes(sum);
  }

  Rows root_;
  Rows moved_;
  Buffer<double> seen_;
};

// The variance of a driven recurrence over that of its noise, and 1 for another.
double gainOf(const Recurrence& k) {
  if (!k.driven) return 1;
  StepReader reader(k);
  double gain = 1;
  for (Index i = 0; i < k.order(); ++i) gain += reader[0].output(i) * reader[0].output(i);
  return gain;
}

// Copies P, and tells whether it was the copy already. `floor` is a size of entry that no longer matters beside d.
template <class State>
bool remember(State& state, DenseSpan<double> copy, double floor) {
  bool settled = true;
  for (Index i = 0; i < state.order(); ++i) {
    double size = floor;
    double change = 0;
    for (Index j = 0; j < state.order(); ++j) {
      size += std::fabs(state.error(i, j));
      change += std::fabs(state.error(i, j) - copy(j, i));
      copy(j, i) = state.error(i, j);
    }
    settled = settled && change <= kSettledChange * size;
  }
  return settled;
}

// While P stands still, only the state moves. Returns where the run of observations with this noise ends.
template <class State>
Index coast(State& shared, const Data& data, Index k, Index end, double noise, double& squares, double weight) {
  // A copy that nothing else sees stays in registers.
  std::conditional_t<std::is_copy_constructible_v<State>, State, State&> state = shared;
  double sum = 0;
  for (; k < end && data.isSeen(k) && data.noiseAt(k) == noise; ++k) {
    const double residual = data.y[k] - state.mean();
    sum += residual * residual;
    state.advance(weight, residual);
  }
  if constexpr (std::is_copy_constructible_v<State>) shared = state;
  squares += sum * weight;
  return k;
}

template <class State>
[[gnu::flatten]] void filter(const Recurrence& model, const Data data, bool whitened, Observer* observer, Fit& fit) {
  State state(model);
  StepReader reader(model);
  StepView step = reader[0];
  state.read(step);
  const Index r = state.order();
  const bool constant = model.constant;
  const bool driven = model.driven;
  for (Index i = 0; i < r && driven; ++i) state.error(i, i) = step.diagonal();
  const double floor = driven ? step.diagonal() / gainOf(model) : 0;
  const auto before = Dense<double>::zeros(constant ? r : 0, r);
  const Buffer<double> reach = paddedVector(r);
  const Progress progress(static_cast<double>(data.size()));
  LogDeterminant<double> determinant;
  // The steps in a row that were observed with the same noise, in a constant recurrence.
  Index alike = 0;
  bool settled = false;
  double noise = 0;
  double variance = 0;
  double weight = 0;
  fit.misfit = 0;
  for (Index k = 0; k < data.size();) {
    progress.reach(static_cast<double>(k));
    const Index end = std::min(data.size(), k + stepsPerCheckpoint(r));
    double squares = 0;
    for (; k < end; ++k) {
      if (settled && observer == nullptr) {
        const Index stop = coast(state, data, k, end, noise, squares, weight);
        determinant.multiplyByLog(1, static_cast<double>(stop - k) * std::log(variance + noise));
        k = stop;
        if (k == end) break;
      }
      const bool seen = data.isSeen(k);
      alike = constant && seen && data.noiseAt(k) == noise ? alike + 1 : 0;
      noise = data.noiseAt(k);
      if (!settled || alike == 0) {
        if (!constant) state.read(step = reader[k]);
        const double excess = state.project();
        variance = step.diagonal() + excess;
        if (seen && !(variance + noise > kLeastPivot * std::fabs(step.diagonal()))) failAtPivot(k);
        weight = seen ? 1 / (variance + noise) : 0;
        const bool tests = alike % kStepsPerTest == kStepsPerTest - 1;
        if (tests) remember(state, before, floor);
        state.update(weight, driven, driven ? (seen ? (excess + noise) * weight : 1) / step.diagonal() : 0, noise);
        settled = tests && remember(state, before, floor);
      }
      const double mean = state.mean();
      double residual = 0;
      if (seen) {
        residual = whitened ? data.y[k] * std::sqrt(variance + noise) : data.y[k] - mean;
        determinant.multiply(variance + noise);
        squares += residual * residual * weight;
      }
      state.advance(weight, residual);
      if (observer == nullptr) continue;
      for (Index i = 0; i < r; ++i) reach[i] = state.reach()[i];
      observer->see(k, StepView(step), {mean, variance, residual, weight, reach.re()});
    }
    fit.misfit += squares;
  }
  fit.logDeterminant = determinant.logAbs();
}

// Whether the transition has diagonal blocks of two rows.
bool isPaired(const Recurrence& k) {
  for (Index i = 0; i < k.order(); ++i) {
    const auto [first, count] = k.ranges[i];
    if (count > 0 && (first / 2 != i / 2 || (first + count - 1) / 2 != i / 2)) return false;
  }
  return true;
}

}  // namespace

template <Level L>
void FilterKernels<L>::run(const Recurrence& k, const Data& data, bool whitened, Observer* observer, Fit& fit) {
  static constexpr decltype(&filter<LargeState>) kFull[] = {
      filter<LargeState>,    filter<SmallState<1>>, filter<SmallState<2>>, filter<SmallState<3>>,
      filter<SmallState<4>>, filter<SmallState<5>>, filter<SmallState<6>>};
  static constexpr decltype(&filter<LargeState>) kPaired[] = {filter<SmallState<4, 2>>, filter<SmallState<5, 2>>,
                                                              filter<SmallState<6, 2>>, filter<SmallState<7, 2>>,
                                                              filter<SmallState<8, 2>>};
  const Index r = k.order();
  if (gainOf(k) > kMostPlainGain) return filter<RootState>(k, data, whitened, observer, fit);
  (r >= 4 && r <= 8 && isPaired(k) ? kPaired[r - 4] : kFull[r <= 6 ? r : 0])(k, data, whitened, observer, fit);
}

template struct FilterKernels<kLevel>;

}  // namespace structsolve::gaussian
