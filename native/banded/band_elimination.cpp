// The method "band-lu" for a band whose entries vary: pivoted elimination, O(n·w²) for the width w. A ring is folded
// into a band twice as wide, which keeps the growth bounded. Least squares eliminates on the augmented system
// [α·I, B; B*, −λ²/α·I] (Björck 1967) with its halves interleaved, so no condition number is squared.
#include <algorithm>

#include "banded/band.h"
#include "banded/bandwidths.h"
#include "solve/algebra.h"
#include "solve/band_lu.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

Index foldedPlace(Index i, const BandShape& shape) { return Folding{shape.rows, shape.periodic}.placeOf(i); }

Bandwidths foldedWidthsOf(const BandShape& shape) {
  const Index reach = 2 * std::max(shape.lower, shape.upper);
  return shape.periodic ? Bandwidths{reach, reach} : Bandwidths{shape.lower, shape.upper};
}

// A row of zeros has no size to be balanced by, so the size of x would not show that b lies outside the range.
template <Scalar S>
FactorizationPtr<S> withoutZeroPivot(FactorizationPtr<S> factors) {
  const auto determinant = factors->logDeterminant();
  if (!determinant || !determinant->isZero()) return factors;
  fail(Code::kSingular,
       "the band is singular: elimination met a column of zeros. Use leastSquares with damping, or with ",
       "onSingular: 'return' for the x of least norm");
}

template <Scalar S>
Method<S> bandElimination(const Band<S>& a, const Rung& rung) {
  requireSquare(a, "method 'band-lu'");
  const Bandwidths widths = foldedWidthsOf(a.shape());
  const auto factor = [&a, widths, keepsTinyPivots = rung.settings.returnSingular]() -> FactorizationPtr<S> {
    const BandShape& shape = a.shape();
    BandMatrix<S> band(shape.rows, widths.lower, widths.upper);
    a.forEntries([&](Index i, Index j, S value) { band(foldedPlace(i, shape), foldedPlace(j, shape)) = value; });
    auto factors = withoutZeroPivot<S>(std::make_unique<BandLu<S>>(std::move(band), keepsTinyPivots));
    if (!shape.periodic) return factors;
    return renumbered(std::move(factors), shape.rows,
                      positionsOf(shape.rows, [&](Index i) { return foldedPlace(i, shape); }));
  };
  return {.bytes = BandLu<S>::bytesFor(a.rows(), widths.lower, widths.upper), .factor = factor, .stable = true};
}

// Row i of the tall matrix comes beside column i + shift, which lies in the middle of its band.
class Interleaving {
 public:
  explicit Interleaving(const BandShape& tall)
      : shape_(tall), shift_(tall.periodic ? 0 : (tall.upper - tall.lower) / 2) {}

  Index ofRow(Index i) const {
    const Index place = foldedPlace(i, shape_);
    return place + std::clamp<Index>(place + shift_, 0, shape_.columns);
  }

  Index ofColumn(Index j) const {
    const Index place = foldedPlace(j, shape_);
    return place + std::clamp<Index>(place - shift_ + 1, 0, shape_.rows);
  }

  Index reach() const {
    const Bandwidths widths = foldedWidthsOf(shape_);
    return 2 * std::max(widths.lower + shift_, widths.upper - shift_) + 1;
  }

 private:
  BandShape shape_;
  Index shift_;
};

template <Scalar S>
LeastSquaresMethod<S> augmentedBandElimination(const Band<S>& a, const Rung& rung) {
  const Index size = a.rows() + a.columns();
  if (size > kMaxSize) fail(Code::kTooLarge, "method 'band-lu' takes at most ", kMaxSize, " rows and columns here");
  const Band<S>& tall = isWide(a) ? a.adjoint() : a;
  const Interleaving order(tall.shape());
  const auto factor = [&tall, order, size, damping = rung.settings.damping] {
    const double weight = augmentedWeight(tall.norm(), damping);
    BandMatrix<S> band(size, order.reach(), order.reach());
    Positions positions =
        positionsOf(size, [&](Index i) { return i < tall.rows() ? order.ofRow(i) : order.ofColumn(i - tall.rows()); });
    forIndices(size, [&](Index i) {
      band(positions[i], positions[i]) = S(i < tall.rows() ? weight : -damping * (damping / weight));
    });
    tall.forEntries([&](Index i, Index j, S value) {
      band(positions[i], positions[tall.rows() + j]) = value;
      band(positions[tall.rows() + j], positions[i]) = conj(value);
    });
    return augmentedFactors<S>(renumbered<S>(std::make_unique<BandLu<S>>(std::move(band)), size, std::move(positions)),
                               weight);
  };
  return {.bytes = BandLu<S>::bytesFor(size, order.reach(), order.reach()) + leastSquaresBytes(a),
          .factor = factor,
          .stable = true};
}

const MethodEntry<Band, bandElimination<double>, bandElimination<Complex>> bandEliminationEntry{"band-lu"};
const MethodEntry<Band, augmentedBandElimination<double>, augmentedBandElimination<Complex>> augmentedEntry{"band-lu"};

}  // namespace
}  // namespace structsolve
