// Each round takes a step of the power method on what is left of the displacement, and removes the direction found.
// That direction lies in the row space, so the rank falls by one.
#include "displacement/sampling.h"

#include <algorithm>
#include <vector>

#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve::displacement {
namespace {

// What is left is noise once it is within this factor of the rounding error of one product.
constexpr double kNoiseMargin = 16;

template <Scalar S>
class Remainder {
 public:
  Remainder(const Operator<S>& a, const DisplacementOperator& left, const DisplacementOperator& right)
      : a_(a), left_(left), right_(right) {}

  Index rank() const { return std::ssize(g_); }

  // The adjoint is −(right*·A* − A*·left*).
  Buffer<S> times(bool adjoint, View<S> x) const {
    const DisplacementOperator& before = adjoint ? left_ : right_;
    const DisplacementOperator& after = adjoint ? right_ : left_;
    const Buffer<S> moved(before.size);
    const Buffer<S> product(after.size);
    Buffer<S> result(after.size);
    const auto multiply = adjoint ? &Operator<S>::applyAdjoint : &Operator<S>::apply;
    (a_.*multiply)(x, product);
    applyOperator<S>(after, adjoint, product, result);
    applyOperator<S>(before, adjoint, x, moved);
    (a_.*multiply)(moved, product);
    combine<S>(adjoint ? -1 : 1, result, adjoint ? 1 : -1, product, result);
    for (Index c = 0; c < rank(); ++c) {
      addMultiple<S>(-dot<S>((adjoint ? g_ : h_)[c], x), (adjoint ? h_ : g_)[c], result);
    }
    return result;
  }

  // The rounding error of a product with a unit vector, seen as a failure to be linear.
  double noise() const {
    const Buffer<S> x = randomVector<S>(right_.size, 0);
    const Buffer<S> once = times(false, x);
    scale<S>(3, x, x);
    addMultiple<S>(-1.0 / 3, times(false, x), once);
    const double least = kEpsilon / 2 * a_.norm() * (left_.normBound() + right_.normBound());
    return std::max(least, 3 * norm2<S>(once) / norm2<S>(x));
  }

  void remove(Buffer<S> g, Buffer<S> h) {
    g_.push_back(std::move(g));
    h_.push_back(std::move(h));
  }

  LowRank<S> removed() const {
    auto result = LowRank<S>::zeros(left_.size, right_.size, rank());
    for (Index c = 0; c < rank(); ++c) {
      copy<S>(g_[c], result.g.column(c));
      copy<S>(h_[c], result.h.column(c));
    }
    return result;
  }

 private:
  const Operator<S>& a_;
  const DisplacementOperator& left_;
  const DisplacementOperator& right_;
  std::vector<Buffer<S>> g_;
  std::vector<Buffer<S>> h_;
};

template <Scalar S>
Buffer<S> unitVector(Buffer<S> x) {
  normalizeExponent<S>(x);
  const double length = norm2<S>(x);
  if (length > 0) scale<S>(1 / length, x, x);
  return x;
}

}  // namespace

template <Scalar S>
std::optional<LowRank<S>> sampleDisplacement(const Operator<S>& a, const DisplacementOperator& left,
                                             const DisplacementOperator& right, Index mostRank) {
  Remainder<S> remainder(a, left, right);
  if (a.rows() == 0 || a.columns() == 0) return remainder.removed();
  const double negligible = kNoiseMargin * remainder.noise();
  while (true) {
    checkpoint();
    const Buffer<S> sample = unitVector(remainder.times(false, randomVector<S>(a.columns(), remainder.rank() + 1)));
    Buffer<S> h = unitVector(remainder.times(true, sample));
    Buffer<S> g = remainder.times(false, h);
    if (!(norm2<S>(g) > negligible)) return withoutRedundancy(remainder.removed());
    if (remainder.rank() == mostRank) return std::nullopt;
    remainder.remove(std::move(g), std::move(h));
  }
}

template std::optional<LowRank<double>> sampleDisplacement(const Operator<double>&, const DisplacementOperator&,
                                                           const DisplacementOperator&, Index);
template std::optional<LowRank<Complex>> sampleDisplacement(const Operator<Complex>&, const DisplacementOperator&,
                                                            const DisplacementOperator&, Index);

}  // namespace structsolve::displacement
