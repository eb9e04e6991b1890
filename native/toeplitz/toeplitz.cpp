// A product is the schoolbook sum when that is cheaper, and else one convolution with the skew-circulant that has the
// matrix in its top left corner. A matrix far from square, or a band far narrower than it is long, goes in pieces.
#include "toeplitz/toeplitz.h"

#include <algorithm>

#include "fft/direct_product.h"
#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/precise_product.h"
#include "solve/registry.h"
#include "toeplitz/inversion_formula.h"
#include "toeplitz/mirror.h"
#include "toeplitz/overlap_save.h"
#include "toeplitz/toeplitz_kernels.h"
#include "toeplitz/tridiagonal.h"

namespace structsolve {
namespace {

// A convolution costs about as much as this many schoolbook products for each entry of its length.
template <Scalar S>
constexpr Index kProductsPerEntry = kIsComplex<S> ? 32 : 64;
// So few diagonals are summed one by one at any size.
template <Scalar S>
constexpr Index kNarrowBand = kIsComplex<S> ? 20 : 40;
constexpr Index kLongSide = 65536;
// A longer sum gathers more rounding error than a transform does.
constexpr Index kLongestSum = 256;
// Up to this size the norms of a row and a column are within a factor of about ten of the matrix's.
constexpr Index kPlainNormSize = 64;

template <Scalar S>
bool multipliesDirectly(Index terms, Index sums) {
  return terms <= kLongestSum && terms * sums <= kProductsPerEntry<S> * (terms + sums);
}

// Beyond the cache, overlap-save on a band is faster than one long transform.
template <Scalar S>
bool multipliesByBand(Index width, Index shorter) {
  return width <= kNarrowBand<S> || (shorter >= kLongSide && 32 * width <= shorter);
}

template <Scalar S>
Buffer<S> diagonalsOf(View<S> column, View<S> row) {
  if (column.empty() || row.empty()) return Buffer<S>::zeros(column.size() + row.size());
  Buffer<S> diagonals(column.size() + row.size() - 1);
  reverse(row, diagonals.first(row.size()));
  copy(column, diagonals.from(row.size() - 1));
  return diagonals;
}

template <Scalar S>
Symmetry symmetryOf(View<S> diagonals, bool& exact) {
  const Index last = diagonals.size() - 1;
  const auto mirrors = [&](auto image) {
    double most = 0;
    for (Index k = last / 2; k <= last && most <= kRoundingMismatch; ++k) {
      most = std::max(most, abs1(diagonals[k] - image(diagonals[last - k])));
    }
    exact = most == 0;
    return most <= kRoundingMismatch;
  };
  if (mirrors([](S t) { return conj(t); })) return Symmetry::kHermitian;
  if (mirrors([](S t) { return t; })) return Symmetry::kSymmetric;
  if (mirrors([](S t) { return -t; })) return Symmetry::kSkewSymmetric;
  if (mirrors([](S t) { return -conj(t); })) return Symmetry::kSkewHermitian;
  return Symmetry::kNone;
}

}  // namespace

template <Scalar S>
Toeplitz<S>::Toeplitz(Index rows, Index columns, Buffer<S> diagonals)
    : Matrix<S>(rows, columns), diagonals_(std::move(diagonals)) {
  this->exponent_ = normalizeExponent(diagonals_);
  if (rows == columns) symmetry_ = symmetryOf<S>(diagonals_, exactlyHermitian_);
  exactlyHermitian_ = exactlyHermitian_ && symmetry_ == Symmetry::kHermitian;
  if (rows == 0 || columns == 0) return;
  Index first = 0;
  Index last = diagonals_.size() - 1;
  while (first < columns - 1 && S(diagonals_[first]) == S{}) ++first;
  while (last > columns - 1 && S(diagonals_[last]) == S{}) --last;
  band_ = diagonals_.slice(first, last + 1 - first);
  upperBandwidth_ = columns - 1 - first;
}

template <Scalar S>
Toeplitz<S>::Toeplitz(View<S> column, View<S> row) : Toeplitz(column.size(), row.size(), diagonalsOf(column, row)) {}

template <Scalar S>
Toeplitz<S>::Toeplitz(View<S> column, Arguments& rest) : Toeplitz(column, rest.vector<S>()) {}

template <Scalar S>
Toeplitz<S>::Toeplitz(Arguments& in) : Toeplitz(in.vector<S>(), in) {}

template <Scalar S>
Buffer<S> Toeplitz<S>::firstRow() const {
  Buffer<S> row(this->columns());
  reverse(diagonals_.first(row.size()), row);
  return row;
}

template <Scalar S>
const typename Toeplitz<S>::Embedding& Toeplitz<S>::embedding() const {
  return embedding_.get([&] {
    auto plan = Convolution<S>::plan(fastLength(diagonals_.size()));
    const Index above = this->columns() - 1;
    const Buffer<S> wrapped(plan->length());
    copy(firstColumn(), wrapped);
    setZero(wrapped.slice(this->rows(), wrapped.size() - diagonals_.size()));
    scale(-1.0, diagonals_.first(above), wrapped.from(wrapped.size() - above));
    Buffer<Complex> symbol = plan->spectrumOf(wrapped);
    return Embedding{std::move(plan), std::move(symbol)};
  });
}

template <Scalar S>
const ToeplitzPieces<S>* Toeplitz<S>::pieces() const {
  if (!ToeplitzPieces<S>::suits(this->rows(), this->columns())) return nullptr;
  const auto cut = [&] { return std::make_shared<const ToeplitzPieces<S>>(this->rows(), this->columns(), diagonals_); };
  return pieces_.get(cut).get();
}

template <Scalar S>
void Toeplitz<S>::apply(View<S> x, Span<S> y) const {
  if (band_.empty()) return setZero(y);
  if (multipliesDirectly<S>(x.size(), y.size())) {
    return dispatch([&]<Level L>() { DirectProduct<L, S>::run(x, diagonals_, y); });
  }
  if (multipliesByBand<S>(band_.size(), std::min(x.size(), y.size()))) return convolve(band_, x, y, upperBandwidth_);
  if (const ToeplitzPieces<S>* cut = pieces()) return cut->apply(x, y);
  const auto& [plan, symbol] = embedding();
  plan->filter(symbol, false, x, y, 0);
}

template <Scalar S>
void Toeplitz<S>::applyAdjoint(View<S> x, Span<S> y) const {
  if (exactlyHermitian_ || band_.empty()) return apply(x, y);
  if (multipliesDirectly<S>(x.size(), y.size())) {
    const Buffer<S> mirrored(x.size());
    conjugateReverse(x, mirrored);
    dispatch([&]<Level L>() { DirectProduct<L, S>::run(mirrored, diagonals_, y); });
    return conjugateReverse(y, y);
  }
  if (multipliesByBand<S>(band_.size(), std::min(x.size(), y.size()))) {
    const Buffer<S> mirrored(band_.size());
    conjugateReverse(band_, mirrored);
    return convolve(mirrored, x, y, lowerBandwidth());
  }
  if (const ToeplitzPieces<S>* cut = pieces()) return cut->apply(x, y);
  const auto& [plan, symbol] = embedding();
  plan->filter(symbol, true, x, y, 0);
}

template <Scalar S>
double Toeplitz<S>::norm() const {
  double bound = normBound_.load(std::memory_order_relaxed);
  if (bound < 0) normBound_.store(bound = boundNorm(), std::memory_order_relaxed);
  return bound;
}

// The largest of the first row, the first column, and |y*·T·x| over unit vectors x and y of one frequency. The last is
// the symbol with each diagonal weighted by its length: Fejér's mean.
template <Scalar S>
double Toeplitz<S>::boundNorm() const {
  const Index shorter = std::min(this->rows(), this->columns());
  if (shorter == 0) return 0;
  const double edges =
      std::sqrt(std::max(sumOfSquares(firstColumn()), sumOfSquares(diagonals_.first(this->columns()))));
  if (const auto* cut = shorter > kPlainNormSize ? pieces() : nullptr) return std::max(edges, cut->norm());
  const Buffer<S> weighted(band_.size());
  const S sum = dispatch([&]<Level L>() {
    return ToeplitzKernels<L, S>::weighByLength(band_, this->columns() - upperBandwidth_,
                                                this->rows() + upperBandwidth_, shorter, weighted);
  });
  double peak = abs(sum);
  if (shorter > kPlainNormSize) {
    const auto plan = Convolution<S>::plan(fastLength(std::min(4 * band_.size(), diagonals_.size())));
    peak = std::max(peak, largestPart(plan->spectrumOf(weighted)));
  }
  return std::max(edges, peak / std::sqrt(static_cast<double>(this->rows() * this->columns())));
}

template <Scalar S>
void Toeplitz<S>::column(Index j, Span<S> entries) const {
  copy(diagonals_.slice(this->columns() - 1 - j, this->rows()), entries);
}

template <Scalar S>
double Toeplitz<S>::bytes() const {
  return 2.25 * diagonals_.bytes();
}

template <Scalar S>
Method<S> Toeplitz<S>::method(const Rung& rung) const {
  Method<S> method = Matrix<S>::method(rung);
  if (rung.compact) {
    requireSquare(*this, rung);
    method.factor = [this, factor = std::move(method.factor)] { return withInversionFormula(*this, factor()); };
  }
  return method;
}

template <Scalar S>
FactorizationPtr<S> Toeplitz<S>::restore(Arguments& state) const {
  return restoreInversionFormula(*this, state);
}

template <Scalar S>
bool Toeplitz<S>::decidesSingularity() const {
  const Index n = this->rows();
  if (n < 2 || n != this->columns()) return false;
  if (upperBandwidth_ == 0 || lowerBandwidth() == 0) return at(0) != S{};
  return upperBandwidth_ == 1 && lowerBandwidth() == 1 && Tridiagonal(n, at(1), at(0), at(-1)).isKnownRegular();
}

// The matrix is a section of the skew-circulant that multiplies by it. So its numerical range keeps as far from zero
// as that one's eigenvalues do, when they lie on one side of it.
template <Scalar S>
InverseNorm Toeplitz<S>::knownInverseNorm() const {
  const Index n = this->rows();
  if (n < 2 || n != this->columns()) return {};
  if (upperBandwidth_ <= 1 && lowerBandwidth() <= 1) return Tridiagonal(n, at(1), at(0), at(-1)).inverseNorm();
  double least = kInfinity;
  if (const Embedding* known = embedding_.peek()) {
    const Complex turn = conj(phase(at(0)));
    for (Index k = 0; k < known->symbol.size(); ++k) least = std::min(least, real(turn * Complex(known->symbol[k])));
  } else {
    least = 2 * abs(at(0));
    for (Index k = 0; k < band_.size() && least > 0; ++k) least -= abs(band_[k]);
  }
  return {0, least > 0 ? 1 / least : kInfinity};
}

template <Scalar S>
PreciseProduct<S> Toeplitz<S>::preciseProduct(int bits) const {
  return slicedProduct<S>(diagonals_, termsOfConvolution<S>(diagonals_, *this), bits, [this](Buffer<S> slice) {
    return std::make_shared<const Toeplitz>(this->rows(), this->columns(), std::move(slice));
  });
}

// Only the schoolbook sum is accurate in small rows. A triangular matrix needs no scaling to be solved so.
template <Scalar S>
std::optional<Scaling> Toeplitz<S>::findScaling(Aim aim) const {
  const Index m = this->rows();
  const Index n = this->columns();
  if (band_.empty() || !multipliesDirectly<S>(n, m) || !multipliesDirectly<S>(m, n)) return std::nullopt;
  if (m == n) {
    if (upperBandwidth_ == 0 || lowerBandwidth() == 0) return std::nullopt;
    // Every row and column holds the diagonal, and one of its neighbours. The largest entry is about 1.
    if (kEvenSpread * (abs1(at(0)) + std::min(abs1(at(1)), abs1(at(-1)))) >= 2) return std::nullopt;
    const double below = sumOfSquares<S>(diagonals_.slice(n - 1, n / 2 + 1));
    const double above = sumOfSquares<S>(diagonals_.slice(n - 1 - n / 2, n / 2 + 1));
    if (abs2(kEvenSpread) * std::min(below, above) >= sumOfSquares<S>(diagonals_)) return std::nullopt;
  }
  return equilibrate(sizesByColumns(*this), aim);
}

template class Toeplitz<double>;
template class Toeplitz<Complex>;

namespace {
const StructureEntry<Toeplitz> toeplitzEntry{"toeplitz"};
}

}  // namespace structsolve
