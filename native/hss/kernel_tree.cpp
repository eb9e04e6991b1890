#include "hss/kernel_tree.h"

#include <algorithm>

#include "dense/product.h"
#include "dense/qr.h"
#include "dense/triangular.h"
#include "runtime/pool.h"

namespace structsolve::hss {
namespace {

// A range is halved while the halves are this many times their rank bound; measured at n = 2¹⁶.
constexpr double kLeafOverRank = 1.3;
// The outside is sampled this many times for each factor e of distance, three times what its rank needs.
constexpr Index kSamplesPerFold = 12;

// Two channels of such a rank fill whole packs.
constexpr Index kRankStep = kMaxLanes / 2;

struct Sample {
  Index column;
  double weight;
};

// Columns size … n, thinning out from both ends. The first stands for the row just before the range, so that the
// skeleton serves rows and columns alike.
std::vector<Sample> sampleOutside(Index n, Index size) {
  std::vector<Sample> samples;
  for (Index distance = 0; size + distance <= n - distance;) {
    const Index step = 1 + distance / kSamplesPerFold;
    samples.push_back({size + distance, std::sqrt(static_cast<double>(step))});
    samples.push_back({n - distance, samples.back().weight});
    distance += step;
  }
  return samples;
}

template <class Matrix>
auto partsOf(const Matrix& a) {
  using Part = std::conditional_t<std::is_same_v<Matrix, DenseSpan<Complex>>, DenseSpan<double>, DenseView<double>>;
  return std::pair{Part(a.column(0).realPart(), a.rows(), a.columns(), a.stride()),
                   Part(a.column(0).imagPart(), a.rows(), a.columns(), a.stride())};
}

}  // namespace

TreeLayout::TreeLayout(Index n, Index size, Index channels, double cut)
    : n(n), size(size), channels(channels), cut(cut) {
  const auto isLargeEnough = [&](Index half) {
    return half > 0 && static_cast<double>(half) >= kLeafOverRank * static_cast<double>(channels * rankBound(half));
  };
  while (isLargeEnough(size >> (depth + 1))) ++depth;
}

// Zolotarev's bound for this kernel (Beckermann, Kressner & Wilber 2025).
Index TreeLayout::rankBound(Index rangeSize) const {
  const double bound = 2 / (kPi * kPi) * std::log(4.0 * static_cast<double>(rangeSize + 1)) * std::log(4 / cut);
  return roundUp(static_cast<Index>(bound), kRankStep);
}

KernelTree::KernelTree(const TreeLayout& layout) : column_(layout.n), levels_(layout.depth + 1) {
  const auto n = static_cast<double>(layout.n);
  for (Index d = 0; 2 * d < layout.n; ++d) {
    column_[d] = column_[layout.n - 1 - d] = 1 / (n * std::sin(kPi * (static_cast<double>(d) + 0.5) / n));
  }
  std::vector<std::vector<Index>> sizes(levels_.size());
  sizes[0] = {layout.size};
  for (int level = 0; level < layout.depth; ++level) {
    for (const Index size : sizes[level]) {
      for (const Index half : {TreeLayout::firstHalf(size), size - TreeLayout::firstHalf(size)}) {
        if (levels_[level + 1].try_emplace(half).second) sizes[level + 1].push_back(half);
      }
    }
  }
  levels_[0].try_emplace(layout.size);
  for (int level = layout.depth; level >= 0; --level) {
    parallelFor(std::ssize(sizes[level]), kParallelFlops,
                [&](Index i) { levels_[level].at(sizes[level][i]) = compress(layout, level, sizes[level][i]); });
  }
}

Shape KernelTree::compress(const TreeLayout& layout, int level, Index size) const {
  std::vector<Index> candidates;
  std::vector<double> weights;
  if (level == layout.depth) {
    for (Index i = 0; i < size; ++i) candidates.push_back(i);
    weights.assign(size, 1);
  } else {
    const Index middle = TreeLayout::firstHalf(size);
    for (const Index start : {Index{0}, middle}) {
      const Shape& half = shape(level + 1, start == 0 ? middle : size - middle);
      for (const Index i : half.skeleton) candidates.push_back(start + i);
      weights.insert(weights.end(), half.weights.begin(), half.weights.end());
    }
  }
  const Index count = std::ssize(candidates);
  Shape result;
  result.couplingTransposed =
      Dense<double>::tabulate(count, count, [&](Index i, Index j) { return entry(candidates[j], candidates[i]); });
  result.interpolation = Dense<double>(count, 0);
  if (size == layout.n) return result;

  const std::vector<Sample> outside = sampleOutside(layout.n, size);
  const auto sampled = [&](Index s, Index i) {
    return outside[s].weight * entry(candidates[i], outside[s].column) * weights[i];
  };
  const auto qr =
      Qr<double>::pivoted(Dense<double>::tabulate(std::ssize(outside), count, sampled), 0,
                          std::min(layout.rankBound(size), count / (level == layout.depth ? layout.channels : 1)));
  Index rank = 0;
  while (rank < qr.rank() && abs(qr.r()(rank, rank)) > layout.cut) rank += kRankStep;
  rank = std::min(rank, qr.rank());
  const auto shares = Dense<double>::copyOf(qr.r().block(0, rank, rank, count - rank));
  solveTriangular(Triangle::kUpper, qr.r().block(0, 0, rank, rank), shares);
  result.interpolation = Dense<double>::zeros(count, rank);
  for (Index s = 0; s < rank; ++s) {
    const Index chosen = qr.order()[s];
    result.interpolation(chosen, s) = 1;
    double squares = 1;
    for (Index j = rank; j < count; ++j) {
      const Index dropped = qr.order()[j];
      result.interpolation(dropped, s) = shares(s, j - rank) * weights[chosen] / weights[dropped];
      squares += abs2(shares(s, j - rank));
    }
    result.skeleton.push_back(candidates[chosen]);
    result.weights.push_back(weights[chosen] * std::sqrt(squares));
  }
  return result;
}

void multiplyChannels(DenseView<Complex> a, DenseView<double> b, DenseSpan<Complex> c) {
  if (b.empty()) return;
  for (Index channel = 0; channel < a.columns() / b.rows(); ++channel) {
    const auto from = partsOf(a.columnRange(channel * b.rows(), b.rows()));
    const auto to = partsOf(c.columnRange(channel * b.columns(), b.columns()));
    multiply(from.first, b, to.first);
    multiply(from.second, b, to.second);
  }
}

void addChannelProducts(double factor, const Operand<double>& a, View<Complex> b, Span<Complex> c) {
  if (a.stored.empty()) return;
  for (Index channel = 0; channel < b.size() / a.columns(); ++channel) {
    const View<Complex> from = b.slice(channel * a.columns(), a.columns());
    const Span<Complex> to = c.slice(channel * a.rows(), a.rows());
    addProduct(factor, a, from.realPart(), to.realPart());
    addProduct(factor, a, from.imagPart(), to.imagPart());
  }
}

}  // namespace structsolve::hss
