#include "solve/registry.h"

#include <unordered_map>
#include <vector>

#include "solve/least_squares/factors.h"

namespace structsolve {
namespace {

// Never destroyed, since the pool's threads may still be solving when the process exits.
template <class Row>
auto& tableOf() {
  static auto* const table = new std::unordered_map<std::string_view, Row>;
  return *table;
}

template <Scalar S>
using Reader = MatrixPtr<S> (*)(Arguments&);

template <Scalar S, class Result>
using Rows = std::vector<std::pair<const std::type_info*, typename Registry<S, Result>::Make>>;

// From the first row whose structure `accepts` and that the matrix is.
template <Scalar S, class Result, class Accepts>
std::optional<Result> makeFirst(const Matrix<S>& matrix, const Rung& rung, const Accepts& accepts) {
  const auto& table = tableOf<Rows<S, Result>>();
  const auto rows = table.find(rung.name);
  if (rows == table.end()) return std::nullopt;
  for (const auto& [structure, make] : rows->second) {
    if (!accepts(*structure)) continue;
    if (auto result = make(matrix, rung)) return result;
  }
  return std::nullopt;
}

}  // namespace

template <Scalar S>
void addStructure(const char* name, MatrixPtr<S> (*read)(Arguments&)) noexcept {
  tableOf<Reader<S>>().emplace(name, read);
}

template <Scalar S>
MatrixPtr<S> readMatrix(Arguments& in) {
  const std::string_view name = in.text();
  const auto found = tableOf<Reader<S>>().find(name);
  if (found == tableOf<Reader<S>>().end()) fail(Code::kInvalidArgument, "the addon has no structure '", name, "'");
  return found->second(in);
}

template <Scalar S, class Result>
void Registry<S, Result>::add(std::string_view name, const std::type_info& structure, Make make) noexcept {
  tableOf<Rows<S, Result>>()[name].emplace_back(&structure, make);
}

template <Scalar S, class Result>
std::optional<Result> Registry<S, Result>::own(const Matrix<S>& matrix, const Rung& rung) {
  return makeFirst<S, Result>(matrix, rung, [&](const std::type_info& of) { return of == typeid(matrix); });
}

template <Scalar S, class Result>
std::optional<Result> Registry<S, Result>::find(const Matrix<S>& matrix, const Rung& rung) {
  if (auto result = own(matrix, rung)) return result;
  for (const bool general : {false, true}) {
    const auto accepts = [general](const std::type_info& of) { return (of == typeid(Matrix<S>)) == general; };
    if (auto inherited = makeFirst<S, Result>(matrix, rung, accepts)) return inherited;
  }
  return std::nullopt;
}

template void addStructure(const char*, MatrixPtr<double> (*)(Arguments&)) noexcept;
template void addStructure(const char*, MatrixPtr<Complex> (*)(Arguments&)) noexcept;
template MatrixPtr<double> readMatrix(Arguments&);
template MatrixPtr<Complex> readMatrix(Arguments&);
template struct Registry<double, Method<double>>;
template struct Registry<Complex, Method<Complex>>;
template struct Registry<double, LeastSquaresMethod<double>>;
template struct Registry<Complex, LeastSquaresMethod<Complex>>;
template struct Registry<double, Determinant<double>>;
template struct Registry<Complex, Determinant<Complex>>;

}  // namespace structsolve
