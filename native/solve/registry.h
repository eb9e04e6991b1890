// The tables that find structures, and their methods, by name. A constant of an entry type, beside the code that it
// names, makes that code known.
#pragma once

#include <typeinfo>

#include "solve/matrix.h"

namespace structsolve {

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

// const StructureEntry<Toeplitz> entry{"toeplitz"}; makes Toeplitz<S>(Arguments&) known to readMatrix.
template <template <class> class Structure>
struct StructureEntry {
  explicit StructureEntry(const char* name) noexcept {
    addStructure<double>(name, read<double>);
    addStructure<Complex>(name, read<Complex>);
  }

  template <Scalar S>
  static MatrixPtr<S> read(Arguments& in) {
    return std::make_shared<const Structure<S>>(in);
  }
};

// There is one for each kind of Result: Method, LeastSquaresMethod and Determinant.
template <Scalar S, class Result>
struct Registry {
  // Empty for a matrix of another structure.
  using Make = std::optional<Result> (*)(const Matrix<S>&, const Rung&);

  static void add(std::string_view name, const std::type_info& structure, Make make) noexcept;
  // The entry of the rung's name for exactly this structure.
  static std::optional<Result> own(const Matrix<S>& matrix, const Rung& rung);
  // That one, or else one for a base of the structure, or else one for every Matrix.
  static std::optional<Result> find(const Matrix<S>& matrix, const Rung& rung);
};

// const MethodEntry<Toeplitz, levinsonMethod<double>, levinsonMethod<Complex>> entry{"levinson"};
// where Method<S> levinsonMethod(const Toeplitz<S>&, const Rung&). What the function returns chooses the registry. With
// Matrix as the structure it serves them all.
template <template <class> class Structure, auto kReal, auto kComplex>
struct MethodEntry {
  explicit MethodEntry(std::string_view name) noexcept {
    add<double, kReal>(name);
    add<Complex, kComplex>(name);
  }

  template <Scalar S, auto kMake>
  static void add(std::string_view name) {
    using Result = decltype(kMake(std::declval<const Structure<S>&>(), std::declval<const Rung&>()));
    Registry<S, Result>::add(name, typeid(Structure<S>), [](const Matrix<S>& matrix, const Rung& rung) {
      const auto* structure = dynamic_cast<const Structure<S>*>(&matrix);
      return structure != nullptr ? std::optional<Result>(std::in_place, kMake(*structure, rung)) : std::nullopt;
    });
  }
};

}  // namespace structsolve
