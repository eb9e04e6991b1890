#include "solve/algebra.h"

#include "solve/forwarding.h"

namespace structsolve {
namespace {

template <Scalar S>
class BorrowedFactors final : public Factorization<S> {
 public:
  BorrowedFactors(const Factorization<S>& factors, std::shared_ptr<const void> owner)
      : factors_(factors), owner_(std::move(owner)) {}

  void solve(View<S> b, Span<S> x) const override { factors_.solve(b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { factors_.solveAdjoint(b, x); }
  void solveMany(std::span<System<S>> systems) const override { factors_.solveMany(systems); }
  double bytes() const override { return 0; }
  double inverseBound() const override { return factors_.inverseBound(); }

 private:
  const Factorization<S>& factors_;
  std::shared_ptr<const void> owner_;
};

template <Scalar S>
class AdjointFactors final : public ForwardingFactors<S> {
 public:
  using ForwardingFactors<S>::ForwardingFactors;

  void solve(View<S> b, Span<S> x) const override { this->factors_->solveAdjoint(b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { this->factors_->solve(b, x); }
  void solveMany(std::span<System<S>> systems) const override { Factorization<S>::solveMany(systems); }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    auto determinant = this->factors_->logDeterminant();
    if (determinant) determinant->conjugate();
    return determinant;
  }
};

class ComplexFactors final : public Factorization<Complex> {
 public:
  explicit ComplexFactors(FactorizationPtr<double> factors) : factors_(std::move(factors)) {}

  void solve(View<Complex> b, Span<Complex> x) const override { solveParts(false, b, x); }
  void solveAdjoint(View<Complex> b, Span<Complex> x) const override { solveParts(true, b, x); }
  double bytes() const override { return factors_->bytes(); }

 private:
  void solveParts(bool adjoint, View<Complex> b, Span<Complex> x) const {
    solveBy<double>(*factors_, adjoint, b.realPart(), x.realPart());
    solveBy<double>(*factors_, adjoint, b.imagPart(), x.imagPart());
  }

  FactorizationPtr<double> factors_;
};

template <Scalar S>
class RenumberedFactors final : public Factorization<S> {
 public:
  RenumberedFactors(FactorizationPtr<S> factors, Index size, Positions positions)
      : factors_(std::move(factors)), size_(size), positions_(std::move(positions)) {}

  void solve(View<S> b, Span<S> x) const override { solveWhole(false, b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { solveWhole(true, b, x); }
  std::optional<LogDeterminant<S>> logDeterminant() const override { return factors_->logDeterminant(); }
  double bytes() const override {
    return factors_->bytes() + static_cast<double>(positions_.size() * sizeof(std::int32_t));
  }

 private:
  void solveWhole(bool adjoint, View<S> b, Span<S> x) const {
    const auto padded = Buffer<S>::zeros(size_ > b.size() ? size_ : 0);
    const Span<S> side = padded.empty() ? x : Span<S>(padded);
    const Buffer<S> solution(size_);
    forIndices(b.size(), [&](Index i) { side[positions_[i]] = b[i]; });
    solveBy<S>(*factors_, adjoint, side, solution);
    forIndices(b.size(), [&](Index i) { x[i] = solution[positions_[i]]; });
  }

  FactorizationPtr<S> factors_;
  Index size_;
  Positions positions_;
};

}  // namespace

template <Scalar S>
FactorizationPtr<S> borrowed(const Factorization<S>& factors, std::shared_ptr<const void> owner) {
  return std::make_unique<BorrowedFactors<S>>(factors, std::move(owner));
}

template <Scalar S>
FactorizationPtr<S> adjointFactors(FactorizationPtr<S> factors) {
  return std::make_unique<AdjointFactors<S>>(std::move(factors));
}

FactorizationPtr<Complex> complexFactors(FactorizationPtr<double> factors) {
  return std::make_unique<ComplexFactors>(std::move(factors));
}

template <Scalar S>
FactorizationPtr<S> renumbered(FactorizationPtr<S> factors, Index size, Positions positions) {
  if (size > INT32_MAX) fail(Code::kTooLarge, "the method would need ", size, " unknowns, and takes at most 2³¹");
  return std::make_unique<RenumberedFactors<S>>(std::move(factors), size, std::move(positions));
}

template FactorizationPtr<double> borrowed(const Factorization<double>&, std::shared_ptr<const void>);
template FactorizationPtr<Complex> borrowed(const Factorization<Complex>&, std::shared_ptr<const void>);
template FactorizationPtr<double> adjointFactors(FactorizationPtr<double>);
template FactorizationPtr<Complex> adjointFactors(FactorizationPtr<Complex>);
template FactorizationPtr<double> renumbered(FactorizationPtr<double>, Index, Positions);
template FactorizationPtr<Complex> renumbered(FactorizationPtr<Complex>, Index, Positions);

}  // namespace structsolve
