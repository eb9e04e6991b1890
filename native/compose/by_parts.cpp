#include "compose/by_parts.h"

#include <algorithm>

#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Rounding of this size, relative to ‖A‖‖x‖, still leaves a residual within the default tolerance.
constexpr double kHarmlessNoise = 8 * kEpsilon;
// Carried beyond the bits that are measured as lost, and for a loss too mild to be measured.
constexpr int kBitsBeyondLoss = 10;
constexpr int kBitsForMildCancelling = 4;

}  // namespace

template <Scalar S>
int ByParts<S>::lostBits() const {
  if (this->rows() == 0 || this->columns() == 0 || !mayCancel()) return 0;
  // A·(3x) and 3·(A·x) differ by their rounding errors alone.
  const Buffer<S> x = randomVector<S>(this->columns(), 1);
  const Buffer<S> y(this->rows());
  const Buffer<S> tripled(this->rows());
  const double length = norm2<S>(x);
  multiplyByParts(false, x, y);
  scale<S>(3, x, x);
  multiplyByParts(false, x, tripled);
  combine<S>(1.0 / 3, tripled, -1, y, tripled);
  const double noise = norm2<S>(tripled) / length;
  const double image = norm2<S>(y);
  // Parts that cancel exactly may have swallowed a smaller one.
  if (image == 0) return kMaxExtraBits;
  if (noise <= kHarmlessNoise * image / length) return 0;
  multiplyByParts(true, y, x);
  const double share = noise * image / norm2<S>(x);
  if (share < kHarmlessNoise) return 0;
  return share < 1 ? std::min(exponentOf(share / kEpsilon) + kBitsBeyondLoss, kMaxExtraBits) : kMaxExtraBits;
}

template <Scalar S>
auto ByParts<S>::cancelling() const -> const Cancelling& {
  return cancelling_.get([this] {
    const int bits = lostBits();
    if (bits == 0) return Cancelling{};
    PreciseProduct<S> exact = bits == kMaxExtraBits ? exactProduct() : nullptr;
    return Cancelling{bits, exact ? std::move(exact) : preciseByParts(bits)};
  });
}

template <Scalar S>
void ByParts<S>::multiply(bool adjoint, View<S> x, Span<S> y) const {
  if (x.empty() || y.empty()) return setZero(y);
  if (!cancels()) return multiplyByParts(adjoint, x, y);
  setZero(y);
  cancelling().product(adjoint, x, {y, Buffer<S>::zeros(y.size())});
}

template <Scalar S>
void ByParts<S>::column(Index j, Span<S> entries) const {
  if (entries.empty()) return;
  cancels() ? Matrix<S>::column(j, entries) : columnByParts(j, entries);
}

template <Scalar S>
PreciseProduct<S> ByParts<S>::preciseProduct(int bits) const {
  if (this->rows() == 0 || this->columns() == 0) return [](bool, View<S>, ExtendedSpan<S>) {};
  if (cancelling().bits == kMaxExtraBits) return cancelling().product;
  return preciseByParts(bits + std::max(cancelling().bits, kBitsForMildCancelling));
}

template class ByParts<double>;
template class ByParts<Complex>;

}  // namespace structsolve
