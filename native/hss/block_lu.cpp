#include "hss/block_lu.h"

#include <algorithm>

#include "dense/lu.h"
#include "dense/product.h"
#include "hss/compression.h"
#include "hss/generator_block.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

using hss::GeneratorBlock;

// Larger leaves lose fewer digits, and up to this size they cost no more time.
constexpr Index kLeafSize = 160;
// The rounding errors of a multiplier F are about ε·ψ(F), so beyond this the Schur complement is noise.
constexpr double kMaxGrowth = 1 / kEpsilon;
// The solves that make a generator are refined down to the first backward error, and are of no use above the second.
constexpr double kRefinedError = 2 * kEpsilon;
constexpr double kMaxError = 1e-6;
constexpr int kMaxSolves = 6;

bool isLeaf(Index size, Index rank) { return size <= std::max(kLeafSize, 4 * rank); }

template <Scalar S>
Dense<S> entriesOf(DenseView<S> g, DenseView<S> h) {
  Dense<S> a = product(g, h.adjoint());
  for (Index j = 1; j < a.columns(); ++j) addMultiple(S{1}, a.column(j - 1).first(a.rows() - 1), a.column(j).from(1));
  return a;
}

// [G, Z·w], where w is column m − 1 of the matrix.
template <Scalar S>
Dense<S> withShiftedColumn(DenseView<S> g, DenseView<S> h, Index m) {
  auto result = Dense<S>::zeros(g.rows(), g.columns() + 1);
  copy(g, result.columnRange(0, g.columns()));
  const Buffer<S> reversed(m);
  const Buffer<S> term(g.rows() - 1);
  for (Index j = 0; j < g.columns(); ++j) {
    reverse(h.column(j).first(m), reversed);
    conjugate(reversed);
    convolve(g.column(j), reversed, term);
    addMultiple(S{1}, term, result.column(g.columns()).from(1));
  }
  return result;
}

// The nearest generator with that many columns.
template <Scalar S>
LowRank<S> compressed(DenseView<S> g, DenseView<S> h, Index rank) {
  LowRank<S> nearest = hss::compress(g, h, 0, rank);
  return nearest.rank() < rank ? nearest.extended(rank - nearest.rank()) : std::move(nearest);
}

// ψ = Σ ‖g‖₁·‖h‖₁, which bounds the 1-norm of the matrix and the rounding errors of its products.
template <Scalar S>
double growthOf(const LowRank<S>& generator) {
  const auto norm1 = [](View<S> x) {
    double sum = 0;
    for (Index i = 0; i < x.size(); ++i) sum += abs1(x[i]);
    return sum;
  };
  double growth = 0;
  for (Index j = 0; j < generator.g.columns(); ++j)
    growth += norm1(generator.g.column(j)) * norm1(generator.h.column(j));
  return growth;
}

// A = [A₁₁ 0; A₂₁ S]·[I F; 0 I], or the pivoted LU factors of a small A.
template <Scalar S>
class Elimination {
 public:
  // A is the Schur complement of the whole matrix's first `start` rows and columns.
  Elimination(DenseView<S> g, DenseView<S> h, Index start, const Progress& progress) : half_(g.rows() / 2) {
    if (isLeaf(g.rows(), g.columns())) {
      leaf_ = Lu<S>(entriesOf(g, h));
      if (leaf_.isSingular()) {
        fail(Code::kBreakdown, "method 'block-lu' met a singular leading minor of order ", start + g.rows());
      }
      progress.reach(static_cast<double>(start + g.rows()));
      return;
    }
    head_ = std::make_unique<Elimination>(g.rowRange(0, half_), h.rowRange(0, half_), start, progress);
    const LowRank<S> complement = eliminateHead(g, h, start);
    complement_ = std::make_unique<Elimination>(complement.g, complement.h, start + half_, progress);
  }

  // b ← A⁻¹·b
  void solve(Span<S> b) const {
    if (!head_) return leaf_.solve(b);
    checkpoint();
    head_->solve(b.first(half_));
    below_.subtractProduct(b.first(half_), b.from(half_));
    complement_->solve(b.from(half_));
    multiplier_.subtractProduct(b.from(half_), b.first(half_));
  }

  // b ← A⁻*·b
  void solveAdjoint(Span<S> b) const {
    if (!head_) return leaf_.solveAdjoint(b);
    checkpoint();
    multiplier_.subtractAdjointProduct(b.first(half_), b.from(half_));
    complement_->solveAdjoint(b.from(half_));
    below_.subtractAdjointProduct(b.from(half_), b.first(half_));
    head_->solveAdjoint(b.first(half_));
  }

  void multiplyDeterminant(LogDeterminant<S>& determinant) const {
    if (!head_) return leaf_.multiplyDeterminant(determinant);
    head_->multiplyDeterminant(determinant);
    complement_->multiplyDeterminant(determinant);
  }

  double bytes() const {
    return head_ ? head_->bytes() + complement_->bytes() + below_.bytes() + multiplier_.bytes() : leaf_.bytes();
  }

 private:
  // With [P₁; P₂] = [G, Z·w] and K = [Zᵀ·H₁, −e], where w and e are the last columns of [A₁₁; A₂₁] and of I,
  // F has the generator C = A₁₁⁻¹·P₁, D = [H₂, e₁] − Z·A₁₂*·A₁₁⁻*·K, and S has the generator P₂ − A₂₁·C, D.
  LowRank<S> eliminateHead(DenseView<S> g, DenseView<S> h, Index start) {
    const Index rank = g.columns();
    const Index rest = g.rows() - half_;
    below_ = GeneratorBlock<S>(g, h.rowRange(0, half_), half_);
    const GeneratorBlock<S> besideAdjoint(h, g.rowRange(0, half_), half_);
    const GeneratorBlock<S> corner(g.rowRange(0, half_), h.rowRange(0, half_), 0);
    const Dense<S> p = withShiftedColumn(g, h, half_);
    auto d = Dense<S>::zeros(rest, rank + 1);
    copy(h.rowRange(half_, rest), d.columnRange(0, rank));
    d(0, rank) = S{1};
    parallelFor(2 * (rank + 1), head_->bytes() * static_cast<double>(rank + 1), [&](Index piece) {
      const Index j = piece / 2;
      if (piece % 2 == 0) {
        solveHead(corner, Form::kPlain, p.column(j).first(half_), start);
        return below_.subtractProduct(p.column(j).first(half_), p.column(j).from(half_));
      }
      const auto k = Buffer<S>::zeros(half_);
      if (j < rank) {
        copy(h.column(j).slice(1, half_ - 1), k.first(half_ - 1));
      } else {
        k[half_ - 1] = S{-1};
      }
      solveHead(corner, Form::kAdjoint, k, start);
      besideAdjoint.subtractProduct(k, d.column(j).from(1));
    });
    if (!isFinite(largestPart<S>(p.entries()) * largestPart<S>(d.entries()))) failOnGrowth(kInfinity, start);
    const LowRank<S> multiplier = compressed<S>(p.rowRange(0, half_), d, rank + 1);
    if (const double growth = growthOf(multiplier); !(growth < kMaxGrowth)) failOnGrowth(growth, start);
    multiplier_ = GeneratorBlock<S>(multiplier.g, multiplier.h, 0);
    // A Schur complement has the displacement rank of its matrix.
    return compressed<S>(p.rowRange(half_, rest), d, rank);
  }

  // Errors in these solves would be amplified again on every level, so they are refined against A₁₁.
  void solveHead(const GeneratorBlock<S>& corner, Form form, Span<S> x, Index start) const {
    const auto b = Buffer<S>::copyOf(x);
    const auto residual = Buffer<S>::copyOf(x);
    setZero(x);
    double error = kInfinity;
    for (int step = 0; step < kMaxSolves; ++step) {
      form == Form::kPlain ? head_->solve(residual) : head_->solveAdjoint(residual);
      addMultiple(S{1}, residual, x);
      copy(b, residual);
      form == Form::kPlain ? corner.subtractProduct(x, residual) : corner.subtractAdjointProduct(x, residual);
      const double length = norm2(residual);
      const double before = std::exchange(error, length == 0 ? 0 : length / (corner.norm() * norm2(x) + norm2(b)));
      if (error <= kRefinedError || !(error < before / 2)) break;
    }
    if (!(error <= kMaxError)) {
      fail(Code::kBreakdown, "method 'block-lu' lost its accuracy within the leading minor of order ", start + half_);
    }
  }

  [[noreturn]] void failOnGrowth(double growth, Index start) const {
    fail(Code::kBreakdown, "the generators of method 'block-lu' grew by ", growth,
         " at the nearly singular leading minor of order ", start + half_);
  }

  Index half_;
  Lu<S> leaf_;
  std::unique_ptr<Elimination> head_;
  std::unique_ptr<Elimination> complement_;
  GeneratorBlock<S> below_;
  GeneratorBlock<S> multiplier_;
};

template <Scalar S>
class BlockLuFactorization final : public Factorization<S> {
 public:
  BlockLuFactorization(DenseView<S> g, DenseView<S> h) : root_(g, h, 0, Progress(static_cast<double>(g.rows()))) {}

  void solve(View<S> b, Span<S> x) const override {
    copy(b, x);
    root_.solve(x);
  }

  void solveAdjoint(View<S> b, Span<S> x) const override {
    copy(b, x);
    root_.solveAdjoint(x);
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    LogDeterminant<S> determinant;
    root_.multiplyDeterminant(determinant);
    return determinant;
  }

  double bytes() const override { return root_.bytes(); }

 private:
  Elimination<S> root_;
};

}  // namespace

template <Scalar S>
FactorizationPtr<S> factorBlockLu(Index n, View<S> g, View<S> h) {
  const Index rank = g.size() / std::max<Index>(n, 1);
  return std::make_unique<BlockLuFactorization<S>>(DenseView<S>(g, n, rank), DenseView<S>(h, n, rank));
}

template <Scalar S>
Method<S> blockLuMethodOf(Index n, Index rank, std::function<FactorizationPtr<S>()> factor) {
  // Every level holds 4·rank + 2 spectra, and the work at the root takes as much as four levels.
  const auto level = [&](Index size) {
    return static_cast<double>(4 * rank + 2) * static_cast<double>(fastLength(size)) / static_cast<double>(size);
  };
  double perRow = isLeaf(n, rank) ? 0 : 4 * level(n);
  Index size = n;
  for (; !isLeaf(size, rank); size = ceilDivide(size, 2)) perRow += level(size);
  perRow += static_cast<double>(size + 2 * rank + 1);
  return {.bytes = bytesOf<S>(static_cast<double>(n) * perRow), .factor = std::move(factor)};
}

template FactorizationPtr<double> factorBlockLu(Index, View<double>, View<double>);
template FactorizationPtr<Complex> factorBlockLu(Index, View<Complex>, View<Complex>);
template Method<double> blockLuMethodOf(Index, Index, std::function<FactorizationPtr<double>()>);
template Method<Complex> blockLuMethodOf(Index, Index, std::function<FactorizationPtr<Complex>()>);

}  // namespace structsolve
