#include "runtime/extended_vector.h"

#include "runtime/vector_ops.h"

namespace structsolve {

template <Scalar S>
void ExtendedBuffer<S>::clear() const {
  setZero(parts_);
}

template class ExtendedBuffer<double>;
template class ExtendedBuffer<Complex>;

namespace extended {

template <Scalar S>
void addProducts(ExtendedView<S> x, ExtendedView<S> y, ExtendedSpan<S> sum, bool conjugate) {
  dispatch([&]<Level L>() { ExtendedKernels<L, S>::addProducts(x, y, conjugate, sum); });
}

template <Scalar S>
void addMultiple(ExtendedScalar<S> factor, ExtendedView<S> x, ExtendedSpan<S> sum) {
  dispatch([&]<Level L>() { ExtendedKernels<L, S>::addMultiple(factor, x, sum); });
}

template <Scalar S>
void addAt(Index i, ExtendedScalar<S> value, ExtendedSpan<S> sum) {
  static constexpr double kOne[]{1, 0};
  addMultiple<S>(value, {View<S>(kOne, kOne + 1, 1)}, sum.slice(i, 1));
}

template <Scalar S>
ExtendedScalar<S> dot(ExtendedView<S> x, ExtendedView<S> y) {
  return dispatch([&]<Level L>() { return ExtendedKernels<L, S>::dot(x, y); });
}

template <Scalar S>
void invert(ExtendedSpan<S> x) {
  dispatch([&]<Level L>() { ExtendedKernels<L, S>::invert(x); });
}

template <Scalar S>
void splitOffIntegers(double factor, Span<S> x, Span<S> integers) {
  dispatch([&]<Level L>() { ExtendedKernels<L, S>::splitOffIntegers(factor, x, integers); });
}

template void addProducts(ExtendedView<double>, ExtendedView<double>, ExtendedSpan<double>, bool);
template void addProducts(ExtendedView<Complex>, ExtendedView<Complex>, ExtendedSpan<Complex>, bool);
template void addMultiple(ExtendedScalar<double>, ExtendedView<double>, ExtendedSpan<double>);
template void addMultiple(ExtendedScalar<Complex>, ExtendedView<Complex>, ExtendedSpan<Complex>);
template void addAt(Index, ExtendedScalar<double>, ExtendedSpan<double>);
template void addAt(Index, ExtendedScalar<Complex>, ExtendedSpan<Complex>);
template ExtendedScalar<double> dot(ExtendedView<double>, ExtendedView<double>);
template ExtendedScalar<Complex> dot(ExtendedView<Complex>, ExtendedView<Complex>);
template void invert(ExtendedSpan<double>);
template void invert(ExtendedSpan<Complex>);
template void splitOffIntegers(double, Span<double>, Span<double>);
template void splitOffIntegers(double, Span<Complex>, Span<Complex>);

}  // namespace extended
}  // namespace structsolve
