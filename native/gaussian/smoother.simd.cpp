// The mean and variance given all of y, by one backward sweep over the filter's steps (Bryson and Frazier 1963;
// de Jong 1989). `pull` sums what the later residuals say of the next state, and `grip` is its covariance. No state's
// covariance is stored or inverted.
#include "gaussian/filter.h"
#include "gaussian/rows.h"
#include "runtime/task.h"

namespace structsolve::gaussian {
namespace {

class Recorder final : public Observer {
 public:
  Recorder(Index order, const Posterior& predicted) : reaches(order, predicted.mean.size()), predicted_(predicted) {}

  void see(Index k, const StepView& step, const Innovation& innovation) override {
    predicted_.mean[k] = innovation.mean;
    predicted_.variance[k] = innovation.variance;
    std::copy_n(innovation.reach, step.order, reaches.column(k).re());
  }

  Dense<double> reaches;

 private:
  Posterior predicted_;
};

}  // namespace

template <Level L>
void SmootherKernels<L>::run(const Recurrence& k, const Data& data, const Posterior& posterior) {
  const Index r = k.order();
  const Index n = data.size();
  const Progress progress(2.0 * static_cast<double>(n));
  Recorder recorder(r, posterior);
  {
    const TaskScope forward = progress.lend(0, static_cast<double>(n));
    Fit fit(0, false);
    FilterKernels<L>::run(k, data, false, &recorder, fit);
  }
  StepReader reader(k);
  SymmetricRows grip(r);
  const Rows vectors(4, r);
  double* pull = vectors[0];
  double* output = vectors[1];
  double* held = vectors[2];
  double* moved = vectors[3];
  const Index stride = stepsPerCheckpoint(r);
  for (Index t = n - 1, report = t; t >= 0; --t) {
    if (t == report) {
      progress.reach(static_cast<double>(2 * n - t));
      report -= stride;
    }
    const StepView step = reader[t];
    const double* reach = recorder.reaches.column(t).re();
    const double variance = posterior.variance[t];
    const bool seen = data.isSeen(t);
    const double weight = seen ? 1 / (variance + data.noiseAt(t)) : 0;
    const double residual = seen ? data.y[t] - posterior.mean[t] : 0;
    // The share of the entry's error that its own observation leaves.
    const double left = seen ? data.noiseAt(t) * weight : 1;
    combineRows(reach, grip, held);
    const double pulled = dotOf(reach, pull, r);
    const double gripped = dotOf(reach, held, r);
    posterior.mean[t] += variance * weight * residual + left * pulled;
    posterior.variance[t] = left * (variance - left * gripped);

    readOutput(step, output);
    moveVectorBack(step, pull, moved);
    for (Index i = 0; i < r; ++i) pull[i] = moved[i] + output[i] * (weight * (residual - pulled));
    moveVectorBack(step, held, moved);
    for (Index i = 0; i < r; ++i) moved[i] = weight * (0.5 * (1 + weight * gripped) * output[i] - moved[i]);
    grip.move<moveRowsBack>(step);
    addBothOuters(output, moved, grip);
    if (t % kSymmetricSteps == 0) grip.symmetrize();
  }
}

template struct SmootherKernels<kLevel>;

}  // namespace structsolve::gaussian
