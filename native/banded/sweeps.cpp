#include "banded/sweeps.h"

#include <algorithm>

#include "dense/lu.h"
#include "runtime/powers.h"

namespace structsolve {

template <Scalar S>
BandSweeps<S>::BandSweeps(const ConstantFactors<S>& factors)
    : block_(factors.lower.block), before_(factors.lower.lower * block_), after_(factors.upper.upper * block_) {
  const Index m = block_;
  const Index order = std::max({before_, after_, Index{1}});
  if (m == 1 && order <= kMaxNarrowOrder) before_ = after_ = order <= 2 ? order : kMaxNarrowOrder;
  const Lu<S> lowerPivot(factors.lower.blockAt(0));
  const Lu<S> upperPivot(factors.upper.blockAt(0));
  lowerPivot.multiplyDeterminant(blockDeterminant_);
  upperPivot.multiplyDeterminant(blockDeterminant_);

  const auto blockRow = [&](const Stencil<S>& stencil, Index firstBlock, Index width) {
    return Dense<S>::tabulate(m, width, [&](Index a, Index j) { return stencil.at(firstBlock + j / m, a, j % m); });
  };
  const Dense<S> lower = blockRow(factors.lower, -before_ / m, before_);
  const Dense<S> upper = blockRow(factors.upper, 1, after_);
  const Dense<S> inverse = lowerPivot.inverse();
  for (Index j = 0; j < before_; j += m) lowerPivot.divide(lower.columnRange(j, m));
  upperPivot.solve(inverse);
  if (after_ > 0) upperPivot.solve(upper);
  for (const Dense<S>* part : {&lower, &inverse, &upper}) {
    for (Index a = 0; a < m; ++a) {
      for (Index j = 0; j < part->columns(); ++j) coefficients_.push_back((*part)(a, j));
    }
  }
}

template <Scalar S>
void BandSweeps<S>::run(std::span<const Stretch<S>> stretches, Span<double> scratch, Upcoming<S> ahead) const {
  const S* lower = coefficients_.data();
  const S* inverse = lower + block_ * before_;
  const Substitution<S> factors{block_, before_, after_, lower, inverse, inverse + block_ * block_};
  dispatch([&]<Level L>() { SubstitutionKernels<L, S>::sweep(factors, stretches, ahead, scratch.re()); });
}

template <Scalar S>
LogDeterminant<S> BandSweeps<S>::determinant(Index size) const {
  const Index count = size / block_;
  LogDeterminant<S> result;
  result.multiplyByLog(signPower(blockDeterminant_.sign(), count),
                       static_cast<double>(count) * blockDeterminant_.logAbs());
  return result;
}

template class BandSweeps<double>;
template class BandSweeps<Complex>;

}  // namespace structsolve
