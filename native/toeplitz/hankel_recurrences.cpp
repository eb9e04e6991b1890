// The Levinson and Schur algorithms for Hankel matrices.
#include "generators/look_ahead.h"
#include "generators/three_term.h"
#include "generators/triangle.h"
#include "solve/registry.h"
#include "toeplitz/hankel.h"

namespace structsolve::generators {
namespace {

template <Scalar S, Recurrence kRecurrence>
Method<S> hankelMethod(const Hankel<S>& hankel, const Rung& rung) {
  requireSquare(hankel, rung);
  const Index n = hankel.rows();
  return {.bytes = bytesOf<S>(12 * static_cast<double>(n)) +
                   (kRecurrence == Recurrence::kSchur ? PackedTriangle<S>::bytesFor(n) : 0),
          .factor = [&hankel, n] {
            const auto [outer, middle, pivots] = factorGram<S>({n, hankel.antidiagonals()}, kRecurrence);
            return factorizationOf<S>(productOf<S>({outer, middle, transposeOf(outer)}), pivots->determinant());
          }};
}

template <Recurrence kRecurrence>
using HankelEntry = MethodEntry<Hankel, hankelMethod<double, kRecurrence>, hankelMethod<Complex, kRecurrence>>;

const MethodEntry<Hankel, lookAheadMethod<double>, lookAheadMethod<Complex>> hankelLookAheadEntry{"look-ahead"};
const HankelEntry<Recurrence::kSchur> hankelRecurrencesSchurEntry{"hankel-schur"};
const HankelEntry<Recurrence::kBordering> hankelRecurrencesLevinsonEntry{"hankel-levinson"};

}  // namespace
}  // namespace structsolve::generators
