// A circulant's inverse as a preconditioner, whatever the structure that the circulant is near.
#pragma once

#include "dense/dense.h"
#include "fft/convolution.h"
#include "solve/operator.h"

namespace structsolve {

// A Filter has filter(form, x, y) and bytes().
template <Scalar S, class Filter>
class FilterFactors final : public Factorization<S> {
 public:
  explicit FilterFactors(Filter filter) : filter_(std::move(filter)) {}

  void solve(View<S> b, Span<S> x) const override { filter_.filter(Form::kPlain, b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { filter_.filter(Form::kAdjoint, b, x); }
  double bytes() const override { return filter_.bytes(); }

 private:
  Filter filter_;
};

// The filter of one level: the leading block of the (skew-)circulant with this spectrum.
template <Scalar S>
struct SymbolFilter {
  void filter(Form form, View<S> x, Span<S> y) const { plan->filter(symbol, form == Form::kAdjoint, x, y, 0); }
  double bytes() const { return symbol.bytes(); }

  std::shared_ptr<const Convolution<S>> plan;
  Buffer<Complex> symbol;
};

template <Scalar S, class Filter>
FactorizationPtr<S> filterFactors(Filter filter) {
  return std::make_unique<FilterFactors<S, Filter>>(std::move(filter));
}

}  // namespace structsolve
