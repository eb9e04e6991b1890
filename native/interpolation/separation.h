// Distances between interpolation nodes.
#pragma once

#include "runtime/buffer.h"
#include "runtime/error.h"
#include "runtime/task.h"

namespace structsolve {

// The distance from each point to the nearest of `others`, itself apart when the two lists are one, or infinity when
// there is none. Throws, naming both indices, when two coincide.
template <Scalar S>
Buffer<double> separations(View<S> points, const char* name, View<S> others, const char* othersName) {
  const bool same = points.re() == others.re() && std::string_view(name) == othersName;
  return Buffer<double>::tabulate(points.size(), [&](Index i) {
    checkpoint();
    double nearest = kInfinity;
    for (Index j = 0; j < others.size(); ++j) {
      const double distance = same && i == j ? kInfinity : abs1(points[i] - others[j]);
      if (distance == 0)
        fail(Code::kInvalidArgument, name, "[", i, "] equals ", othersName, "[", j, "]; they must differ");
      nearest = distance < nearest ? distance : nearest;
    }
    return nearest / std::sqrt(2.0);
  });
}

}  // namespace structsolve
