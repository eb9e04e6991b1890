#include "dense/cholesky.h"

#include "dense/product.h"
#include "dense/triangular.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Up to this order the factorization runs in scalars.
constexpr Index kScalarOrder = 8;
// Up to this order a symmetric update computes both triangles.
constexpr Index kFullUpdateOrder = 64;

template <Scalar S>
Index factorSmall(DenseSpan<S> a) {
  for (Index k = 0; k < a.rows(); ++k) {
    const double pivot = real(S(a(k, k)));
    if (!(pivot > 0)) return k + 1;
    const double root = std::sqrt(pivot);
    a(k, k) = S{root};
    for (Index i = k + 1; i < a.rows(); ++i) a(i, k) = a(i, k) / root;
    for (Index j = k + 1; j < a.rows(); ++j) {
      for (Index i = j; i < a.rows(); ++i) a(i, j) -= a(i, k) * conj(S(a(j, k)));
    }
  }
  return 0;
}

// a −= l·l*, at least in the lower triangle.
template <Scalar S>
void subtractGram(DenseView<S> l, DenseSpan<S> a) {
  if (a.rows() <= kFullUpdateOrder) return addProduct(S{-1}, l, l.adjoint(), a);
  const Index head = roundUp(a.rows() / 2, kMaxLanes);
  const Index rest = a.rows() - head;
  subtractGram(l.rowRange(0, head), a.block(0, 0, head, head));
  addProduct(S{-1}, l.rowRange(head, rest), l.rowRange(0, head).adjoint(), a.block(head, 0, rest, head));
  subtractGram(l.rowRange(head, rest), a.block(head, head, rest, rest));
}

template <Scalar S>
Index factorLower(DenseSpan<S> a) {
  if (a.rows() <= kScalarOrder) return factorSmall(a);
  const Index head = roundUp(a.rows() / 2, kScalarOrder);
  const Index rest = a.rows() - head;
  if (const Index failed = factorLower(a.block(0, 0, head, head))) return failed;
  divideByTriangular(Triangle::kLower, a.block(0, 0, head, head).adjoint(), a.block(head, 0, rest, head));
  subtractGram<S>(a.block(head, 0, rest, head), a.block(head, head, rest, rest));
  const Index failed = factorLower(a.block(head, head, rest, rest));
  return failed == 0 ? 0 : head + failed;
}

}  // namespace

template <Scalar S>
Index factorCholesky(DenseSpan<S> a) {
  const Index failed = factorLower(a);
  for (Index j = 1; j < a.columns(); ++j) setZero(a.column(j).first(j));
  return failed;
}

template Index factorCholesky(DenseSpan<double>);
template Index factorCholesky(DenseSpan<Complex>);

}  // namespace structsolve
