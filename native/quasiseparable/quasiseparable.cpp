#include "quasiseparable/quasiseparable.h"

#include <climits>

#include "quasiseparable/compensated.h"
#include "quasiseparable/lifted.h"
#include "quasiseparable/sizes.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"

namespace structsolve {

template <Scalar S>
Quasiseparable<S>::Quasiseparable(Index size, Arguments& in)
    : Matrix<S>(size, size), diagonal_(Buffer<S>::copyOf(in.vector<S>())) {
  if (diagonal_.size() != 1 && diagonal_.size() != size) {
    fail(Code::kShape, "diagonal must have 1 or ", size, " entries, but has ", diagonal_.size());
  }
  lower_ = readRealization<S>(in, size);
  mirrored_ = in.flag();
  if (!mirrored_) upper_ = readRealization<S>(in, size);
  hermitian_ =
      mirrored_ && (!kIsComplex<S> || largestPart(diagonal_.imagPart()) <= kRoundingMismatch * largestPart(diagonal_));
  scaleEntries();
}

template <Scalar S>
Quasiseparable<S>::Quasiseparable(Index size, double diagonal, Realization<S> lower, int exponent)
    : Matrix<S>(size, size), diagonal_(1), lower_(std::move(lower)), mirrored_(true), hermitian_(true) {
  diagonal_[0] = S{diagonal};
  this->exponent_ = exponent;
}

template <Scalar S>
void Quasiseparable<S>::scaleEntries() {
  int largest = INT_MIN;
  const auto note = [&](View<S> values, int shift) {
    const double magnitude = largestPart(values);
    if (magnitude > 0) largest = std::max(largest, exponentOf(magnitude) + shift);
  };
  // The inputs hand their scale to the outputs.
  const auto normalizeInput = [&](Realization<S>& l) {
    if (largestPart(l.input) == 0) setZero(l.output);
    const int shift = normalizeExponent(l.input);
    note(l.output, shift);
    return shift;
  };
  note(diagonal_, 0);
  const int lowerShift = normalizeInput(lower_);
  const int upperShift = normalizeInput(upper_);
  if (largest == INT_MIN) return;
  this->exponent_ = largest;
  scaleByPowerOfTwo(-largest, diagonal_, diagonal_);
  scaleByPowerOfTwo(lowerShift - largest, lower_.output, lower_.output);
  scaleByPowerOfTwo(upperShift - largest, upper_.output, upper_.output);
}

template <Scalar S>
void Quasiseparable<S>::applyDiagonal(View<S> x, Span<S> y) const {
  if (diagonal_.size() == 1) {
    scale(diagonal_[0], x, y);
  } else {
    multiplyEntries(diagonal_, x, y);
  }
}

namespace {

// Scaling has bounded everything but the products of the transitions.
template <Scalar S>
void requireBounded(View<S> x, View<S> y) {
  if (std::isfinite(largestPart(y)) || !(largestPart(x) < 1e100)) return;
  fail(Code::kOverflow, "the products of the transitions overflow; use a realization whose state does not grow");
}

// The first rows and columns. A section shorter than the matrix needs a constant diagonal.
template <Scalar S>
class LeadingSection final : public Operator<S> {
 public:
  LeadingSection(const Quasiseparable<S>& a, Index size) : Operator<S>(size, size), a_(a) {}

  void apply(View<S> x, Span<S> y) const override { a_.apply(x, y); }
  void applyAdjoint(View<S> x, Span<S> y) const override { a_.applyAdjoint(x, y); }
  double norm() const override { return estimateNorm<S>(*this); }

 private:
  const Quasiseparable<S>& a_;
};

}  // namespace

// When nothing varies and the entries die out quickly, a section has nearly the norm of the whole.
template <Scalar S>
double Quasiseparable<S>::norm() const {
  constexpr Index kSection = 4 * kShortMemory;
  return sectionNorm_.get([this] {
    const auto isLocal = [](const RealizationView<S>& l) {
      return l.order() == 0 || (l.settled() == 0 && hasShortMemory(l.transitionAt(0)));
    };
    const bool local =
        this->rows() > kSection && diagonal_.size() == 1 && isLocal(lower().view()) && isLocal(upper().view());
    return LeadingSection<S>(*this, local ? kSection : this->rows()).norm();
  });
}

template <Scalar S>
void Quasiseparable<S>::addTriangles(const Realization<S>& below, const Realization<S>& above, View<S> x,
                                     Span<S> y) const {
  const bool compensates = longMemory_.get(
      [this] { return hasLongMemory(lower_.view(), this->rows()) || hasLongMemory(upper_.view(), this->rows()); });
  if (compensates) {
    addCompensated(false, below.view(), x, {y, {}});
    addCompensated(true, above.view(), x, {y, {}});
  } else {
    runPass(PassKind::kAdd, below.view(), x, y);
    runPass(PassKind::kAddAdjoint, above.view(), x, y);
  }
}

template <Scalar S>
void Quasiseparable<S>::apply(View<S> x, Span<S> y) const {
  applyDiagonal(x, y);
  addTriangles(lower(), upper(), x, y);
  requireBounded(x, y);
}

template <Scalar S>
void Quasiseparable<S>::applyAdjoint(View<S> x, Span<S> y) const {
  copy(x, y);
  conjugate(y);
  applyDiagonal(y, y);
  conjugate(y);
  addTriangles(upper(), lower(), x, y);
  requireBounded(x, y);
}

template <Scalar S>
PreciseProduct<S> Quasiseparable<S>::preciseProduct(int /*bits*/) const {
  return [this](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
    if (diagonal_.size() == 1) {
      extended::addMultiple<S>({adjoint ? conj(S(diagonal_[0])) : S(diagonal_[0])}, {x}, sum);
    } else {
      extended::addProducts<S>({diagonal_}, {x}, sum, adjoint);
    }
    addCompensated(false, (adjoint ? upper() : lower()).view(), x, sum);
    addCompensated(true, (adjoint ? lower() : upper()).view(), x, sum);
  };
}

template <Scalar S>
std::optional<Scaling> Quasiseparable<S>::findScaling(Aim aim) const {
  return looksEven(*this) ? std::nullopt : equilibrate(sizesOf(*this), aim);
}

template class Quasiseparable<double>;
template class Quasiseparable<Complex>;

namespace {

template <Scalar S>
Determinant<S> determinantIfTriangular(const Quasiseparable<S>& a, const Rung& /*rung*/) {
  if (largestPart(a.lower().output) > 0 && largestPart(a.upper().output) > 0) return std::nullopt;
  LogDeterminant<S> result(Trust::kExact);
  for (Index k = 0; k < a.rows(); ++k) result.multiply(a.diagonal()[k][0]);
  return result;
}

const StructureEntry<Quasiseparable> quasiseparableEntry{"quasiseparable"};
const MethodEntry<Quasiseparable, determinantIfTriangular<double>, determinantIfTriangular<Complex>>
    triangularDeterminantEntry{kBetterDeterminant};

}  // namespace

}  // namespace structsolve
