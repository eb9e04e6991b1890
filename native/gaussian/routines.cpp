// The routines behind logLikelihood and predict: they scale the problem, and take its cheapest route that serves.
#include <algorithm>

#include "gaussian/definiteness.h"
#include "gaussian/problem.h"
#include "runtime/budget.h"
#include "runtime/system.h"
#include "runtime/vector_ops.h"
#include "solve/condition.h"
#include "solve/registry.h"

namespace structsolve::gaussian {
namespace {

// What the caller allows. A matrix with no route of its own is tried in this order.
enum class Attempt : std::uint8_t { kCheap, kVerbs, kAny };

// A route of this cost for each row is not worth comparing.
constexpr double kUnbeatableNanoseconds = 150;
// No route is taken that would last longer.
constexpr double kMostNanoseconds = 6e11;

[[noreturn]] void failForSize(const Problem& problem) {
  const Index n = problem.data.size();
  const char* subject = problem.predicts() ? "prediction" : "likelihood";
  if (problem.k.model() && problem.derivatives.empty()) {
    fail(Code::kTooLarge, "no exact ", subject, " fits in time at ", n, " entries with ",
         problem.k.recurrence()->order(), " states; use fewer terms, or split the series");
  }
  if (!problem.derivatives.empty() && problem.k.recurrence() != nullptr) {
    fail(Code::kTooLarge, "no exact gradient fits in time and maxMemory at ", n,
         " entries: give derivatives that are state-space models or bands, as K is, or split the series");
  }
  if (!problem.k.column().empty()) {
    fail(Code::kTooLarge, "no exact ", subject, " fits in time and maxMemory for a Toeplitz K of ", n, " rows with ",
         n - problem.seen, " gaps", problem.data.noise.size() > 1 ? " and uneven noise" : "",
         problem.derivatives.empty() ? "" : " and these derivatives",
         ". Give one noise variance, fewer gaps and Toeplitz derivatives, or describe K by stateSpaceCovariance or ",
         "armaCovariance, which take any gaps and noise in linear time");
  }
  fail(Code::kTooLarge, "no exact ", subject, " fits in time and maxMemory for this K with ", problem.seen,
       " observations; use fewer, or a Toeplitz, banded or state-space covariance");
}

double bytesHeldBy(const Problem& problem) {
  double bytes =
      problem.k.bytes() + bytesOf<double>(static_cast<double>(problem.data.size() + problem.data.noise.size()));
  for (const Covariance& derivative : problem.derivatives) bytes += derivative.bytes();
  return bytes;
}

// False when the verbs should be tried first.
bool solveByRoutes(const Problem& problem, Attempt attempt, double maxMemory) {
  std::vector<Route> routes;
  double leastBytes = kInfinity;
  const auto consider = [&](std::optional<Route> route) {
    if (!route || route->nanoseconds > kMostNanoseconds) return;
    const double bytes = route->bytes + bytesHeldBy(problem);
    leastBytes = std::min(leastBytes, bytes);
    if (bytes <= maxMemory) routes.push_back(std::move(*route));
  };
  const auto n = static_cast<double>(problem.data.size());
  consider(filterRoute(problem));
  if (routes.empty() || !(problem.k.model() || routes[0].nanoseconds <= kUnbeatableNanoseconds * n)) {
    consider(toeplitzRoute(problem));
    // Near a unit root the entries have lost what the model has not.
    if (routes.empty() || !problem.k.arma()) consider(denseRoute(problem));
  }
  std::sort(routes.begin(), routes.end(), [](const Route& a, const Route& b) { return a.nanoseconds < b.nanoseconds; });
  if (attempt == Attempt::kCheap && (routes.empty() || routes[0].nanoseconds > kCheapNanoseconds) &&
      problem.k.recurrence() == nullptr && problem.k.column().empty()) {
    return false;
  }
  if (routes.empty() && isFinite(leastBytes)) {
    fail(Code::kTooLarge, "the exact answer would take ", std::ceil(leastBytes), " bytes, but maxMemory is ", maxMemory,
         "; raise maxMemory");
  }
  if (routes.empty()) failForSize(problem);
  if (problem.hidesK()) requireSemidefinite(problem.k);
  for (std::size_t place = 0;; ++place) {
    const Route* next = place + 1 < routes.size() ? &routes[place + 1] : nullptr;
    try {
      routes[place].run(next);
      return true;
    } catch (const Error& error) {
      if (error.code != Code::kNotConverged || next == nullptr) throw;
    } catch (const OverBudget&) {
      if (next == nullptr) throw;
    }
    problem.fit = Fit(problem.fit.slopes.size(), !problem.fit.products.empty());
  }
}

// Reads the ladders of `factor` and `logDet`, and K + noise.
void solveByVerbs(const Problem& problem, Arguments& in) {
  const Ladder factoring(in);
  const Ladder determinant(in);
  const MatrixPtr<double> c = readMatrix<double>(in);
  if (c->rows() != problem.data.size()) fail(Code::kShape, "a native call was given matrices of two sizes");
  const auto gaps = static_cast<double>(c->rows() - problem.seen);
  const bool needsColumns = problem.predicts() ? problem.noisy : !problem.derivatives.empty();
  if (choleskyNanoseconds(gaps) > kMostDenseNanoseconds ||
      bytesOf<double>(gaps * gaps) > factoring.settings.maxMemory) {
    failForSize(problem);
  }
  const double columns = needsColumns ? static_cast<double>(c->rows()) * (1 + problem.pairCount()) : 0;
  const Ladder* wanted = problem.predicts() ? nullptr : &determinant;
  solveByPrecision(problem, *precisionByVerbs(c, problem.exponent, factoring, wanted, gaps + columns));
}

// Under noise so many bits above it, K changes no digit of a likelihood, and may count as if it were that large. Any
// smaller, and the squares of the inverse would underflow in its units.
constexpr int kDrowningBits = 150;

// y and the noise, in the units of the scaled K.
class ScaledData {
 public:
  ScaledData(Arguments& in, Covariance& k, bool mayRaiseK) : exponent(k.exponent()), y_(k.size()) {
    const View<double> y = in.vector<double>(k.size());
    const View<double> noise = in.vector<double>();
    if (noise.size() != 1 && noise.size() != k.size()) fail(Code::kShape, "noise has the wrong length");
    const auto [least, most] = std::minmax_element(noise.re(), noise.re() + noise.size());
    if (mayRaiseK && !noise.empty() && *least > 0) {
      const int own = exponentOf(*least);
      // A zero K has no units of its own.
      if (own < exponent - kDrowningBits && k.matrix().norm() == 0) exponent = own;
      exponent = std::max(exponent, own - kDrowningBits);
    }
    scale(1 / deviationOf(exponent), y, y_);
    seen = y_.size();
    if (!isFinite(largestPart(y_))) {
      for (Index i = 0; i < y_.size(); ++i) {
        if (std::isinf(y[i])) fail(Code::kNotFinite, "y[", i, "] must be finite, or NaN for a gap, but is infinite");
        seen -= std::isnan(y[i]) ? 1 : 0;
      }
    }
    noise_ = Buffer<double>::copyOf(!noise.empty() && *least == *most ? noise.first(1) : noise);
    scaleByPowerOfTwo(-exponent, noise_, noise_);
    if (!isFinite(largestPart(noise_))) fail(Code::kOverflow, "the ratio of noise to K does not fit in a double");
  }

  Problem problem(Covariance& k, std::deque<Covariance>& derivatives, Fit& fit, Posterior posterior = {}) const {
    return {k, derivatives, {y_, noise_}, exponent, seen, largestPart(noise_) > 0, fit, posterior};
  }

  int exponent;
  Index seen = 0;

 private:
  Buffer<double> y_;
  Buffer<double> noise_;
};

// Reads maxMemory, the attempt, and what that needs.
bool solveProblem(const Problem& problem, Arguments& in) {
  const SubnormalMode flush(SubnormalMode::kFlush);
  const double maxMemory = in.number();
  const auto attempt = static_cast<Attempt>(in.integer(0, 2));
  if (problem.seen == 0) {
    if (problem.data.size() > 0) requireSemidefinite(problem.k);
    if (problem.predicts()) {
      setZero(problem.posterior.mean);
      copy(problem.k.diagonal(), problem.posterior.variance);
    }
    return true;
  }
  if (attempt != Attempt::kVerbs) return solveByRoutes(problem, attempt, maxMemory);
  solveByVerbs(problem, in);
  return true;
}

void requireRepresentable(double sum) {
  if (!isFinite(sum)) fail(Code::kOverflow, "the result does not fit in a double; give y and K in the same units");
}

// Lists the value, the gradient, the information and about their relative error; or nothing, when the verbs should be
// tried.
void likelihoodRoutine(Arguments& in, Results& out) {
  Covariance k(in, "K");
  std::deque<Covariance> derivatives;
  const Index count = in.integer();
  for (Index i = 0; i < count; ++i) {
    if (derivatives.emplace_back(in, join({"derivatives[", i, "]"})).size() != k.size()) {
      fail(Code::kShape, "a derivative has another size than K");
    }
  }
  Fit fit(count, in.flag());
  const ScaledData data(in, k, true);
  if (!solveProblem(data.problem(k, derivatives, fit), in)) return;
  if (!(fit.magnification < kSingularCondition)) {
    fail(Code::kNotConverged,
         "K + noise is too ill conditioned for the gradient to have a sure digit; add noise of at "
         "least 1e-10 times the variance of K");
  }
  const double logScale = std::log(2 * kPi) + data.exponent * std::log(2.0);
  const double value = 0 - (static_cast<double>(data.seen) * logScale + fit.logDeterminant + fit.misfit) / 2;
  const auto shiftOf = [&](Index i) { return derivatives[i].exponent() - data.exponent; };
  for (Index i = 0; i < count; ++i) {
    fit.slopes[i] = timesPowerOfTwo(fit.slopes[i], shiftOf(i) - 1);
    for (Index j = 0; j <= i && !fit.products.empty(); ++j) {
      fit.products(j, i) = fit.products(i, j) = timesPowerOfTwo(fit.products(i, j), shiftOf(i) + shiftOf(j) - 1);
    }
  }
  requireRepresentable(value + largestPart(fit.slopes) + largestPart(fit.products.entries()));
  out.number(value);
  out.vector<double>(fit.slopes);
  out.vector<double>(fit.products.entries());
  out.number(kEpsilon * fit.magnification);
}

// Lists whether it has written the mean and the variance.
void predictionRoutine(Arguments& in, Results& out) {
  // Below −this times ‖K‖, a variance is no rounding error.
  constexpr double kNegativeVariance = 1e-3;
  Covariance k(in, "K");
  std::deque<Covariance> none;
  const Posterior posterior{in.output<double>(k.size()), in.output<double>(k.size())};
  Fit fit(0, false);
  const ScaledData data(in, k, false);
  const bool served = solveProblem(data.problem(k, none, fit, posterior), in);
  out.number(served ? 1 : 0);
  if (!served) return;
  const auto [mean, variance] = posterior;
  for (Index i = 0; i < k.size(); ++i) {
    if (variance[i] < 0 && variance[i] < -kNegativeVariance * (k.model() ? 1 : k.matrix().norm())) {
      fail(Code::kNotPositiveDefinite, "K is not positive definite: the variance of entry ", i, " given y is negative");
    }
    if (variance[i] <= 0) variance[i] = 0;
  }
  scale(deviationOf(data.exponent), mean, mean);
  scaleByPowerOfTwo(k.exponent(), variance, variance);
  requireRepresentable(largestPart(mean) + largestPart(variance));
}

const RoutineEntry likelihoodEntry{"gaussianLikelihood", likelihoodRoutine};
const RoutineEntry predictionEntry{"gaussianPrediction", predictionRoutine};

}  // namespace
}  // namespace structsolve::gaussian
