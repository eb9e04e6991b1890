#include "compose/sketch.h"

#include <algorithm>

#include "banded/band.h"
#include "runtime/vector_ops.h"
#include "toeplitz/band_fit.h"
#include "toeplitz/preconditioners.h"
#include "toeplitz/toeplitz.h"

namespace structsolve {
namespace {

constexpr Index kSampledColumns = 12;

template <Scalar S>
void weigh(View<double> weights, View<S> x, Span<S> y) {
  if (weights.empty()) return copy(x, y);
  multiplyEntries<double>(weights, x.realPart(), y.realPart());
  if constexpr (kIsComplex<S>) multiplyEntries<double>(weights, x.imagPart(), y.imagPart());
}

// The diagonals t(1 − n) … t(n − 1) of diag(rows)·A·diag(columns), as means over a few columns.
template <Scalar S>
Buffer<S> meanDiagonals(const Matrix<S>& a, const RawScaling& scaling) {
  const Index n = a.rows();
  const auto* toeplitz = dynamic_cast<const Toeplitz<S>*>(&a);
  if (toeplitz != nullptr && scaling.rows.empty()) return Buffer<S>::copyOf(toeplitz->diagonals());
  auto sums = Buffer<S>::zeros(2 * n - 1);
  const auto counts = Buffer<double>::zeros(sums.size());
  const Buffer<S> column(n);
  for (Index sample = 1; sample <= kSampledColumns; ++sample) {
    checkpoint();
    // The golden ratio spreads them without falling in step with the lines of a grid.
    const double place = std::fmod(static_cast<double>(sample) * 0.6180339887498949, 1.0);
    const auto j = static_cast<Index>(place * static_cast<double>(n));
    a.column(j, column);
    weigh<S>(scaling.rows, column, column);
    addMultiple<S>(scaling.columns.empty() ? 1 : scaling.columns[j], column, sums.slice(n - 1 - j, n));
    for (Index i = 0; i < n; ++i) ++counts[n - 1 - j + i];
  }
  for (Index k = 0; k < sums.size(); ++k) sums[k] *= 1 / std::max(counts[k], 1.0);
  return sums;
}

// Replaces the diagonals by those of their Hermitian part.
template <Scalar S>
void keepHermitianPart(Span<S> diagonals) {
  const Buffer<S> mirrored(diagonals.size());
  reverse<S>(diagonals, mirrored);
  conjugate<S>(mirrored);
  combine<S>(0.5, diagonals, 0.5, mirrored, diagonals);
}

// Exact, not rounded to powers of two, since steps in the weights would spoil the likeness to a circulant.
RawScaling smoothWeights(const Sizes& sizes, bool hermitian) {
  RawScaling weights{Buffer<double>(sizes.rows), Buffer<double>(sizes.columns)};
  fill(weights.columns, 1);
  for (const bool adjoint : {false, true, false}) {
    const Span<double> own = adjoint ? weights.columns : weights.rows;
    sizes.measure(adjoint, adjoint ? weights.rows : weights.columns, own);
    for (Index i = 0; i < own.size(); ++i) own[i] = own[i] > 1e-300 ? 1 / own[i] : 1;
  }
  for (Index i = 0; hermitian && i < sizes.rows; ++i) {
    weights.rows[i] = weights.columns[i] = std::sqrt(weights.rows[i]) * std::sqrt(weights.columns[i]);
  }
  return weights;
}

// Turns an inverse of diag(rows)·A·diag(columns) into one of A.
template <Scalar S>
class WeightedInverse final : public Factorization<S> {
 public:
  WeightedInverse(FactorizationPtr<S> inverse, RawScaling weights)
      : inverse_(std::move(inverse)), weights_(std::move(weights)) {}

  void solve(View<S> b, Span<S> x) const override { call(false, b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { call(true, b, x); }
  double bytes() const override { return inverse_->bytes() + 2 * weights_.rows.bytes(); }

 private:
  void call(bool adjoint, View<S> b, Span<S> x) const {
    const Buffer<S> side(b.size());
    weigh<S>(adjoint ? weights_.columns : weights_.rows, b, side);
    solveBy<S>(*inverse_, adjoint, side, x);
    weigh<S>(adjoint ? weights_.rows : weights_.columns, x, x);
  }

  FactorizationPtr<S> inverse_;
  RawScaling weights_;
};

}  // namespace

template <Scalar S>
BandSketch<S> fittedBandOf(const Matrix<S>& a) {
  const Buffer<S> means = meanDiagonals<S>(a, {});
  const bool hermitian = looksHermitian(a);
  if (hermitian) keepHermitianPart<S>(means);
  const auto fit = std::make_shared<const Buffer<S>>(fitBand<S>(means, hermitian).diagonals);
  const Index reach = fit->size() / 2;
  return {reach, reach, [fit, reach](View<S> x, Span<S> y) {
            setZero(y);
            for (Index lag = -reach; lag <= reach; ++lag) {
              const Index count = x.size() - std::abs(lag);
              if (count <= 0) continue;
              addMultiple<S>((*fit)[reach + lag], x.slice(std::max<Index>(-lag, 0), count),
                             y.slice(std::max<Index>(lag, 0), count));
            }
          }};
}

template <Scalar S>
bool isPlainBand(const Matrix<S>& a) {
  const auto* band = dynamic_cast<const Band<S>*>(&a);
  return band != nullptr && !band->shape().periodic;
}

template <Scalar S>
BandSketch<S> bandSketchOf(const Matrix<S>& a) {
  if (const auto* composite = dynamic_cast<const Composite<S>*>(&a)) return composite->bandSketch();
  if (!isPlainBand(a)) return fittedBandOf(a);
  const BandShape& shape = static_cast<const Band<S>&>(a).shape();
  return {shape.lower, shape.upper, [&a](View<S> x, Span<S> y) { a.apply(x, y); }};
}

template <Scalar S>
FactorizationPtr<S> scaledCirculantInverse(const Matrix<S>& a, const Rung& rung) {
  const bool hermitian = looksHermitian(a);
  const bool isToeplitz = dynamic_cast<const Toeplitz<S>*>(&a) != nullptr;
  RawScaling weights = isToeplitz ? RawScaling{} : smoothWeights(sizesOfPart(a), hermitian);
  const Buffer<S> means = meanDiagonals(a, weights);
  if (hermitian) keepHermitianPart<S>(means);
  Rung circulant = rung;
  if (rung.preconditioner == Preconditioner::kAuto) circulant.preconditioner = Preconditioner::kChan;
  return std::make_unique<WeightedInverse<S>>(makePreconditioner<S>({means, hermitian}, circulant), std::move(weights));
}

template BandSketch<double> fittedBandOf(const Matrix<double>&);
template BandSketch<Complex> fittedBandOf(const Matrix<Complex>&);
template BandSketch<double> bandSketchOf(const Matrix<double>&);
template BandSketch<Complex> bandSketchOf(const Matrix<Complex>&);
template bool isPlainBand(const Matrix<double>&);
template bool isPlainBand(const Matrix<Complex>&);
template FactorizationPtr<double> scaledCirculantInverse(const Matrix<double>&, const Rung&);
template FactorizationPtr<Complex> scaledCirculantInverse(const Matrix<Complex>&, const Rung&);

}  // namespace structsolve
