#include "solve/scaled_matrix.h"

#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// Undamped least squares is unchanged by the scaling of the tall matrix's columns, and of a square one's rows.
template <Scalar S>
class RescaledLeastSquares final : public LeastSquaresFactors<S> {
 public:
  RescaledLeastSquares(LeastSquaresPtr<S> factors, const Scaling& ofTall)
      : factors_(std::move(factors)), undo_(ofTall.inverse()) {}

  Index solveAugmented(const Augmented<S>& side, const Augmented<S>& solution,
                       const Approach<S>& approach) const override {
    const Augmented<S> given{Buffer<S>::copyOf(side.upper), undo_.columns.template times<S>(side.lower)};
    const bool square = !undo_.rows.empty();
    if (square) setZero<S>(given.upper);
    Index steps = factors_->solveAugmented(given, solution, approach);
    if (square) {
      const Buffer<S> p = undo_.rows.template times<S>(solution.upper);
      combine<S>(1, side.upper, -1, p, given.upper);
      undo_.rows.template apply<S>(given.upper, given.upper);
      setZero<S>(given.lower);
      steps += factors_->solveAugmented(given, solution, approach);
      copy<S>(p, solution.upper);
    }
    undo_.columns.template apply<S>(solution.lower, solution.lower);
    return steps;
  }

  double resolution() const override { return factors_->resolution(); }
  bool findsFullRank(const Tall<S>& b) const override { return this->recoversRandomVector(b); }
  double bytes() const override { return factors_->bytes(); }

 private:
  LeastSquaresPtr<S> factors_;
  Scaling undo_;
};

template <Scalar S>
class ScaledMatrix final : public Matrix<S> {
 public:
  ScaledMatrix(const Matrix<S>& a, Scaling scaling)
      : Matrix<S>(a.rows(), a.columns()), a_(a), scaling_(std::move(scaling)) {}

  void apply(View<S> x, Span<S> y) const override {
    a_.apply(scaling_.columns.times(x), y);
    scaling_.rows.apply(y, y);
  }

  void applyAdjoint(View<S> x, Span<S> y) const override {
    a_.applyAdjoint(scaling_.rows.times(x), y);
    scaling_.columns.apply(y, y);
  }

  void column(Index j, Span<S> entries) const override {
    a_.column(j, entries);
    scaling_.rows.apply(entries, entries);
    scale(scaling_.columns[j], entries, entries);
  }

  double bytes() const override { return a_.bytes() + 16 * static_cast<double>(this->rows() + this->columns()); }
  bool decidesSingularity() const override { return a_.decidesSingularity(); }
  std::string singularityHint() const override { return a_.singularityHint(); }

  Method<S> method(const Rung& rung) const override {
    // This raises the structure's own objections, such as repeated nodes.
    Method<S> method = a_.method(rung);
    if (rung.name == "dense") return Matrix<S>::method(rung);
    return std::move(method).adapted(
        [this](FactorizationPtr<S> factors) { return rescaled(std::move(factors), scaling_, 0, this->rows()); });
  }

  LeastSquaresMethod<S> leastSquaresMethod(const Rung& rung) const override {
    // "hss" needs the structure, which the scaling hides.
    auto general = rung.name == "hss" ? std::nullopt : Registry<S, LeastSquaresMethod<S>>::find(*this, rung);
    if (general) return std::move(*general);
    LeastSquaresMethod<S> method = a_.leastSquaresMethod(rung);
    method.stable = false;
    return std::move(method).adapted([this](LeastSquaresPtr<S> factors) {
      const Scaling ofTall = isWide(a_) ? scaling_.transposed() : scaling_;
      return std::make_unique<RescaledLeastSquares<S>>(std::move(factors), ofTall);
    });
  }

  Determinant<S> determinant(const Rung& rung) const override {
    Determinant<S> result = a_.determinant(rung);
    if (result) result->multiplyByPowerOfTwo(scaling_.logDeterminant(this->rows()));
    return result;
  }

  PreciseProduct<S> preciseProduct(int bits) const override {
    // The original's errors are relative to its largest entries, which the scaling may magnify.
    const auto lost = static_cast<int>(std::min(scaling_.rows.logSpread(), scaling_.columns.logSpread()));
    return [this, product = a_.preciseProduct(bits + lost)](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
      const Scaling scaling = adjoint ? scaling_.transposed() : scaling_;
      const ExtendedBuffer<S> term(sum.size());
      product(adjoint, scaling.columns.times(x), term);
      for (const Span<S> part : {term.high, term.low}) scaling.rows.apply(part, part);
      extended::addMultiple<S>({1}, term, sum);
    };
  }

 private:
  const Matrix<S>& a_;
  Scaling scaling_;
};

}  // namespace

template <Scalar S>
MatrixPtr<S> scaledView(const Matrix<S>& a, const Scaling& scaling) {
  return std::make_shared<const ScaledMatrix<S>>(a, scaling);
}

template MatrixPtr<double> scaledView(const Matrix<double>&, const Scaling&);
template MatrixPtr<Complex> scaledView(const Matrix<Complex>&, const Scaling&);

}  // namespace structsolve
