#include "compose/dense_matrix.h"

#include "dense/product.h"
#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/registry.h"

namespace structsolve {

template <Scalar S>
DenseMatrix<S>::DenseMatrix(Dense<S> entries)
    : Matrix<S>(entries.rows(), entries.columns()), entries_(std::move(entries)) {
  if (!isFinite(largestPart(entries_.entries())))
    fail(Code::kNotFinite, "a dense matrix has an entry that is not finite");
  this->exponent_ = normalizeExponent(entries_.entries());
}

template <Scalar S>
void DenseMatrix<S>::apply(View<S> x, Span<S> y) const {
  multiply<S>(entries_, x, y);
}

template <Scalar S>
void DenseMatrix<S>::applyAdjoint(View<S> x, Span<S> y) const {
  multiply<S>(entries_.adjoint(), x, y);
}

template <Scalar S>
void DenseMatrix<S>::column(Index j, Span<S> entries) const {
  copy<S>(entries_.column(j), entries);
}

template <Scalar S>
std::optional<Scaling> DenseMatrix<S>::findScaling(Aim aim) const {
  return equilibrate(sizesByColumns<S>(*this), aim);
}

template class DenseMatrix<double>;
template class DenseMatrix<Complex>;

namespace {

const StructureEntry<DenseMatrix> denseMatrixEntry{"dense"};

}  // namespace
}  // namespace structsolve
