#include "compose/composite.h"

#include "banded/band.h"
#include "compose/dense_matrix.h"
#include "compose/sketch.h"
#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/probe.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// Two products of a Hermitian matrix differ by no more.
constexpr double kHermitianMismatch = 1e-13;

}  // namespace

template <Scalar S>
Parts<S>::Parts(Arguments& in) : rows(in.integer()), columns(in.integer()), lower(in.integer()), upper(in.integer()) {
  for (Index left = in.integer(1); left > 0; --left) list.push_back(readMatrix<S>(in));
}

template <Scalar S>
void Composite<S>::requireFit(bool fits) const {
  if (!fits) fail(Code::kShape, "a native call was given parts that do not fit together");
}

template <Scalar S>
double Composite<S>::bytes() const {
  double total = 0;
  for (const MatrixPtr<S>& part : parts()) total += part->bytes();
  return total;
}

template <Scalar S>
bool Composite<S>::isHermitian() const {
  return hermitian_.get([this] { return looksHermitian<S>(*this); });
}

template <Scalar S>
bool looksHermitian(const Matrix<S>& a) {
  // A few large rows must not hide the rest.
  const Balanced<S>* even = a.balanced(Aim::kRows);
  return actsAsHermitian(a, kHermitianMismatch, even != nullptr ? even->scaling.rows : Weights());
}

template <Scalar S>
BandSketch<S> Composite<S>::exactBand() const {
  return {parts_.lower, parts_.upper, [this](View<S> x, Span<S> y) { this->apply(x, y); }};
}

template <Scalar S>
BandSketch<S> Composite<S>::bandSketch() const {
  return fittedBandOf<S>(*this);
}

template <Scalar S>
FactorizationPtr<S> Composite<S>::circulantInverse(const Rung& rung) const {
  return scaledCirculantInverse<S>(*this, rung);
}

template <Scalar S>
Sizes sizesOfPart(const Matrix<S>& a) {
  if (a.rows() == 0 || a.columns() == 0) {
    return {a.rows(), a.columns(), [](bool, View<double>, Span<double> sizes) { setZero(sizes); }};
  }
  if (const auto* band = dynamic_cast<const Band<S>*>(&a)) return band->sizes();
  if (const auto* composite = dynamic_cast<const Composite<S>*>(&a)) return composite->sizes();
  return dynamic_cast<const DenseMatrix<S>*>(&a) != nullptr ? sizesByColumns(a) : sizesByNorm(a);
}

template struct Parts<double>;
template struct Parts<Complex>;
template class Composite<double>;
template class Composite<Complex>;
template bool looksHermitian(const Matrix<double>&);
template bool looksHermitian(const Matrix<Complex>&);
template Sizes sizesOfPart(const Matrix<double>&);
template Sizes sizesOfPart(const Matrix<Complex>&);

}  // namespace structsolve
