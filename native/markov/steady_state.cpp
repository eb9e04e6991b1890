// The stationary distribution of a chain of M/G/1 type, level by level.
// With infinitely many levels: G, then the formula of Ramaswami (1988), O(m²d) a level for d blocks of m×m.
// With finitely many: the same formula with a G for each level (Grassmann and Heyman 1990), O(m³d) a level. Both only
// add, so small probabilities keep their relative accuracy. Cyclic reduction is faster, but accurate only absolutely.
// The recurrences take a group of levels for one level.
#include <algorithm>

#include "dense/lu.h"
#include "dense/product.h"
#include "markov/bounded_chain.h"
#include "markov/passage.h"
#include "markov/reduction.h"
#include "markov/sojourn.h"
#include "runtime/system.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

constexpr Index kMaxProbabilities = Index{1} << 26;
// Elimination stores m²d numbers a level. Past the first figure 'auto' prefers cyclic reduction.
constexpr double kPreferredRates = 0x1p24;
constexpr double kMaxRates = 0x1p28;
// A phase less likely than this would underflow as a weight.
constexpr double kMinWeight = 1e-200;

struct Distribution {
  Buffer<double> probabilities;
  double mean = 0;
  double variance = 0;
};

double total(View<double> values) {
  constexpr Index kChunk = 256;
  if (values.size() > kChunk) return total(values.first(values.size() / 2)) + total(values.from(values.size() / 2));
  double sum = 0;
  for (Index i = 0; i < values.size(); ++i) sum += values[i];
  return sum;
}

// Sets level j from those below. `rates` has a block for each of the levels just below, lowest first.
void ramaswamiStep(Span<double> pi, Index j, DenseView<double> rates, const Blocks& fromBoundary) {
  const Index m = rates.columns();
  const Index rows = std::min(rates.rows(), (j - 1) * m);
  const Span<double> level = pi.slice(j * m, m);
  setZero(level);
  if (rows > 0)
    addProduct(1.0, rates.rowRange(rates.rows() - rows, rows).transposed(), pi.slice(j * m - rows, rows), level);
  if (j <= fromBoundary.length()) addProduct(1.0, fromBoundary[j - 1].transposed(), pi.first(m), level);
}

// The value at 1 of the order-th derivative of Σ blocks[k]·zᵏ⁺¹.
Dense<double> derivativeAtOne(const Blocks& blocks, int order) {
  auto sum = Dense<double>::zeros(blocks.height(), blocks.height());
  for (Index k = 0; k < blocks.length(); ++k) {
    addMultiple(static_cast<double>(order == 0 ? 1 : order == 1 ? k + 1 : (k + 1) * k), blocks[k], sum);
  }
  return sum;
}

// The inverse of minus the sum of the folded blocks. The phases' stationary vector times that sum is the drift times
// the stationary vector of G, so where it has no zero, the chain run backwards gives the inverse without subtraction.
Dense<double> timesAtAllLevels(const Blocks& chain, const Blocks& folded, DenseView<double> g, const Drift& drift) {
  const Index m = chain.height();
  Dense<double> sum = derivativeAtOne(folded, 0);
  const std::vector<Buffer<double>> ofPhases = stationaryVectors(chain.tailSums()[0]);
  const std::vector<Buffer<double>> ofG = stationaryVectors(g);
  const View<double> weights = ofPhases[0];
  if (ofPhases.size() > 1 || ofG.size() > 1 || *std::min_element(weights.re(), weights.re() + m) < kMinWeight) {
    scale(-1.0, sum.entries(), sum.entries());
    return Lu<double>(std::move(sum)).inverse();
  }
  scale<double>(-drift.value(), ofG[0], ofG[0]);
  const Dense<double> times =
      sojournTimes(Dense<double>::tabulate(m, m, [&](Index i, Index j) { return weights[j] * sum(j, i); }), ofG[0]);
  return Dense<double>::tabulate(m, m, [&](Index i, Index j) { return times(j, i) * weights[j]; });
}

// Above level 0 the generating function has π(z)·folded[0] + π₀·B(z) + π(z)·R(z) = 0, where B and R hold the moves up
// from level 0 and from the others. So its derivatives at 1 follow one by one. Normalises π₀ and gives the moments.
Distribution sumInClosedForm(Span<double> base, const Blocks& rates, const Blocks& fromBoundary,
                             DenseView<double> times, Index levelPhases) {
  const Index m = base.size();
  const Dense<double> derivatives(m, 3);
  const Buffer<double> inflow(m);
  for (int order = 0; order < 3; ++order) {
    multiply(derivativeAtOne(fromBoundary, order).transposed(), base, inflow);
    for (int lower = 0; lower < order; ++lower) {
      addProduct(1.0 + lower, derivativeAtOne(rates, order - lower).transposed(), derivatives.column(lower), inflow);
    }
    multiply(times.transposed(), inflow, derivatives.column(order));
  }
  const double mass = 1 + total(derivatives.column(0));
  if (!(mass >= 1 && mass < kInfinity))
    fail(Code::kSingular, "the load is too near to 1 for a steady state to be found");
  // The level is height·group + place, and the derivatives are the factorial moments of the group in each phase.
  const Index groupLevels = m / levelPhases;
  const auto height = static_cast<double>(groupLevels);
  double first = 0;
  double second = 0;
  for (Index i = 0; i < m; ++i) {
    const Index level = i / levelPhases;
    const auto place = static_cast<double>(level);
    const double share = base[i] + derivatives(i, 0);
    first += height * derivatives(i, 1) + place * share;
    second += height * (height * derivatives(i, 2) + (height + 2 * place) * derivatives(i, 1)) + place * place * share;
  }
  scale(1 / mass, base, base);
  return {.mean = first / mass, .variance = std::max(0.0, second / mass - abs2(first / mass))};
}

// `levels` is 0 to go on until the rest is negligible. One level more than asked for is computed, for the check.
Distribution infiniteDistribution(const BoundedChain& chain, const Drift& drift, Index levels, double tolerance) {
  const auto height = static_cast<double>(chain.groupLevels());
  if (!(drift.value() < -8 * kEpsilon * drift.fall)) {
    fail(Code::kSingular, "the chain has no steady state: its drift is ", height * drift.value(),
         " levels a unit of time (load ", drift.load(),
         ") and must be negative; lower the load, or bound the levels with count");
  }
  const Index m = chain.groupPhases();
  const Dense<double> g = passageByReduction(chain.blocks, drift, tolerance).g;
  const Blocks folded = foldExcursions(chain.blocks, 1, g);
  const Blocks foldedBoundary = foldExcursions(chain.boundary, 0, g);
  const Blocks times(sojournTimes(folded[0], rowSums(chain.blocks[0])), m);
  const Blocks rates = folded.select(1).times(times);
  const Blocks fromBoundary = foldedBoundary.select(1).times(times);
  Buffer<double> pi = uniqueStationaryVector(foldedBoundary[0]);
  Distribution result = sumInClosedForm(pi, folded.select(1), foldedBoundary.select(1),
                                        timesAtAllLevels(chain.blocks, folded, g, drift), chain.phases);

  const Blocks lowestFirst = rates.reversed();
  const Index window = std::max(rates.length(), fromBoundary.length());
  const double spread = 1 + result.mean + std::sqrt(result.variance);
  // Above 30 times the mean, a geometric tail is negligible.
  const double expected = levels > 0 ? static_cast<double>(levels) : 30 * result.mean / height;
  Index quiet = 0;
  Index j = 1;
  for (; levels > 0 ? j <= levels : quiet <= window; ++j) {
    if (j % 256 == 0) checkpoint();
    if (std::max(static_cast<double>(j), expected) * static_cast<double>(m) > kMaxProbabilities) {
      fail(Code::kTooLarge, "the distribution needs more than ", kMaxProbabilities, " numbers; ask for fewer levels");
    }
    if ((j + 1) * m > pi.size()) {
      Buffer<double> larger(std::max(levels + 1, 4 * j) * m);
      copy(pi, larger.first(pi.size()));
      pi = std::move(larger);
    }
    ramaswamiStep(pi, j, lowestFirst.stack(), fromBoundary);
    quiet = total(pi.slice(j * m, m)) * spread > kEpsilon / 2 ? 0 : quiet + 1;
  }
  result.probabilities = Buffer<double>::copyOf(pi.first(j * m));
  return result;
}

// Censors the levels from the top down. `column` holds the rates into the current level from itself and those below.
void eliminateLevels(const BoundedChain& chain, Span<double> pi) {
  const Index m = chain.groupPhases();
  const Index top = pi.size() / m - 1;
  const Index below = std::clamp<Index>(top - 1, 0, chain.reach()) * m;
  const Blocks direct = chain.blocks.select(1, 1, below / m + 1).reversed();
  Blocks column = chain.blocksIntoLast().select(1, 1, below / m + 1).reversed();
  Blocks boundary = chain.boundary.select(0, 1, top + 1);
  if (top < boundary.length()) copy(chain.boundaryIntoLast()[top], boundary[top]);
  const Blocks fromBoundary = Blocks::zeros(m, m, boundary.length() - 1);
  const Buffer<double> rates(top * below * m);
  const auto ratesInto = [&](Index j) { return DenseSpan<double>(rates.from((j - 1) * below * m), below, m); };
  const Progress progress(static_cast<double>(top));
  for (Index j = top; j > 0; --j) {
    progress.reach(static_cast<double>(top - j));
    const Dense<double> times = sojournTimes(column[below / m], rowSums(chain.blocks[0]));
    const Dense<double> g = product(times, chain.blocks[0]);
    multiply(column.stack().rowRange(0, below), times, ratesInto(j));
    if (j < boundary.length()) {
      multiply(boundary[j], times, fromBoundary[j - 1]);
      addProduct(1.0, boundary[j], g, boundary[j - 1]);
    }
    Blocks next = Blocks::copyOf(direct.stack(), m);
    addProduct(1.0, column.stack().rowRange(0, below), g, next.stack().rowRange(m, below));
    column = std::move(next);
  }
  copy(uniqueStationaryVector(boundary[0]), pi.first(m));
  GrowthGuard guard;
  for (Index j = 1; j <= top; ++j) {
    ramaswamiStep(pi, j, ratesInto(j), fromBoundary);
    guard.watch(pi.first((j + 1) * m), largestPart(pi.slice(j * m, m)));
  }
}

void reduceLevels(const BoundedChain& chain, Span<double> pi) {
  const Index m = chain.groupPhases();
  const Index top = pi.size() / m - 1;
  auto corner = Dense<double>::zeros(m, m);
  if (top < chain.boundary.length()) copy(chain.boundaryIntoLast()[top], corner);
  const HessenbergReduction<double> reduction({top, chain.blocks.select(0), chain.boundary.select(0),
                                               chain.blocksIntoLast().select(1), std::move(corner), true});
  reduction.extendNullVector(uniqueStationaryVector(reduction.core()), pi);
  clampNegative(pi);
}

Distribution finiteDistribution(const BoundedChain& chain, bool eliminates) {
  const Index m = chain.phases;
  const Index count = chain.count;
  Distribution result{Buffer<double>(chain.groups() * chain.groupPhases())};
  const Span<double> pi = result.probabilities;
  eliminates ? eliminateLevels(chain, pi) : reduceLevels(chain, pi);
  setZero(pi.from(count * m));
  scale(1 / total(pi), pi, pi);
  const auto moment = [&](auto weight) {
    return total(Buffer<double>::tabulate(count, [&](Index j) { return weight(j) * total(pi.slice(j * m, m)); }));
  };
  result.mean = moment([](Index j) { return static_cast<double>(j); });
  result.variance = moment([&](Index j) { return abs2(static_cast<double>(j) - result.mean); });
  return result;
}

// ‖π·Q‖₁ over the largest rate. The last level of an unbounded chain has inflow from above, and is left out.
double imbalanceOf(const BoundedChain& chain, View<double> pi) {
  const Index m = chain.groupPhases();
  const Index top = pi.size() / m - 1;
  Blocks flow = chain.blocks.adjoint().times(Blocks::copyOf(DenseView<double>(pi.from(m)), m));
  flow.add(1, chain.boundary.adjoint().times(Blocks::copyOf(DenseView<double>(pi.first(m)), m)));
  const Index kept = chain.count > 0 ? chain.count * chain.phases : top * m;
  flow.resize(std::max(flow.length(), top + 1));
  for (Index i = kept; chain.count > 0 && i < flow.entries().size(); ++i) {
    flow.entries()[kept - chain.phases + i % chain.phases] += flow.entries()[i];
  }
  const Span<double> entries = flow.entries().first(kept);
  for (Index i = 0; i < entries.size(); ++i) entries[i] = std::fabs(entries[i]);
  const double rate = std::max(largestPart(chain.blocks.entries()), largestPart(chain.boundary.entries()));
  return rate == 0 ? 0 : total(entries) / rate;
}

// Lists the probabilities of states and of levels, the mass beyond them, mean, variance, residual and method.
void steadyStateRoutine(Arguments& in, Results& out) {
  const SubnormalMode flush(SubnormalMode::kFlush);
  const BoundedChain chain(in);
  const Index m = chain.groupPhases();
  const Index count = chain.groups();
  const Index levels = in.integer();
  const std::string_view asked = in.text();
  const double tolerance = in.number();
  const double rates = static_cast<double>(count * m) * static_cast<double>(m * std::min(chain.reach(), count));
  const bool prefersElimination = asked == "auto" ? rates <= kPreferredRates : asked == "elimination";
  const double stiffness = count > 0 && !prefersElimination ? stiffnessOf(chain.blocks) : 1;
  const bool eliminates =
      count > 0 && (prefersElimination || (asked == "auto" && stiffness > kStiff && rates <= kMaxRates));
  if (!eliminates && stiffness > kTooStiff) {
    fail(Code::kNotConverged, "the phases take ", stiffness, " jumps to mix, too many for cyclic reduction; ",
         rates <= kMaxRates ? "use method 'elimination'" : "lower count");
  }
  if (chain.count * chain.phases > kMaxProbabilities)
    fail(Code::kTooLarge, "a chain may have at most ", kMaxProbabilities, " states");
  if (eliminates && rates > kMaxRates) {
    fail(Code::kTooLarge, "elimination would store ", rates, " numbers; use method 'cyclic-reduction'");
  }
  const Index groups = ceilDivide(levels, chain.groupLevels());
  const Distribution result = count > 0 ? finiteDistribution(chain, eliminates)
                                        : infiniteDistribution(chain, driftOf(chain.blocks), groups, tolerance);
  const double residual = imbalanceOf(chain, result.probabilities);
  if (!(residual <= tolerance)) {
    fail(Code::kNotConverged, "the balance equations are off by ", residual, ", above the tolerance of ", tolerance,
         count > 0 && !eliminates ? "; use method 'elimination'" : "; raise tolerance");
  }
  const Index phases = chain.phases;
  const Index listed = count > 0 ? chain.count : levels > 0 ? levels : (result.probabilities.size() - m) / phases;
  const View<double> pi = result.probabilities.first(listed * phases);
  out.vector<double>(pi);
  out.vector<double>(Buffer<double>::tabulate(listed, [&](Index j) { return total(pi.slice(j * phases, phases)); }));
  out.number(count > 0 ? 0 : std::max(0.0, 1 - total(pi)));
  out.number(result.mean);
  out.number(result.variance);
  out.number(residual);
  out.text(eliminates ? "elimination" : "cyclic-reduction");
}

const RoutineEntry steadyStateEntry{"steadyState", steadyStateRoutine};

}  // namespace
}  // namespace structsolve
