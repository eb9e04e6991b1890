#include "runtime/extended_vector.h"
#include "runtime/exact_sum.h"

namespace structsolve {
namespace {

template <class Value>
struct Parts {
  Value high;
  Value low;
};

template <Scalar S, class Access>
[[gnu::always_inline]] inline Parts<Lanes<S>> loadParts(ExtendedView<S> x, Index i, Access at) {
  return {at.load(x.high, i), x.low.empty() ? Lanes<S>{} : at.load(x.low, i)};
}

template <class Value>
[[gnu::always_inline]] inline void addProduct(Parts<Value> a, Parts<Value> b, ProductSum<Value>& sum) {
  sum.add(a.high, b.high);
  sum.addSmall(a.high * b.low + a.low * b.high);
}

template <Scalar S, class Access>
[[gnu::always_inline]] inline void addInto(Parts<Lanes<S>> a, Parts<Lanes<S>> b, ExtendedSpan<S> total, Index i,
                                           Access at) {
  ProductSum<Lanes<S>> sum(at.load(total.high, i), at.load(total.low, i));
  addProduct(a, b, sum);
  sum.normalize();
  at.store(total.high, i, sum.high());
  at.store(total.low, i, sum.low());
}

}  // namespace

template <Level L, Scalar S>
void ExtendedKernels<L, S>::addProducts(ExtendedView<S> x, ExtendedView<S> y, bool conjugate, ExtendedSpan<S> sum) {
  forLanes(sum.size(), [=](Index i, auto at) {
    const auto [high, low] = loadParts(x, i, at);
    addInto<S>({conjugate ? conj(high) : high, conjugate ? conj(low) : low}, loadParts(y, i, at), sum, i, at);
  });
}

template <Level L, Scalar S>
void ExtendedKernels<L, S>::addMultiple(ExtendedScalar<S> factor, ExtendedView<S> x, ExtendedSpan<S> sum) {
  const Parts<Lanes<S>> a{broadcast(factor.high), broadcast(factor.low)};
  forLanes(sum.size(), [=](Index i, auto at) { addInto<S>(a, loadParts(x, i, at), sum, i, at); });
}

template <Level L, Scalar S>
ExtendedScalar<S> ExtendedKernels<L, S>::dot(ExtendedView<S> x, ExtendedView<S> y) {
  ProductSum<Lanes<S>> lanes;
  forLanes(x.high.size(), [&](Index i, auto at) {
    const auto [high, low] = loadParts(x, i, at);
    addProduct<Lanes<S>>({conj(high), conj(low)}, loadParts(y, i, at), lanes);
  });
  ProductSum<S> sum;
  for (Index lane = 0; lane < kLanes; ++lane) {
    addProduct<S>({laneOf(lanes.high(), lane), laneOf(lanes.low(), lane)}, {S{1}, S{}}, sum);
  }
  sum.normalize();
  return {sum.high(), sum.low()};
}

// One step of Newton's iteration from the plain reciprocal.
template <Level L, Scalar S>
void ExtendedKernels<L, S>::invert(ExtendedSpan<S> x) {
  forLanes(x.size(), [=](Index i, auto at) {
    const Parts<Lanes<S>> value = loadParts<S>(x, i, at);
    const Lanes<S> guess = reciprocal(value.high);
    ProductSum<Lanes<S>> lack(broadcast(S{1}), Lanes<S>{});
    addProduct<Lanes<S>>({-guess, Lanes<S>{}}, value, lack);
    ProductSum<Lanes<S>> result(guess, guess * (lack.high() + lack.low()));
    result.normalize();
    at.store(x.high, i, result.high());
    at.store(x.low, i, result.low());
  });
}

template <Level L, Scalar S>
void ExtendedKernels<L, S>::splitOffIntegers(double factor, Span<S> x, Span<S> integers) {
  const auto split = [factor](Span<double> part, Span<double> whole) {
    // Beside this no fraction survives.
    constexpr double kLarge = 0x1.8p52;
    forLanes(part.size(), [=](Index i, auto at) {
      const Pack scaled = at.load(part, i) * factor;
      const Pack rounded = (scaled + kLarge) - kLarge;
      at.store(part, i, scaled - rounded);
      at.store(whole, i, rounded);
    });
  };
  split(x.realPart(), integers.realPart());
  if constexpr (kIsComplex<S>) split(x.imagPart(), integers.imagPart());
}

template struct ExtendedKernels<kLevel, double>;
template struct ExtendedKernels<kLevel, Complex>;

}  // namespace structsolve
