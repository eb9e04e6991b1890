// Seen from outside a cluster, the kernel 1/(z − w) at its nodes z is a combination of that at a few of them.
// Rational interpolation at the zeros of r, with its poles, has the relative error r(z)/r(w) in every entry. So the
// skeleton suits any generator. Zeros and poles are taken where the error is largest (Bagby 1969), in O(rank) passes.
#pragma once

#include "nodes/cluster_tree.h"

namespace structsolve::nodes {

template <Scalar S>
struct Skeleton {
  Index rank() const { return points.size(); }

  PointList<S> points;
  // candidates × rank
  Dense<S> interpolation;
};

// For candidates in cluster `own`, against some of the tree's nodes outside it: `before[k]` counts those among the
// first k. Throws kBreakdown when the nodes fill an area, so that the rank is not small.
template <Scalar S>
Skeleton<S> skeletonOf(Points<S> candidates, const ClusterTree<S>& tree, Index own, const List<Index>& before,
                       double cut);

}  // namespace structsolve::nodes
