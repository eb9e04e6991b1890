#include "displacement/toeplitz_like.h"

#include <algorithm>

#include "runtime/vector_ops.h"
#include "solve/precise_product.h"
#include "solve/registry.h"
#include "toeplitz/toeplitz.h"

namespace structsolve {

template <Scalar S>
ToeplitzLike<S>::ToeplitzLike(LowRank<S> factors)
    : displacement::Generated<S>(factors.g.rows(), factors.h.rows()), factors_(std::move(factors)) {
  this->exponent_ = displacement::normalize(factors_);
}

// Z₁·A − A·Z₋₁ = (Z₁·A·Z₋₁ᵀ − A)·Z₋₁, and the corners of the two shifts bring in the last row and column of A.
template <Scalar S>
displacement::Generator<S> ToeplitzLike<S>::generator() const {
  using displacement::DisplacementOperator;
  const Index m = this->rows();
  const Index n = this->columns();
  const Index r = rank();
  displacement::Generator<S> result{DisplacementOperator::shift(m, 1), DisplacementOperator::shift(n, -1),
                                    factors_.extended(2)};
  if (m == 0 || n == 0) return result;
  const auto& [g, h] = result.factors;
  scale<S>(-1.0, g.entries(), g.entries());
  for (Index c = 0; c < r; ++c) applyOperator<S>(result.right, true, factors_.h.column(c), h.column(c));
  const Buffer<S> lastColumn(m);
  h(n - 1, r) = 1;
  apply(h.column(r), lastColumn);
  applyOperator<S>(result.left, false, lastColumn, g.column(r));
  const auto lastUnit = Buffer<S>::zeros(m);
  lastUnit[m - 1] = 1;
  applyAdjoint(lastUnit, h.column(r + 1));
  h(n - 1, r + 1) = 0;
  g(0, r + 1) = 1;
  return result;
}

template <Scalar S>
void ToeplitzLike<S>::multiply(bool adjoint, View<S> x, Span<S> y) const {
  if (x.empty() || y.empty()) return setZero(y);
  spectra_.get([&] { return hss::GeneratorBlock<S>(g(), h(), 0); }).multiply(adjoint, x, y);
}

template <Scalar S>
double ToeplitzLike<S>::bytes() const {
  return factors_.bytes() + bytesOf<S>(5 * static_cast<double>(std::max(this->rows(), this->columns()) * rank()));
}

template <Scalar S>
PreciseProduct<S> ToeplitzLike<S>::preciseProduct(int /*bits*/) const {
  return [this](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
    const auto zeros = Buffer<S>::zeros(std::min(this->rows(), this->columns()));
    for (Index c = 0; c < rank(); ++c) {
      // The terms may be far larger than their sum, so they get every bit there is.
      const Toeplitz<S> inner((adjoint ? g() : h()).column(c), zeros);
      const Toeplitz<S> outer((adjoint ? h() : g()).column(c), zeros);
      const ExtendedBuffer<S> middle(zeros.size());
      inner.preciseProduct(kMaxExtraBits)(true, x, middle);
      addExtendedProduct<S>(outer.preciseProduct(kMaxExtraBits), false,
                            timesPowerOfTwo(1.0, inner.exponent() + outer.exponent()), middle, sum);
    }
  };
}

// Entry (i, j) of g·h* is repeated down its diagonal, n − i times when i ≥ j.
template <Scalar S>
void addDiagonalSums(double weight, View<S> g, View<S> h, Span<S> sums) {
  const Index n = g.size();
  const Buffer<S> term(n);
  convolve<S>(Buffer<S>::tabulate(n, [&](Index i) { return g[i] * static_cast<double>(n - i); }),
              Buffer<S>::tabulate(n, [&](Index i) { return conj(h[n - 1 - i]); }), term, n - 1);
  addMultiple<S>(weight, term, sums);
}

template void addDiagonalSums(double, View<double>, View<double>, Span<double>);
template void addDiagonalSums(double, View<Complex>, View<Complex>, Span<Complex>);
template class ToeplitzLike<double>;
template class ToeplitzLike<Complex>;

namespace {
const StructureEntry<ToeplitzLike> toeplitzLikeEntry{"toeplitz-like"};
}

}  // namespace structsolve
