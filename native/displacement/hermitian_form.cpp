// A circle node with tangent t is (1 + i·t)/(1 − i·t), so 1 − ωᵢ·conj(ωⱼ) = −2i·(tᵢ − tⱼ)/((1 − i·tᵢ)(1 + i·tⱼ)).
#include "displacement/hermitian_form.h"

#include <algorithm>

#include "displacement/hermitian_cauchy.h"
#include "displacement/toeplitz_like.h"
#include "fft/dft.h"
#include "fft/trigonometric.h"
#include "generators/shift_generator.h"
#include "gko/fourier_form.h"
#include "runtime/extended.h"
#include "runtime/vector_ops.h"

namespace structsolve::generators {
namespace {

// The diagonal of F·A·F*, from the sums along the diagonals of the Hermitian A at and below the main one.
template <Scalar S>
Buffer<double> fourierDiagonal(View<S> sums) {
  const Index n = sums.size();
  const auto wrapped = Buffer<Complex>::tabulate(
      n, [&](Index k) { return (k == 0 ? sums[0] : sums[k] + conj(sums[n - k])) / static_cast<double>(n); });
  if (n > 0) dft(wrapped, Direction::kForward);
  return Buffer<double>::copyOf(wrapped.realPart());
}

template <Scalar S>
Buffer<S> diagonalSums(const SignedGenerator<S>& generator) {
  Buffer<S> sums = Buffer<S>::zeros(generator.g.rows());
  for (Index c = 0; c < generator.g.columns(); ++c) {
    addDiagonalSums<S>(c < generator.positive ? 1 : -1, generator.g.column(c), generator.g.column(c), sums);
  }
  return sums;
}

// Wrapping the shift around subtracts a·e₀* + e₀·a* from the displacement, where a is the last column, shifted down,
// under half its last entry.
template <Scalar S>
HermitianForm<Complex> fourierFormOf(const Matrix<S>& matrix, const SignedGenerator<S>& generator) {
  const Index n = matrix.rows();
  const Index rank = generator.g.columns();
  HermitianForm<Complex> form{{circleNodes(n), Dense<Complex>::zeros(n, rank + 2),
                               Dense<Complex>::zeros(rank + 2, rank + 2), fourierDiagonal<S>(diagonalSums(generator))},
                              twistedFourier({})};
  const Dense<Complex>& g = form.matrix.g;
  const Dense<Complex>& coupling = form.matrix.coupling;
  const Buffer<S> last(n);
  matrix.column(n - 1, last);
  for (Index i = 0; i < n; ++i) {
    for (Index c = 0; c < rank; ++c) g(i, c) = S(generator.g(i, c));
    g(i, rank) = i == 0 ? S(real(S(last[n - 1])) / 2) : S(last[i - 1]);
  }
  g(0, rank + 1) = 1;
  for (Index c = 0; c < rank; ++c) coupling(c, c) = {0, c < generator.positive ? 0.5 : -0.5};
  coupling(rank, rank + 1) = {0, -0.5};
  coupling(rank + 1, rank) = {0, -0.5};
  for (Index c = 0; c < rank + 2; ++c) {
    form.unitary(g.column(c), false);
    for (Index i = 0; i < n; ++i) g(i, c) *= Complex{1, -form.matrix.nodes[i].re};
  }
  return form;
}

}  // namespace

// The cyclic displacement is r·e₀* + e₀·r*, and the transform of r is imaginary. The phases of 1 − i·t go into U.
template <Scalar S>
HermitianForm<double> realFormOf(View<S> firstColumn) {
  const Index n = firstColumn.size();
  if (n == 0) return {};
  const auto size = static_cast<double>(n);
  const auto sums = Buffer<S>::tabulate(n, [&](Index k) { return firstColumn[k] * static_cast<double>(n - k); });
  HermitianCauchy<double> matrix{circleNodes(n), Dense<double>(n, 2), Dense<double>::zeros(2, 2),
                                 fourierDiagonal<S>(sums)};
  matrix.coupling(0, 1) = 1;
  matrix.coupling(1, 0) = -1;
  const auto r =
      Buffer<Complex>::tabulate(n, [&](Index k) { return k == 0 ? S{} : firstColumn[k] - conj(firstColumn[n - k]); });
  dft(r, Direction::kForward);

  // With this common phase, taking the real part of U·b adds an imaginary multiple of the reversed b.
  const Complex common = rootOfUnity(n + 1, 8 * n);
  const auto phases = std::make_shared<const Buffer<Complex>>(n);
  for (Index i = 0; i < n; ++i) {
    const double tangent = matrix.nodes[i].re;
    const double secant = std::sqrt(1 + tangent * tangent);
    matrix.g(i, 0) = -r[i].im * secant / (2 * size);
    matrix.g(i, 1) = secant;
    (*phases)[i] = common * Complex{1, tangent} / secant;
  }
  return {std::move(matrix), [phases, fourier = twistedFourier({})](Span<Complex> x, bool adjoint) {
            if (!adjoint) fourier(x, false);
            applyDiagonal(*phases, x, adjoint);
            if (adjoint) fourier(x, true);
          }};
}

template <Scalar S>
HermitianForm<Complex> complexFormOf(const Matrix<S>& matrix, const char* caller) {
  if (const auto* cauchy = dynamic_cast<const displacement::HermitianCauchyLike*>(&matrix))
    return {cauchy->entries().clone()};
  const auto generator = signedGeneratorOf(matrix, squareGeneratorOf(matrix, caller));
  if (!generator) failAsNotHermitian(caller, "method 'gko' solves with any");
  return matrix.rows() == 0 ? HermitianForm<Complex>{} : fourierFormOf(matrix, *generator);
}

// With Y the sum of the two shifts, Y·H − H·Y is zero inside its border, and sines make Y diagonal.
HermitianForm<double> hankelFormOf(View<double> h) {
  const Index n = (h.size() + 1) / 2;
  HermitianCauchy<double> matrix{Buffer<Complex>(n), Dense<double>::zeros(n, 4), Dense<double>::zeros(4, 4),
                                 Buffer<double>(n), false};
  copy(h.first(n - 1), matrix.g.column(0).from(1));
  copy(h.from(n), matrix.g.column(2).first(n - 1));
  for (const Index c : {0, 2}) {
    matrix.coupling(c, c + 1) = 1;
    matrix.coupling(c + 1, c) = -1;
    trigonometricTransform(Trigonometric::kSine1, matrix.g.column(c));
  }
  // The diagonal is a sum of cosines: of the distance from the main diagonal, less that of the antidiagonal's number.
  const auto cosines = Buffer<Complex>::zeros(2 * n + 2);
  double along[2]{};
  for (Index d = n - 1; d >= 0; --d) {
    along[d % 2] += d == n - 1 ? h[d] : h[d] + h[2 * n - 2 - d];
    cosines[d] += (d == 0 ? 1 : 2) * along[d % 2];
  }
  for (Index m = 0; m < h.size(); ++m) cosines[m + 2] -= h[m] * static_cast<double>(std::min(m + 1, h.size() - m));
  dft(cosines, Direction::kForward);
  const extended::Pair turn = extended::rotationBy(1, n + 1);
  extended::Pair node = turn;
  for (Index k = 0; k < n; ++k, node = node * turn) {
    matrix.nodes[k] = Complex{2 * node.re.high, 2 * node.re.low};
    matrix.diagonal[k] = cosines[k + 1].re / static_cast<double>(n + 1);
    // These are tiny where the nodes crowd, and need their relative accuracy.
    matrix.g(k, 1) = std::sqrt(2 / static_cast<double>(n + 1)) * node.im.high;
    matrix.g(k, 3) = k % 2 == 0 ? matrix.g(k, 1) : -matrix.g(k, 1);
  }
  return {std::move(matrix), [](Span<Complex> x, bool) { trigonometricTransform(Trigonometric::kSine1, x); }};
}

template HermitianForm<double> realFormOf(View<double>);
template HermitianForm<double> realFormOf(View<Complex>);
template HermitianForm<Complex> complexFormOf(const Matrix<double>&, const char*);
template HermitianForm<Complex> complexFormOf(const Matrix<Complex>&, const char*);

}  // namespace structsolve::generators
