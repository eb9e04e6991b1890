#include "dense/product.h"

#include <algorithm>

#include "dense/kernels.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// A block of `a` takes 256 kB, to stay in the second-level cache; six columns of `b` stay in the first.
template <Scalar S>
constexpr Index kBlockRows = kIsComplex<S> ? 64 : 128;
constexpr Index kBlockDepth = 256;
// Wide enough that packing a block of `a` costs a few percent of using it.
constexpr Index kBlockColumns = 384;
// A small transposed `b` is formed on the stack.
constexpr Index kStackEntries = 256;

template <Scalar S>
void multiplyPlain(Update update, S factor, const Operand<S>& a, const DenseView<S>& b, const DenseSpan<S>& c) {
  const Index depth = b.rows();
  if (c.rows() <= kBlockRows<S> && depth <= kBlockDepth && c.columns() <= kBlockColumns) {
    spend(static_cast<double>(c.rows() * c.columns() * depth) / kMaxLanes);
    return dispatch([&]<Level L>() { ProductKernels<L, S>::multiply(update, factor, a, b, c); });
  }
  const Index rowBlocks = ceilDivide(c.rows(), kBlockRows<S>);
  const double flops = (kIsComplex<S> ? 8.0 : 2.0) * static_cast<double>(c.rows() * c.columns()) * depth;
  parallelFor(rowBlocks * ceilDivide(c.columns(), kBlockColumns), flops, [&](Index piece) {
    const Index row = piece % rowBlocks * kBlockRows<S>;
    const Index column = piece / rowBlocks * kBlockColumns;
    const Index rows = std::min(kBlockRows<S>, c.rows() - row);
    const Index columns = std::min(kBlockColumns, c.columns() - column);
    for (Index k = 0; k < depth; k += kBlockDepth) {
      checkpoint();
      const Index count = std::min(kBlockDepth, depth - k);
      dispatch([&]<Level L>() {
        ProductKernels<L, S>::multiply(k == 0 ? update : Update::kAdd, factor, a.block(row, k, rows, count),
                                       b.block(k, column, count, columns), c.block(row, column, rows, columns));
      });
    }
  });
}

template <Scalar S>
void updateByProduct(Update update, S factor, const Operand<S>& a, const Operand<S>& b, const DenseSpan<S>& c) {
  if (c.empty()) return;
  if (b.rows() == 0 || (b.isPlain() && b.columns() == 1)) {
    if (update == Update::kAssign) setZero(c);
    if (b.rows() > 0) addProduct(factor, a, b.stored.column(0), c.column(0));
    return;
  }
  if (b.isPlain()) return multiplyPlain(update, factor, a, b.stored, c);
  if (b.rows() * b.columns() > kStackEntries) return multiplyPlain<S>(update, factor, a, Dense<S>::copyOf(b), c);
  double re[kStackEntries];
  double im[kStackEntries];
  const DenseSpan<S> formed({re, im, kStackEntries}, b.rows(), b.columns());
  copy(b, formed);
  multiplyPlain(update, factor, a, formed, c);
}

template <Scalar S>
Dense<S> newProduct(const Operand<S>& a, const Operand<S>& b) {
  Dense<S> c(a.rows(), b.columns());
  multiply(a, b, c);
  return c;
}

}  // namespace

template <Scalar S>
void multiply(OperandOf<S> a, OperandOf<S> b, DenseSpan<S> c) {
  updateByProduct(Update::kAssign, S{1}, a, b, c);
}

template <Scalar S>
void addProduct(std::type_identity_t<S> factor, OperandOf<S> a, OperandOf<S> b, DenseSpan<S> c) {
  updateByProduct(Update::kAdd, factor, a, b, c);
}

Dense<double> product(const Operand<double>& a, const Operand<double>& b) { return newProduct(a, b); }
Dense<Complex> product(const Operand<Complex>& a, const Operand<Complex>& b) { return newProduct(a, b); }

template <Scalar S>
void multiply(OperandOf<S> a, View<S> x, Span<S> y) {
  setZero(y);
  addProduct(S{1}, a, x, y);
}

template <Scalar S>
void addProduct(std::type_identity_t<S> factor, OperandOf<S> a, View<S> x, Span<S> y) {
  const auto add = [&](const Operand<S>& part, View<S> in, Span<S> out) {
    spend(static_cast<double>(part.rows() * part.columns()));
    dispatch([&]<Level L>() { ProductKernels<L, S>::addVectorProduct(factor, part, in, out); });
  };
  if (a.rows() * a.columns() <= kStretch) return add(a, x, y);
  // The kernel takes stored columns four at a time, so the pieces give the bits of the whole.
  const Index width = roundUp(ceilDivide(kStretch, a.stored.rows()), 4);
  for (Index first = 0; first < a.stored.columns(); first += width) {
    const Index count = std::min(width, a.stored.columns() - first);
    if (a.isPlain()) {
      add(a.block(0, first, a.rows(), count), x.slice(first, count), y);
    } else {
      add(a.block(first, 0, count, a.columns()), x, y.slice(first, count));
    }
  }
}

template void multiply<double>(OperandOf<double>, OperandOf<double>, DenseSpan<double>);
template void multiply<Complex>(OperandOf<Complex>, OperandOf<Complex>, DenseSpan<Complex>);
template void addProduct<double>(double, OperandOf<double>, OperandOf<double>, DenseSpan<double>);
template void addProduct<Complex>(Complex, OperandOf<Complex>, OperandOf<Complex>, DenseSpan<Complex>);
template void multiply<double>(OperandOf<double>, View<double>, Span<double>);
template void multiply<Complex>(OperandOf<Complex>, View<Complex>, Span<Complex>);
template void addProduct<double>(double, OperandOf<double>, View<double>, Span<double>);
template void addProduct<Complex>(Complex, OperandOf<Complex>, View<Complex>, Span<Complex>);

}  // namespace structsolve
