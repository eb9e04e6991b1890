// A square Toeplitz matrix plus a band with any entries. The sum has no small displacement rank, so it is solved by
// iteration, with the band added to a band that resembles the Toeplitz part (Chan & Ng 1993). O(n log n) a step.
#include <algorithm>

#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/precise_product.h"
#include "solve/registry.h"
#include "toeplitz/preconditioners.h"
#include "toeplitz/toeplitz.h"

namespace structsolve {
namespace {

// The Toeplitz part is kept with zeros inside the band, so that the two terms of a product cannot cancel.
template <Scalar S>
class ToeplitzPlusBand final : public Matrix<S> {
 public:
  // The description is: column, row, the numbers of diagonals below and above the main one, and the diagonals from
  // the highest.
  explicit ToeplitzPlusBand(Arguments& in) : ToeplitzPlusBand(in.vector<S>(), in) {}

  void apply(View<S> x, Span<S> y) const override {
    outside_->apply(x, y);
    scale(outsideScale_, y, y);
    forDiagonals([&](Index lag, View<S> entries) {
      addProducts(1, entries, x.slice(std::max<Index>(-lag, 0), entries.size()),
                  y.slice(std::max<Index>(lag, 0), entries.size()));
    });
  }

  // B*·x is the conjugate of Bᵀ·conj(x).
  void applyAdjoint(View<S> x, Span<S> y) const override {
    const auto conjugated = Buffer<S>::copyOf(x);
    conjugate(conjugated);
    outside_->applyAdjoint(x, y);
    scale(outsideScale_, y, y);
    conjugate(y);
    forDiagonals([&](Index lag, View<S> entries) {
      addProducts(1, entries, conjugated.slice(std::max<Index>(lag, 0), entries.size()),
                  y.slice(std::max<Index>(-lag, 0), entries.size()));
    });
    conjugate(y);
  }

  void column(Index j, Span<S> entries) const override {
    outside_->column(j, entries);
    scale(outsideScale_, entries, entries);
    forDiagonals([&](Index lag, View<S> diagonal) {
      if (j + lag >= 0 && j + lag < entries.size()) entries[j + lag] = diagonal[std::min(j, j + lag)];
    });
  }

  double bytes() const override { return outside_->bytes() + bytesOf<S>(2.0 * this->rows() * std::ssize(band_)); }

  PreciseProduct<S> preciseProduct(int bits) const override {
    return [this, outside = outside_->preciseProduct(bits)](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
      addExtendedProduct<S>(outside, adjoint, outsideScale_, {x}, sum);
      forDiagonals([&](Index lag, View<S> entries) {
        const Index shift = adjoint ? -lag : lag;
        const ExtendedView<S> part{x.slice(std::max<Index>(-shift, 0), entries.size())};
        const ExtendedSpan<S> target = sum.slice(std::max<Index>(shift, 0), entries.size());
        const S inside = inside_[upper_ + lag];
        extended::addProducts<S>({added_[upper_ + lag]}, part, target, adjoint);
        extended::addMultiple<S>({adjoint ? conj(inside) : inside}, part, target);
      });
    };
  }

  std::optional<Scaling> findScaling(Aim aim) const override {
    const Index n = this->rows();
    const double spread = outsideScale_ * outside_->norm() / static_cast<double>(n);
    const auto measure = [&](bool adjoint, View<double> weights, Span<double> sizes) {
      double total = 0;
      for (Index i = 0; i < n; ++i) total += weights[i];
      fill(sizes, spread * total);
      forDiagonals([&](Index lag, View<S> entries) {
        const Index from = std::max<Index>(adjoint ? lag : -lag, 0);
        const Index to = std::max<Index>(adjoint ? -lag : lag, 0);
        for (Index i = 0; i < entries.size(); ++i) sizes[to + i] += abs1(entries[i]) * weights[from + i];
      });
    };
    return equilibrate({n, n, measure}, aim);
  }

  KrylovSetup<S> setupFor(const Rung& rung) const {
    return {.preconditioner = [this, rung] { return preconditioner(rung); },
            .preconditionerBytes = bytes() + preconditionerBytes<S>(this->rows(), std::ssize(band_), rung)};
  }

 private:
  ToeplitzPlusBand(View<S> column, Arguments& in) : Matrix<S>(column.size(), column.size()) {
    const Index n = column.size();
    const auto outerColumn = Buffer<S>::copyOf(column);
    const auto outerRow = Buffer<S>::copyOf(in.vector<S>(n));
    const Index lower = in.integer(0, std::max<Index>(n - 1, 0));
    upper_ = in.integer(0, std::max<Index>(n - 1, 0));
    inside_ = Buffer<S>::zeros(lower + upper_ + 1);
    double largest = 0;
    for (Index lag = -upper_; lag <= lower; ++lag) {
      const Span<S> diagonal = band_.emplace_back(Buffer<S>::copyOf(in.vector<S>(n - std::abs(lag))));
      added_.push_back(Buffer<S>::copyOf(diagonal));
      if (n == 0) break;
      const S entry = lag < 0 ? outerRow[-lag] : outerColumn[lag];
      inside_[upper_ + lag] = entry;
      for (Index i = 0; i < diagonal.size(); ++i) diagonal[i] += entry;
      if (!isFinite(largestPart(diagonal))) fail(Code::kNotFinite, "the sum is not finite on diagonal ", lag);
      largest = std::max(largest, largestPart(diagonal));
    }
    setZero(outerColumn.first(std::min(lower + 1, n)));
    setZero(outerRow.first(std::min(upper_ + 1, n)));
    outside_ = std::make_unique<Toeplitz<S>>(outerColumn, outerRow);
    const double largestOutside = std::max(largestPart(outerColumn), largestPart(outerRow));
    this->exponent_ = exponentOf(std::max(largest, largestOutside));
    outsideScale_ = largestOutside == 0 ? 0 : timesPowerOfTwo(1.0, outside_->exponent() - this->exponent_);
    scaleByPowerOfTwo(-this->exponent_, inside_, inside_);
    for (const auto* diagonals : {&band_, &added_}) {
      for (const Buffer<S>& diagonal : *diagonals) scaleByPowerOfTwo(-this->exponent_, diagonal, diagonal);
    }
  }

  // Calls visit(i − j, entries).
  template <class Visit>
  void forDiagonals(const Visit& visit) const {
    for (Index k = 0; k < std::ssize(band_); ++k) visit(k - upper_, band_[k]);
  }

  // Takes the two terms apart again, since the fit needs the symbol of the whole Toeplitz part.
  FactorizationPtr<S> preconditioner(const Rung& rung) const {
    const Index n = this->rows();
    if (n == 0) return nullptr;
    const Buffer<S> diagonals(2 * n - 1);
    scale(outsideScale_, outside_->diagonals(), diagonals);
    copy(inside_, diagonals.from(n - 1 - upper_));
    bool hermitian = true;
    for (Index k = 0; k < n && hermitian; ++k) hermitian = mirror(diagonals[n - 1 + k], diagonals[n - 1 - k]);
    if (rung.name == "pcg") requireHermitianForPcg(isHermitian());
    return makePreconditioner<S>({diagonals, hermitian, added_, upper_}, rung);
  }

  // Up to rounding, at the scale of the Toeplitz part or of the entries themselves.
  bool mirror(S below, S above) const {
    const double size = std::max({outsideScale_, largestPart(inside_), abs1(below)});
    return abs1(below - conj(above)) <= kRoundingMismatch * size;
  }

  bool isHermitian() const {
    const auto entry = [&](Index lag, Index i) {
      const bool inBand = lag >= -upper_ && lag + upper_ < std::ssize(band_);
      return inBand ? S(band_[upper_ + lag][i]) : outsideScale_ * outside_->at(lag);
    };
    const Index n = this->rows();
    for (Index lag = 0; lag < n; ++lag) {
      for (Index i = 0; i < (lag < std::ssize(band_) ? n - lag : 1); ++i) {
        if (!mirror(entry(lag, i), entry(-lag, i))) return false;
      }
    }
    return true;
  }

  std::unique_ptr<const Toeplitz<S>> outside_;
  double outsideScale_ = 0;
  // The Toeplitz part's entries within the band, the diagonals that were added, and those of the sum.
  Buffer<S> inside_;
  std::vector<Buffer<S>> added_;
  std::vector<Buffer<S>> band_;
  Index upper_ = 0;
};

template <Scalar S>
Method<S> sumPcg(const ToeplitzPlusBand<S>& a, const Rung& rung) {
  return conjugateGradientMethod(a, rung, a.setupFor(rung));
}

template <Scalar S>
Method<S> sumGmres(const ToeplitzPlusBand<S>& a, const Rung& rung) {
  return gmresMethod(a, rung, a.setupFor(rung));
}

const StructureEntry<ToeplitzPlusBand> plusBandStructureEntry{"toeplitzPlusBand"};
const MethodEntry<ToeplitzPlusBand, sumPcg<double>, sumPcg<Complex>> plusBandPcgEntry{"pcg"};
const MethodEntry<ToeplitzPlusBand, sumGmres<double>, sumGmres<Complex>> plusBandGmresEntry{"gmres"};

}  // namespace
}  // namespace structsolve
