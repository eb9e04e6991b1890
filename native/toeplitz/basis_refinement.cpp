// At a point s that B meets, B(s) has a null vector v, so B(z)·v/(z − s) is a polynomial that meets all other points.
// Refinement subtracts the sum of such terms that has the residuals of B, which is the inversion formula of a coupled
// Vandermonde matrix. It uses the B that it mends, so it converges quadratically.
// The paper also takes the worst points out of B again. That division magnifies the errors at the points nearby, and
// it improved none of 1,800 random matrices of 16 kinds.
#include "toeplitz/basis_refinement.h"

#include <array>

#include "runtime/task.h"

namespace structsolve {
namespace {

// A residual is relative to f and to the coefficients of the column. The next level magnifies it up to about N times,
// so refinement aims at this figure over N.
constexpr double kGoodResidual = 1e-6;
constexpr int kMostCorrections = 6;

using NullVector = std::array<Complex, 2>;

class BasisAtCoset {
 public:
  BasisAtCoset(DenseView<Complex> conditions, const Coset& coset, Index length)
      : conditions_(conditions),
        coset_(coset),
        length_(std::max(length, coset.size())),
        atPoints_(coset, length_),
        values_(coset.size(), 4),
        residuals_(coset.size(), 2),
        weights_(Buffer<double>::tabulate(coset.size(),
                                          [&](Index i) {
                                            const double size = abs1(conditions(i, 0)) + abs1(conditions(i, 1));
                                            return size > 0 ? 1 / size : 0;
                                          })),
        errors_(coset.size()) {}

  void leaveOut(Index point) const { weights_[point] = 0; }

  // A correction has one degree less than the higher column, and must not raise the lower.
  void refine(PolynomialBasis& basis, const std::vector<Index>& degrees) const {
    if (std::abs(degrees[0] - degrees[1]) > 1) return;
    const double aim = kGoodResidual / static_cast<double>(coset_.size());
    double residual = measure(basis);
    for (int step = 0; step < kMostCorrections && residual > aim; ++step) {
      PolynomialBasis next = corrected(basis);
      const double left = measure(next);
      if (!(left < residual / 2)) return;
      basis = std::move(next);
      residual = left;
    }
  }

 private:
  // Returns the largest residual, or NaN.
  double measure(const PolynomialBasis& basis) const {
    for (Index k = 0; k < 4; ++k) atPoints_.evaluate(basis(k % 2, k / 2), values_.column(k));
    for (Index j = 0; j < 2; ++j) applyConditions(values_.columnRange(2 * j, 2), residuals_.column(j));
    const double first = 1 / norm2(basis.column(0));
    const double second = 1 / norm2(basis.column(1));
    for (Index i = 0; i < errors_.size(); ++i) {
      errors_[i] = weights_[i] * (first * abs1(residuals_(i, 0)) + second * abs1(residuals_(i, 1)));
    }
    return largestPart(errors_);
  }

  // Column j loses B(z)·Σ v·residual/(fᵀ·B′(s)·v·(z − s)), which is formed at the midpoints. It follows measure(basis).
  PolynomialBasis corrected(const PolynomialBasis& basis) const {
    const Index count = coset_.size();
    const CosetTransform between(coset_, length_, CosetTransform::At::kMidpoints);
    const Dense<Complex> directions = scaledNullVectors(basis);
    for (Index k = 0; k < 4; ++k) between.evaluate(basis(k % 2, k / 2), values_.column(k));
    PolynomialBasis result(2, basis.size());
    const Dense<Complex> sums(count, 2);
    const Buffer<Complex> work(count);
    const Index changed = std::min(count, basis.size() - 1);
    for (Index j = 0; j < 2; ++j) {
      checkpoint();
      for (Index k = 0; k < 2; ++k) {
        multiplyEntries(directions.column(k), residuals_.column(j), work);
        atPoints_.interpolate(work);
        between.evaluate(work, sums.column(k));
      }
      copy(basis.column(j), result.column(j));
      for (Index row = 0; row < 2; ++row) {
        multiplyEntries(values_.column(row), sums.column(0), work);
        addProducts(1, values_.column(2 + row), sums.column(1), work);
        between.interpolate(work);
        // With γ = sᴺ, the polynomial zᴺ − γ is −2·γ at the midpoints, and its derivative is N·γ/s at the points.
        addMultiple(static_cast<double>(count) / 2, work.first(changed), result(row, j).first(changed));
      }
    }
    return result;
  }

  void applyConditions(DenseView<Complex> values, Span<Complex> result) const {
    multiplyEntries(conditions_.column(0), values.column(0), result);
    addProducts(1, conditions_.column(1), values.column(1), result);
  }

  // That of the row of B(s) which is orthogonal to f.
  NullVector nullVector(Index i) const {
    const auto row = [&](Index j) {
      return weights_[i] *
             (conj(conditions_(i, 1)) * values_(i, 2 * j) - conj(conditions_(i, 0)) * values_(i, 2 * j + 1));
    };
    return {row(1), -row(0)};
  }

  // v/(s·fᵀ·B′(s)·v) in each row.
  Dense<Complex> scaledNullVectors(const PolynomialBasis& basis) const {
    const auto powers = Buffer<Complex>::tabulate(basis.size(), [](Index k) { return static_cast<double>(k); });
    const Buffer<Complex> derivative(basis.size());
    const Dense<Complex> slopes(coset_.size(), 2);
    Dense<Complex> result(coset_.size(), 2);
    for (Index j = 0; j < 2; ++j) {
      for (Index row = 0; row < 2; ++row) {
        multiplyEntries(powers, basis(row, j), derivative);
        atPoints_.evaluate(derivative, slopes.column(row));
      }
      applyConditions(slopes, result.column(j));
    }
    for (Index i = 0; i < coset_.size(); ++i) {
      const NullVector v = nullVector(i);
      const Complex pivot = result(i, 0) * v[0] + result(i, 1) * v[1];
      const Complex inverse = pivot == Complex{} ? pivot : Complex{1} / pivot;
      for (Index k = 0; k < 2; ++k) result(i, k) = inverse * v[k];
    }
    return result;
  }

  DenseView<Complex> conditions_;
  const Coset& coset_;
  Index length_;
  CosetTransform atPoints_;
  Dense<Complex> values_;
  Dense<Complex> residuals_;
  Buffer<double> weights_;
  Buffer<double> errors_;
};

}  // namespace

void refineBasis(PolynomialBasis& basis, const std::vector<Index>& degrees, DenseView<Complex> conditions,
                 const Coset& coset, const std::vector<Index>& postponed) {
  const BasisAtCoset state(conditions, coset, basis.size());
  for (const Index point : postponed) state.leaveOut(point);
  state.refine(basis, degrees);
}

}  // namespace structsolve
