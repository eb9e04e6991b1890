#include "displacement/low_rank.h"

#include <algorithm>
#include <climits>
#include <vector>

#include "dense/product.h"
#include "hss/compression.h"
#include "runtime/extended.h"
#include "runtime/list.h"
#include "runtime/routine.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve::displacement {
namespace {

// The terms cancel when G·H* is this many times smaller than a sum of them with random signs.
constexpr double kMaxCancellation = 8;
// What two QR factorizations and an SVD leave of a zero singular value.
constexpr double kRoundingLevel = 8 * kEpsilon;

template <Scalar S>
int balance(LowRank<S>& factors) {
  std::vector<int> excess(factors.rank());
  int total = INT_MIN;
  for (Index c = 0; c < factors.rank(); ++c) {
    const double g = largestPart<S>(factors.g.column(c));
    const double h = largestPart<S>(factors.h.column(c));
    excess[c] = exponentOf(g) - exponentOf(h);
    if (g == 0 || h == 0) {
      setZero<S>(factors.g.column(c));
      setZero<S>(factors.h.column(c));
    } else {
      total = std::max(total, exponentOf(g) + exponentOf(h));
    }
  }
  if (total == INT_MIN) return 0;
  total += total & 1;
  for (Index c = 0; c < factors.rank(); ++c) {
    const int share = (total + excess[c]) / 2;
    scaleByPowerOfTwo<S>(-share, factors.g.column(c), factors.g.column(c));
    scaleByPowerOfTwo<S>(share - total, factors.h.column(c), factors.h.column(c));
  }
  return total;
}

template <Scalar S>
bool cancels(const LowRank<S>& factors) {
  if (factors.rank() < 2) return false;
  const Dense<S> g = product(factors.g.adjoint(), factors.g);
  const Dense<S> h = product(factors.h.adjoint(), factors.h);
  double squares = 0;
  for (Index c = 0; c < factors.rank(); ++c) squares += real(g(c, c) * h(c, c));
  return squares > kMaxCancellation * kMaxCancellation * real(dot<S>(g.entries(), h.entries()));
}

// Gram–Schmidt on G, with the inverse operations on H. Any multipliers keep G·H*, so only the updates need be wide.
template <Scalar S>
void orthogonalise(LowRank<S>& factors) {
  using Wide = decltype(extended::widen(S{}));
  const auto widened = [](View<S> entries) {
    List<Wide> result(entries.size());
    for (Index i = 0; i < entries.size(); ++i) result[i] = extended::widen(entries[i]);
    return result;
  };
  const auto addColumn = [](List<Wide>& exact, const Dense<S>& rounded, Index to, S factor, Index from) {
    const Index n = rounded.rows();
    for (Index i = 0; i < n; ++i) {
      exact[to * n + i] = exact[to * n + i] + extended::widen(factor) * exact[from * n + i];
      rounded(i, to) = extended::rounded(exact[to * n + i]);
    }
  };
  List<Wide> g = widened(factors.g.entries());
  List<Wide> h = widened(factors.h.entries());
  std::vector<double> squares(factors.rank());
  for (Index c = 0; c < factors.rank(); ++c) {
    const View<S> column = factors.g.column(c);
    const double before = sumOfSquares(column);
    for (Index turn = 0; turn < 2 * c; ++turn) {
      checkpoint();
      const Index a = turn % c;
      if (squares[a] == 0) continue;
      const S share = dot<S>(factors.g.column(a), column) / squares[a];
      addColumn(g, factors.g, c, -share, a);
      addColumn(h, factors.h, a, conj(share), c);
    }
    // What is left of a dependent column is rounding error, and no direction to project on.
    const double after = sumOfSquares(column);
    squares[c] = after > 1e-56 * before ? after : 0;
  }
}

}  // namespace

template <Scalar S>
LowRank<S> readLowRank(Arguments& in) {
  const Index rows = in.integer();
  const Index columns = in.integer();
  const Index rank = in.integer();
  Dense<S> g(Buffer<S>::copyOf(in.vector<S>(rows * rank)), rows, rank);
  Dense<S> h(Buffer<S>::copyOf(in.vector<S>(columns * rank)), columns, rank);
  if (!isFinite(largestPart<S>(g.entries())) || !isFinite(largestPart<S>(h.entries()))) {
    fail(Code::kNotFinite, "a generator must have finite entries");
  }
  return {std::move(g), std::move(h)};
}

template <Scalar S>
void listLowRank(const LowRank<S>& factors, int exponent, Results& out) {
  LowRank<S> scaled = factors.extended(0);
  exponent += balance(scaled);
  scaleByPowerOfTwo<S>(exponent / 2, scaled.g.entries(), scaled.g.entries());
  scaleByPowerOfTwo<S>(exponent - exponent / 2, scaled.h.entries(), scaled.h.entries());
  out.number(static_cast<double>(scaled.rank()));
  for (const View<S> entries : {scaled.g.entries(), scaled.h.entries()}) {
    if (!isFinite(largestPart(entries))) fail(Code::kOverflow, "the generator does not fit in doubles; scale the data");
    out.vector(entries);
  }
}

template <Scalar S>
int normalize(LowRank<S>& factors) {
  const int exponent = balance(factors);
  if (!cancels(factors)) return exponent;
  orthogonalise(factors);
  return exponent + balance(factors);
}

template <Scalar S>
LowRank<S> withoutRedundancy(LowRank<S> factors) {
  if (factors.rank() < 2) return factors;
  LowRank<S> compressed = hss::compress<S>(factors.g, factors.h, kRoundingLevel, factors.rank());
  return compressed.rank() < factors.rank() ? std::move(compressed) : std::move(factors);
}

template LowRank<double> readLowRank(Arguments&);
template LowRank<Complex> readLowRank(Arguments&);
template void listLowRank(const LowRank<double>&, int, Results&);
template void listLowRank(const LowRank<Complex>&, int, Results&);
template int normalize(LowRank<double>&);
template int normalize(LowRank<Complex>&);
template LowRank<double> withoutRedundancy(LowRank<double>);
template LowRank<Complex> withoutRedundancy(LowRank<Complex>);

}  // namespace structsolve::displacement
