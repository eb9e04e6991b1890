// The sum A + U·V* for a matrix A of any structure. Its method "woodbury" factors A by its inner step, and without
// one borrows factors of A that were made before.
#include <algorithm>

#include "compose/by_parts.h"
#include "compose/part_factors.h"
#include "compose/updated_least_squares.h"
#include "dense/product.h"
#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/factored.h"
#include "solve/precise_product.h"
#include "solve/registry.h"
#include "solve/woodbury.h"

namespace structsolve {
namespace {

// The term keeps A's scale unless it is 2^this times larger, beyond which its squares could overflow.
constexpr int kMaxExcessExponent = 200;

template <Scalar S>
class PlusLowRank final : public ByParts<S> {
 public:
  // The description is: that of A, the rank, the columns of U and of V, each laid end to end, and perhaps factors of A.
  explicit PlusLowRank(Arguments& in) : PlusLowRank(readMatrix<S>(in), in) {}

  const Matrix<S>& base() const { return *base_; }
  const std::shared_ptr<const LowRank<S>>& term() const { return term_; }
  // Null when none were given, or they have been disposed of.
  std::shared_ptr<const Factored<S>> factorsOfBase() const { return factorsOfBase_.lock(); }
  bool dwarfsBase() const { return weight_ != 1; }

  // Its columns need no product to be precise.
  void column(Index j, Span<S> entries) const override { columnByParts(j, entries); }

  std::optional<Scaling> findScaling(Aim aim) const override {
    const auto magnitudesOf = [](DenseView<S> a) {
      return Dense<double>::tabulate(a.rows(), a.columns(), [&](Index i, Index j) { return abs1(a(i, j)); });
    };
    const Dense<double> parts[]{magnitudesOf(term_->g), magnitudesOf(term_->h)};
    const Sizes ofBase = sizesByNorm(*base_);
    const auto measure = [&](bool adjoint, View<double> weights, Span<double> sizes) {
      ofBase.measure(adjoint, weights, sizes);
      scale(weight_, sizes, sizes);
      const Buffer<double> shares(term_->rank());
      sharesOf<double>(parts[adjoint ? 0 : 1], weights, shares);
      addProduct<double>(1, parts[adjoint ? 1 : 0], shares, sizes);
    };
    return equilibrate({this->rows(), this->columns(), measure}, aim);
  }

  double bytes() const override { return base_->bytes() + term_->bytes(); }

 private:
  PlusLowRank(MatrixPtr<S> base, Arguments& in) : ByParts<S>(base->rows(), base->columns()), base_(std::move(base)) {
    const Index rank = in.integer();
    const auto read = [&](Index rows) { return Dense<S>(Buffer<S>::copyOf(in.vector<S>(rows * rank)), rows, rank); };
    LowRank<S> term{read(this->rows()), read(this->columns())};
    if (!isFinite(largestPart(term.g.entries())) || !isFinite(largestPart(term.h.entries()))) {
      fail(Code::kNotFinite, "a low-rank term has an entry that is not finite");
    }
    scaleTerm(term);
    term_ = std::make_shared<const LowRank<S>>(std::move(term));
    if (in.skipAbsent()) return;
    const auto factors = std::dynamic_pointer_cast<const Factored<S>>(in.resource<Resource>());
    if (factors && factors->matrix().rows() == this->rows()) factorsOfBase_ = factors;
  }

  // Leaves each column of V near 1 and moves its size into U, so that no product of the two overflows on the way.
  void scaleTerm(const LowRank<S>& term) {
    std::vector<int> exponents(term.rank());
    std::optional<int> largest;
    for (Index k = 0; k < term.rank(); ++k) {
      exponents[k] = normalizeExponent(term.g.column(k)) + normalizeExponent(term.h.column(k));
      if (largestPart(term.g.column(k)) == 0 || largestPart(term.h.column(k)) == 0) {
        setZero(term.g.column(k));
      } else {
        largest = std::max(largest.value_or(exponents[k]), exponents[k]);
      }
    }
    this->exponent_ = base_->exponent();
    const int excess = largest ? *largest - base_->exponent() : 0;
    if (excess > kMaxExcessExponent || (excess < -kMaxExcessExponent && base_->norm() == 0)) {
      this->exponent_ += excess;
      weight_ = excess > 0 ? timesPowerOfTwo(1.0, -excess) : 0;
    }
    for (Index k = 0; k < term.rank(); ++k) {
      scaleByPowerOfTwo(exponents[k] - this->exponent_, term.g.column(k), term.g.column(k));
    }
  }

  void multiplyByParts(bool adjoint, View<S> x, Span<S> y) const override {
    multiplyBy<S>(*base_, adjoint, x, y);
    if (dwarfsBase()) scale(weight_, y, y);
    const Buffer<S> shares(term_->rank());
    sharesOf<S>(adjoint ? term_->g : term_->h, x, shares);
    addProduct(1, adjoint ? term_->h : term_->g, shares, y);
  }

  void columnByParts(Index j, Span<S> entries) const override {
    base_->column(j, entries);
    if (dwarfsBase()) scale(weight_, entries, entries);
    const auto low = Buffer<S>::zeros(this->cancels() ? entries.size() : 0);
    for (Index k = 0; k < term_->rank(); ++k) {
      const S share = conj(S(term_->h(j, k)));
      if (low.empty()) {
        addMultiple(share, term_->g.column(k), entries);
      } else {
        extended::addMultiple<S>({share}, {term_->g.column(k)}, {entries, low});
      }
    }
  }

  PreciseProduct<S> preciseByParts(int bits) const override {
    return [this, base = base_->preciseProduct(bits)](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
      addExtendedProduct<S>(base, adjoint, weight_, {x}, sum);
      const DenseView<S> left = adjoint ? term_->h : term_->g;
      const DenseView<S> right = adjoint ? term_->g : term_->h;
      for (Index k = 0; k < term_->rank(); ++k) {
        extended::addMultiple<S>(extended::dot<S>({right.column(k)}, {x}), {left.column(k)}, sum);
      }
    };
  }

  bool mayCancel() const override {
    double terms = 0;
    for (Index k = 0; k < term_->rank(); ++k) terms += norm2(term_->g.column(k)) * norm2(term_->h.column(k));
    return terms > 0 && terms >= weight_ * base_->norm() / 4;
  }

  MatrixPtr<S> base_;
  double weight_ = 1;
  std::shared_ptr<const LowRank<S>> term_;
  std::weak_ptr<const Factored<S>> factorsOfBase_;
};

template <Scalar S>
Method<S> baseMethod(const PlusLowRank<S>& matrix, const Rung& rung, double ownBytes) {
  if (rung.inner.empty()) {
    auto factors = matrix.factorsOfBase();
    if (!factors || matrix.rows() == 0) fail(Code::kBreakdown, "there are no factors to borrow");
    return {.factor = [factors] { return borrowFrom(factors); }};
  }
  Rung inner = rung.innerRung();
  inner.settings.maxMemory -= ownBytes;
  // Whether A is singular does not matter.
  inner.settings.returnSingular = true;
  return balancedMethod(matrix.base(), inner);
}

template <Scalar S>
Method<S> woodburyMethod(const PlusLowRank<S>& matrix, const Rung& rung) {
  requireSquare(matrix, "method 'woodbury'");
  const double ownBytes = Woodbury<S>::bytesFor(matrix.rows(), matrix.term()->rank());
  const Method<S> base = baseMethod(matrix, rung, ownBytes);
  const auto factor = [&matrix, factorBase = base.factor,
                       isElimination =
                           !rung.inner.empty() && rung.inner[0].name == "band-lu"]() -> FactorizationPtr<S> {
    if (matrix.dwarfsBase()) fail(Code::kBreakdown, "the matrix is lost in rounding beside its low-rank term");
    try {
      return std::make_unique<Woodbury<S>>(factorBase(), matrix.term(), isElimination);
    } catch (const Error& error) {
      if (error.code != Code::kSingular) throw;
      fail(Code::kBreakdown, "the matrix under the low-rank term is singular");
    }
  };
  return {.bytes = base.bytes + ownBytes, .factor = factor, .maxRefinements = base.maxRefinements};
}

template <Scalar S>
LeastSquaresMethod<S> woodburyLeastSquares(const PlusLowRank<S>& matrix, const Rung& rung) {
  if (matrix.dwarfsBase()) fail(Code::kBreakdown, "the matrix is lost in rounding beside its low-rank term");
  return updatedLeastSquares(matrix.base(), *matrix.term(), matrix.norm(), rung.innerRung());
}

const MethodEntry<PlusLowRank, woodburyLeastSquares<double>, woodburyLeastSquares<Complex>> woodburyLeastSquaresEntry{
    "woodbury"};
const StructureEntry<PlusLowRank> lowRankStructureEntry{"plusLowRank"};
const MethodEntry<PlusLowRank, woodburyMethod<double>, woodburyMethod<Complex>> woodburyEntry{"woodbury"};

}  // namespace
}  // namespace structsolve
