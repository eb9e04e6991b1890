#include "solve/balanced.h"

#include <algorithm>

#include "runtime/list.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/algebra.h"
#include "solve/forwarding.h"

namespace structsolve {
namespace {

// Up to this many entries, measuring every one costs less than guessing.
constexpr Index kAlwaysMeasured = 4096;

template <Scalar S>
class RescaledFactors final : public ForwardingFactors<S> {
 public:
  RescaledFactors(FactorizationPtr<S> factors, const Scaling& scaling, int exponent, Index size)
      : ForwardingFactors<S>(std::move(factors)), undo_(scaling.inverse()), exponent_(exponent), size_(size) {}

  void solve(View<S> b, Span<S> x) const override {
    this->factors_->solve(undo_.rows.times(b), x);
    finish(undo_.columns, x);
  }

  void solveAdjoint(View<S> b, Span<S> x) const override {
    this->factors_->solveAdjoint(undo_.columns.times(b), x);
    finish(undo_.rows, x);
  }

  void solveMany(std::span<System<S>> systems) const override {
    std::vector<Buffer<S>> sides;
    std::vector<System<S>> inner(systems.begin(), systems.end());
    for (System<S>& system : inner) {
      system.b = sides.emplace_back(undo_.rows.times(system.b));
      if (!system.guessed) continue;
      scaleByPowerOfTwo<S>(exponent_, system.x, system.x);
      undo_.columns.inverse().template apply<S>(system.x, system.x);
    }
    const auto finishAll = [&] {
      for (std::size_t k = 0; k < inner.size(); ++k) {
        finish(undo_.columns, inner[k].x);
        systems[k].iterations = inner[k].iterations;
      }
    };
    finishingAlways([&] { this->factors_->solveMany(inner); }, finishAll);
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    auto determinant = this->factors_->logDeterminant();
    if (!determinant) return determinant;
    determinant->multiplyByPowerOfTwo(static_cast<double>(exponent_) * static_cast<double>(size_) -
                                      undo_.logDeterminant(size_));
    return determinant;
  }

  double inverseBound() const override { return kInfinity; }
  std::optional<double> probeModel() const override { return std::nullopt; }
  void store(Results& /*out*/) const override {}

 private:
  void finish(const Weights& weights, Span<S> x) const {
    weights.apply(x, x);
    scaleByPowerOfTwo(-exponent_, x, x);
  }

  Scaling undo_;
  int exponent_;
  Index size_;
};

double sumOf(View<double> values) {
  double sum = 0;
  for (Index i = 0; i < values.size(); ++i) sum += values[i];
  return sum;
}

// Two random sums both fall below δ times their row's size with a chance of about δ².
template <Scalar S>
bool showsOutliers(const Operator<S>& a) {
  const auto sizes = Buffer<double>::zeros(a.rows());
  const Buffer<S> image(a.rows());
  for (const std::uint64_t seed : {7, 8}) {
    a.apply(randomVector<S>(a.columns(), seed), image);
    forIndices(a.rows(), [&](Index i) { sizes[i] += abs1(image[i]); });
  }
  double* const first = sizes.re();
  const double median = selectEntry(sizes, a.rows() / 2);
  const auto [least, most] = std::minmax_element(first, first + a.rows());
  return *most > kEvenSpread * median || *least * kEvenSpread * std::sqrt(static_cast<double>(a.rows())) < median;
}

}  // namespace

template <Scalar S>
FactorizationPtr<S> rescaled(FactorizationPtr<S> factors, const Scaling& scaling, int exponent, Index size) {
  return std::make_unique<RescaledFactors<S>>(std::move(factors), scaling, exponent, size);
}

template <Scalar S>
FactorizationPtr<S> fromEvenForm(const Matrix<S>& a, FactorizationPtr<S> factors) {
  const Balanced<S>* balanced = a.balanced();
  if (balanced == nullptr) return factors;
  return rescaled(std::move(factors), balanced->scaling.inverse(), balanced->matrix->exponent(), a.rows());
}

template <Scalar S>
Method<S> balancedMethod(const Matrix<S>& a, const Rung& rung) {
  Method<S> method = evenForm(a).method(rung);
  if (a.balanced() == nullptr) return method;
  return std::move(method).adapted([&a](FactorizationPtr<S> factors) { return fromEvenForm(a, std::move(factors)); });
}

template <Scalar S>
Sizes sizesByColumns(const Matrix<S>& a) {
  const auto measure = [&a](bool adjoint, View<double> weights, Span<double> sizes) {
    const Buffer<S> column(a.rows());
    const Span<double> magnitudes = column.realPart();
    setZero(sizes);
    for (Index j = 0; j < a.columns(); ++j) {
      checkpoint();
      a.column(j, column);
      for (Index i = 0; i < a.rows(); ++i) magnitudes[i] = abs1(column[i]);
      if (adjoint) {
        sizes[j] = dot<double>(magnitudes, weights);
      } else {
        addMultiple<double>(weights[j], magnitudes, sizes);
      }
    }
  };
  return {a.rows(), a.columns(), measure};
}

template <Scalar S>
Sizes sizesByNorm(const Matrix<S>& a) {
  const Balanced<S>* balanced = a.rows() == a.columns() ? a.balanced() : nullptr;
  const double norm =
      balanced != nullptr ? timesPowerOfTwo(balanced->matrix->norm(), balanced->matrix->exponent()) : a.norm();
  const double entry = norm / std::sqrt(static_cast<double>(a.rows()) * static_cast<double>(a.columns()));
  const Scaling undo = balanced != nullptr ? balanced->scaling.inverse() : Scaling{};
  return {a.rows(), a.columns(), [entry, undo](bool adjoint, View<double> weights, Span<double> sizes) {
            const Scaling scaling = adjoint ? undo.transposed() : undo;
            fill(sizes, entry * sumOf(scaling.columns.times(weights)));
            scaling.rows.apply<double>(sizes, sizes);
          }};
}

template <Scalar S>
bool mayBeUneven(const Matrix<S>& a) {
  return a.rows() * a.columns() <= kAlwaysMeasured || showsOutliers<S>(a) || showsOutliers<S>(AdjointOperator<S>(a));
}

template <Scalar S>
OriginalSystem<S>::OriginalSystem(const Balanced<S>& balanced, View<S> side, View<S> solution)
    : b(balanced.scaling.rows.inverse().times(side)), x(balanced.scaling.columns.times(solution)) {
  scaleByPowerOfTwo<S>(-balanced.matrix->exponent(), x, x);
}

template FactorizationPtr<double> rescaled(FactorizationPtr<double>, const Scaling&, int, Index);
template FactorizationPtr<Complex> rescaled(FactorizationPtr<Complex>, const Scaling&, int, Index);
template FactorizationPtr<double> fromEvenForm(const Matrix<double>&, FactorizationPtr<double>);
template FactorizationPtr<Complex> fromEvenForm(const Matrix<Complex>&, FactorizationPtr<Complex>);
template Method<double> balancedMethod(const Matrix<double>&, const Rung&);
template Method<Complex> balancedMethod(const Matrix<Complex>&, const Rung&);
template Sizes sizesByColumns(const Matrix<double>&);
template Sizes sizesByColumns(const Matrix<Complex>&);
template Sizes sizesByNorm(const Matrix<double>&);
template Sizes sizesByNorm(const Matrix<Complex>&);
template bool mayBeUneven(const Matrix<double>&);
template bool mayBeUneven(const Matrix<Complex>&);
template struct OriginalSystem<double>;
template struct OriginalSystem<Complex>;

}  // namespace structsolve
