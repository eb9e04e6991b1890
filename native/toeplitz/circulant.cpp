// Circulants, and the method "fft" in O(n log n). It is backward stable when |wrap| is near 1, and otherwise loses the
// factor by which it is not. An extreme wrap, zero included, is replaced by a milder one, which gives a matrix close
// enough for refinement (Bini 1984).
#include "toeplitz/circulant.h"

#include <algorithm>

#include "runtime/system.h"
#include "runtime/vector_ops.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"
#include "toeplitz/mirror.h"
#include "toeplitz/twisted_dft.h"

namespace structsolve {
namespace {

// About √ε, where the error of replacing the wrap equals that of scaling by D.
constexpr double kMinWrap = 0x1p-26;
constexpr double kStableWrap = 4;

// For step k of a loop over single entries.
void spendAt(Index k) {
  if ((k + 1) % kStretch == 0) spend(kStretch);
}

// The power of two that is taken out of the column, so that no product with the wrap overflows.
template <Scalar S>
int exponentFor(View<S> column, S wrap) {
  const SubnormalMode mode(SubnormalMode::kKeep);
  return exponentOf(largestPart(column)) + (abs1(wrap) > 0x1p1000 ? 3 : 0);
}

template <Scalar S>
Buffer<S> wrappedDiagonals(View<S> column, S wrap) {
  const Index n = column.size();
  if (n == 0) return {};
  Buffer<S> diagonals(2 * n - 1);
  const SubnormalMode mode(SubnormalMode::kKeep);
  scaleByPowerOfTwo(-exponentFor(column, wrap), column, diagonals.from(n - 1));
  scale(wrap, diagonals.from(n), diagonals.first(n - 1));
  return diagonals;
}

template <Scalar S>
bool isStableWrap(S wrap) {
  return abs(wrap) <= kStableWrap && abs(wrap) >= 1 / kStableWrap;
}

template <Scalar S>
class FourierFactors final : public Factorization<S> {
 public:
  explicit FourierFactors(const Circulant<S>& c) : c_(c), fast_(c.spectrum()) {
    if (fast_ == nullptr) transform_ = newTransform();
    reciprocals_ = fast_ != nullptr ? Buffer<Complex>::copyOf(fast_->values) : eigenvalues(transform_);
    const double length = fast_ != nullptr ? 1 : static_cast<double>(c.rows());
    for (Index k = 0; k < reciprocals_.size(); ++k) {
      spendAt(k);
      Complex value = reciprocals_[k];
      if (abs2(value) < 1e-280) {
        if (!isStableWrap(c.wrap())) fail(Code::kBreakdown, "an eigenvalue is zero to within the scaling by the wrap");
        value = kEpsilon * std::max(c.norm(), 1.0);
        singular_ = true;
      }
      reciprocals_[k] = conj(value) * (1 / (abs2(value) * length));
    }
  }

  void solve(View<S> b, Span<S> x) const override {
    if (b.empty()) return;
    if (fast_ != nullptr) return fast_->plan->filter(reciprocals_, false, b, x, 0);
    const Buffer<Complex> work = transform_.forward(b);
    multiplyEntries(work, reciprocals_, work);
    transform_.backward(work, x);
  }

  void solveAdjoint(View<S> b, Span<S> x) const override {
    solveMirrored(b, x, [&](View<S> side, Span<S> solution) { solve(side, solution); });
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    LogDeterminant<Complex> product;
    const Buffer<Complex> values = eigenvalues(newTransform());
    for (Index k = 0; k < values.size(); ++k) {
      spendAt(k);
      product.multiply(values[k]);
    }
    LogDeterminant<S> determinant(isStableWrap(c_.wrap()) ? Trust::kStable : Trust::kAfterProbe);
    if (singular_ || product.isZero()) {
      determinant.multiply(S{});
    } else {
      determinant.multiplyByLog(phase(narrow<S>(product.sign())), product.logAbs());
    }
    return determinant;
  }

  double bytes() const override { return transform_.bytes() + reciprocals_.bytes(); }

  double inverseBound() const override {
    if (!isStableWrap(c_.wrap())) return kInfinity;
    return 2 * kStableWrap * largestPart(reciprocals_) * (fast_ != nullptr ? 1 : static_cast<double>(c_.rows()));
  }

  // Factoring again costs no more than reading the eigenvalues would.
  void store(Results& out) const override { out.number(0); }

 private:
  double modulus() const { return std::clamp(abs(c_.wrap()), kMinWrap, 1 / kMinWrap); }

  TwistedDft<S> newTransform() const { return {c_.rows(), c_.wrap(), modulus()}; }

  Buffer<Complex> eigenvalues(const TwistedDft<S>& transform) const {
    const Toeplitz<S>& t = c_.asToeplitz();
    if (abs(c_.wrap()) <= modulus() || t.rows() == 0) return transform.forward(t.firstColumn());
    // The upper triangle dominates, so it is the one that the milder wrap must keep.
    const auto column = Buffer<S>::copyOf(t.firstColumn());
    scale(conj(phase(c_.wrap())) / modulus(), t.diagonals().first(t.rows() - 1), column.from(1));
    return transform.forward(column);
  }

  const Circulant<S>& c_;
  const typename Circulant<S>::Spectrum* fast_;
  TwistedDft<S> transform_;
  Buffer<Complex> reciprocals_;
  bool singular_ = false;
};

template <Scalar S>
Method<S> fftMethod(const Circulant<S>& c, const Rung& /*rung*/) {
  // A length with a large prime factor goes through a convolution several times as long.
  const double vectors = fastLength(c.rows()) == c.rows() ? 4 : 16;
  return {.bytes = bytesOf<Complex>(vectors * static_cast<double>(c.rows())),
          .factor = [&c] { return std::make_unique<FourierFactors<S>>(c); },
          .stable = isStableWrap(c.wrap())};
}

}  // namespace

template <Scalar S>
Circulant<S>::Circulant(View<S> column, S wrap)
    : Matrix<S>(column.size(), column.size()),
      wrap_(wrap),
      toeplitz_(column.size(), column.size(), wrappedDiagonals(column, wrap)) {
  this->exponent_ = exponentFor(column, wrap) + toeplitz_.exponent();
}

template <Scalar S>
Circulant<S>::Circulant(View<S> column, Arguments& rest) : Circulant(column, rest.scalar<S>()) {}

template <Scalar S>
Circulant<S>::Circulant(Arguments& in) : Circulant(in.vector<S>(), in) {}

template <Scalar S>
const typename Circulant<S>::Spectrum* Circulant<S>::spectrum() const {
  if ((wrap_ != S{1} && wrap_ != S{-1}) || fastLength(this->rows()) != this->rows()) return nullptr;
  return &spectrum_.get([&] {
    auto plan = Convolution<S>::plan(this->rows(), wrap_ == S{1} ? Wrap::kCyclic : Wrap::kNegacyclic);
    Buffer<Complex> values = plan->spectrumOf(toeplitz_.firstColumn());
    return Spectrum{std::move(plan), std::move(values)};
  });
}

template <Scalar S>
void Circulant<S>::apply(View<S> x, Span<S> y) const {
  const Spectrum* fast = spectrum();
  if (fast == nullptr) return toeplitz_.apply(x, y);
  fast->plan->filter(fast->values, false, x, y, 0);
}

template <Scalar S>
void Circulant<S>::applyAdjoint(View<S> x, Span<S> y) const {
  const Spectrum* fast = spectrum();
  if (fast == nullptr) return toeplitz_.applyAdjoint(x, y);
  fast->plan->filter(fast->values, true, x, y, 0);
}

template <Scalar S>
double Circulant<S>::norm() const {
  const Spectrum* fast = spectrum();
  return fast == nullptr ? toeplitz_.norm() : largestPart(fast->values);
}

template <Scalar S>
Method<S> Circulant<S>::method(const Rung& rung) const {
  if (auto own = Registry<S, Method<S>>::own(*this, rung)) return std::move(*own);
  return toeplitz_.method(rung);
}

template <Scalar S>
LeastSquaresMethod<S> Circulant<S>::leastSquaresMethod(const Rung& rung) const {
  const bool own = rung.name == "fft" || !rung.inner.empty();
  return own ? Matrix<S>::leastSquaresMethod(rung) : toeplitz_.leastSquaresMethod(rung);
}

template <Scalar S>
FactorizationPtr<S> Circulant<S>::restore(Arguments& state) const {
  if (!state.nextIs(Value::Type::kNumber)) return toeplitz_.restore(state);
  state.integer(0, 0);
  return std::make_unique<FourierFactors<S>>(*this);
}

// The upper triangle was rounded when it took the wrap.
template <Scalar S>
PreciseProduct<S> Circulant<S>::preciseProduct(int bits) const {
  const Index n = this->rows();
  const ExtendedBuffer<S> lost(2 * n - 1);
  scale<S>(-1, toeplitz_.diagonals().first(n - 1), lost.high);
  extended::addMultiple<S>({wrap_}, {toeplitz_.diagonals().from(n)}, lost.slice(0, n - 1));
  if (largestPart(lost.high) == 0) return toeplitz_.preciseProduct(bits);
  const auto rest = std::make_shared<const Toeplitz<S>>(n, n, Buffer<S>::copyOf(lost.high));
  return [rest, product = toeplitz_.preciseProduct(bits)](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
    product(adjoint, x, sum);
    const Buffer<S> term(x.size());
    adjoint ? rest->applyAdjoint(x, term) : rest->apply(x, term);
    extended::addMultiple<S>({timesPowerOfTwo(1.0, rest->exponent())}, {term}, sum);
  };
}

template <Scalar S>
std::optional<Scaling> Circulant<S>::findScaling(Aim aim) const {
  return isStableWrap(wrap_) ? std::nullopt : toeplitz_.findScaling(aim);
}

template class Circulant<double>;
template class Circulant<Complex>;

namespace {
const StructureEntry<Circulant> circulantStructureEntry{"circulant"};
const MethodEntry<Circulant, fftMethod<double>, fftMethod<Complex>> methodEntry{"fft"};
}  // namespace

}  // namespace structsolve
