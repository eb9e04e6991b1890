#include "toeplitz/hankel.h"

#include "runtime/vector_ops.h"
#include "solve/forwarding.h"
#include "solve/least_squares/factors.h"
#include "solve/precise_product.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

template <Scalar S>
Buffer<S> antidiagonalsOf(View<S> column, View<S> lastRow) {
  if (column.empty() || lastRow.empty()) return Buffer<S>::zeros(column.size() + lastRow.size());
  Buffer<S> entries(column.size() + lastRow.size() - 1);
  copy(column, entries);
  copy(lastRow.from(1), entries.from(column.size()));
  return entries;
}

template <Scalar S>
Buffer<S> reversedCopy(View<S> x) {
  Buffer<S> result(x.size());
  reverse(x, result);
  return result;
}

// J is ⌊n/2⌋ exchanges.
template <Scalar S>
Determinant<S> withSignOfReversal(Determinant<S> determinant, Index size) {
  if (determinant && size / 2 % 2 == 1) determinant->multiply(S{-1});
  return determinant;
}

// H⁻¹ = J·T⁻¹
template <Scalar S>
class ReversedFactors final : public ForwardingFactors<S> {
  using ForwardingFactors<S>::factors_;

 public:
  ReversedFactors(FactorizationPtr<S> factors, Index size) : ForwardingFactors<S>(std::move(factors)), size_(size) {}

  void solve(View<S> b, Span<S> x) const override {
    factors_->solve(b, x);
    reverse(x, x);
  }

  void solveAdjoint(View<S> b, Span<S> x) const override { factors_->solveAdjoint(reversedCopy(b), x); }

  void solveMany(std::span<System<S>> systems) const override {
    for (const System<S>& system : systems) {
      if (system.guessed) reverse(system.x, system.x);
    }
    finishingAlways([&] { factors_->solveMany(systems); },
                    [&] {
                      for (const System<S>& system : systems) reverse(system.x, system.x);
                    });
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    return withSignOfReversal(factors_->logDeterminant(), size_);
  }

 private:
  Index size_;
};

}  // namespace

template <Scalar S>
Hankel<S>::Hankel(View<S> column, View<S> lastRow)
    : Matrix<S>(column.size(), lastRow.size()),
      reversed_(column.size(), lastRow.size(), antidiagonalsOf(column, lastRow)) {
  this->exponent_ = reversed_.exponent();
}

template <Scalar S>
Hankel<S>::Hankel(View<S> column, Arguments& rest) : Hankel(column, rest.vector<S>()) {}

template <Scalar S>
Hankel<S>::Hankel(Arguments& in) : Hankel(in.vector<S>(), in) {}

template <Scalar S>
void Hankel<S>::apply(View<S> x, Span<S> y) const {
  reversed_.apply(reversedCopy(x), y);
}

template <Scalar S>
void Hankel<S>::applyAdjoint(View<S> x, Span<S> y) const {
  reversed_.applyAdjoint(x, y);
  reverse(y, y);
}

template <Scalar S>
Method<S> Hankel<S>::method(const Rung& rung) const {
  if (auto own = Registry<S, Method<S>>::own(*this, rung)) return std::move(*own);
  Method<S> method = reversed_.method(rung);
  method.factor = [this, factor = std::move(method.factor)] { return fromReversed(factor()); };
  return method;
}

template <Scalar S>
LeastSquaresMethod<S> Hankel<S>::leastSquaresMethod(const Rung& rung) const {
  if (!rung.inner.empty()) return Matrix<S>::leastSquaresMethod(rung);
  return reversed_.leastSquaresMethod(rung).adapted(
      [this](LeastSquaresPtr<S> factors) { return withReversedUnknowns<S>(reversed_, std::move(factors)); });
}

template <Scalar S>
Determinant<S> Hankel<S>::determinant(const Rung& rung) const {
  return withSignOfReversal(reversed_.determinant(rung), this->columns());
}

template <Scalar S>
FactorizationPtr<S> Hankel<S>::restore(Arguments& state) const {
  return fromReversed(reversed_.restore(state));
}

template <Scalar S>
PreciseProduct<S> Hankel<S>::preciseProduct(int bits) const {
  return withReversedColumns(reversed_.preciseProduct(bits));
}

template <Scalar S>
std::optional<Scaling> Hankel<S>::findScaling(Aim aim) const {
  auto scaling = reversed_.findScaling(aim);
  if (!scaling || scaling->columns.empty()) return scaling;
  const Index n = this->columns();
  scaling->columns = Weights(Buffer<double>::tabulate(n, [&](Index j) { return scaling->columns[n - 1 - j]; }));
  return scaling;
}

template <Scalar S>
FactorizationPtr<S> Hankel<S>::fromReversed(FactorizationPtr<S> factors) const {
  return reverseUnknowns(std::move(factors), this->columns());
}

template <Scalar S>
FactorizationPtr<S> reverseUnknowns(FactorizationPtr<S> factors, Index size) {
  return std::make_unique<ReversedFactors<S>>(std::move(factors), size);
}

template FactorizationPtr<double> reverseUnknowns(FactorizationPtr<double>, Index);
template FactorizationPtr<Complex> reverseUnknowns(FactorizationPtr<Complex>, Index);
template class Hankel<double>;
template class Hankel<Complex>;

namespace {
const StructureEntry<Hankel> hankelEntry{"hankel"};
}

}  // namespace structsolve
