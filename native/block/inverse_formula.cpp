#include "block/inverse_formula.h"

namespace structsolve {
namespace {

// The block lower triangular matrix with blocks [P₁ P₂].
template <Scalar S>
std::shared_ptr<const BlockConvolution<S>> triangleOf(Dense<S> pair) {
  const Index size = pair.columns() / 2;
  const Index count = pair.rows() / size;
  return std::make_shared<const BlockConvolution<S>>(std::move(pair), BlockShape{size, 2 * size, count, count}, 0);
}

template <Scalar S>
class BlockInverseFormula final : public Factorization<S> {
 public:
  BlockInverseFormula(Dense<S> left, Dense<S> right, std::optional<LogDeterminant<S>> determinant)
      : left_(triangleOf(std::move(left))),
        right_(right.empty() ? left_ : triangleOf(std::move(right))),
        determinant_(determinant) {}

  void solve(View<S> b, Span<S> x) const override { apply(*left_, *right_, b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { apply(*right_, *left_, b, x); }
  std::optional<LogDeterminant<S>> logDeterminant() const override { return determinant_; }
  double bytes() const override { return left_->bytes() + (right_ == left_ ? 0 : right_->bytes()); }

  void store(Results& out) const override {
    out.vector<S>(Dense<S>::copyOf(left_->coefficients()).entries());
    out.number(right_ == left_ ? 0 : 1);
    if (right_ != left_) out.vector<S>(Dense<S>::copyOf(right_->coefficients()).entries());
  }

 private:
  static void apply(const BlockConvolution<S>& outer, const BlockConvolution<S>& inner, View<S> b, Span<S> x) {
    const Index size = outer.shape().height;
    const Buffer<S> middle(2 * b.size());
    inner.applyAdjoint(b, middle);
    for (Index start = size; start < middle.size(); start += 2 * size) {
      for (Index i = start; i < start + size; ++i) middle[i] = -middle[i];
    }
    outer.apply(middle, x);
  }

  std::shared_ptr<const BlockConvolution<S>> left_;
  std::shared_ptr<const BlockConvolution<S>> right_;
  std::optional<LogDeterminant<S>> determinant_;
};

}  // namespace

template <Scalar S>
FactorizationPtr<S> blockInverseFormula(Dense<S> left, Dense<S> right, std::optional<LogDeterminant<S>> determinant) {
  return std::make_unique<BlockInverseFormula<S>>(std::move(left), std::move(right), determinant);
}

template FactorizationPtr<double> blockInverseFormula(Dense<double>, Dense<double>,
                                                      std::optional<LogDeterminant<double>>);
template FactorizationPtr<Complex> blockInverseFormula(Dense<Complex>, Dense<Complex>,
                                                       std::optional<LogDeterminant<Complex>>);

}  // namespace structsolve
