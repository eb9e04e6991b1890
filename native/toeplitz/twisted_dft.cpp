#include "toeplitz/twisted_dft.h"

#include "fft/dft.h"
#include "fft/roots.h"
#include "runtime/task.h"

namespace structsolve {

template <Scalar S>
TwistedDft<S>::TwistedDft(Index size, S wrap, double modulus) {
  if (wrap == S{1} || size == 0) return;
  if (wrap == S{-1}) {
    powers_ = Buffer<Complex>::tabulate(size, [roots = RootTable(2 * size)](Index k) { return roots[k]; });
    return;
  }
  const double angle = std::atan2(imag(wrap), real(wrap));
  powers_ = Buffer<Complex>::tabulate(size, [&](Index k) {
    const double share = static_cast<double>(k) / static_cast<double>(size);
    return Complex{std::cos(angle * share), std::sin(angle * share)} * std::pow(modulus, share);
  });
}

template <Scalar S>
Buffer<Complex> TwistedDft<S>::forward(View<S> x) const {
  Buffer<Complex> result(x.size());
  if (!kIsComplex<S> && powers_.empty()) {
    realDft(x.realPart(), result);
    return result;
  }
  inStretches(x.size(), [&](Index start, Index count) {
    for (Index k = start; k < start + count; ++k) result[k] = powers_.empty() ? Complex(x[k]) : x[k] * powers_[k];
  });
  dft(result, Direction::kForward);
  return result;
}

template <Scalar S>
void TwistedDft<S>::backward(Span<Complex> values, Span<S> x) const {
  dft(values, Direction::kBackward);
  inStretches(x.size(), [&](Index start, Index count) {
    for (Index k = start; k < start + count; ++k) {
      const Complex value = values[k];
      x[k] = narrow<S>(powers_.empty() ? value : value * conj(powers_[k]) / abs2(powers_[k]));
    }
  });
}

template class TwistedDft<double>;
template class TwistedDft<Complex>;

}  // namespace structsolve
