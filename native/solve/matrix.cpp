#include "solve/matrix.h"

#include <unordered_map>
#include <vector>

#include "runtime/system.h"
#include "runtime/vector_ops.h"
#include "solve/precise_product.h"
#include "solve/scaled_matrix.h"

namespace structsolve {
namespace {

// "ls/adjoint/fft" gives "ls/adjoint/", which gives "ls/", which gives "".
std::string_view parentOf(std::string_view name) {
  name.remove_suffix(1);
  return name.substr(0, name.rfind('/') + 1);
}

template <Scalar S>
struct Tables {
  struct StructureRow {
    std::string_view name;
    MatrixPtr<S> (*read)(Arguments&);
  };
  struct MethodRow {
    const std::type_info* structure;
    std::optional<Method<S>> (*make)(const Matrix<S>&, const Rung&);
  };

  static Tables& instance() {
    static auto* const tables = new Tables;
    return *tables;
  }

  // The first row that `accepts` and that makes a method. A name that ends in a slash stands for all that begin with
  // it.
  template <class Accepts>
  std::optional<Method<S>> make(const Matrix<S>& matrix, const Rung& rung, const Accepts& accepts) const {
    for (std::string_view key = rung.name; !key.empty(); key = parentOf(key)) {
      const auto rows = methods.find(key);
      if (rows == methods.end()) continue;
      for (const MethodRow& row : rows->second) {
        if (!accepts(*row.structure)) continue;
        if (auto method = row.make(matrix, rung)) return method;
      }
    }
    return std::nullopt;
  }

  std::vector<StructureRow> structures;
  std::unordered_map<std::string_view, std::vector<MethodRow>> methods;
};

}  // namespace

template <Scalar S>
void addStructure(const char* name, MatrixPtr<S> (*read)(Arguments&)) noexcept {
  Tables<S>::instance().structures.push_back({name, read});
}

template <Scalar S>
void addMethod(const char* name, const std::type_info& structure,
               std::optional<Method<S>> (*make)(const Matrix<S>&, const Rung&)) noexcept {
  Tables<S>::instance().methods[name].push_back({&structure, make});
}

template <Scalar S>
MatrixPtr<S> readMatrix(Arguments& in) {
  const std::string_view name = in.text();
  for (const auto& structure : Tables<S>::instance().structures) {
    if (structure.name == name) return structure.read(in);
  }
  fail(Code::kInvalidArgument, "the addon has no structure '", name, "'");
}

template <Scalar S>
double Matrix<S>::norm() const {
  return norm_.get([this] { return estimateNorm<S>(*this); });
}

template <Scalar S>
void Matrix<S>::column(Index j, Span<S> entries) const {
  const auto unit = Buffer<S>::zeros(this->columns());
  unit[j] = 1;
  this->apply(unit, entries);
}

template <Scalar S>
PreciseProduct<S> Matrix<S>::preciseProduct(int /*bits*/) const {
  return [this](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
    const Buffer<S> entries(this->rows());
    for (Index j = 0; j < this->columns(); ++j) {
      column(j, entries);
      addColumnShare<S>(adjoint, j, {entries}, x, sum);
    }
  };
}

template <Scalar S>
const Balanced<S>* Matrix<S>::balanced(Aim aim) const {
  const auto slot = static_cast<int>(aim);
  if (even_[slot].load(std::memory_order_relaxed)) return nullptr;
  if (const Balanced<S>* known = balanced_[slot].peek()) return known;
  const SubnormalMode mode(SubnormalMode::kKeep);
  const std::optional<Scaling> scaling = findScaling(aim);
  if (scaling) return &balanced_[slot].get([&] { return Balanced<S>{*scaling, scaled(*scaling)}; });
  even_[slot].store(true, std::memory_order_relaxed);
  return nullptr;
}

template <Scalar S>
MatrixPtr<S> Matrix<S>::scaled(const Scaling& scaling) const {
  return scaledView(*this, scaling);
}

template <Scalar S>
std::optional<Method<S>> Matrix<S>::ownMethod(const Rung& rung) const {
  return Tables<S>::instance().make(*this, rung, [this](const std::type_info& of) { return of == typeid(*this); });
}

template <Scalar S>
Method<S> Matrix<S>::method(const Rung& rung) const {
  if (auto own = ownMethod(rung)) return std::move(*own);
  for (const bool general : {false, true}) {
    const auto accepts = [general](const std::type_info& of) { return (of == typeid(Matrix)) == general; };
    if (auto inherited = Tables<S>::instance().make(*this, rung, accepts)) return std::move(*inherited);
  }
  fail(Code::kInvalidArgument, "this matrix has no method '", rung.name, "'");
}

template <Scalar S>
FactorizationPtr<S> Matrix<S>::restore(Arguments& /*state*/) const {
  fail(Code::kInvalidArgument, "this matrix has no stored form of its factors");
}

template class Matrix<double>;
template class Matrix<Complex>;
template void addStructure(const char*, MatrixPtr<double> (*)(Arguments&)) noexcept;
template void addStructure(const char*, MatrixPtr<Complex> (*)(Arguments&)) noexcept;
template void addMethod(const char*, const std::type_info&,
                        std::optional<Method<double>> (*)(const Matrix<double>&, const Rung&)) noexcept;
template void addMethod(const char*, const std::type_info&,
                        std::optional<Method<Complex>> (*)(const Matrix<Complex>&, const Rung&)) noexcept;
template MatrixPtr<double> readMatrix(Arguments&);
template MatrixPtr<Complex> readMatrix(Arguments&);

}  // namespace structsolve
