// Structured matrices, their methods, and the tables that find both by name.
#pragma once

#include <functional>
#include <string>
#include <typeinfo>

#include "runtime/extended_vector.h"
#include "runtime/lazy.h"
#include "solve/operator.h"
#include "solve/scaling.h"

namespace structsolve {

struct Settings {
  double tolerance = 1e-14;
  double maxMemory = kInfinity;
  Index maxIterations = 0;  // 0 leaves the limit to the method
  double damping = 0;       // for the scaled matrix
  bool returnSingular = false;
  bool condition = false;
  bool full = false;   // accuracy: 'full'
  bool named = false;  // the user chose the method
};

// One step of a ladder. JavaScript writes it as "name" or "name:variant", such as "pcg:strang".
struct Rung {
  std::string name;
  std::string variant;
  Settings settings;
  bool last = false;  // no rung follows, so giving up early saves nothing
};

template <Scalar S>
struct Method {
  // The peak memory of factoring, so that a rung that would not fit is skipped before it allocates.
  double bytes = 0;
  // Throws kBreakdown, kNotPositiveDefinite or kNotConverged to pass to the next rung; any other error ends the ladder.
  // A pivoted method replaces an exact zero pivot by a tiny one, and gives a zero determinant. The result may refer to
  // the matrix, which outlives it.
  std::function<FactorizationPtr<S>()> factor;
  // Backward stable for every nonsingular matrix of the structure, so its word that a system is singular is final.
  bool stable = false;
  // How many solves refinement may spend on one right side.
  int patience = 10;
  // Factoring is cheap and solveMany sets System::norms, so b need not be read beforehand.
  bool streams = false;
  // Its rounding errors are relative to each entry, so x may be accurate however ill conditioned the matrix is.
  bool entrywise = false;
};

// Adds A·x, or A*·x, to a sum in extra precision. It may refer to the matrix, which outlives it.
template <Scalar S>
using PreciseProduct = std::function<void(bool adjoint, View<S> x, ExtendedSpan<S> sum)>;

// Mirrored entries of a scaled matrix that differ by no more than this, as those from a transform do, count as equal.
inline constexpr double kRoundingMismatch = 32 * kEpsilon;

// What a second double holds.
inline constexpr int kMostExtraBits = 53;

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

  int exponent() const { return exponent_; }

  // By default the power method, once. Override it with a cheaper bound where the structure has one.
  double norm() const override;
  // The scratch memory that the first call of norm() takes.
  virtual double normBytes() const { return bytesOf<S>(static_cast<double>(this->rows() + this->columns())); }

  // By default the product with a unit vector.
  virtual void column(Index j, Span<S> entries) const;

  // The memory that the matrix holds, or will once it has been applied.
  virtual double bytes() const = 0;

  // By default the MethodEntry of that name for this structure, or else for its base. A structure that wraps another
  // overrides this to wrap the other's methods.
  virtual Method<S> method(const Rung& rung) const;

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
  // The entry of that name for exactly this structure, if there is one.
  std::optional<Method<S>> ownMethod(const Rung& rung) const;

  int exponent_ = 0;

 private:
  Lazy<double> norm_;
  Lazy<Balanced<S>> balanced_[kAims];
  mutable std::atomic<bool> even_[kAims]{};
};

// Reads a description: the structure's name, then the values that its constructor reads.
template <Scalar S>
MatrixPtr<S> readMatrix(Arguments& in);

// The same for a routine that needs one structure.
template <class Structure, Scalar S>
std::shared_ptr<const Structure> readMatrixAs(Arguments& in) {
  auto matrix = std::dynamic_pointer_cast<const Structure>(readMatrix<S>(in));
  if (!matrix) fail(Code::kInvalidArgument, "a native call was given a matrix of the wrong structure");
  return matrix;
}

template <Scalar S>
void addStructure(const char* name, MatrixPtr<S> (*read)(Arguments&)) noexcept;

template <Scalar S>
void addMethod(const char* name, const std::type_info& structure,
               std::optional<Method<S>> (*make)(const Matrix<S>&, const Rung&)) noexcept;

template <Scalar S, class Structure>
MatrixPtr<S> readStructure(Arguments& in) {
  return std::make_shared<const Structure>(in);
}

// const StructureEntry<Toeplitz> entry{"toeplitz"}; makes Toeplitz<S>(Arguments&) known to readMatrix.
template <template <class> class Structure>
struct StructureEntry {
  explicit StructureEntry(const char* name) noexcept {
    addStructure<double>(name, readStructure<double, Structure<double>>);
    addStructure<Complex>(name, readStructure<Complex, Structure<Complex>>);
  }
};

// const MethodEntry<Toeplitz, levinsonMethod<double>, levinsonMethod<Complex>> entry{"levinson"};
// where Method<S> levinsonMethod(const Toeplitz<S>&, const Rung&). With Matrix as the structure it serves them all.
template <template <class> class Structure, auto kReal, auto kComplex>
struct MethodEntry {
  explicit MethodEntry(const char* name) noexcept {
    addMethod<double>(name, typeid(Structure<double>), make<double, kReal>);
    addMethod<Complex>(name, typeid(Structure<Complex>), make<Complex, kComplex>);
  }

  template <Scalar S, auto kMake>
  static std::optional<Method<S>> make(const Matrix<S>& matrix, const Rung& rung) {
    const auto* structure = dynamic_cast<const Structure<S>*>(&matrix);
    if (structure == nullptr) return std::nullopt;
    return kMake(*structure, rung);
  }
};

}  // namespace structsolve
