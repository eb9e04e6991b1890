#include "nodes/skeleton.h"

#include <algorithm>

#include "nodes/kernels.h"
#include "runtime/error.h"
#include "runtime/vector_ops.h"

namespace structsolve::nodes {
namespace {

// One sample stands for a cluster that is this many radii away. That leaves about two samples to each pole.
constexpr double kSampleDistance = 10;
// Three times the rank on a line of a million nodes.
constexpr Index kMaxSkeleton = 400;

// A sample stands for a disc, so a pole at its centre does not cancel its error.
template <Scalar S>
struct Surroundings {
  Surroundings(Points<S> candidates, const ClusterTree<S>& tree, Index own, const List<Index>& before) {
    const auto isFar = [&](const Cluster<S>& other) {
      const double least = kSampleDistance * other.radius;
      if (abs(other.centre - tree.clusters[own].centre) - tree.clusters[own].radius > least) return true;
      // The disc of an arc reaches far beyond it.
      if (!kIsComplex<S>) return false;
      for (Index k = 0; k < candidates.size(); ++k) {
        if (abs2(candidates[k] - Point<S>{other.centre}) <= least * least) return false;
      }
      return true;
    };
    std::vector<Index> pending;
    for (Index i = own; i > 1; i /= 2) pending.push_back(i ^ 1);
    while (!pending.empty()) {
      const Index i = pending.back();
      pending.pop_back();
      const Cluster<S>& other = tree.clusters[i];
      if (before[other.start + other.count] == before[other.start]) continue;
      if (isFar(other)) {
        samples.push_back({other.centre});
        blur.push_back(abs2(other.radius));
      } else if (!tree.isLeaf(i)) {
        pending.insert(pending.end(), {2 * i, 2 * i + 1});
      } else {
        for (Index k = other.start; k < other.start + other.count; ++k) {
          if (before[k + 1] > before[k]) samples.push_back(tree.points.all()[k]);
        }
        blur.resize(samples.size());
      }
    }
  }

  std::vector<Point<S>> samples;
  std::vector<double> blur;
};

// Column k is r(z)/((z − zₖ)·r′(zₖ)).
template <Scalar S>
Dense<S> interpolationAt(Points<S> candidates, Points<S> zeros, const std::vector<Point<S>>& poles) {
  const Index rank = zeros.size();
  const Buffer<S> values(candidates.size());
  const Buffer<S> slopes(rank);
  fill<S>(values, 1);
  fill<S>(slopes, 1);
  Dense<S> result(candidates.size(), rank);
  dispatch([&]<Level L>() {
    for (Index k = 0; k < rank; ++k) {
      const S own = S(slopes[k]) / (zeros[k] - poles[k]);
      PointKernels<L, S>::multiplyByRatio(candidates, zeros[k], poles[k], values);
      PointKernels<L, S>::multiplyByRatio(zeros, zeros[k], poles[k], slopes);
      slopes[k] = own;
    }
    for (Index k = 0; k < rank; ++k) {
      PointKernels<L, S>::divideByGaps(candidates, zeros[k], S{1} / S(slopes[k]), values, result.column(k));
    }
  });
  return result;
}

}  // namespace

template <Scalar S>
Skeleton<S> skeletonOf(Points<S> candidates, const ClusterTree<S>& tree, Index own, const List<Index>& before,
                       double cut) {
  if (candidates.size() == 0) return {};
  const Surroundings<S> around(candidates, tree, own, before);
  const auto outside = PointList<S>::tabulate(std::ssize(around.samples), [&](Index k) { return around.samples[k]; });
  const auto sharp = Buffer<double>::zeros(candidates.size());
  // |r|² at the candidates and |1/r|² at the samples, each over its largest.
  const Buffer<double> inner(candidates.size());
  const Buffer<double> outer(outside.size());
  fill<double>(inner, 1);
  fill<double>(outer, 1);
  std::vector<Point<S>> zeros;
  std::vector<Point<S>> poles;
  Index i = 0;
  Index j = 0;
  for (double error = outside.size() > 0 ? 1 : 0; error > cut * cut; error *= inner[i] * outer[j]) {
    if (std::ssize(zeros) == kMaxSkeleton) {
      fail(Code::kBreakdown, "method 'hss' needs nodes along a line or a curve, but these fill an area; use 'gko'");
    }
    const Point<S> zero = zeros.emplace_back(candidates[i]);
    const Point<S> pole = poles.emplace_back(outside.all()[j]);
    dispatch([&]<Level L>() {
      i = PointKernels<L, S>::weigh(candidates, sharp, zero, pole, 1 / inner[i], inner);
      j = PointKernels<L, S>::weigh(outside.all(), {around.blur.data(), outside.size()}, pole, zero, 1 / outer[j],
                                    outer);
    });
  }
  Skeleton<S> result{PointList<S>::tabulate(std::ssize(zeros), [&](Index k) { return zeros[k]; }), {}};
  result.interpolation = interpolationAt(candidates, result.points.all(), poles);
  return result;
}

template Skeleton<double> skeletonOf(Points<double>, const ClusterTree<double>&, Index, const List<Index>&, double);
template Skeleton<Complex> skeletonOf(Points<Complex>, const ClusterTree<Complex>&, Index, const List<Index>&, double);

}  // namespace structsolve::nodes
