// The structure "cauchy", 1/(t[i] − s[j]): the displacement matrix of rank one that has a closed form.
#include "displacement/bjorck_pereyra.h"
#include "displacement/displaced.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"

namespace structsolve::displacement {
namespace {

template <Scalar S>
Generator<S> readCauchy(Arguments& in) {
  DisplacementOperator t = DisplacementOperator::diagonalOf(in.vector<S>());
  DisplacementOperator s = DisplacementOperator::diagonalOf(in.vector<S>());
  auto ones = LowRank<S>::zeros(t.size, s.size, 1);
  fill(ones.g.entries(), 1);
  fill(ones.h.entries(), 1);
  return {std::move(t), std::move(s), std::move(ones)};
}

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
  requireSquare(matrix, "method 'bjorck-pereyra'");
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

const StructureEntry<Cauchy> cauchyEntry{"cauchy"};
const MethodEntry<Cauchy, bjorckPereyraMethod<double>, bjorckPereyraMethod<Complex>> cauchyMethodEntry{
    "bjorck-pereyra"};

template <Scalar S>
Determinant<S> closedFormOfCauchy(const Cauchy<S>& matrix, const Rung& rung) {
  return bjorckPereyraMethod(matrix, rung).factor()->logDeterminant();
}

const MethodEntry<Cauchy, closedFormOfCauchy<double>, closedFormOfCauchy<Complex>> cauchyDeterminantEntry{
    kBetterDeterminant};

}  // namespace
}  // namespace structsolve::displacement
