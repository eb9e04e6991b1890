#include "quasiseparable/sizes.h"

#include <vector>

#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

constexpr Index kStepsPerCheckpoint = 1024;

// A bound on entry (k + 1, k) that no change of the states' units alters.
template <Scalar S>
double sizeBelow(const RealizationView<S>& l, Index k) {
  const View<S> output = l.output[k + 1];
  const View<S> input = l.input[k];
  double sum = 0;
  for (Index i = 0; i < l.order(); ++i) sum += abs1(output[i]) * abs1(input[i]);
  return sum;
}

// Adds the squared norms of the rows of L·diag(weights), or of L*·diag(weights).
template <Scalar S>
void addRowSquares(const RealizationView<S>& l, bool adjoint, View<double> weights, Span<double> squares) {
  const Index r = l.order();
  const Index n = squares.size();
  std::vector<S> gramian(r * r);
  std::vector<S> half(r * r);
  const auto read = [adjoint](View<S> entries, Index i) { return adjoint ? conj(entries[i]) : entries[i]; };
  for (Index step = 0; step < n && r > 0; ++step) {
    if (step % kStepsPerCheckpoint == 0 || r > kMaxRegisterOrder) checkpoint();
    const Index k = adjoint ? n - 1 - step : step;
    const View<S> output = adjoint ? l.input[k] : l.output[k];
    const View<S> input = adjoint ? l.output[k] : l.input[k];
    const auto transition = [&, entries = l.transition[k]](Index i, Index j) {
      return read(entries, adjoint ? j + i * r : i + j * r);
    };
    S square{};
    for (Index i = 0; i < r; ++i) {
      for (Index j = 0; j < r; ++j) {
        square += read(output, i) * gramian[i * r + j] * conj(read(output, j));
        half[i * r + j] = {};
        for (Index c = 0; c < r; ++c) half[i * r + j] += transition(i, c) * gramian[c * r + j];
      }
    }
    squares[k] += std::fabs(real(square));
    for (Index i = 0; i < r; ++i) {
      for (Index j = 0; j < r; ++j) {
        S sum = (read(input, i) * weights[k]) * conj(read(input, j) * weights[k]);
        for (Index c = 0; c < r; ++c) sum += half[i * r + c] * conj(transition(j, c));
        gramian[i * r + j] = sum;
      }
    }
  }
}

}  // namespace

template <Scalar S>
bool looksEven(const Quasiseparable<S>& a) {
  const RealizationView<S> lower = a.lower().view();
  const RealizationView<S> upper = a.upper().view();
  if (std::max({lower.settled(), upper.settled(), a.diagonal().last}) == 0) return true;
  double least = kInfinity;
  double most = 0;
  double left = 0;
  double above = 0;
  for (Index k = 0; k < a.rows(); ++k) {
    const double below = k + 1 < a.rows() ? sizeBelow(lower, k) : 0;
    const double right = &a.lower() == &a.upper() ? below : k + 1 < a.rows() ? sizeBelow(upper, k) : 0;
    const double diagonal = abs1(a.diagonal()[k][0]);
    least = std::min({least, diagonal + left + right, diagonal + above + below});
    most = std::max({most, diagonal + left + right, diagonal + above + below});
    left = below;
    above = right;
  }
  return most <= kEvenSpread * least;
}

template <Scalar S>
Sizes sizesOf(const Quasiseparable<S>& a) {
  return {a.rows(), a.columns(), [&a](bool adjoint, View<double> weights, Span<double> sizes) {
            setZero(sizes);
            addRowSquares((adjoint ? a.upper() : a.lower()).view(), false, weights, sizes);
            addRowSquares((adjoint ? a.lower() : a.upper()).view(), true, weights, sizes);
            for (Index k = 0; k < a.rows(); ++k) sizes[k] = std::sqrt(sizes[k]) + abs(a.diagonal()[k][0]) * weights[k];
          }};
}

template bool looksEven(const Quasiseparable<double>&);
template bool looksEven(const Quasiseparable<Complex>&);
template Sizes sizesOf(const Quasiseparable<double>&);
template Sizes sizesOf(const Quasiseparable<Complex>&);

}  // namespace structsolve
