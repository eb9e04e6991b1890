// The routines behind fft, ifft, convolve and correlate. Data of extreme magnitude is scaled, so that no sum overflows
// on the way and a tiny vector keeps its digits.
#include <algorithm>

#include "fft/convolution.h"
#include "fft/dft_plan.h"
#include "runtime/routine.h"
#include "runtime/vector_ops.h"
#include "signal/series.h"
#include "toeplitz/mirror.h"

namespace structsolve {
namespace {

constexpr int kMaxPlainExponent = 400;

// A vector as 2^exponent times `values`, which are the caller's own unless they had to be scaled.
template <Scalar S>
struct Moderated {
  Moderated(View<S> x, const char* name) : given(x), values(x) {
    const double largest = largestPart(x);
    if (!isFinite(largest)) fail(Code::kNotFinite, name, " has an entry that is not finite");
    if (std::abs(exponentOf(largest)) <= kMaxPlainExponent) return;
    storage = Buffer<S>::copyOf(x);
    exponent = normalizeExponent(storage);
    values = storage;
  }

  View<S> given;
  View<S> values;
  int exponent = 0;
  Buffer<S> storage;
};

template <Scalar S>
void restoreExponent(int exponent, Span<S> result) {
  if (exponent == 0) return;
  scaleByPowerOfTwo(exponent, result, result);
  if (!isFinite(largestPart(result)))
    fail(Code::kOverflow, "the result does not fit in a double; scale the input down");
}

template <Scalar S>
void convolveInRange(const Moderated<S>& a, const Moderated<S>& b, Span<S> result, Index first, Summation summation) {
  if (summation == Summation::kDirect) {
    const auto [shorter, longer] = std::minmax({a.given.size(), b.given.size()});
    requireFewProducts<S>(static_cast<double>(shorter * std::min(longer, result.size())), "use method 'fft'");
    // Scaling down would lose the small entries, which a direct sum keeps unless it overflows.
    if (a.exponent > 0 || b.exponent > 0) {
      convolve(a.given, b.given, result, first, summation);
      if (isFinite(largestPart(result))) return;
    }
  }
  convolve(a.values, b.values, result, first, summation);
  restoreExponent(a.exponent + b.exponent, result);
}

// Arguments: complex, inverse, x, result.
void transform(Arguments& in, Results& /*out*/) {
  in.withScalar([&]<Scalar S>() {
    const bool inverse = in.flag();
    const Moderated<S> x(in.vector<S>(), "x");
    const Span<Complex> result = in.output<Complex>(x.values.size());
    if constexpr (kIsComplex<S>) {
      if (!result.empty())
        DftPlan::of(result.size())->run(x.values, result, inverse ? Direction::kBackward : Direction::kForward);
    } else {
      realDft(x.values, result);
      if (inverse) conjugate(result);
    }
    if (inverse && !result.empty()) scale(1 / static_cast<double>(result.size()), result, result);
    restoreExponent(x.exponent, result);
  });
}

// Arguments: complex, a, b, the index of the first coefficient, whether to sum directly, result.
void convolveWindow(Arguments& in, Results& /*out*/) {
  in.withScalar([&]<Scalar S>() {
    const Moderated<S> a(in.vector<S>(), "a");
    const Moderated<S> b(in.vector<S>(), "b");
    const Index first = in.integer();
    const Summation summation = in.flag() ? Summation::kDirect : Summation::kTransforms;
    convolveInRange(a, b, in.output<S>(), first, summation);
  });
}

// Arguments: complex, a, b, whether to sum directly, and the result, whose middle entry is lag 0.
void correlate(Arguments& in, Results& /*out*/) {
  in.withScalar([&]<Scalar S>() {
    const Moderated<S> a(in.vector<S>(), "a");
    const View<S> b = in.vector<S>();
    const Summation summation = in.flag() ? Summation::kDirect : Summation::kCheaper;
    const Span<S> result = in.output<S>();
    const Buffer<S> mirrored(b.size());
    conjugateReverse(b, mirrored);
    const Index first = mirrored.size() - 1 - result.size() / 2;
    const Index beyond = std::clamp<Index>(-first, 0, result.size());
    setZero(result.first(beyond));
    convolveInRange(a, Moderated<S>(mirrored, "b"), result.from(beyond), first + beyond, summation);
  });
}

const RoutineEntry correlateEntry{"correlate", correlate};
const RoutineEntry transformEntry{"transform", transform};
const RoutineEntry convolveEntry{"convolve", convolveWindow};

}  // namespace
}  // namespace structsolve
