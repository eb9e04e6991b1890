#include "banded/banded_toeplitz.h"

#include <algorithm>
#include <map>
#include <set>

#include "banded/band_scaling.h"
#include "banded/symbol_roots.h"
#include "runtime/extended.h"
#include "runtime/pool.h"
#include "runtime/system.h"
#include "solve/precise_product.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// Data within 2^±this is left unscaled, which lets a solve stream the caller's own vectors.
constexpr int kMaxUnscaledExponent = 100;
constexpr Index kProductsPerPiece = Index{1} << 17;
constexpr Index kMaxSampledAngles = 128;

template <Scalar S>
bool precedes(const SparseEntry<S>& a, const SparseEntry<S>& b) {
  return a.row != b.row ? a.row < b.row : a.column < b.column;
}

// Sorts the entries, and folds those in one place into the first of them by merge(kept, later).
template <Scalar S, class Merge>
void mergeEntries(std::vector<SparseEntry<S>>& entries, Merge merge) {
  if (!std::is_sorted(entries.begin(), entries.end(), precedes<S>)) {
    // Keeps equals in order. libstdc++ 12's stable_sort would too, but draws a deprecation warning from Clang.
    const std::multiset<SparseEntry<S>, decltype(&precedes<S>)> sorted(entries.begin(), entries.end(), precedes<S>);
    entries.assign(sorted.begin(), sorted.end());
  }
  std::size_t kept = 0;
  for (const SparseEntry<S>& entry : entries) {
    if (kept > 0 && !precedes(entries[kept - 1], entry)) {
      merge(entries[kept - 1].value, entry.value);
    } else {
      entries[kept++] = entry;
    }
  }
  entries.resize(kept);
}

template <Scalar S>
void keepLatest(std::vector<SparseEntry<S>>& entries) {
  mergeEntries(entries, [](S& kept, S later) { kept = later; });
}

// A lower bound on the norm of `count` block rows of a stencil: its Rayleigh quotients at pure waves, which are the
// Fejér means of the symbol.
template <Scalar S>
double waveBound(const Stencil<S>& stencil, Index count) {
  const Index angles = std::min(kMaxSampledAngles, 2 + 4 * (stencil.lower + stencil.upper));
  std::vector<Complex> circle(angles);
  for (Index k = 0; k < angles; ++k) circle[k] = rootOfUnity(k, angles);
  double largest = 0;
  for (Index angle = 0; angle < angles; ++angle) {
    spend(static_cast<double>(stencil.values.size()));
    for (Index a = 0; a < stencil.block; ++a) {
      double squares = 0;
      for (Index b = 0; b < stencil.block; ++b) {
        Complex mean;
        for (Index k = -std::min(stencil.lower, count - 1); k <= std::min(stencil.upper, count - 1); ++k) {
          const double weight = 1 - static_cast<double>(std::abs(k)) / static_cast<double>(count);
          mean += circle[(k + stencil.lower) * angle % angles] * (stencil.at(k, a, b) * weight);
        }
        squares += abs2(mean);
      }
      largest = std::max(largest, squares);
    }
  }
  return std::sqrt(largest);
}

Index readPosition(double position, Index size) {
  if (!(position >= 0 && position < static_cast<double>(size))) {
    fail(Code::kShape, "an entry's index is ", position, ", outside a matrix of size ", size);
  }
  return static_cast<Index>(position);
}

const StructureEntry<BandedToeplitz> structureEntry{"bandedToeplitz"};

}  // namespace

template <Scalar S>
struct BandedToeplitz<S>::Description {
  explicit Description(Arguments& in) {
    const Index count = in.integer();
    stencil.block = in.integer(1, kMaxSize / std::max<Index>(count, 1));
    size = count * stencil.block;
    const Index area = stencil.block * stencil.block;
    stencil.lower = in.integer(0, kMaxSize / area);
    stencil.upper = in.integer(0, kMaxSize / area);
    const View<S> values = in.vector<S>((stencil.lower + stencil.upper + 1) * area);
    for (Index k = 0; k < values.size(); ++k) stencil.values.push_back(values[k]);
    periodic = in.flag();
    const View<double> rows = in.vector<double>();
    const View<double> columns = in.vector<double>(rows.size());
    const View<S> overwritten = in.vector<S>(rows.size());
    for (Index k = 0; k < rows.size(); ++k) {
      entries.push_back({readPosition(rows[k], size), readPosition(columns[k], size), overwritten[k]});
    }
  }

  Index size = 0;
  Stencil<S> stencil;
  bool periodic = false;
  std::vector<SparseEntry<S>> entries;
};

template <Scalar S>
BandedToeplitz<S>::BandedToeplitz(Arguments& in) : BandedToeplitz(Description(in)) {}

template <Scalar S>
BandedToeplitz<S>::BandedToeplitz(Description description)
    : BandedToeplitz(description.size, std::move(description.stencil), description.periodic,
                     std::move(description.entries)) {
  scaleExtremeData();
}

template <Scalar S>
BandedToeplitz<S>::BandedToeplitz(Index size, Stencil<S> stencil, bool periodic, std::vector<SparseEntry<S>> entries)
    : Matrix<S>(size, size), stencil_(std::move(stencil)), periodic_(periodic), entries_(std::move(entries)) {
  if (!periodic_) {
    // Diagonals that lie wholly outside the matrix must not count towards its scale or its roots.
    const Index count = std::max<Index>(size / stencil_.block, 1);
    const Index area = stencil_.block * stencil_.block;
    std::fill_n(stencil_.values.begin(), std::max<Index>(stencil_.lower - count + 1, 0) * area, S{});
    std::fill_n(stencil_.values.rbegin(), std::max<Index>(stencil_.upper - count + 1, 0) * area, S{});
  }
  stencil_.trim();
  keepLatest(entries_);
  tabulateDiagonals();
  findIrregularRows();
}

template <Scalar S>
void BandedToeplitz<S>::scaleExtremeData() {
  const SubnormalMode mode(SubnormalMode::kKeep);
  double largest = 0;
  const auto include = [&](S value) {
    if (!isFinite(value)) fail(Code::kNotFinite, "a banded matrix has an entry that is not finite");
    largest = std::max({largest, abs(real(value)), abs(imag(value))});
  };
  for (const S value : stencil_.values) include(value);
  for (const SparseEntry<S>& entry : entries_) include(entry.value);
  const int exponent = exponentOf(largest);
  if (std::abs(exponent) <= kMaxUnscaledExponent) return;
  this->exponent_ = exponent;
  for (S& value : stencil_.values) value = timesPowerOfTwo(value, -exponent);
  for (SparseEntry<S>& entry : entries_) entry.value = timesPowerOfTwo(entry.value, -exponent);
  tabulateDiagonals();
}

template <Scalar S>
void BandedToeplitz<S>::tabulateDiagonals() {
  const Index m = stencil_.block;
  diagonals_ = {{}, (stencil_.lower + 1) * m - 1, (stencil_.upper + 1) * m - 1, m};
  const Index stride = diagonals_.stride();
  diagonalValues_ = Buffer<S>::tabulate(diagonals_.count() * stride, [&](Index position) {
    const Index a = position % stride % m;
    // Counted from one block left of the lowest, so that it is never negative.
    const Index column = a + position / stride + 1;
    return stencil_.at(column / m - stencil_.lower - 1, a, column % m);
  });
  diagonals_.values = diagonalValues_;
}

template <Scalar S>
void BandedToeplitz<S>::findIrregularRows() {
  for (Index i = 0; i < std::min(reachBelow(), size()); ++i) irregularRows_.push_back(i);
  for (Index i = std::max<Index>(size() - reachAbove(), 0); i < size(); ++i) irregularRows_.push_back(i);
  for (const SparseEntry<S>& entry : entries_) irregularRows_.push_back(entry.row);
  std::sort(irregularRows_.begin(), irregularRows_.end());
  irregularRows_.erase(std::unique(irregularRows_.begin(), irregularRows_.end()), irregularRows_.end());
}

template <Scalar S>
void BandedToeplitz<S>::listRow(Index i, std::vector<SparseEntry<S>>& row) const {
  const Index m = stencil_.block;
  const Index count = size() / m;
  row.clear();
  for (Index k = -stencil_.lower; k <= stencil_.upper; ++k) {
    Index column = i / m + k;
    if (column < 0 || column >= count) {
      if (!periodic_) continue;
      column = modulo(column, count);
    }
    for (Index b = 0; b < m; ++b) row.push_back({i, column * m + b, stencil_.at(k, i % m, b)});
  }
  // Bands that wrap onto each other add up.
  if (periodic_) mergeEntries(row, [](S& kept, S later) { kept += later; });
  auto entry = std::lower_bound(entries_.begin(), entries_.end(), SparseEntry<S>{i, 0}, precedes<S>);
  if (entry == entries_.end() || entry->row != i) return;
  for (; entry != entries_.end() && entry->row == i; ++entry) row.push_back(*entry);
  keepLatest(row);
}

// Calls visit(start, count) on each stretch of regular rows among first … last − 1.
template <Scalar S>
template <class Visit>
void BandedToeplitz<S>::forRegularRuns(Index first, Index last, const Visit& visit) const {
  auto next = std::lower_bound(irregularRows_.begin(), irregularRows_.end(), first);
  while (first < last) {
    const Index end = next == irregularRows_.end() ? last : std::min(*next++, last);
    if (end > first) visit(first, end - first);
    first = end + 1;
  }
}

// Calls visit(i, (A·x)[i]) on each irregular row. The sum is compensated, since an overwritten row may be full.
template <Scalar S>
template <class Visit>
void BandedToeplitz<S>::forIrregularProducts(View<S> x, const Visit& visit) const {
  std::vector<SparseEntry<S>> row;
  for (const Index i : irregularRows_) {
    checkpoint();
    listRow(i, row);
    auto sum = extended::widen(S{});
    for (const SparseEntry<S>& entry : row) sum = sum + extended::widen(entry.value * x[entry.column]);
    visit(i, extended::rounded(sum));
  }
}

template <Scalar S>
void BandedToeplitz<S>::apply(View<S> x, Span<S> y) const {
  const Index rowsPerPiece = roundUp(1 + kProductsPerPiece / diagonals_.count(), kMaxLanes);
  const double flops = static_cast<double>(size()) * static_cast<double>(2 * diagonals_.count());
  parallelChunks(size(), rowsPerPiece, flops, [&](Index start, Index rows) {
    checkpoint();
    forRegularRuns(start, start + rows, [&](Index first, Index count) {
      dispatch([&]<Level L>() { BandProductKernels<L, S>::multiply(diagonals_, x, y, first, count); });
    });
  });
  forIrregularProducts(x, [&](Index i, S product) { y[i] = product; });
}

template <Scalar S>
SquareSums BandedToeplitz<S>::measureRegular(View<S> x, View<S> b, Index first, Index last) const {
  SquareSums sums;
  forRegularRuns(first, last, [&](Index start, Index count) {
    sums += dispatch([&]<Level L>() { return BandProductKernels<L, S>::measure(diagonals_, x, b, start, count); });
  });
  return sums;
}

template <Scalar S>
SquareSums BandedToeplitz<S>::measureIrregular(View<S> x, View<S> b) const {
  SquareSums sums;
  forIrregularProducts(x, [&](Index i, S product) { sums += {abs2(b[i] - product), abs2(x[i]), abs2(b[i])}; });
  return sums;
}

template <Scalar S>
const BandedToeplitz<S>& BandedToeplitz<S>::adjoint() const {
  return *adjoint_.get([&] {
    std::vector<SparseEntry<S>> mirrored;
    mirrored.reserve(entries_.size());
    for (const SparseEntry<S>& entry : entries_) mirrored.push_back({entry.column, entry.row, conj(entry.value)});
    return std::make_unique<const BandedToeplitz>(size(), stencil_.adjoint(), periodic_, std::move(mirrored));
  });
}

template <Scalar S>
double BandedToeplitz<S>::norm() const {
  return normBound_.get([&] { return boundNorm(); });
}

// The greatest of several lower bounds, none of which takes a pass over the matrix.
template <Scalar S>
double BandedToeplitz<S>::boundNorm() const {
  double squares = 0;
  const auto includeRow = [&](const std::vector<SparseEntry<S>>& row) {
    double sum = 0;
    for (const SparseEntry<S>& entry : row) sum += abs2(entry.value);
    squares = std::max(squares, sum);
  };
  std::vector<SparseEntry<S>> row;
  for (const Index i : irregularRows_) {
    checkpoint();
    listRow(i, row);
    includeRow(row);
  }
  std::map<Index, double> columnSquares;
  for (const SparseEntry<S>& entry : entries_)
    squares = std::max(squares, columnSquares[entry.column] += abs2(entry.value));
  Index longestRun = 0;
  forRegularRuns(0, size(), [&](Index first, Index count) {
    if (count <= longestRun) return;
    longestRun = count;
    listRow(first, row);
    includeRow(row);
  });
  const Index m = stencil_.block;
  const Index wholeBlocks = entries_.empty() && !periodic_ ? size() / m : (longestRun - m + 1) / m;
  return std::max(std::sqrt(squares), wholeBlocks > 0 ? waveBound(stencil_, wholeBlocks) : 0);
}

template <Scalar S>
double BandedToeplitz<S>::bytes() const {
  const auto own = static_cast<double>(stencil_.values.size() * sizeof(S) + entries_.size() * sizeof(SparseEntry<S>) +
                                       irregularRows_.size() * sizeof(Index));
  return 2 * (own + diagonalValues_.bytes());
}

template <Scalar S>
std::optional<Tridiagonal> BandedToeplitz<S>::closedForm() const {
  if (periodic_ || !entries_.empty() || stencil_.block > 1 || stencil_.lower > 1 || stencil_.upper > 1)
    return std::nullopt;
  return Tridiagonal(size(), stencil_.at(-1), stencil_.at(0), stencil_.at(1));
}

template <Scalar S>
bool BandedToeplitz<S>::decidesSingularity() const {
  const auto tridiagonal = closedForm();
  return isTriangular() ? stencil_.at(0) != S{} : tridiagonal && tridiagonal->isKnownRegular();
}

template <Scalar S>
bool BandedToeplitz<S>::isTriangular() const {
  return !periodic_ && entries_.empty() && stencil_.block == 1 && (stencil_.lower == 0 || stencil_.upper == 0);
}

// Where the diagonal dominates each row, the least margin bounds the inverse in the maximum norm (Varah 1975).
template <Scalar S>
InverseNorm BandedToeplitz<S>::knownInverseNorm() const {
  if (const auto tridiagonal = closedForm()) return tridiagonal->inverseNorm();
  double least = kInfinity;
  for (Index a = 0; a < stencil_.block; ++a) {
    double margin = 2 * abs(stencil_.at(0, a, a));
    for (Index k = -stencil_.lower; k <= stencil_.upper; ++k) {
      for (Index b = 0; b < stencil_.block; ++b) margin -= abs(stencil_.at(k, a, b));
    }
    least = std::min(least, margin);
  }
  std::vector<SparseEntry<S>> row;
  for (auto entry = entries_.begin(); entry != entries_.end() && least > 0; ++entry) {
    if (entry != entries_.begin() && entry->row == (entry - 1)->row) continue;
    listRow(entry->row, row);
    double margin = 0;
    for (const auto& [i, j, value] : row) margin += i == j ? abs(value) : -abs(value);
    least = std::min(least, margin);
  }
  return {0, least > 0 ? std::sqrt(static_cast<double>(size())) / least : kInfinity};
}

template <Scalar S>
PreciseProduct<S> BandedToeplitz<S>::preciseProduct(int bits) const {
  const Index count = std::ssize(stencil_.values);
  const auto data = Buffer<S>::tabulate(count + std::ssize(entries_), [&](Index k) {
    return k < count ? stencil_.values[k] : entries_[k - count].value;
  });
  return slicedProduct<S>(data, static_cast<double>(data.size()), bits, [&](Buffer<S> slice) {
    Stencil<S> stencil = stencil_;
    std::vector<SparseEntry<S>> entries = entries_;
    for (Index k = 0; k < slice.size(); ++k) (k < count ? stencil.values[k] : entries[k - count].value) = slice[k];
    return std::make_shared<const BandedToeplitz>(size(), std::move(stencil), periodic_, std::move(entries));
  });
}

template <Scalar S>
std::optional<Scaling> BandedToeplitz<S>::findScaling(Aim aim) const {
  return findBandScaling(*this, aim);
}

template <Scalar S>
MatrixPtr<S> BandedToeplitz<S>::scaled(const Scaling& scaling) const {
  return scaledBand(*this, scaling);
}

template <Scalar S>
bool BandedToeplitz<S>::hasRoots() const {
  return stencil_.block == 1 && stencil_.lower + stencil_.upper <= SymbolRoots::kMaxRoots &&
         std::any_of(stencil_.values.begin(), stencil_.values.end(), [](S value) { return value != S{}; });
}

template <Scalar S>
std::string BandedToeplitz<S>::singularityHint() const {
  if (!hasRoots()) return {};
  const SymbolRoots roots(stencil_, size());
  if (!periodic_ && !roots.allows(0)) {
    return "The stencil's symbol winds around zero, so solutions grow exponentially with the size.";
  }
  if (roots.leastShift() < roots.greatestShift()) return "The stencil's symbol has a zero on the unit circle.";
  return {};
}

template class BandedToeplitz<double>;
template class BandedToeplitz<Complex>;

}  // namespace structsolve
