#include "fft/strip_kernels.h"

#include "fft/small_dft.h"
#include "runtime/phases.h"

namespace structsolve {
namespace {

constexpr Index kRow = 2 * kLanes;

[[gnu::always_inline]] inline ComplexPack loadRow(const double* strip, Index row) {
  return {load(strip + row * kRow), load(strip + row * kRow + kLanes)};
}

[[gnu::always_inline]] inline void storeRow(double* strip, Index row, ComplexPack value) {
  store(strip + row * kRow, value.re);
  store(strip + row * kRow + kLanes, value.im);
}

// Calls body.operator()<radix>().
template <int Place = 0, class Body>
[[gnu::always_inline]] inline void withStripRadix(int radix, const Body& body) {
  if (radix == kStripRadices[Place]) return body.template operator()<kStripRadices[Place]>();
  if constexpr (Place + 1 < std::ssize(kStripRadices)) withStripRadix<Place + 1>(radix, body);
}

// One block. The first row's twiddles are all 1.
template <int Radix, class Read>
[[gnu::always_inline]] inline void splitBlock(const StripPass pass, const Read& read, double* block) {
  for (Index j = 0; j < pass.stride; ++j) {
    ComplexPack x[Radix];
    UNROLLED for (int k = 0; k < Radix; ++k) x[k] = read(j + k * pass.stride);
    smallDft<Radix>(x);
    const SharedTwiddles twiddles{pass.twiddles + j * 2 * (Radix - 1)};
    UNROLLED for (int k = 0; k < Radix; ++k) storeRow(block, j + k * pass.stride, k == 0 ? x[k] : x[k] * twiddles(k));
  }
}

template <int Radix, class Access>
[[gnu::noinline]] void splitFrom(const StripPass pass, const View<Complex> x, Index width, Access at, double* strip) {
  splitBlock<Radix>(pass, [&](Index row) __attribute__((always_inline)) { return at.load(x, row * width); }, strip);
}

template <int Radix>
[[gnu::noinline]] void splitInPlace(const StripPass pass, Index length, double* strip) {
  if (pass.stride == 1) {
    for (Index start = 0; start < length; start += Radix) {
      ComplexPack x[Radix];
      UNROLLED for (int k = 0; k < Radix; ++k) x[k] = loadRow(strip, start + k);
      smallDft<Radix>(x);
      UNROLLED for (int k = 0; k < Radix; ++k) storeRow(strip, start + k, x[k]);
    }
    return;
  }
  for (double* block = strip; block < strip + length * kRow; block += Radix * pass.stride * kRow) {
    splitBlock<Radix>(pass, [&](Index row) __attribute__((always_inline)) { return loadRow(block, row); }, block);
  }
}

template <int Radix, class Access>
[[gnu::noinline]] void splitInto(const StripPlan& plan, const double* strip, const Span<Complex> result, Index width,
                                 Access at) {
  const Index blocks = plan.length / Radix;
  const Index* frequencies = plan.frequencies;
  for (Index block = 0; block < blocks; ++block) {
    ComplexPack x[Radix];
    UNROLLED for (int k = 0; k < Radix; ++k) x[k] = loadRow(strip, block * Radix + k);
    smallDft<Radix>(x);
    const Index first = frequencies[block] * width;
    UNROLLED for (int k = 0; k < Radix; ++k) at.store(result, first + k * blocks * width, x[k]);
  }
}

void splitInPlace(std::span<const StripPass> passes, Index length, double* strip) {
  for (const StripPass& pass : passes) {
    withStripRadix(pass.radix, [&]<int Radix>() { splitInPlace<Radix>(pass, length, strip); });
  }
}

// Calls body(access) for the strip whose first column is `column`.
template <class Body>
[[gnu::always_inline]] inline void withAccess(Index column, Index width, const Body& body) {
  return column + kLanes <= width ? body(Whole{}) : body(Tail{width - column});
}

void twiddleAndTranspose(const FourSteps steps, Index column, const double* strip) {
  const Index padded = roundUp(steps.first.length, kLanes);
  const double* coarse = steps.coarse + 2 * (column / kLanes) * padded;
  double* target = steps.middle + column * kRow;
  for (Index first = 0; first < padded; first += kLanes, target += steps.stripSize) {
    ComplexPack x[kLanes];
    UNROLLED for (int k = 0; k < kLanes; ++k) {
      const Complex shared{coarse[2 * (first + k)], coarse[2 * (first + k) + 1]};
      x[k] = loadRow(strip, steps.first.rows[first + k]) * (broadcast(shared) * loadRow(steps.fine, first + k));
    }
    transposeTile(x);
    UNROLLED for (int k = 0; k < kLanes; ++k) storeRow(target, k, x[k]);
  }
}

// What entries k and n/2 − k of the pairs' transform give for entries k and n/2 + k of the whole.
template <class Value>
[[gnu::always_inline]] inline void separateEntries(Value root, Value& low, Value& high) {
  const auto half = 0.5 - decltype(low.re){};
  const Value a = low * half;
  const Value b = conj(high) * half;
  const Value odd = Value{a.im - b.im, b.re - a.re} * root;
  low = a + b + odd;
  high = a + b - odd;
}

}  // namespace

template <Level L>
void StripKernels<L>::firstHalf(const FourSteps& steps, View<Complex> x, Index begin, Index end, double* scratch) {
  const Index width = steps.second.length;
  const StripPass& pass = steps.first.passes.front();
  for (Index column = begin * kLanes; column < end * kLanes; column += kLanes) {
    withAccess(column, width, [&](auto at) {
      withStripRadix(pass.radix, [&]<int Radix>() { splitFrom<Radix>(pass, x.from(column), width, at, scratch); });
    });
    splitInPlace(steps.first.passes.subspan(1), steps.first.length, scratch);
    twiddleAndTranspose(steps, column, scratch);
  }
}

template <Level L>
void StripKernels<L>::secondHalf(const FourSteps& steps, Span<Complex> result, Index begin, Index end) {
  const Index width = steps.first.length;
  const auto& passes = steps.second.passes;
  for (Index column = begin * kLanes; column < end * kLanes; column += kLanes) {
    double* strip = steps.middle + column / kLanes * steps.stripSize;
    splitInPlace(passes.first(passes.size() - 1), steps.second.length, strip);
    withAccess(column, width, [&](auto at) {
      withStripRadix(passes.back().radix,
                     [&]<int Radix>() { splitInto<Radix>(steps.second, strip, result.from(column), width, at); });
    });
  }
}

template <Level L>
void StripKernels<L>::pair(View<double> x, Span<Complex> result) {
  Index j = 0;
  for (; j + kLanes <= result.size(); j += kLanes) {
    Pack parts[] = {load(x, 2 * j), load(x, 2 * j + kLanes)};
    deal<2>(parts);
    store(result, j, {parts[0], parts[1]});
  }
  for (; j < result.size(); ++j) result[j] = Complex{x[2 * j], x[2 * j + 1]};
}

template <Level L>
void StripKernels<L>::separate(View<Complex> roots, Span<Complex> spectrum, Index begin, Index end) {
  const Index half = spectrum.size() / 2;
  Index k = begin;
  // The last entry is its own partner, and must not share a pack with it.
  for (; k + kLanes < end; k += kLanes) {
    const Index partner = half - k - (kLanes - 1);
    ComplexPack low = load(spectrum, k);
    ComplexPack high = reverseLanes(load(spectrum, partner));
    separateEntries(load(roots, k), low, high);
    store(spectrum, partner, reverseLanes(conj(high)));
    store(spectrum, half + k, high);
    store(spectrum, k, low);
    store(spectrum, half + partner, reverseLanes(conj(low)));
  }
  for (; k < end; ++k) {
    Complex low = spectrum[k];
    Complex high = spectrum[half - k];
    separateEntries(roots[k], low, high);
    spectrum[half - k] = conj(high);
    spectrum[half + k] = high;
    spectrum[k] = low;
    spectrum[2 * half - k] = conj(low);
  }
}

template struct StripKernels<kLevel>;

}  // namespace structsolve
