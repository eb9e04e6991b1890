#include "banded/band.h"

#include <algorithm>
#include <vector>

#include "banded/band_kernels.h"
#include "runtime/pool.h"
#include "runtime/system.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// Data within 2^±this is left unscaled, which spares a solve a pass over x.
constexpr int kUnscaledBandExponent = 30;
constexpr Index kBandRowsPerPiece = Index{1} << 14;

BandShape readBandShape(Arguments& in) {
  const BandShape shape{in.integer(), in.integer(), in.integer(), in.integer(), in.flag()};
  const bool fits = shape.periodic ? shape.rows == shape.columns && shape.count() <= shape.rows
                                   : shape.lower <= shape.rows && shape.upper <= shape.columns;
  if (!fits) fail(Code::kShape, "a native call was given a band that is wider than its matrix");
  if (shape.count() * shape.rows > 2 * kMaxSize) fail(Code::kTooLarge, "the band has more than 2³¹ entries");
  return shape;
}

template <Scalar S>
void scaleRun(View<double> weights, Span<S> run) {
  multiplyEntries<double>(weights, run.realPart(), run.realPart());
  if constexpr (kIsComplex<S>) multiplyEntries<double>(weights, run.imagPart(), run.imagPart());
}

// sum += factor·x, where the factor is a scalar or a vector. JavaScript adds and multiplies bands with it.
void accumulate(Arguments& in, Results& /*out*/) {
  in.withScalar([&]<Scalar S>() {
    const SubnormalMode mode(SubnormalMode::kKeep);
    const Span<S> sum = in.output<S>();
    const View<S> x = in.vector<S>(sum.size());
    const View<S> factor = in.vector<S>();
    if (factor.size() != 1 && factor.size() != sum.size()) fail(Code::kShape, "a native sum was given wrong lengths");
    factor.size() == 1 ? addMultiple<S>(factor[0], x, sum) : addProducts<S>(1, factor, x, sum);
    if (!isFinite(largestPart(sum))) fail(Code::kOverflow, "an entry of the matrix does not fit in a double");
  });
}

const RoutineEntry accumulateEntry{"accumulate", accumulate};
const StructureEntry<Band> bandStructureEntry{"band"};

}  // namespace

template <Scalar S>
Band<S>::Band(const BandShape& shape, Buffer<S> entries, int exponent)
    : Matrix<S>(shape.rows, shape.columns), shape_(shape), entries_(std::move(entries)) {
  this->exponent_ = exponent;
}

template <Scalar S>
Band<S>::Band(Arguments& in) : Band(readBandShape(in), in) {}

template <Scalar S>
Band<S>::Band(const BandShape& shape, Arguments& in) : Band(shape, Buffer<S>(shape.count() * shape.rows)) {
  std::vector<bool> written(shape.count());
  for (Index left = in.integer(); left > 0; --left) {
    const Index shift = in.integer(-shape.rows, shape.columns);
    const Index row = std::max<Index>(-shift, 0);
    const View<S> run = in.vector<S>(std::min(shape.rows, shape.columns - shift) - row);
    const Index slot = shape.periodic ? (shift + shape.lower + shape.rows) % shape.rows : shift + shape.lower;
    if (slot < 0 || slot >= shape.count()) fail(Code::kShape, "a native call was given a diagonal outside its band");
    const Span<S> line = entries_.slice(slot * shape.rows, shape.rows);
    if (!written[slot]) {
      setZero(line.first(row));
      setZero(line.from(row + run.size()));
    }
    written[slot] = true;
    copy<S>(run, line.slice(row, run.size()));
  }
  for (Index slot = 0; slot < shape.count(); ++slot) {
    if (!written[slot]) setZero(entries_.slice(slot * shape.rows, shape.rows));
  }
  scaleExtremeData();
}

template <Scalar S>
void Band<S>::scaleExtremeData() {
  const SubnormalMode mode(SubnormalMode::kKeep);
  const double largest = largestPart<S>(entries_);
  if (!isFinite(largest)) fail(Code::kNotFinite, "a band has an entry that is not finite");
  if (std::abs(exponentOf(largest)) > kUnscaledBandExponent) this->exponent_ += normalizeExponent<S>(entries_);
}

template <Scalar S>
const Band<S>& Band<S>::adjoint() const {
  return *adjoint_.get([&] {
    const BandShape turned{shape_.columns, shape_.rows, shape_.upper, shape_.lower, shape_.periodic};
    auto entries = Buffer<S>::zeros(turned.count() * turned.rows);
    forRuns(0, shape_.rows, [&](Index k, Index row, Index column, Index length) {
      copy<S>(diagonal(k).slice(row, length), entries.slice((turned.lower - k) * turned.rows + column, length));
    });
    conjugate<S>(entries);
    return std::make_unique<const Band>(turned, std::move(entries), this->exponent());
  });
}

template <Scalar S>
void Band<S>::addRows(double sign, Index first, View<S> x, Span<S> sum) const {
  forRuns(first, sum.size(), [&](Index k, Index row, Index column, Index length) {
    addProducts(sign, diagonal(k).slice(row, length), x.slice(column, length), sum.slice(row - first, length));
  });
}

template <Scalar S>
void Band<S>::apply(View<S> x, Span<S> y) const {
  const double flops = 2 * static_cast<double>(entries_.size());
  parallelChunks(shape_.rows, kBandRowsPerPiece, flops, [&](Index start, Index count) {
    checkpoint();
    for (Index first = start; first < start + count; first += kBlockRows) {
      const Span<S> block = y.slice(first, std::min(kBlockRows, start + count - first));
      setZero(block);
      addRows(1, first, x, block);
    }
  });
}

template <Scalar S>
void Band<S>::column(Index j, Span<S> entries) const {
  setZero(entries);
  forRuns(0, shape_.rows, [&](Index k, Index row, Index column, Index length) {
    if (j >= column && j < column + length) entries[row + j - column] = diagonal(k)[row + j - column];
  });
}

template <Scalar S>
SparseRows<S> Band<S>::sparseRows() const {
  return [this](Index i, std::vector<SparseEntry<S>>& row) {
    row.clear();
    forRuns(i, 1, [&](Index k, Index, Index column, Index) { row.push_back({i, column, diagonal(k)[i]}); });
    if (!shape_.periodic) return;
    std::sort(row.begin(), row.end(), [](const auto& a, const auto& b) { return a.column < b.column; });
  };
}

// For the rows, or the columns, from `first` on.
template <Scalar S>
void Band<S>::addMagnitudes(bool adjoint, Index first, View<double> weights, Span<double> sums) const {
  const Index end = first + sums.size();
  forRuns(0, shape_.rows, [&](Index k, Index row, Index column, Index length) {
    const Index own = adjoint ? column : row;
    const Index skipped = std::max<Index>(first - own, 0);
    const Index count = std::min(length, end - own) - skipped;
    if (count <= 0) return;
    const View<double> others = weights.empty() ? weights : weights.slice((adjoint ? row : column) + skipped, count);
    dispatch([&]<Level L>() {
      BandKernels<L, S>::addMagnitudes(diagonal(k).slice(row + skipped, count), others,
                                       sums.slice(own + skipped - first, count));
    });
  });
}

template <Scalar S>
Sizes Band<S>::sizes() const {
  return {shape_.rows, shape_.columns, [this](bool adjoint, View<double> weights, Span<double> sums) {
            setZero(sums);
            addMagnitudes(adjoint, 0, weights, sums);
          }};
}

template <Scalar S>
auto Band<S>::survey() const -> const Survey& {
  const auto merged = [](const Extremes& a, const auto& b) {
    return Extremes{std::min(a.least, b.least), std::max(a.most, b.most), std::min(a.margin, b.margin)};
  };
  const auto along = [&](bool adjoint) {
    const Index size = adjoint ? shape_.columns : shape_.rows;
    std::vector<Extremes> pieces(ceilDivide(size, kBandRowsPerPiece));
    parallelChunks(size, kBandRowsPerPiece, 2 * static_cast<double>(entries_.size()), [&](Index first, Index count) {
      checkpoint();
      const auto sums = Buffer<double>::zeros(count);
      addMagnitudes(adjoint, first, {}, sums);
      const View<S> main = shape_.rows == shape_.columns ? diagonal(0).slice(first, count) : View<S>();
      pieces[first / kBandRowsPerPiece] =
          merged({}, dispatch([&]<Level L>() { return BandKernels<L, S>::extremes(sums, main); }));
    });
    Extremes all;
    for (const Extremes& piece : pieces) all = merged(all, piece);
    return all;
  };
  return survey_.get([&] { return Survey{along(false), along(true)}; });
}

// The sum of magnitudes in a row of w entries is at most √w times the row's length, or √(2w) if they are complex.
template <Scalar S>
double Band<S>::norm() const {
  return normBound_.get([&] {
    const double root = std::sqrt(static_cast<double>(shape_.count()) * (kIsComplex<S> ? 2 : 1));
    const double most = std::max(survey().rows.most, survey().columns.most);
    return root > 4 ? std::max(most / root, estimateNorm<S>(*this, 2)) : std::min(most, 2 * most / root);
  });
}

// Where the diagonal dominates, the least margins bound the inverse (Varah 1975).
template <Scalar S>
InverseNorm Band<S>::knownInverseNorm() const {
  const auto [least, most] = std::minmax(survey().rows.margin, survey().columns.margin);
  if (shape_.rows != shape_.columns || !(most > 0)) return {};
  const double byOne = std::sqrt(static_cast<double>(shape_.rows)) / most;
  return {0, least > 0 ? std::min(byOne, 1 / (std::sqrt(least) * std::sqrt(most))) : byOne};
}

template <Scalar S>
PreciseProduct<S> Band<S>::preciseProduct(int /*bits*/) const {
  return [this](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
    forRuns(0, shape_.rows, [&](Index k, Index row, Index column, Index length) {
      checkpoint();
      extended::addProducts<S>({diagonal(k).slice(row, length)}, {x.slice(adjoint ? row : column, length)},
                               sum.slice(adjoint ? column : row, length), adjoint);
    });
  };
}

template <Scalar S>
std::optional<Scaling> Band<S>::findScaling(Aim aim) const {
  const auto isEven = [](const Extremes& sums) { return sums.most <= kEvenSpread * sums.least; };
  if (isEven(survey().rows) && isEven(survey().columns)) return std::nullopt;
  return equilibrate(sizes(), aim);
}

template <Scalar S>
MatrixPtr<S> Band<S>::scaled(const Scaling& scaling) const {
  const auto listed = [](const Weights& weights, Index size) {
    Buffer<double> list(size);
    fill(list, 1);
    weights.apply<double>(list, list);
    return list;
  };
  const Buffer<double> ofRows = listed(scaling.rows, shape_.rows);
  const Buffer<double> ofColumns = listed(scaling.columns, shape_.columns);
  auto entries = Buffer<S>::copyOf(entries_);
  forRuns(0, shape_.rows, [&](Index k, Index row, Index column, Index length) {
    const Span<S> run = entries.slice((shape_.lower + k) * shape_.rows + row, length);
    scaleRun(ofRows.slice(row, length), run);
    scaleRun(ofColumns.slice(column, length), run);
  });
  return std::make_shared<const Band>(shape_, std::move(entries));
}

template class Band<double>;
template class Band<Complex>;

}  // namespace structsolve
