#include "fft/roots.h"

namespace structsolve {
namespace {

// Up to this order every root is computed on its own.
constexpr Index kMaxPlainOrder = 256;

}  // namespace

RootTable::RootTable(Index order)
    : shift_(order <= kMaxPlainOrder ? 0 : exponentOf(static_cast<double>(order)) / 2 - 1) {
  const Index step = Index{1} << shift_;
  coarse_ = Buffer<Complex>::tabulate(ceilDivide(order, step), [&](Index k) { return rootOfUnity(k * step, order); });
  fine_ = Buffer<Complex>::tabulate(step, [&](Index k) {
    const Complex half = rootOfUnity(k, 2 * order);
    return Complex{-2 * half.im * half.im, 2 * half.im * half.re};
  });
}

}  // namespace structsolve
