// The queue with Poisson arrivals of batches, s exponential servers and room for n customers; what does not fit of a
// batch is lost, or with some probability all of it (Chan and Ching 1996; Oda 1991). The flows up and down across each
// cut between lengths balance, which is a triangular system that is Toeplitz but for its diagonal. Substitution only
// adds, and takes O(nd) for batches of up to d. For large d it goes by halves, with transforms, in O(n log² n).
#include <algorithm>

#include "fft/convolution.h"
#include "markov/chain.h"
#include "runtime/system.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/band_lu.h"

namespace structsolve {
namespace {

constexpr Index kMaxLengths = Index{1} << 26;
// Up to this batch size inner products are about as fast as transforms, and keep small probabilities accurate.
constexpr Index kDirectBatch = 2048;
constexpr double kQueueTolerance = 1e-12;

// Time is in units of one service.
class BatchQueue {
 public:
  explicit BatchQueue(Arguments& in) : arrivals_(Buffer<double>::copyOf(in.vector<double>())), unit_(in.number()) {
    servers_ = in.integer(1);
    const Index d = arrivals_.size();
    for (Index k = 0; k < d; ++k) arrivals_[k] /= unit_;
    atLeast_ = tailSums(arrivals_);
    excess_ = tailSums(atLeast_);
    if (d == 0 || !(excess_[0] > 1e-100 && excess_[0] < 1e100)) {
      fail(Code::kInvalidArgument, "arrivalRates must bring between 1e-100 and 1e100 customers for each service");
    }
    bounded_ = !in.skipAbsent();
    const double lengths = bounded_ ? static_cast<double>(in.integer(1) + 1) : lengthsThatMatter();
    const double admission = in.number();
    if (bounded_) admission_ = admission;
    if (!(lengths <= kMaxLengths)) {
      fail(Code::kTooLarge, "the distribution needs ", lengths, " numbers, over the limit of ", kMaxLengths,
           "; set a smaller capacity");
    }
    solve(static_cast<Index>(lengths));
  }

  // Lists the probabilities, mean, variance, mean number waiting, throughput, lost fraction, load and residual.
  void listState(Results& out) const {
    const double mean = expect([](Index j) { return static_cast<double>(j); });
    out.vector<double>(pi_);
    out.number(mean);
    out.number(expect([&](Index j) { return abs2(static_cast<double>(j) - mean); }));
    out.number(expect([&](Index j) { return static_cast<double>(j) - service(j); }));
    out.number(unit_ * expect([&](Index j) { return service(j); }));
    out.number(expect([&](Index j) { return lossRate(j); }) / excess_[0]);
    out.number(load());
    out.number(residual_);
  }

  // Lists the rate and the variance per unit of time of the count of departures, and then of lost customers.
  void listTraffic(Results& out) const {
    const Index pinned = std::max_element(pi_.re(), pi_.re() + pi_.size()) - pi_.re();
    const BandLu<double> generator(pinnedGenerator(pinned));
    for (const bool lost : {false, true}) {
      const auto rateAt = [&](Index j) { return lost ? lossRate(j) : service(j); };
      const double rate = expect(rateAt);
      // The count plus bias[length], less its mean, is a martingale.
      const auto bias =
          Buffer<double>::tabulate(pi_.size(), [&](Index j) { return j == pinned ? 0 : rate - rateAt(j); });
      generator.solve(bias, bias);
      const auto jumpMoment = [&](Index j, auto power) {
        double sum = j == 0 ? 0 : service(j) * power((lost ? 0 : 1) + bias[j - 1] - bias[j]);
        for (Index k = 1; k <= arrivals_.size(); ++k) {
          const Index next = std::min(j + k, top());
          const double entering = j + k > top() ? admission_ : 1;
          sum += entering * arrivals_[k - 1] *
                 power(static_cast<double>(lost && bounded_ ? j + k - next : 0) + bias[next] - bias[j]);
          if (lost) sum += (1 - entering) * arrivals_[k - 1] * power(static_cast<double>(k));
        }
        return sum;
      };
      // The equation that gave way to the pin follows from the others, and so checks them.
      const double error = jumpMoment(pinned, [](double jump) { return jump; }) - rate;
      if (!(std::fabs(error) * pi_[pinned] <=
            kQueueTolerance * (service(top()) + excess_[0]) * (1 + largestPart(bias)))) {
        fail(Code::kNotConverged, "the equations for the traffic are off by ", error, "; set a smaller capacity");
      }
      out.number(unit_ * rate);
      out.number(unit_ * expect([&](Index j) { return jumpMoment(j, [](double jump) { return jump * jump; }); }));
    }
  }

 private:
  static Buffer<double> tailSums(View<double> values) {
    auto sums = Buffer<double>::copyOf(values);
    for (Index k = sums.size() - 2; k >= 0; --k) sums[k] += sums[k + 1];
    return sums;
  }

  Index top() const { return pi_.size() - 1; }
  double load() const { return excess_[0] / static_cast<double>(servers_); }
  double service(Index length) const { return static_cast<double>(std::min(length, servers_)); }
  // The rate of the batches that do not fit, and of those among them that turn away whole.
  double tooLarge(Index length) const { return top() - length < atLeast_.size() ? atLeast_[top() - length] : 0; }
  double turningAway(Index length) const { return (1 - admission_) * tooLarge(length); }
  double lossRate(Index length) const {
    const Index room = top() - length;
    return bounded_ && room < excess_.size() ? excess_[room] + static_cast<double>(room) * turningAway(length) : 0;
  }

  // With Kahan's compensation.
  template <class Value>
  double expect(const Value& value) const {
    double sum = 0;
    double lost = 0;
    for (Index j = 0; j <= top(); ++j) {
      if (j % 1024 == 0) checkpoint();
      const double term = pi_[j] * value(j) - lost;
      lost = ((sum + term) - sum) - term;
      sum += term;
    }
    return sum;
  }

  // Once all servers are busy the probabilities fall like exp(−decay·length), where Σ atLeast[k]·exp(decay·(k + 1)) =
  // s.
  double lengthsThatMatter() const {
    const auto servers = static_cast<double>(servers_);
    if (!(load() < 1 - 8 * kEpsilon)) {
      fail(Code::kSingular, "the queue has no steady state: its drift is ", unit_ * (excess_[0] - servers),
           " customers a unit of time (load ", load(), ") and must be negative; add servers or set a capacity");
    }
    const auto outgrows = [&](double decay) {
      const double growth = std::exp(decay);
      double sum = 0;
      for (Index k = atLeast_.size() - 1; k >= 0; --k) sum = (sum + atLeast_[k]) * growth;
      return !(sum <= servers);
    };
    double decay = 40;
    while (decay > 1e-12 && outgrows(decay)) decay *= 0.9;
    return std::ceil(servers + static_cast<double>(atLeast_.size()) + (42 - std::log(-std::expm1(-decay))) / decay);
  }

  void solve(Index lengths) {
    pi_ = Buffer<double>::zeros(lengths);
    pi_[0] = 1;
    reversed_ = Buffer<double>(atLeast_.size());
    reverse(atLeast_, reversed_);
    admission_ < 1 ? pushFlows() : substitute(0, lengths);
    scale(1 / expect([](Index) { return 1.0; }), pi_, pi_);
    residual_ = imbalance();
    if (!(residual_ <= kQueueTolerance)) fail(Code::kNotConverged, "the balance equations are off by ", residual_);
  }

  // On entry pi_[j] holds the flow across the cut below j that comes from lengths before `first`.
  void substitute(Index first, Index end) {
    const Index d = atLeast_.size();
    if (d > kDirectBatch && end - first > kDirectBatch) {
      const Index middle = (first + end) / 2;
      substitute(first, middle);
      const Buffer<double> flow(std::min(end - middle, d));
      convolve<double>(pi_.slice(first, middle - first), atLeast_, flow, middle - first - 1);
      clampNegative(flow);
      addMultiple(1.0, flow, pi_.slice(middle, flow.size()));
      return substitute(middle, end);
    }
    for (Index j = std::max<Index>(first, 1); j < end; ++j) {
      if (j % 1024 == 0) checkpoint();
      const Index count = std::min(d, j - first);
      pi_[j] = (pi_[j] + dot(pi_.slice(j - count, count), reversed_.from(d - count))) / service(j);
      guard_.watch(pi_.first(std::min(pi_.size(), j + d + 1)), pi_[j]);
    }
  }

  // Batches that turn away spoil the Toeplitz form, so each length adds its flows to the cuts above it.
  void pushFlows() {
    const Index d = atLeast_.size();
    for (Index j = 0; j < top(); ++j) {
      if (j % 64 == 0) checkpoint();
      double crossing = admission_ * tooLarge(j);
      for (Index k = std::min(d, top() - j); k > 0; --k) {
        crossing += arrivals_[k - 1];
        pi_[j + k] += pi_[j] * crossing;
      }
      pi_[j + 1] /= service(j + 1);
      guard_.watch(pi_.first(std::min(pi_.size(), j + d + 2)), pi_[j + 1]);
    }
  }

  // ‖π·Q‖₁ over the largest rate, from the balance of each length rather than of each cut.
  double imbalance() const {
    const Buffer<double> arriving(top());
    convolve<double>(pi_, arrivals_, arriving);
    double sum = 0;
    for (Index j = 0; j < top(); ++j) {
      sum += std::fabs((j == 0 ? 0 : arriving[j - 1]) + service(j + 1) * pi_[j + 1] -
                       (atLeast_[0] - turningAway(j) + service(j)) * pi_[j]);
    }
    return sum / (atLeast_[0] + service(top()));
  }

  // The generator, with the row of the likeliest length replaced so that it is nonsingular and well conditioned.
  BandMatrix<double> pinnedGenerator(Index pinned) const {
    constexpr double kMaxBytes = 0x1p31;
    if (BandLu<double>::bytesFor(pi_.size(), 1, arrivals_.size()) > kMaxBytes) {
      fail(Code::kTooLarge, "the traffic of ", pi_.size(), " lengths with batches of ", arrivals_.size(),
           " needs over 2 GiB; set a smaller capacity");
    }
    BandMatrix<double> band(pi_.size(), 1, arrivals_.size());
    for (Index j = 0; j <= top(); ++j) {
      band(j, j) = j == pinned ? -1 : -service(j) - (j < top() ? atLeast_[0] - turningAway(j) : 0);
      if (j == pinned) continue;
      if (j > 0) band(j, j - 1) = service(j);
      for (Index k = 1; k <= std::min(arrivals_.size(), top() - j); ++k) {
        band(j, j + k) = arrivals_[k - 1] + (j + k < top() ? 0 : admission_ * tooLarge(j));
      }
    }
    return band;
  }

  Buffer<double> arrivals_;  // entry k is the rate of batches of k + 1
  double unit_;
  Index servers_ = 1;
  bool bounded_ = false;
  double admission_ = 1;
  Buffer<double> atLeast_;   // of batches of more than k
  Buffer<double> excess_;    // of customers past the first k of their batch
  Buffer<double> reversed_;  // atLeast_, backwards
  Buffer<double> pi_;
  GrowthGuard guard_;
  double residual_ = 0;
};

// The arguments are the arrival rates, the rate at which a server sends customers away, servers, any capacity, and the
// admission.
template <void (BatchQueue::*kList)(Results&) const>
void queueRoutine(Arguments& in, Results& out) {
  const SubnormalMode flush(SubnormalMode::kFlush);
  (BatchQueue(in).*kList)(out);
}

const RoutineEntry stateEntry{"batchQueue", queueRoutine<&BatchQueue::listState>};
const RoutineEntry trafficEntry{"queueTraffic", queueRoutine<&BatchQueue::listTraffic>};

}  // namespace
}  // namespace structsolve
