#include "displacement/kernels.h"
#include "runtime/peak_search.h"
#include "runtime/simd.h"

namespace structsolve::displacement {
namespace {

// Sums are formed in runs of this many terms, so that their rounding errors grow with the root of n/kRun.
constexpr Index kRun = 64;
constexpr std::int64_t kExponentBits = std::int64_t{0x7ff} << 52;

// The rank is a constant of the loop where kRank is not zero.
template <Scalar S, int kRank>
void multiplyCauchyOfRank(const Border<S>& rows, const Border<S>& columns, View<S> x, Span<S> y) {
  const Index rank = kRank != 0 ? kRank : rows.generator.columns();
  forLanes(y.size(), [&](Index i, auto access) {
    const Lanes<S> high = access.load(rows.high, i);
    const Lanes<S> low = access.load(rows.low, i);
    Lanes<S> total{};
    for (Index start = 0; start < x.size(); start += kRun) {
      Lanes<S> sum{};
      for (Index j = start; j < start + kRun && j < x.size(); ++j) {
        const Lanes<S> gap = (high - broadcast(columns.high[j])) + (low - broadcast(columns.low[j]));
        Lanes<S> numerator{};
        for (Index c = 0; c < rank; ++c) {
          numerator = mulAdd(access.load(rows.generator.column(c), i), broadcast(columns.generator(j, c)), numerator);
        }
        sum = mulAdd(numerator * broadcast(x[j]), reciprocal(gap), sum);
      }
      total += sum;
    }
    access.store(y, i, total);
  });
}

inline Pack sizeOf(Pack a) { return abs(a); }
inline Pack sizeOf(ComplexPack a) { return abs2(a); }

}  // namespace

template <Level L, Scalar S>
void NodeKernels<L, S>::multiplyCauchy(const Border<S>& rows, const Border<S>& columns, View<S> x, Span<S> y) {
  if (rows.generator.columns() == 1) return multiplyCauchyOfRank<S, 1>(rows, columns, x, y);
  multiplyCauchyOfRank<S, 0>(rows, columns, x, y);
}

template <Level L, Scalar S>
void NodeKernels<L, S>::addMagnitudes(const Border<S>& rows, const Border<S>& columns, View<double> x, Span<double> y) {
  forLanes(y.size(), [&](Index i, auto access) {
    Pack sum = access.load(y, i);
    for (Index j = 0; j < x.size(); ++j) {
      const Lanes<S> gap = (access.load(rows.high, i) - broadcast(columns.high[j])) +
                           (access.load(rows.low, i) - broadcast(columns.low[j]));
      Lanes<S> numerator{};
      for (Index c = 0; c < rows.generator.columns(); ++c) {
        numerator = mulAdd(access.load(rows.generator.column(c), i), broadcast(columns.generator(j, c)), numerator);
      }
      sum += abs1(numerator) * x[j] / abs1(gap);
    }
    access.store(y, i, sum);
  });
}

template <Level L, Scalar S>
void NodeKernels<L, S>::advanceChebyshev(const ChebyshevState<S>& state) {
  forLanes(state.values.size(), [&](Index i, auto access) {
    const Pack sign = access.load(state.signs, i);
    const Mask plain = sign == 0;
    const Lanes<S> value = access.load(state.values, i);
    const Lanes<S> carried = access.load(state.carried, i) * select(plain, broadcast(-1.0), sign);
    const Lanes<S> difference = mulAdd(access.load(state.slopes, i), value, carried);
    access.store(state.values, i, value * sign + difference);
    access.store(state.carried, i, select(plain, value, difference));
  });
}

template <Level L, Scalar S>
Index NodeKernels<L, S>::weigh(View<S> nodes, S zero, const S* pole, double factor, Span<double> sizes) {
  PeakSearch search;
  forLanes(nodes.size(), [&](Index i, auto access) {
    const Lanes<S> node = access.load(nodes, i);
    Pack size = access.load(sizes, i) * factor * sizeOf(node - broadcast(zero));
    if (pole != nullptr) size = access.keep(size / sizeOf(node - broadcast(*pole)));
    access.store(sizes, i, size);
    search.see(size);
  });
  return search.place();
}

template <Level L, Scalar S>
void NodeKernels<L, S>::multiplyGaps(View<S> nodes, S origin, LogDeterminant<S>& determinant) {
  Lanes<S> mantissa = broadcast(S{1});
  Mask exponent{};
  Index i = 0;
  for (; i + kLanes <= nodes.size(); i += kLanes) {
    mantissa = mantissa * (load(nodes, i) - broadcast(origin));
    const Mask bits = reinterpret_cast<Mask>(abs1(mantissa)) & kExponentBits;
    mantissa = mantissa * reinterpret_cast<Pack>((std::int64_t{2046} << 52) - bits);
    exponent += (bits >> 52) - 1023;
  }
  for (Index lane = 0; lane < kLanes; ++lane) {
    determinant.multiply(laneOf(mantissa, lane));
    determinant.multiplyByPowerOfTwo(static_cast<double>(exponent[lane]));
  }
  for (; i < nodes.size(); ++i) determinant.multiply(nodes[i] - origin);
}

template struct NodeKernels<kLevel, double>;
template struct NodeKernels<kLevel, Complex>;

}  // namespace structsolve::displacement
