// The structure "displacement": the matrix that a generator defines, for any two sides. The structure "cauchy" is its
// case 1/(t[i] − s[j]).
#include <algorithm>
#include <mutex>

#include "displacement/bjorck_pereyra.h"
#include "displacement/cauchy_product.h"
#include "displacement/node_checks.h"
#include "displacement/precise_entries.h"
#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/registry.h"

namespace structsolve::displacement {
namespace {

// Beside the eigenvalues of a shift, which cannot be scaled, larger nodes would overflow when squared.
constexpr double kMaxNode = 1e100;

bool hasNodes(const DisplacementOperator& side) { return side.kind == DisplacementOperator::Kind::kDiagonal; }

template <Scalar S>
Generator<S> readGenerator(Arguments& in) {
  LowRank<S> factors = readLowRank<S>(in);
  DisplacementOperator left = readOperator<S>(in, factors.g.rows());
  DisplacementOperator right = readOperator<S>(in, factors.h.rows());
  return {std::move(left), std::move(right), std::move(factors)};
}

template <Scalar S>
Generator<S> readCauchy(Arguments& in) {
  DisplacementOperator t = DisplacementOperator::diagonalOf(in.vector<S>());
  DisplacementOperator s = DisplacementOperator::diagonalOf(in.vector<S>());
  auto ones = LowRank<S>::zeros(t.size, s.size, 1);
  fill(ones.g.entries(), 1);
  fill(ones.h.entries(), 1);
  return {std::move(t), std::move(s), std::move(ones)};
}

// Scales two lists of nodes to a largest part of order one, and returns the exponent that they lose.
int normalizeNodes(DisplacementOperator& left, DisplacementOperator& right) {
  const double largest = std::max(left.normBound(), right.normBound());
  if (!hasNodes(left) || !hasNodes(right)) {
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

template <Scalar S>
class Displaced : public Generated<S> {
 public:
  // The description is that of G·H*, then the left side and the right side.
  explicit Displaced(Arguments& in) : Displaced(readGenerator<S>(in)) {}

  explicit Displaced(Generator<S> given)
      : Generated<S>(given.left.size, given.right.size), generator_(std::move(given)) {
    requireApart(generator_.left, generator_.right);
    this->exponent_ = normalize(generator_.factors) - normalizeNodes(generator_.left, generator_.right);
  }

  Generator<S> generator() const override {
    return {generator_.left, generator_.right, generator_.factors.extended(0)};
  }
  Index rankBound() const override { return generator_.factors.rank(); }

  void apply(View<S> x, Span<S> y) const override { multiply(false, x, y); }
  void applyAdjoint(View<S> x, Span<S> y) const override { multiply(true, x, y); }

  void column(Index j, Span<S> entries) const override {
    if (entries.empty() || product().hasCheapColumns()) return Matrix<S>::column(j, entries);
    // Callers go through the columns in order, so all are formed at the first and dropped after the last.
    const std::lock_guard lock(entriesMutex_);
    if (entries_.empty()) entries_ = product().entries();
    copy<S>(entries_.column(j), entries);
    if (j + 1 == this->columns()) entries_ = {};
  }

  double bytes() const override {
    return bytesOf<Complex>(static_cast<double>((this->rows() + this->columns()) * (2 * rankBound() + 4)));
  }

  Method<S> method(const Rung& rung) const override {
    requireNoRepeats(repeats(), rung);
    return Matrix<S>::method(rung);
  }

  PreciseProduct<S> preciseProduct(int /*bits*/) const override { return preciseProductOf(generator_); }

  // A transform mixes the rows of a side that is not diagonal, and their errors.
  std::optional<Scaling> findScaling(Aim aim) const override {
    const bool rows = hasNodes(generator_.left) && aim != Aim::kColumns;
    const bool columns = hasNodes(generator_.right) && aim != Aim::kRows;
    if ((!rows && !columns) || !mayBeUneven(*this)) return std::nullopt;
    const std::optional<Sizes> sizes = this->rows() * this->columns() > 0 ? product().sizes() : std::nullopt;
    return equilibrate(sizes ? *sizes : sizesByColumns(*this), rows && columns ? aim
                                                               : rows          ? Aim::kRows
                                                                               : Aim::kColumns);
  }

  MatrixPtr<S> scaled(const Scaling& scaling) const override {
    Generator<S> even = generator();
    const auto& [g, h] = even.factors;
    for (Index c = 0; c < even.factors.rank(); ++c) {
      scaling.rows.apply<S>(g.column(c), g.column(c));
      scaling.columns.apply<S>(h.column(c), h.column(c));
    }
    return std::make_shared<const Displaced>(std::move(even));
  }

  const std::string& repeats() const {
    return repeats_.get([&] {
      const auto& [left, right, factors] = generator_;
      const bool both = hasNodes(left) && hasNodes(right);
      std::string found = hasNodes(left) ? describeRepeats(*left.nodes, factors.rank(), both ? "t" : "nodes") : "";
      if (found.empty() && hasNodes(right)) found = describeRepeats(*right.nodes, factors.rank(), both ? "s" : "nodes");
      return found;
    });
  }

 private:
  const CauchyProduct<S>& product() const {
    return *product_.get([&] { return CauchyProduct<S>::of(generator_); });
  }

  void multiply(bool adjoint, View<S> x, Span<S> y) const {
    if (x.empty() || y.empty()) return setZero(y);
    product().apply(adjoint, x, y);
  }

  Generator<S> generator_;
  Lazy<std::unique_ptr<const CauchyProduct<S>>> product_;
  Lazy<std::string> repeats_;
  mutable std::mutex entriesMutex_;
  mutable Dense<S> entries_;
};

template <Scalar S>
class Cauchy final : public Displaced<S> {
 public:
  // The description is: t, s.
  explicit Cauchy(Arguments& in) : Displaced<S>(readCauchy<S>(in)) {}

  bool decidesSingularity() const override { return this->repeats().empty(); }
  // Its own methods need the generator as it is.
  MatrixPtr<S> scaled(const Scaling& scaling) const override { return Matrix<S>::scaled(scaling); }
};

template <Scalar S>
Method<S> bjorckPereyraMethod(const Cauchy<S>& matrix, const Rung& /*rung*/) {
  if (matrix.rows() != matrix.columns()) fail(Code::kShape, "method 'bjorck-pereyra' needs a square matrix");
  if (!matrix.repeats().empty())
    fail(Code::kBreakdown, "method 'bjorck-pereyra' needs distinct nodes, but ", matrix.repeats());
  return {.bytes = bjorckPereyraBytes(matrix.rows()),
          .factor =
              [&matrix] {
                const Generator<S> generator = matrix.generator();
                return factorCauchy(generator.left.template nodesAs<S>(), generator.right.template nodesAs<S>());
              },
          .entrywise = true};
}

const StructureEntry<Displaced> displacedEntry{"displacement"};
const StructureEntry<Cauchy> cauchyEntry{"cauchy"};
const MethodEntry<Cauchy, bjorckPereyraMethod<double>, bjorckPereyraMethod<Complex>> displacedMethodEntry{
    "bjorck-pereyra"};

template <Scalar S>
Determinant<S> closedFormOfCauchy(const Cauchy<S>& matrix, const Rung& rung) {
  return bjorckPereyraMethod(matrix, rung).factor()->logDeterminant();
}

const MethodEntry<Cauchy, closedFormOfCauchy<double>, closedFormOfCauchy<Complex>> cauchyDeterminantEntry{
    kBetterDeterminant};

}  // namespace
}  // namespace structsolve::displacement
