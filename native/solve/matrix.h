// A structured matrix: an Operator that knows its methods, and says what else it can do.
#pragma once

#include <functional>
#include <string>

#include "runtime/extended_vector.h"
#include "runtime/lazy.h"
#include "runtime/task.h"
#include "solve/forms.h"
#include "solve/method.h"
#include "solve/scaling.h"

namespace structsolve {

// Adds A·x, or A*·x, to a sum in extra precision. It may refer to the matrix, which outlives it.
template <Scalar S>
using PreciseProduct = std::function<void(bool adjoint, View<S> x, ExtendedSpan<S> sum)>;

// Mirrored entries of a scaled matrix that differ by no more than this, as those from a transform do, count as equal.
inline constexpr double kRoundingMismatch = 32 * kEpsilon;

// What a second double holds.
inline constexpr int kMaxExtraBits = 53;

template <Scalar S>
class Matrix;

template <Scalar S>
using MatrixPtr = std::shared_ptr<const Matrix<S>>;

// A matrix with even rows and columns: under the scaling, the original is 2^matrix->exponent() times it.
template <Scalar S>
struct Balanced {
  Scaling scaling;
  MatrixPtr<S> matrix;
};

// The Operator is the scaled matrix: what the user gave is 2^exponent() times it. A matrix copies its data.
template <Scalar S>
class Matrix : public Operator<S> {
 public:
  using Operator<S>::Operator;

  // clang gives a virtual function whose result is not yet instantiated a signature that WebAssembly refuses.
  static_assert(std::is_destructible_v<Method<S>> && std::is_destructible_v<LeastSquaresMethod<S>> &&
                std::is_destructible_v<Determinant<S>> && std::is_destructible_v<MatrixPtr<S>> &&
                std::is_destructible_v<FactorizationPtr<S>> && std::is_destructible_v<PreciseProduct<S>> &&
                std::is_destructible_v<std::optional<Scaling>>);

  int exponent() const { return exponent_; }

  // By default the power method, once. Override it with a cheaper bound where the structure has one.
  double norm() const override;
  // The scratch memory that the first call of norm() takes.
  virtual double normBytes() const { return bytesOf<S>(static_cast<double>(this->rows() + this->columns())); }

  // By default the product with a unit vector.
  virtual void column(Index j, Span<S> entries) const;

  // The forms that the structure has. Algorithms ask for these, and never for a class.
  virtual std::optional<ToeplitzForm<S>> toeplitzForm() const { return std::nullopt; }
  // Entry (i, j) is at i + j.
  virtual std::optional<View<S>> hankelForm() const { return std::nullopt; }
  // A − Z·A·Zᵀ for the down-shift Z, from a structure that has no Toeplitz form to tell it.
  virtual std::optional<LowRank<S>> shiftDisplacement() const { return std::nullopt; }
  // Empty unless the matrix is a band, which may wrap around or have a few far entries.
  virtual SparseRows<S> sparseRows() const { return {}; }

  // The memory that the matrix holds, or will once it has been applied.
  virtual double bytes() const = 0;

  // By default each is the MethodEntry of the rung's name. A structure that wraps another overrides them to wrap the
  // other's.
  virtual Method<S> method(const Rung& rung) const;
  virtual LeastSquaresMethod<S> leastSquaresMethod(const Rung& rung) const;
  virtual Determinant<S> determinant(const Rung& rung) const;

  // The factorization whose store() listed these values.
  virtual FactorizationPtr<S> restore(Arguments& state) const;

  // True when the methods throw kSingular exactly for a singular matrix, so that a huge x is no sign of one.
  virtual bool decidesSingularity() const { return false; }

  // A sentence on why this structure may be numerically singular, for the error message.
  virtual std::string singularityHint() const { return {}; }

  // What the structure tells of ‖A⁻¹‖₂ without a solve. The two bounds are equal where there is a closed form.
  virtual InverseNorm knownInverseNorm() const { return {}; }

  // With an error of about 2^−bits·ε‖A‖‖x‖. By default from column(), which must then be exact, in O(mn).
  virtual PreciseProduct<S> preciseProduct(int bits) const;

  // Null when the matrix is even enough as it is.
  const Balanced<S>* balanced(Aim aim = Aim::kRowsFirst) const;

  // A structure whose rows or columns can differ in size overrides this. Its product must stay accurate in norm under
  // the scaling that it gives.
  virtual std::optional<Scaling> findScaling(Aim /*aim*/) const { return std::nullopt; }

  // This matrix under a scaling from findScaling, by default as a view. A structure that can absorb the scaling should,
  // so that its methods see even data.
  virtual MatrixPtr<S> scaled(const Scaling& scaling) const;

 protected:
  int exponent_ = 0;

 private:
  Lazy<double> norm_;
  Lazy<Balanced<S>> balanced_[kAims];
  mutable std::atomic<bool> even_[kAims]{};
};

template <Scalar S>
Dense<S> entriesOf(const Matrix<S>& matrix) {
  Dense<S> entries(matrix.rows(), matrix.columns());
  for (Index j = 0; j < matrix.columns(); ++j) {
    checkpoint();
    matrix.column(j, entries.column(j));
  }
  return entries;
}

}  // namespace structsolve
