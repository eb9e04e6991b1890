#include "markov/sojourn.h"

#include <algorithm>

#include "dense/product.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Up to this many states, one at a time is quicker than products of blocks.
constexpr Index kMaxSingleStates = 24;
// Each step doubles the distance that is accounted for. At a load of 1 what is left only halves.
constexpr Index kMaxDoublings = 128;

// Gauss–Jordan elimination, in which each pivot is the sum of the rates out of its state.
void invertSingly(DenseSpan<double> a, Span<double> leak) {
  const Index n = a.rows();
  for (Index k = 0; k < n; ++k) {
    double outflow = leak[k];
    for (Index j = k + 1; j < n; ++j) outflow += a(k, j);
    if (!(outflow > 0))
      fail(Code::kSingular, "from some phases the chain never goes down a level; give them a way down");
    const Span<double> inflow = a.column(k);
    inflow[k] = 1;
    scale(1 / outflow, inflow, inflow);
    for (Index j = 0; j < n; ++j) {
      if (j != k) addMultiple(std::exchange(a(k, j), 0), inflow, a.column(j));
    }
    addMultiple(leak[k], inflow.from(k + 1), leak.from(k + 1));
  }
}

// The first half of the states is censored out of the second.
void invertInPlace(DenseSpan<double> a, Span<double> leak) {
  const Index n = a.rows();
  if (n <= kMaxSingleStates) return invertSingly(a, leak);
  checkpoint();
  const Index half = n / 2;
  const DenseSpan<double> first = a.block(0, 0, half, half);
  const DenseSpan<double> out = a.block(0, half, half, n - half);
  const DenseSpan<double> back = a.block(half, 0, n - half, half);
  const DenseSpan<double> second = a.block(half, half, n - half, n - half);
  const Buffer<double> leaving = rowSums(out);
  addMultiple<double>(1, leak.first(half), leaving);
  invertInPlace(first, leaving);
  const Dense<double> exits = product(first, out);
  const Dense<double> visits = product(back, first);
  addProduct(1.0, back, exits, second);
  addProduct(1.0, visits, leak.first(half), leak.from(half));
  invertInPlace(second, leak.from(half));
  multiply(exits, second, out);
  multiply(second, visits, back);
  addProduct(1.0, exits, back, first);
}

// Whether `update` changes no entry of `total` off the diagonal, which is never read.
bool isNegligible(DenseView<double> update, DenseView<double> total) {
  for (Index j = 0; j < total.columns(); ++j) {
    for (Index i = 0; i < total.rows(); ++i) {
      if (i != j && update(i, j) > kEpsilon * total(i, j)) return false;
    }
  }
  return true;
}

}  // namespace

Dense<double> sojournTimes(DenseView<double> rates, View<double> leak) {
  auto times = Dense<double>::copyOf(rates);
  invertInPlace(times, Buffer<double>::copyOf(leak));
  return times;
}

double stiffnessOf(const Blocks& chain) {
  const Index m = chain.height();
  const Blocks tails = chain.tailSums();
  const DenseSpan<double> phases = tails[0];
  const auto leak = Buffer<double>::zeros(m);
  const auto jumpRates = Buffer<double>::tabulate(m, [&](Index i) { return -chain[1](i, i); });
  for (const Buffer<double>& likelihoods : stationaryVectors(phases)) {
    const Index likely = std::max_element(likelihoods.re(), likelihoods.re() + m) - likelihoods.re();
    for (Index j = 0; j < m; ++j) phases(likely, j) = 0;
    leak[likely] = jumpRates[likely] > 0 ? jumpRates[likely] : 1;
  }
  const Buffer<double> jumps(m);
  multiply(sojournTimes(phases, leak), jumpRates, jumps);
  return largestPart<double>(jumps);
}

Index reblockedPhases(const Blocks& chain) { return chain.height() * std::max<Index>(chain.length() - 2, 1); }

std::pair<Dense<double>, Index> passageWithoutSubtraction(const Blocks& chain) {
  const Index m = chain.height();
  const Index size = reblockedPhases(chain);
  const auto movesBy = [&](Index levels) {
    return Dense<double>::tabulate(size, size, [&](Index i, Index j) {
      const Index k = (levels * size + j / m * m - i / m * m) / m + 1;
      return k >= 0 && k < chain.length() ? chain[k](i % m, j % m) : 0;
    });
  };
  const Dense<double> firstDown = movesBy(-1);
  Dense<double> down = movesBy(-1);
  Dense<double> up = movesBy(1);
  const Dense<double> local = movesBy(0);
  const Dense<double> lowest = movesBy(0);
  Index steps = 0;
  for (; steps < kMaxDoublings; ++steps) {
    const Dense<double> times = sojournTimes(local, rowSums(down, up));
    const Dense<double> falls = product(times, down);
    const Dense<double> rises = product(times, up);
    const Dense<double> returns = product(up, falls);
    if (isNegligible(returns, lowest) &&
        largestPart<double>(rowSums(returns)) <= kEpsilon * kEpsilon * largestPart(firstDown.entries()))
      break;
    addMultiple<double>(1, returns, lowest);
    addMultiple<double>(1, returns, local);
    addProduct(1.0, down, rises, local);
    down = product(down, falls);
    up = product(up, rises);
  }
  const Dense<double> times = sojournTimes(lowest, rowSums(firstDown, up));
  return {product(times.block(0, 0, m, m), chain[0]), steps};
}

}  // namespace structsolve
