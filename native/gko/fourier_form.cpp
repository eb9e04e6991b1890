#include "gko/fourier_form.h"

#include "fft/dft.h"
#include "runtime/vector_ops.h"

namespace structsolve {

void applyDiagonal(View<Complex> weights, Span<Complex> x, bool adjoint) {
  if (adjoint) conjugate(x);
  multiplyEntries<Complex>(weights, x, x);
  if (adjoint) conjugate(x);
}

Transform<Complex> twistedFourier(Buffer<Complex> twist, Index blockSize) {
  return [twist = std::make_shared<const Buffer<Complex>>(std::move(twist)), blockSize](Span<Complex> x, bool adjoint) {
    const Index count = x.size() / blockSize;
    const double unit = 1 / std::sqrt(static_cast<double>(count));
    const Buffer<Complex> line(count);
    for (Index offset = 0; offset < blockSize; ++offset) {
      for (Index k = 0; k < count; ++k) line[k] = x[k * blockSize + offset] * unit;
      // F is symmetric, so the adjoint is the conjugate of the same two factors in the other order.
      if (adjoint) conjugate<Complex>(line);
      if (adjoint) dft(line, Direction::kForward);
      if (!twist->empty()) multiplyEntries<Complex>(*twist, line, line);
      if (adjoint) conjugate<Complex>(line);
      if (!adjoint) dft(line, Direction::kForward);
      for (Index k = 0; k < count; ++k) x[k * blockSize + offset] = line[k];
    }
  };
}

// With m blocks and δ = exp(−πi/m), F turns Z₁ into the even powers of δ, and F·diag(δᵏ) turns Z₋₁ into the odd ones.
template <Scalar S>
CauchyForm<Complex> fourierForm(Index n, View<S> g, View<S> h, Index blockSize) {
  if (n == 0) return {};
  const Index m = n / blockSize;
  CauchyForm<Complex> form{
      .left = twistedFourier({}, blockSize),
      .right = twistedFourier(Buffer<Complex>::tabulate(m, [&](Index k) { return rootOfUnity(-k, 2 * m); }), blockSize),
      .determinantRatio = rootOfUnity(-(m - 1) * blockSize, 4)};
  const Buffer<Complex> nodes = circleNodes(2 * m);
  form.cauchy = {Geometry::kCircle, Buffer<Complex>::tabulate(n, [&](Index i) { return nodes[i / blockSize * 2]; }),
                 Buffer<Complex>::tabulate(n, [&](Index j) { return nodes[j / blockSize * 2 + 1]; }),
                 transformColumns(form.left, n, g), transformColumns(form.right, n, h)};
  scale<Complex>(circleTurn(2 * m), form.cauchy.g, form.cauchy.g);
  return form;
}

template CauchyForm<Complex> fourierForm(Index, View<double>, View<double>, Index);
template CauchyForm<Complex> fourierForm(Index, View<Complex>, View<Complex>, Index);

}  // namespace structsolve
