// The multichannel Yule–Walker equations (Whittle 1963). With Γ(d) the sample covariance of x[t + d] and x[t], the
// adjoints of the coefficients solve a block Toeplitz system with blocks Γ(d)*, whose right side is its next blocks.
// The sums are divided by the length of the series, which makes the matrix definite and the fitted model stationary.
#include "block/block_toeplitz.h"
#include "dense/cholesky.h"
#include "dense/product.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "signal/series.h"
#include "solve/certified.h"
#include "toeplitz/mirror.h"

namespace structsolve {
namespace {

// A channel depends on those before it when they explain all but this share of its variance.
constexpr double kMinOwnVariance = 1e-14;

// A column for each channel, without its mean, and divided by 2^exponent so that units do not matter.
template <Scalar S>
struct Channels {
  Dense<S> deviations;
  Buffer<S> means;
  std::vector<int> exponents;
};

template <Scalar S>
Channels<S> centred(Dense<S> series) {
  Buffer<S> means(series.columns());
  std::vector<int> exponents;
  for (Index j = 0; j < series.columns(); ++j) {
    const Centre<S> centre = takeOutMean(series.column(j));
    means[j] = centre.mean;
    exponents.push_back(centre.exponent);
  }
  return {std::move(series), std::move(means), std::move(exponents)};
}

// Γ(−order)* … Γ(order)* from top to bottom.
template <Scalar S>
Dense<S> covarianceStack(DenseView<S> deviations, Index order) {
  const Index length = deviations.rows();
  const Index size = deviations.columns();
  Dense<S> stack((2 * order + 1) * size, size);
  parallelFor(size, 10.0 * static_cast<double>(length * size) * size, [&](Index j) {
    const Buffer<S> mirrored(length);
    const Buffer<S> sums(2 * order + 1);
    conjugateReverse<S>(deviations.column(j), mirrored);
    for (Index i = j; i < size; ++i) {
      checkpoint();
      convolve<S>(deviations.column(i), mirrored, sums, length - 1 - order);
      if (i == j) sums[order] = real(S(sums[order]));
      for (Index k = 0; k <= 2 * order; ++k) {
        const S covariance = sums[k] / static_cast<double>(length);
        stack((2 * order - k) * size + i, j) = covariance;
        stack(k * size + j, i) = conj(covariance);
      }
    }
  });
  return stack;
}

template <Scalar S>
void requireIndependent(DenseView<S> covariance) {
  const auto factor = Dense<S>::copyOf(covariance);
  const Index failed = factorCholesky<S>(factor);
  for (Index j = 0; j < covariance.rows(); ++j) {
    if (j + 1 != failed && abs2(S(factor(j, j))) > kMinOwnVariance * real(covariance(j, j))) continue;
    fail(Code::kSingular, "column ", j, " of series is constant or a combination of those before it; leave it out");
  }
}

template <Scalar S>
void solveColumns(const BlockToeplitz<S>& matrix, const Ladder& ladder, DenseView<S> right, DenseSpan<S> result) {
  std::vector<Side<S>> sides;
  for (Index j = 0; j < right.columns(); ++j) sides.push_back({right.column(j), result.column(j)});
  solveCertified<S>(matrix, ladder, sides);
  for (const Side<S>& side : sides) {
    if (side.certificate.singular)
      fail(Code::kSingular, "the series is predicted exactly by a model of lower order; fit a lower order");
  }
}

// Reads the series, with a row for each time, the order and a ladder. Lists the means, the noise covariance and the
// coefficients, each row-major and end to end.
template <Scalar S>
void fit(Arguments& in, Results& out) {
  Dense<S> series = readDense<S>(in);
  if (series.empty()) fail(Code::kShape, "series must not be empty");
  const Index size = series.columns();
  const Index order = in.integer(0, series.rows() - 1);
  const Ladder ladder(in);
  const Channels<S> channels = centred(std::move(series));
  const Dense<S> stack = covarianceStack<S>(channels.deviations, order);
  const auto noise = Dense<S>::copyOf(stack.rowRange(order * size, size));
  requireIndependent<S>(noise);

  const Dense<S> adjoints(order * size, size);
  if (order > 0) {
    const BlockToeplitz<S> matrix(Dense<S>::copyOf(stack.rowRange(size, (2 * order - 1) * size)),
                                  BlockShape::square(size, order));
    const DenseView<S> right = stack.rowRange((order + 1) * size, order * size);
    solveColumns<S>(matrix, ladder, right, adjoints);
    addProduct<S>(-1, right.adjoint(), adjoints, noise);
  }

  const std::vector<int>& exponents = channels.exponents;
  const auto covariance = Buffer<S>::tabulate(size * size, [&](Index k) {
    const Index i = k / size;
    const Index j = k % size;
    return timesPowerOfTwo(0.5 * (S(noise(i, j)) + conj(S(noise(j, i)))), exponents[i] + exponents[j]);
  });
  const auto coefficients = Buffer<S>::tabulate(order * size * size, [&](Index k) {
    const Index i = k / size % size;
    const Index j = k % size;
    return timesPowerOfTwo(conj(S(adjoints(k / (size * size) * size + j, i))), exponents[i] - exponents[j]);
  });
  if (!isFinite(largestPart<S>(covariance)) || !isFinite(largestPart<S>(coefficients))) {
    fail(Code::kOverflow, "the fitted model does not fit in doubles; scale the columns of series");
  }
  out.vector<S>(channels.means);
  out.vector<S>(covariance);
  out.vector<S>(coefficients);
}

void vectorAutoregression(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() { fit<S>(in, out); });
}

const RoutineEntry entry{"vectorAutoregression", vectorAutoregression};

}  // namespace
}  // namespace structsolve
