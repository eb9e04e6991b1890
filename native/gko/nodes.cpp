#include "gko/nodes.h"

#include "runtime/extended.h"

namespace structsolve {

Complex valueOf(Geometry geometry, Complex node) {
  if (geometry == Geometry::kPlane) return node;
  if (geometry == Geometry::kLine) return node.re;
  const double tangent = node.re;
  return Complex{(1 - tangent) * (1 + tangent), 2 * tangent} / (1 + tangent * tangent);
}

Buffer<Complex> circleNodes(Index n) {
  extended::Pair half = extended::rotationBy(-1, 4 * n);
  const extended::Pair step = extended::rotationBy(-1, n);
  return Buffer<Complex>::tabulate(n, [&](Index) {
    const extended::Real tangent = half.im / half.re;
    half = half * step;
    return Complex{tangent.high, tangent.low};
  });
}

}  // namespace structsolve
