// The methods "hss", for any matrix with a generator, and "block-lu", for a Toeplitz-like one. Two shifts by one place
// have a kernel that depends on no data, and faster factors for it.
#include "displacement/corners.h"
#include "displacement/hierarchical.h"
#include "displacement/toeplitz_like.h"
#include "hss/block_lu.h"
#include "hss/hss.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"
#include "toeplitz/hankel.h"

namespace structsolve::displacement {
namespace {

bool isPlainShift(const DisplacementOperator& side) {
  return side.kind == DisplacementOperator::Kind::kShift && side.step == 1;
}

// When just one of the shifts goes up, the matrix is Hankel-like: Toeplitz-like once its columns are reversed.
template <Scalar S>
FactorizationPtr<S> factorByHss(const Generated<S>& matrix, const Rung& rung) {
  const Index n = matrix.rows();
  Generator<S> own = matrix.generator();
  DisplacementOperator across = DisplacementOperator::shift(n, -1);
  across.transposed = own.left.transposed != own.right.transposed;
  auto cyclic = changeCorners<S>(matrix, std::move(own), DisplacementOperator::shift(n, 1), across);
  if (!cyclic) fail(Code::kInvalidArgument, "method 'hss' needs a Toeplitz-like or Hankel-like matrix; use 'gko'");
  const LowRank<S> factors = withAColumn(std::move(*cyclic));
  for (Index c = 0; across.transposed && c < factors.rank(); ++c) reverse<S>(factors.h.column(c), factors.h.column(c));
  FactorizationPtr<S> result = factorHss<S>(n, factors.g.entries(), factors.h.entries(), rung);
  return across.transposed ? reverseUnknowns(std::move(result), n) : std::move(result);
}

template <Scalar S>
Method<S> hssMethod(const Generated<S>& matrix, const Rung& rung) {
  requireSquare(matrix, "method 'hss'");
  if (Generator<S> own = matrix.generator(); !isPlainShift(own.left) || !isPlainShift(own.right)) {
    return hssOnNodes<S>(matrix, std::move(own), rung);
  }
  return hssMethodOf<S>(matrix.rows(), matrix.rankBound() + 2, rung,
                        [&matrix, rung] { return factorByHss(matrix, rung); });
}

template <Scalar S>
Method<S> blockLuMethod(const ToeplitzLike<S>& matrix, const Rung& /*rung*/) {
  requireSquare(matrix, "method 'block-lu'");
  return blockLuMethodOf<S>(matrix.rows(), matrix.rank(), [&matrix] {
    const LowRank<S> factors =
        withAColumn(withoutRedundancy<S>({Dense<S>::copyOf(matrix.g()), Dense<S>::copyOf(matrix.h())}));
    return factorBlockLu<S>(matrix.rows(), factors.g.entries(), factors.h.entries());
  });
}

const MethodEntry<Generated, hssMethod<double>, hssMethod<Complex>> hssEntry{"hss"};
const MethodEntry<ToeplitzLike, blockLuMethod<double>, blockLuMethod<Complex>> blockLuEntry{"block-lu"};

}  // namespace
}  // namespace structsolve::displacement
