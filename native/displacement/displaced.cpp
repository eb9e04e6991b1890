#include "displacement/displaced.h"

#include <algorithm>

#include "displacement/node_checks.h"
#include "displacement/precise_entries.h"
#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/registry.h"

namespace structsolve::displacement {
namespace {

// Beside the eigenvalues of a shift, which cannot be scaled, larger nodes would overflow when squared.
constexpr double kMaxNode = 1e100;

template <Scalar S>
Generator<S> readGenerator(Arguments& in) {
  LowRank<S> factors = readLowRank<S>(in);
  DisplacementOperator left = readOperator<S>(in, factors.g.rows());
  DisplacementOperator right = readOperator<S>(in, factors.h.rows());
  return {std::move(left), std::move(right), std::move(factors)};
}

// Scales two lists of nodes to a largest part of order one, and returns the exponent that they lose.
int normalizeNodes(DisplacementOperator& left, DisplacementOperator& right) {
  const double largest = std::max(left.normBound(), right.normBound());
  if (!left.hasNodes() || !right.hasNodes()) {
    if (largest > kMaxNode) fail(Code::kOverflow, "nodes must be below 1e100 in size, but one is ", largest);
    return 0;
  }
  for (DisplacementOperator* side : {&left, &right}) {
    Buffer<Complex> scaled(side->size);
    scaleByPowerOfTwo<Complex>(-exponentOf(largest), *side->nodes, scaled);
    *side = DisplacementOperator::diagonal(std::move(scaled));
  }
  return exponentOf(largest);
}

const StructureEntry<Displaced> displacedEntry{"displacement"};

}  // namespace

template <Scalar S>
Displaced<S>::Displaced(Arguments& in) : Displaced(readGenerator<S>(in)) {}

template <Scalar S>
Displaced<S>::Displaced(Generator<S> given)
    : Generated<S>(given.left.size, given.right.size), generator_(std::move(given)) {
  requireApart(generator_.left, generator_.right);
  this->exponent_ = normalize(generator_.factors) - normalizeNodes(generator_.left, generator_.right);
}

template <Scalar S>
void Displaced<S>::column(Index j, Span<S> entries) const {
  if (entries.empty() || product().hasCheapColumns()) return Matrix<S>::column(j, entries);
  // Callers go through the columns in order, so all are formed at the first and dropped after the last.
  const std::lock_guard lock(entriesMutex_);
  if (entries_.empty()) entries_ = product().entries();
  copy<S>(entries_.column(j), entries);
  if (j + 1 == this->columns()) entries_ = {};
}

template <Scalar S>
double Displaced<S>::bytes() const {
  return bytesOf<Complex>(static_cast<double>((this->rows() + this->columns()) * (2 * rankBound() + 4)));
}

template <Scalar S>
Method<S> Displaced<S>::method(const Rung& rung) const {
  requireNoRepeats(repeats(), rung);
  return Matrix<S>::method(rung);
}

template <Scalar S>
PreciseProduct<S> Displaced<S>::preciseProduct(int /*bits*/) const {
  return preciseProductOf(generator_);
}

// A transform mixes the rows of a side that is not diagonal, and their errors.
template <Scalar S>
std::optional<Scaling> Displaced<S>::findScaling(Aim aim) const {
  const bool rows = generator_.left.hasNodes() && aim != Aim::kColumns;
  const bool columns = generator_.right.hasNodes() && aim != Aim::kRows;
  if ((!rows && !columns) || !mayBeUneven(*this)) return std::nullopt;
  const std::optional<Sizes> sizes = this->rows() * this->columns() > 0 ? product().sizes() : std::nullopt;
  return equilibrate(sizes ? *sizes : sizesByColumns(*this), rows && columns ? aim : rows ? Aim::kRows : Aim::kColumns);
}

template <Scalar S>
MatrixPtr<S> Displaced<S>::scaled(const Scaling& scaling) const {
  Generator<S> even = generator();
  even.absorb(scaling);
  return std::make_shared<const Displaced>(std::move(even));
}

template <Scalar S>
const std::string& Displaced<S>::repeats() const {
  return repeats_.get([&] {
    const auto& [left, right, factors] = generator_;
    const bool both = left.hasNodes() && right.hasNodes();
    std::string found = left.hasNodes() ? describeRepeats(*left.nodes, factors.rank(), both ? "t" : "nodes") : "";
    if (found.empty() && right.hasNodes()) found = describeRepeats(*right.nodes, factors.rank(), both ? "s" : "nodes");
    return found;
  });
}

template <Scalar S>
const CauchyProduct<S>& Displaced<S>::product() const {
  return *product_.get([&] { return CauchyProduct<S>::of(generator_); });
}

template <Scalar S>
void Displaced<S>::multiply(bool adjoint, View<S> x, Span<S> y) const {
  if (x.empty() || y.empty()) return setZero(y);
  product().apply(adjoint, x, y);
}

template class Displaced<double>;
template class Displaced<Complex>;

}  // namespace structsolve::displacement
