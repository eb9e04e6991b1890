#include "markov/chain.h"

#include <algorithm>
#include <numeric>

#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Lets through data that was printed to twelve digits.
constexpr double kRowSumTolerance = 1e-10;

std::string blockName(Index offset, Index ups, Index falls) {
  const char* owner = falls == 0 ? "boundary." : "";
  if (offset == 0) return join({owner, "local"});
  if (offset < 0) return falls == 1 ? "down" : join({"down[", -offset - 1, "]"});
  return ups == 1 ? join({owner, "up"}) : join({owner, "up[", offset - 1, "]"});
}

// The states that `start` leads to, or that lead to it.
std::vector<Index> reachable(const Operand<double>& rates, Index start) {
  std::vector<Index> found{start};
  std::vector<Index> rest(rates.rows());
  std::iota(rest.begin(), rest.end(), 0);
  std::erase(rest, start);
  for (std::size_t next = 0; next < found.size() && !rest.empty(); ++next) {
    std::erase_if(rest, [&](Index j) {
      if (!(rates(found[next], j) > 0)) return false;
      found.push_back(j);
      return true;
    });
  }
  std::sort(found.begin(), found.end());
  return found;
}

// The algorithm of Grassmann, Taksar and Heyman, for an irreducible chain.
Buffer<double> eliminateStates(Dense<double> q) {
  const Index n = q.rows();
  for (Index k = n - 1; k > 0; --k) {
    checkpoint();
    const Span<double> inflow = q.column(k).first(k);
    double outflow = 0;
    for (Index j = 0; j < k; ++j) outflow += q(k, j);
    for (Index j = 0; j < k; ++j) addMultiple(q(k, j) / outflow, inflow, q.column(j).first(k));
    q(k, k) = outflow;
  }
  Buffer<double> vector(n);
  vector[0] = 1;
  for (Index k = 1; k < n; ++k) {
    // Keeps the sum at 1, since the ratio of two probabilities may not fit in a double.
    const double inflow = dot(vector.first(k), q.column(k).first(k));
    scale(q(k, k) / (inflow + q(k, k)), vector.first(k), vector.first(k));
    vector[k] = inflow / (inflow + q(k, k));
  }
  return vector;
}

}  // namespace

Blocks readChainBlocks(Arguments& in, Index phases, bool continuous, Index falls) {
  const View<double> entries = in.vector<double>();
  const Index local = falls;
  const Index count = entries.size() / (phases * phases);
  if (count <= local || count * phases * phases != entries.size()) {
    fail(Code::kShape, "a chain needs whole blocks of ", phases, "×", phases, ", but has ", entries.size(), " entries");
  }
  Blocks blocks = Blocks::copyOf(DenseView<double>(entries, phases, count * phases).transposed(), phases);
  for (Index i = 0; i < phases; ++i) {
    double others = 0;
    for (Index k = 0; k < count; ++k) {
      for (Index j = 0; j < phases; ++j) {
        const double entry = blocks[k](i, j);
        const bool diagonal = k == local && i == j;
        if (!diagonal) others += entry;
        if (entry >= 0 || (diagonal && (continuous || entry >= -kRowSumTolerance))) continue;
        fail(Code::kInvalidArgument, "row ", i, " of ", blockName(k - local, count - local - 1, falls),
             " has the negative entry ", entry, " in column ", j,
             diagonal ? "; for rates pass time: 'continuous'" : "");
      }
    }
    const double excess = others + blocks[local](i, i) - (continuous ? 0 : 1);
    if (!std::isfinite(others) || !(std::fabs(excess) <= kRowSumTolerance * (continuous ? others : 1))) {
      fail(Code::kInvalidArgument, "row ", i, " of ",
           falls == 0 ? "boundary.local and boundary.up" : "down, local and up", " must sum to ", continuous ? 0 : 1,
           ", but is off by ", excess, "; blocks are stochastic by rows");
    }
    blocks[local](i, i) = -others;
  }
  return blocks;
}

Buffer<double> rowSums(DenseView<double> a) {
  auto sums = Buffer<double>::zeros(a.rows());
  for (Index j = 0; j < a.columns(); ++j) addMultiple(1.0, a.column(j), sums);
  return sums;
}

Buffer<double> rowSums(DenseView<double> a, DenseView<double> b) {
  Buffer<double> sums = rowSums(a);
  addMultiple<double>(1, rowSums(b), sums);
  return sums;
}

void balanceDiagonal(DenseSpan<double> a, View<double> leak) {
  for (Index i = 0; i < a.rows(); ++i) a(i, i) = leak.empty() ? 0 : leak[i];
  const Buffer<double> sums = rowSums(a);
  for (Index i = 0; i < a.rows(); ++i) a(i, i) = -sums[i];
}

void clampNegative(Span<double> values) {
  for (Index i = 0; i < values.size(); ++i) values[i] = values[i] <= 0 ? 0 : values[i];
}

std::vector<Buffer<double>> stationaryVectors(DenseView<double> generator) {
  const Index n = generator.rows();
  std::vector<Buffer<double>> vectors;
  std::vector<char> classified(n);
  for (Index state = 0; state < n; ++state) {
    if (classified[state] != 0) continue;
    checkpoint();
    const std::vector<Index> after = reachable(generator, state);
    const std::vector<Index> before = reachable(generator.transposed(), state);
    for (const Index earlier : before) classified[earlier] = 1;
    if (!std::includes(before.begin(), before.end(), after.begin(), after.end())) continue;
    const auto size = static_cast<Index>(after.size());
    const Buffer<double> within = eliminateStates(
        Dense<double>::tabulate(size, size, [&](Index i, Index j) { return generator(after[i], after[j]); }));
    const Buffer<double>& vector = vectors.emplace_back(Buffer<double>::zeros(n));
    for (Index i = 0; i < size; ++i) vector[after[i]] = within[i];
  }
  return vectors;
}

Buffer<double> uniqueStationaryVector(DenseView<double> generator) {
  std::vector<Buffer<double>> vectors = stationaryVectors(generator);
  if (vectors.size() != 1) {
    fail(Code::kSingular, "the chain has ", vectors.size(), " closed classes, so its steady state depends on where it ",
         "starts; solve for each class apart");
  }
  return std::move(vectors[0]);
}

Drift driftOf(const Blocks& chain) {
  const Blocks tails = chain.tailSums();
  const Buffer<double> falls = rowSums(chain[0]);
  auto rises = Buffer<double>::zeros(chain.height());
  for (Index k = 2; k < chain.length(); ++k) addMultiple(1.0, rowSums(tails[k]), rises);
  Drift worst;
  for (const Buffer<double>& vector : stationaryVectors(tails[0])) {
    const Drift drift{dot(vector, rises), dot(vector, falls), worst.classes + 1};
    if (drift.rise == 0 && drift.fall == 0) {
      const auto phase = std::max_element(vector.re(), vector.re() + vector.size()) - vector.re();
      fail(Code::kSingular, "from phase ", phase, " the level never changes; remove that phase or give it a way out");
    }
    if (worst.classes == 0 || drift.load() > worst.load()) worst = drift;
    worst.classes = drift.classes;
  }
  return worst;
}

void GrowthGuard::watch(Span<double> values, double newest) {
  if (!(newest > 1e100)) return;
  const Span<double> live = values.from(firstNonzero_);
  scale(1 / newest, live, live);
  while (firstNonzero_ < values.size() && values[firstNonzero_] == 0) ++firstNonzero_;
}

}  // namespace structsolve
