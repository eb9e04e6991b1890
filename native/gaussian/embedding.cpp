// The lags that the grid does not have are free, and a longer torus has more of them. A series is continued by maximum
// entropy, whose spectrum is positive (Dembo, Mallows and Shepp 1989). A grid is continued by its kernel, or else by a
// taper and then by turns of raising the negative eigenvalues and restoring the lags that are given.
#include "gaussian/embedding.h"

#include <algorithm>

#include "fft/convolution.h"
#include "fft/dft.h"
#include "gaussian/covariance.h"
#include "runtime/list.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "solve/ladder.h"
#include "toeplitz/doubling.h"

namespace structsolve::gaussian {
namespace {

// Raising the negative eigenvalues to zero may change a covariance by this share of the variance.
constexpr double kClipped = 1e-13;

// Calls body(place, point) for the points of a row-major box, in order.
template <class Body>
void forPoints(const Shape& shape, const Body& body) {
  Shape point(shape.size());
  for (Index place = 0, count = entriesOf(shape); place < count; ++place) {
    if (place % 65536 == 0) checkpoint();
    body(place, point);
    for (auto axis = std::ssize(shape) - 1; axis >= 0 && ++point[axis] == shape[axis]; --axis) point[axis] = 0;
  }
}

// x ← Σ x·(cos + sin): Hartley's transform, which is Fourier's on an even x. Twice gives x times its length.
// With `even` it is of the even part of x.
void hartley(const Shape& shape, Span<double> x, bool even = false) {
  constexpr Index kLinesAtOnce = 8;
  const Buffer<Complex> z(x.size());
  if (shape.size() == 1) {
    realDft(x, z);
  } else {
    copy(x, z.realPart());
    setZero(z.imagPart());
    Index stride = x.size();
    for (const Index side : shape) {
      stride /= side;
      parallelChunks(x.size() / side, kLinesAtOnce, 30.0 * static_cast<double>(x.size()),
                     [&](Index first, Index count) {
                       checkpoint();
                       const Buffer<Complex> line(side);
                       for (Index number = first; number < first + count; ++number) {
                         const Index start = number / stride * stride * side + number % stride;
                         for (Index k = 0; k < side; ++k) line[k] = z[start + k * stride];
                         dft(line, Direction::kForward);
                         for (Index k = 0; k < side; ++k) z[start + k * stride] = line[k];
                       }
                     });
    }
  }
  combine(1.0, z.realPart(), even ? 0.0 : -1.0, z.imagPart(), x);
}

// Turns the lags into the eigenvalues over their number, and tells whether the negative ones are rounding errors.
bool hasDefiniteSpectrum(const Shape& torus, Span<double> lags) {
  const double variance = lags[0];
  hartley(torus, lags, true);
  scale(1 / static_cast<double>(lags.size()), lags, lags);
  double negative = 0;
  for (Index k = 0; k < lags.size(); ++k) negative -= std::min(lags[k], 0.0);
  return negative <= kClipped * variance;
}

Embedding embeddingOf(const Shape& grid, const Shape& torus, Buffer<double> spectrum) {
  for (Index k = 0; k < spectrum.size(); ++k) spectrum[k] = std::sqrt(std::max(spectrum[k], 0.0));
  return {grid, torus, std::move(spectrum)};
}

void writeLags(View<double> column, Span<double> ring) {
  copy(column, ring);
  for (Index k = 1; k < column.size(); ++k) ring[ring.size() - k] = column[k];
}

// A torus need only be so long that the lags which are not zero do not wrap onto the grid.
Index torusSide(Index side, Index reach) { return side == 1 ? 1 : fastLength(std::max(side, reach + 1) + reach); }

// 1 at 0, 0 from 1 on, and smooth.
double taperAt(double x) { return x >= 1 ? 0 : x <= 0 ? 1 : 1 / (1 + std::exp(1 / (1 - x) - 1 / x)); }

class GridLags {
 public:
  GridLags(const LagTable& kernel, const Shape& grid) : kernel_(kernel), grid_(grid) {}

  // The longest lag along an axis that the kernel has.
  Index reach(std::size_t axis) const {
    return std::max(kernel_.origin[axis], kernel_.shape[axis] - 1 - kernel_.origin[axis]);
  }

  // The kernel summed round the torus.
  Buffer<double> wrapped(const Shape& torus, bool periodic) const {
    auto lags = Buffer<double>::zeros(entriesOf(torus));
    forPoints(kernel_.shape, [&](Index tap, const Shape& point) {
      Index place = 0;
      for (std::size_t axis = 0; axis < torus.size(); ++axis) {
        const Index lag = point[axis] - kernel_.origin[axis];
        if (!periodic && 2 * std::abs(lag) >= torus[axis]) return;
        place = place * torus[axis] + (lag % torus[axis] + torus[axis]) % torus[axis];
      }
      lags[place] += kernel_.data[tap];
    });
    return lags;
  }

  // Writes the lags of the grid. With `taper`, the others fall from the nearest of those to zero.
  void impose(const Shape& torus, Span<double> lags, bool taper) const {
    forPoints(torus, [&](Index place, const Shape& point) {
      Index tap = 0;
      double factor = 1;
      for (std::size_t axis = 0; axis < torus.size(); ++axis) {
        const Index lag = 2 * point[axis] <= torus[axis] ? point[axis] : point[axis] - torus[axis];
        const Index last = grid_[axis] - 1;
        if (std::abs(lag) > last) {
          if (!taper) return;
          factor *= taperAt(static_cast<double>(std::abs(lag) - last) / static_cast<double>(torus[axis] / 2 - last));
        }
        const Index at = std::clamp(lag, -last, last) + kernel_.origin[axis];
        if (at < 0 || at >= kernel_.shape[axis]) factor = 0;
        tap = tap * kernel_.shape[axis] + at;
      }
      lags[place] = factor == 0 ? 0 : factor * kernel_.data[tap];
    });
  }

 private:
  const LagTable& kernel_;
  const Shape& grid_;
};

// Averaged alternating reflections (Douglas and Rachford 1956) between the given lags and the spectra above a floor.
// The floor lets it end in finitely many turns; it is a share of the small eigenvalues of the start.
std::optional<Buffer<double>> completeLags(const GridLags& given, const Shape& torus) {
  constexpr int kTurns = 60;
  const Index count = entriesOf(torus);
  const Buffer<double> point(count);
  const Buffer<double> mirrored(count);
  Buffer<double> spectrum(count);
  given.impose(torus, point, true);
  double floor = kInfinity;
  for (int turn = 0; turn < kTurns; ++turn) {
    copy(point, spectrum);
    given.impose(torus, spectrum, false);
    combine(2.0, spectrum, -1.0, point, mirrored);
    addMultiple(-1.0, spectrum, point);
    if (hasDefiniteSpectrum(torus, spectrum)) return spectrum;
    if (turn == 0) {
      floor = std::max(selectEntry(spectrum.first(count), count / 4), 0.0) / 4;
    }
    hasDefiniteSpectrum(torus, mirrored);
    for (Index k = 0; k < count; ++k) mirrored[k] = std::max(mirrored[k], floor);
    hartley(torus, mirrored);
    addMultiple(1.0, mirrored, point);
  }
  return std::nullopt;
}

}  // namespace

void Embedding::draw(View<double> normals, Span<double> field) const {
  const Buffer<double> whole(roots.size());
  multiplyEntries(roots, normals, whole);
  hartley(torus, whole);
  forPoints(grid, [&](Index place, const Shape& point) {
    Index from = 0;
    for (std::size_t axis = 0; axis < grid.size(); ++axis) from = from * torus[axis] + point[axis];
    field[place] = whole[from];
  });
}

std::optional<Embedding> embedSeries(View<double> column, double mostEntries) {
  constexpr Index kMostPadding = 64;
  const Index n = column.size();
  const auto attempt = [&](View<double> given, Buffer<double> ring) -> std::optional<Embedding> {
    const Shape torus{ring.size()};
    writeLags(given, ring);
    if (!hasDefiniteSpectrum(torus, ring)) return std::nullopt;
    return embeddingOf({n}, torus, std::move(ring));
  };
  const Index reach = effectiveBandwidth(column);
  const Index shortest = reach < n - 1 ? torusSide(n, reach) : std::max<Index>(2 * n - 2, 1);
  if (static_cast<double>(shortest) > mostEntries) return std::nullopt;
  if (auto found = attempt(column.first(reach + 1), Buffer<double>::zeros(shortest))) return found;

  Predictors<double> model;
  try {
    model = predictByDoubling<double>(mirroredDiagonals(column, 0), DoublingForm::kPositiveDefinite);
  } catch (const Error& error) {
    if (!allowsNextRung(error)) throw;
    return std::nullopt;
  }
  for (Index length = fastLength(4 * n); length <= kMostPadding * n && static_cast<double>(length) <= mostEntries;
       length *= 2) {
    checkpoint();
    auto ring = Buffer<double>::zeros(length);
    const Buffer<Complex> response(length);
    copy(model.forward, ring);
    realDft(ring, response);
    const double power = model.pivots[n - 1] / static_cast<double>(length);
    for (Index k = 0; k < length; ++k) ring[k] = power / abs2(response[k]);
    hartley({length}, ring);
    if (auto found = attempt(column, std::move(ring))) return found;
  }
  return std::nullopt;
}

std::optional<Embedding> embedGrid(const LagTable& kernel, const Shape& grid, bool periodic, double mostEntries) {
  const GridLags given(kernel, grid);
  // Transforms have every length, but are fastest at these.
  const auto smooth = [](Index least) {
    Index best = 2 * least;
    for (Index side : {1, 3, 5, 7, 9}) {
      while (side < least) side *= 2;
      best = std::min(best, side);
    }
    return best;
  };
  const auto fits = [&](const Shape& torus) {
    double count = 1;
    for (const Index side : torus) count *= static_cast<double>(side);
    return count <= mostEntries;
  };
  Shape torus = grid;
  for (std::size_t axis = 0; axis < grid.size() && !periodic; ++axis) {
    const Index reach = given.reach(axis);
    if (grid[axis] > 1) torus[axis] = smooth(std::max(grid[axis], reach + 1) + reach);
  }
  if (fits(torus)) {
    Buffer<double> lags = given.wrapped(torus, periodic);
    if (hasDefiniteSpectrum(torus, lags)) return embeddingOf(grid, torus, std::move(lags));
  }
  if (periodic) return std::nullopt;
  for (const Index padding : {3, 4, 6, 8}) {
    for (std::size_t axis = 0; axis < grid.size(); ++axis)
      torus[axis] = grid[axis] > 1 ? smooth(padding * grid[axis]) : 1;
    if (!fits(torus)) break;
    if (auto spectrum = completeLags(given, torus)) return embeddingOf(grid, torus, std::move(*spectrum));
  }
  return std::nullopt;
}

}  // namespace structsolve::gaussian
