#include "hss/compression.h"

#include <algorithm>

#include "dense/product.h"
#include "dense/qr.h"
#include "dense/spectral.h"

namespace structsolve::hss {

template <Scalar S>
LowRank<S> compress(DenseView<S> g, DenseView<S> h, double cut, Index mostRank) {
  if (g.empty() || h.empty()) return LowRank<S>::zeros(g.rows(), h.rows(), 0);
  const Qr<S> left(Dense<S>::copyOf(g));
  const Qr<S> right(Dense<S>::copyOf(h));
  const Svd<S> core = svd<S>(product(left.r(), right.r().adjoint()));
  Index rank = 0;
  while (rank < std::min(core.values.size(), mostRank) && core.values[rank] > cut * core.values[0]) ++rank;
  auto result = LowRank<S>::zeros(g.rows(), h.rows(), rank);
  for (Index c = 0; c < rank; ++c) {
    copy<S>(core.u.column(c), result.g.column(c));
    scale<S>(core.values[c], core.v.column(c), result.h.column(c).first(core.v.rows()));
  }
  left.applyQ(result.g);
  right.applyQ(result.h);
  return result;
}

template LowRank<double> compress(DenseView<double>, DenseView<double>, double, Index);
template LowRank<Complex> compress(DenseView<Complex>, DenseView<Complex>, double, Index);

}  // namespace structsolve::hss
