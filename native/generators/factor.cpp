#include "generators/factor.h"

#include "dense/product.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/condition.h"

namespace structsolve::generators {
namespace {

template <Scalar S>
class ProductFactorization final : public Factorization<S> {
 public:
  ProductFactorization(Factor<S> product, std::optional<LogDeterminant<S>> determinant)
      : product_(std::move(product)), determinant_(determinant) {}

  void solve(View<S> b, Span<S> x) const override { copy<S>(product_.apply({.inverse = true}, b), x); }
  void solveAdjoint(View<S> b, Span<S> x) const override {
    copy<S>(product_.apply({.inverse = true, .adjoint = true}, b), x);
  }
  std::optional<LogDeterminant<S>> logDeterminant() const override { return determinant_; }
  double bytes() const override { return product_.bytes; }

 private:
  Factor<S> product_;
  std::optional<LogDeterminant<S>> determinant_;
};

template <Scalar S>
Factor<S> mirrorOf(const Factor<S>& factor, Form form) {
  const auto apply = [factor, form](Action action, View<S> x) {
    action.adjoint = !action.adjoint;
    if (!kIsComplex<S> || form == Form::kAdjoint) return factor.apply(action, x);
    const auto conjugated = Buffer<S>::copyOf(x);
    conjugate<S>(conjugated);
    Buffer<S> y = factor.apply(action, conjugated);
    conjugate<S>(y);
    return y;
  };
  return {factor.columns, factor.rows, 0, apply, [factor, form] { return Dense<S>::copyOf({denseOf(factor), form}); }};
}

}  // namespace

template <Scalar S>
Dense<S> denseOf(const Factor<S>& factor) {
  if (factor.entries) return factor.entries();
  Dense<S> result(factor.rows, factor.columns);
  const auto unit = Buffer<S>::zeros(factor.columns);
  for (Index j = 0; j < factor.columns; ++j) {
    checkpoint();
    unit[j] = 1;
    copy<S>(factor.apply({}, unit), result.column(j));
    unit[j] = 0;
  }
  return result;
}

template <Scalar S>
Factor<S> adjointOf(const Factor<S>& factor) {
  return mirrorOf(factor, Form::kAdjoint);
}

template <Scalar S>
Factor<S> transposeOf(const Factor<S>& factor) {
  return mirrorOf(factor, Form::kTransposed);
}

template <Scalar S>
Factor<S> inverseOf(const Factor<S>& factor) {
  return {factor.columns, factor.rows, factor.bytes,
          [apply = factor.apply](Action action, View<S> x) { return apply({!action.inverse, action.adjoint}, x); }};
}

template <Scalar S>
Factor<S> productOf(std::vector<Factor<S>> factors) {
  Factor<S> product{factors.front().rows, factors.back().columns};
  for (const Factor<S>& factor : factors) product.bytes += factor.bytes;
  product.apply = [factors = std::move(factors)](Action action, View<S> x) {
    const bool leftFirst = action.inverse != action.adjoint;
    Buffer<S> y;
    for (std::size_t k = 0; k < factors.size(); ++k) {
      y = factors[leftFirst ? k : factors.size() - 1 - k].apply(action, x);
      x = y;
    }
    return y;
  };
  return product;
}

template <Scalar S>
Factor<S> directSum(const Factor<S>& first, const Factor<S>& second) {
  const Index size = first.rows + second.rows;
  return {size, size, first.bytes + second.bytes, [first, second](Action action, View<S> x) {
            Buffer<S> y(x.size());
            copy<S>(first.apply(action, x.first(first.rows)), y.first(first.rows));
            copy<S>(second.apply(action, x.from(first.rows)), y.from(first.rows));
            return y;
          }};
}

template <Scalar S>
Factor<S> multipleOfIdentity(Index size, S value) {
  return {size, size, 0, [value](Action action, View<S> x) {
            const S entry = action.adjoint ? conj(value) : value;
            Buffer<S> y(x.size());
            scale<S>(action.inverse ? S(1) / entry : entry, x, y);
            return y;
          }};
}

template <Scalar S>
Factor<S> exchangeMatrix(Index size) {
  return {size, size, 0, [](Action, View<S> x) {
            Buffer<S> y(x.size());
            reverse<S>(x, y);
            return y;
          }};
}

Factor<Complex> widened(const Factor<double>& factor) {
  return {factor.rows, factor.columns, factor.bytes, [apply = factor.apply](Action action, View<Complex> x) {
            const Buffer<double> re = apply(action, x.realPart());
            const Buffer<double> im = apply(action, x.imagPart());
            return Buffer<Complex>::copyOf({re.re(), im.re(), re.size()});
          }};
}

template <Scalar S>
Factor<S> orthonormalFactor(Dense<S> q) {
  const auto held = std::make_shared<const Dense<S>>(std::move(q));
  const auto apply = [held](Action action, View<S> x) {
    const Operand<S> operand(*held, action.inverse != action.adjoint ? Form::kAdjoint : Form::kPlain);
    Buffer<S> y(operand.rows());
    multiply<S>(operand, x, y);
    return y;
  };
  return {held->rows(), held->columns(), held->bytes(), apply, [held] { return Dense<S>::copyOf(*held); }};
}

template <Scalar S>
FactorizationPtr<S> factorizationOf(Factor<S> product, std::optional<LogDeterminant<S>> determinant) {
  return std::make_unique<ProductFactorization<S>>(std::move(product), determinant);
}

template <Scalar S>
double probeFactors(const Operator<S>& a, const Factor<S>& product) {
  const Buffer<S> x = probeVector<S>(a.columns());
  return probeError<S>(a, x, product.apply({}, x));
}

template <Scalar S>
double probeInverse(const Operator<S>& a, const Factor<S>& inverse, double tolerance) {
  const Buffer<S> b = probeVector<S>(a.rows());
  const Buffer<S> x = inverse.apply({}, b);
  const double gain = b.empty() ? 0 : a.norm() * norm2<S>(x) / norm2<S>(b);
  const double error = probeError<S>(a, x, b);
  // A huge X·x makes any residual look small.
  if (gain > kSingularCondition && error <= tolerance)
    fail(Code::kSingular, "the matrix is singular to working precision, so it has no inverse");
  return error;
}

#define STRUCTSOLVE_INSTANTIATE(S)                                                           \
  template Dense<S> denseOf(const Factor<S>&);                                               \
  template Factor<S> adjointOf(const Factor<S>&);                                            \
  template Factor<S> transposeOf(const Factor<S>&);                                          \
  template Factor<S> inverseOf(const Factor<S>&);                                            \
  template Factor<S> productOf(std::vector<Factor<S>>);                                      \
  template Factor<S> directSum(const Factor<S>&, const Factor<S>&);                          \
  template Factor<S> multipleOfIdentity(Index, S);                                           \
  template Factor<S> exchangeMatrix(Index);                                                  \
  template Factor<S> orthonormalFactor(Dense<S>);                                            \
  template FactorizationPtr<S> factorizationOf(Factor<S>, std::optional<LogDeterminant<S>>); \
  template double probeFactors(const Operator<S>&, const Factor<S>&);                        \
  template double probeInverse(const Operator<S>&, const Factor<S>&, double);
STRUCTSOLVE_INSTANTIATE(double)
STRUCTSOLVE_INSTANTIATE(Complex)

}  // namespace structsolve::generators
