#include "grid/grid_transform.h"

#include "fft/roots.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

Index negatedModulo(Index k, Index period) { return k == 0 ? 0 : period - k; }

Mix sameEntry(Index j) { return {j, 1}; }

AxisRecipe fourierRecipe(Index n, bool inverse) {
  if (!inverse) return {n, n, n, sameEntry, sameEntry};
  return {n, n, n, sameEntry, [n](Index k) { return Mix{negatedModulo(k, n), 1 / static_cast<double>(n)}; }};
}

AxisRecipe hartleyRecipe(Index n, bool inverse) {
  const Complex weight = Complex{0.5, -0.5} / static_cast<double>(inverse ? n : 1);
  return {n, n, n, sameEntry, [n, weight](Index k) { return Mix{k, weight, negatedModulo(k, n), conj(weight)}; }};
}

// The even entries rising and then the odd ones falling have nearly the cosine transform as their Fourier transform
// (Makhoul 1980).
AxisRecipe cosineRecipe(Index n, bool inverse) {
  const auto roots = std::make_shared<const RootTable>(4 * n);
  if (!inverse) {
    return {n, n, n, [n](Index m) { return Mix{2 * m < n ? 2 * m : 2 * (n - m) - 1, 1}; },
            [n, roots](Index k) { return Mix{k, 0.5 * (*roots)[k], negatedModulo(k, n), 0.5 * conj((*roots)[k])}; }};
  }
  return {n, n, n,
          [n, roots](Index k) {
            const Complex turn = conj((*roots)[k]);
            return Mix{k, turn, negatedModulo(k, n), k == 0 ? Complex{} : Complex{0, 1} * turn};
          },
          [n](Index j) { return Mix{j % 2 == 0 ? negatedModulo(j / 2, n) : (j + 1) / 2, 1 / static_cast<double>(n)}; }};
}

AxisRecipe sineRecipe(Index n, bool inverse) {
  const Index period = 2 * (n + 1);
  const Complex weight = Complex{0, -0.25} * (inverse ? 2 / static_cast<double>(n + 1) : 1);
  return {n, period, n,
          [n, period](Index j) {
            return j == 0 || j == n + 1 ? Mix{} : j <= n ? Mix{j - 1, 1} : Mix{period - 1 - j, -1};
          },
          [period, weight](Index k) { return Mix{k + 1, weight, period - 1 - k, -weight}; }};
}

AxisRecipe recipeFor(GridBasis basis, Index n, bool inverse) {
  if (basis == GridBasis::kFourier) return fourierRecipe(n, inverse);
  if (basis == GridBasis::kHartley) return hartleyRecipe(n, inverse);
  return basis == GridBasis::kCosine ? cosineRecipe(n, inverse) : sineRecipe(n, inverse);
}

// A kernel's Fourier series at the frequencies of the basis and at their negatives, with these weights.
AxisRecipe seriesRecipe(GridBasis basis, Index n, Index reach, double ofPositive, double ofNegative) {
  const Index first = basis == GridBasis::kSine ? 1 : 0;
  const Index period = basis == GridBasis::kSine || basis == GridBasis::kCosine ? 2 * (n + first) : n;
  const auto wrapped = [reach, period](Index j) {
    const Mix ahead = j <= reach ? Mix{reach + j, 1} : Mix{};
    return period - j <= reach ? Mix{ahead.first, ahead.a, reach + j - period, 1} : ahead;
  };
  return {2 * reach + 1, period, n, wrapped,
          [=](Index k) { return Mix{k + first, ofPositive, negatedModulo(k + first, period), ofNegative}; }};
}

Index tapsWithin(const Axes& reach) {
  return volumeOf(byAxis([&](int axis) { return 2 * reach[axis] + 1; }));
}

}  // namespace

GridTransform::GridTransform(Index inputs, const Axes& shape, const std::function<AxisRecipe(int axis)>& recipeOf) {
  for (int axis = 0; axis < kAxes; ++axis) {
    if (shape[axis] == 1) continue;
    AxisRecipe recipe = recipeOf(axis);
    const Index lines = inputs / recipe.inputs;
    inputs = passes_.emplace_back(std::move(recipe), lines).resultSize();
  }
}

GridTransform GridTransform::analysis(GridBasis basis, const Axes& shape) {
  return {volumeOf(shape), shape, [&](int axis) { return recipeFor(basis, shape[axis], false); }};
}

GridTransform GridTransform::synthesis(GridBasis basis, const Axes& shape) {
  return {volumeOf(shape), shape, [&](int axis) { return recipeFor(basis, shape[axis], true); }};
}

GridTransform GridTransform::eigenvalues(GridBasis basis, const Axes& shape, const Axes& reach) {
  if (basis == GridBasis::kFourier) return series(basis, shape, reach, 0);
  return {tapsWithin(reach), shape, [&](int axis) { return seriesRecipe(basis, shape[axis], reach[axis], 0.5, 0.5); }};
}

GridTransform GridTransform::series(GridBasis basis, const Axes& shape, const Axes& reach, unsigned negated) {
  return {tapsWithin(reach), shape, [&](int axis) {
            const double ofNegative = (negated >> axis) & 1U;
            return seriesRecipe(basis, shape[axis], reach[axis], 1 - ofNegative, ofNegative);
          }};
}

template <Scalar S>
void GridTransform::apply(View<S> x, Span<S> y) const {
  if (passes_.empty()) return copy(x, y);
  Buffer<S> latest;
  for (const AxisTransform& pass : passes_) {
    if (&pass == &passes_.back()) return pass.apply(x, y);
    Buffer<S> next(pass.resultSize());
    pass.apply<S>(x, next);
    latest = std::move(next);
    x = latest;
  }
}

template void GridTransform::apply(View<double>, Span<double>) const;
template void GridTransform::apply(View<Complex>, Span<Complex>) const;

}  // namespace structsolve
