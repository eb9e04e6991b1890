#include "interpolation/residuals.h"

#include "dense/product.h"
#include "runtime/error.h"

namespace structsolve {

Buffer<Complex> circlesAround(View<Complex> centres, View<double> radii, Index count) {
  return Buffer<Complex>::tabulate(centres.size() * count, [&](Index k) {
    return centres[k / count] + radii[k / count] * rootOfUnity(k % count, count);
  });
}

ComplexDense laurentCoefficient(const ComplexDense& values, Index q, Index k, Index count, double radius, int power) {
  const double weight = std::pow(radius, power) / static_cast<double>(count);
  const auto weights =
      Buffer<Complex>::tabulate(count, [&](Index j) { return weight * rootOfUnity(j * power, count); });
  const ComplexDense sum = product(values.columnRange(k * count, count), DenseView<Complex>(weights));
  return ComplexDense::copyOf(valueAt(sum, 0, q));
}

void requireResidual(double residual, double tolerance, const char* conditions) {
  if (residual <= tolerance) return;
  fail(Code::kNotConverged, "the function that was found misses ", conditions, " by ", residual,
       ", above the tolerance of ", tolerance,
       "; the problem is nearly singular, so move close points apart or raise tolerance");
}

}  // namespace structsolve
