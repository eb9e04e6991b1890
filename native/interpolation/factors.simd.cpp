#include "interpolation/factors.h"

#include "runtime/simd.h"

namespace structsolve {
namespace {

inline Pack reciprocalOfAny(Pack a) { return reciprocal(a); }

// A power of two first brings a near 1, so that its square stays in range.
inline ComplexPack reciprocalOfAny(ComplexPack a) {
  const Mask exponent = reinterpret_cast<Mask>(max(abs(a.re), abs(a.im))) & (std::int64_t{0x7ff} << 52);
  const Pack unit = max(reinterpret_cast<Pack>((std::int64_t{2046} << 52) - exponent), broadcast(0x1p-1022));
  const ComplexPack scaled = a * unit;
  return conj(scaled) * (unit / abs2(scaled));
}

}  // namespace

template <Level L, Scalar S>
void LinearFactorKernels<L, S>::multiply(const LinearFactor<S>& given, View<S> points, S addend, Span<S> values) {
  const LinearFactor<S> factor = given;
  forLanes(values.size(), [&](Index i, auto access) {
    const Lanes<S> z = access.load(points, i);
    Lanes<S> value = (access.load(values, i) + broadcast(addend)) * broadcast(factor.weight);
    if (factor.hasZero) value = value * (z - broadcast(factor.zero));
    if (factor.hasPole) value = value * reciprocalOfAny(z - broadcast(factor.pole));
    access.store(values, i, value);
  });
}

template <Level L, Scalar S>
void LinearFactorKernels<L, S>::divide(View<S> numerators, View<S> denominators, S pole, Span<S> values) {
  forLanes(values.size(), [&](Index i, auto access) {
    const Lanes<S> denominator = access.load(denominators, i);
    const Lanes<S> divisor = mulSub(broadcast(pole), denominator, access.load(numerators, i));
    access.store(values, i, access.load(values, i) * denominator * reciprocalOfAny(divisor));
  });
}

template struct LinearFactorKernels<kLevel, double>;
template struct LinearFactorKernels<kLevel, Complex>;

}  // namespace structsolve
