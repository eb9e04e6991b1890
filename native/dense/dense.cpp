#include "dense/dense.h"

#include <algorithm>

#include "dense/kernels.h"
#include "runtime/routine.h"
#include "runtime/vector_ops.h"

namespace structsolve {

template <Scalar S>
Dense<S> Dense<S>::identity(Index size) {
  Dense result = zeros(size, size);
  for (Index i = 0; i < size; ++i) result(i, i) = S{1};
  return result;
}

template <Scalar S>
Dense<S> Dense<S>::copyOf(const Operand<S>& source) {
  Dense result(source.rows(), source.columns());
  copy(source, result);
  return result;
}

template <Scalar S>
void copy(OperandOf<S> a, DenseSpan<S> result) {
  const auto copyPart = [](const Operand<S>& from, DenseSpan<S> to) {
    spend(static_cast<double>(to.rows() * to.columns()));
    dispatch([&]<Level L>() { ProductKernels<L, S>::copy(from, to); });
  };
  if (a.rows() * a.columns() <= kStretch) return copyPart(a, result);
  const Index width = roundUp(ceilDivide(kStretch, a.rows()), 4 * kMaxLanes);
  for (Index first = 0; first < a.columns(); first += width) {
    const Index count = std::min(width, a.columns() - first);
    for (Index row = 0; row < a.rows(); row += kStretch) {
      const Index rows = std::min(kStretch, a.rows() - row);
      copyPart(a.block(row, first, rows, count), result.block(row, first, rows, count));
    }
  }
}

template <Scalar S>
void setZero(DenseSpan<S> a) {
  for (Index j = 0; j < a.columns(); ++j) {
    setZero(a.column(j));
    spend(static_cast<double>(a.rows()));
  }
}

template <Scalar S>
void swapEntries(Span<S> x, Span<S> y) {
  dispatch([&]<Level L>() { ProductKernels<L, S>::swap(x, y); });
}

template <Scalar S>
void addMultiple(std::type_identity_t<S> factor, DenseView<S> a, DenseSpan<S> b) {
  for (Index j = 0; j < a.columns(); ++j) addMultiple(factor, a.column(j), b.column(j));
}

template <Scalar S>
double frobeniusNorm(DenseView<S> a) {
  return norm2(Buffer<double>::tabulate(a.columns(), [&](Index j) { return norm2(a.column(j)); }));
}

template <Scalar S>
Dense<S> readDense(Arguments& in) {
  const Index rows = in.integer();
  const Index columns = in.integer();
  return Dense<S>::copyOf(DenseView<S>(in.vector<S>(rows * columns), columns, rows).transposed());
}

template <Scalar S>
void listDense(DenseView<S> a, Results& out) {
  out.number(static_cast<double>(a.rows()));
  out.number(static_cast<double>(a.columns()));
  out.vector<S>(Dense<S>::copyOf(a.transposed()).entries());
}

template class Dense<double>;
template class Dense<Complex>;
template void copy<double>(OperandOf<double>, DenseSpan<double>);
template void copy<Complex>(OperandOf<Complex>, DenseSpan<Complex>);
template void setZero(DenseSpan<double>);
template void setZero(DenseSpan<Complex>);
template void swapEntries(Span<double>, Span<double>);
template void swapEntries(Span<Complex>, Span<Complex>);
template void addMultiple<double>(double, DenseView<double>, DenseSpan<double>);
template void addMultiple<Complex>(Complex, DenseView<Complex>, DenseSpan<Complex>);
template double frobeniusNorm(DenseView<double>);
template double frobeniusNorm(DenseView<Complex>);
template Dense<double> readDense(Arguments&);
template Dense<Complex> readDense(Arguments&);
template void listDense(DenseView<double>, Results&);
template void listDense(DenseView<Complex>, Results&);

}  // namespace structsolve
