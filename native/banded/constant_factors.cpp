// A banded matrix as constant triangular factors plus a correction of low rank near its ends and altered entries.
// "factored" splits the band at the main diagonal (Rojo 1990; Vidal & Alonso 2012; Belhaj, Hcini, Moakher & Zhang 2021;
// for blocks Belhaj, Hcini & Zhang 2020). "shifted" moves rows from one end to the other, so that another diagonal
// takes that place: at the extreme the matrix becomes triangular (Liu, Li, Yin & Zhang 2020; Hasanbeigi 2024).
// About 2n flops a diagonal. Stable when the roots of the symbol stay off the unit circle and the correction is well
// conditioned. Roots on the circle may cost a refinement, and multiple ones several.
#include <algorithm>

#include "banded/chunked_solver.h"
#include "banded/methods.h"
#include "banded/symbol_roots.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "solve/condition.h"
#include "solve/probe.h"

namespace structsolve {
namespace {

// Up to this size, planning the chunks takes longer than sweeping the whole vector in one lane.
constexpr Index kMaxWholeSize = 1024;
// Beyond this rank, or a few times the band's width, elimination is the cheaper way to absorb the altered entries.
constexpr Index kRankAllowance = 64;
// The backward error of a stable method.
constexpr double kMaxModelError = 1e-14;

template <Scalar S>
LogDeterminant<S> withRotationSign(LogDeterminant<S> determinant, Index shift, Index size) {
  if (shift * (size - 1) % 2 != 0) determinant.multiply(-1);
  return determinant;
}

// The rotated L·U alone, for short vectors. Each right side takes a lane.
template <Scalar S>
class WholeSweeps final : public Factorization<S> {
 public:
  WholeSweeps(ConstantFactors<S> factors, Index size)
      : factors_(std::move(factors)), sweeps_(factors_), size_(size), shift_(factors_.shift * sweeps_.block()) {}

  void solve(View<S> b, Span<S> x) const override {
    const System<S> system{b, x};
    sweep(sweeps_, {&system, 1}, shift_, 0);
  }

  void solveAdjoint(View<S> b, Span<S> x) const override {
    const System<S> system{b, x};
    sweep(adjoint_.get([&] { return BandSweeps<S>(factors_.adjoint()); }), {&system, 1}, 0, -shift_);
  }

  void solveMany(std::span<System<S>> systems) const override {
    const auto count = static_cast<Index>(systems.size());
    parallelChunks(count, kMaxLanes, static_cast<double>(count * size_) * sweeps_.flopsPerEntry(),
                   [&](Index first, Index lanes) { sweep(sweeps_, systems.subspan(first, lanes), shift_, 0); });
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    return withRotationSign(sweeps_.determinant(size_), shift_, size_);
  }
  double bytes() const override { return 3 * sweeps_.bytes(); }
  double inverseBound() const override { return factors_.inverseBound; }

 private:
  void sweep(const BandSweeps<S>& sweeps, std::span<const System<S>> systems, Index shiftOfB, Index shiftOfX) const {
    checkpoint();
    // Leading zeros change neither sweep.
    const Index length = roundUp(size_, sweeps.granule());
    const auto count = static_cast<Index>(systems.size());
    const Dense<S> padded(length, count);
    Stretch<S> stretches[kMaxLanes];
    for (Index k = 0; k < count; ++k) {
      setZero(padded.column(k).first(length - size_));
      rotate(systems[k].b, shiftOfB, padded.column(k).from(length - size_));
      stretches[k] = {padded.column(k), padded.column(k)};
    }
    sweeps.run({stretches, systems.size()}, sweeps.scratchFor(length));
    for (Index k = 0; k < count; ++k) rotate(padded.column(k).from(length - size_), shiftOfX, systems[k].x);
  }

  ConstantFactors<S> factors_;
  BandSweeps<S> sweeps_;
  Index size_;
  Index shift_;
  Lazy<BandSweeps<S>> adjoint_;
};

template <Scalar S>
class ChunkedSweeps final : public Factorization<S> {
 public:
  ChunkedSweeps(const BandedToeplitz<S>& matrix, ConstantFactors<S> factors, SparseLowRank<S> correction)
      : matrix_(matrix), factors_(std::move(factors)), solver_(factors_, std::move(correction), matrix.size()) {}

  void solve(View<S> b, Span<S> x) const override { solver_.solve(b, x); }

  void solveAdjoint(View<S> b, Span<S> x) const override {
    const ChunkedSolver<S>& solver = adjoint_.get(
        [&] { return ChunkedSolver<S>(factors_.adjoint(), solver_.correction().adjoint(), matrix_.size()); });
    solver.solve(b, x);
    if (shift() != 0) rotate(Buffer<S>::copyOf(x), -shift(), x);
  }

  void solveMany(std::span<System<S>> systems) const override {
    const auto count = static_cast<Index>(systems.size());
    const double flops =
        static_cast<double>(count * matrix_.size()) * static_cast<double>(4 * factors_.lower.block + 8);
    parallelFor(count, flops,
                [&](Index k) { systems[k].norms = solver_.solve(systems[k].b, systems[k].x, &matrix_).roots(); });
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    LogDeterminant<S> result = withRotationSign(solver_.determinant(), shift(), matrix_.size());
    if (model() && model()->fixesDeterminant) result.trust = Trust::kExact;
    return result;
  }
  double bytes() const override { return 2 * solver_.bytes(); }

  double inverseBound() const override {
    if (factors_.inverseBound < kInfinity) return factors_.inverseBound * magnificationOf(solver_.capacitance());
    return model() && model()->fixesDeterminant ? kIllCondition / matrix_.norm() : kInfinity;
  }

  std::optional<double> probeModel() const override {
    return model() ? std::optional(model()->probeError) : std::nullopt;
  }

 private:
  struct Model {
    double probeError;
    bool fixesDeterminant;
  };

  const std::optional<Model>& model() const {
    return model_.get([this] { return tryModel(); });
  }

  // Where the recurrences decay, all rows far from an end behave alike, so the matrix with its middle cut out will do.
  std::optional<Model> tryModel() const {
    const Index n = matrix_.size();
    Index margin = 0;
    for (const SparseEntry<S>& entry : matrix_.entries()) {
      margin = std::max({margin, std::min(entry.row, n - entry.row), std::min(entry.column, n - entry.column)});
    }
    const Index size = roundUp(kMaxWholeSize + 2 * (margin + solver_.reach()), factors_.lower.block);
    if (2 * size > n) return std::nullopt;
    std::vector<SparseEntry<S>> entries = matrix_.entries();
    for (SparseEntry<S>& entry : entries) {
      if (entry.row > margin) entry.row -= n - size;
      if (entry.column > margin) entry.column -= n - size;
    }
    const BandedToeplitz<S> model(size, matrix_.stencil(), matrix_.periodic(), std::move(entries));
    const ChunkedSweeps sweeps(model, factors_, SparseLowRank<S>::beside(model, factors_));
    const double error = Probe<S>(model, sweeps).error();
    return Model{error, error <= kMaxModelError && roughCondition<S>(model, sweeps) < kIllCondition};
  }

  Index shift() const { return factors_.shift * factors_.lower.block; }

  const BandedToeplitz<S>& matrix_;
  ConstantFactors<S> factors_;
  ChunkedSolver<S> solver_;
  Lazy<ChunkedSolver<S>> adjoint_;
  Lazy<std::optional<Model>> model_;
};

template <Scalar S>
Index mostRank(const BandedToeplitz<S>& matrix) {
  return kRankAllowance + 2 * (matrix.reachBelow() + matrix.reachAbove());
}

template <Scalar S>
FactorizationPtr<S> withCorrection(const BandedToeplitz<S>& matrix, ConstantFactors<S> factors) {
  auto correction = SparseLowRank<S>::beside(matrix, factors);
  if (correction.rank > mostRank(matrix)) {
    fail(Code::kBreakdown, "the overwritten entries make a correction of rank ", correction.rank,
         ", and constant factors allow ", mostRank(matrix));
  }
  const Index n = matrix.size();
  if (n > kMaxWholeSize) return std::make_unique<ChunkedSweeps<S>>(matrix, std::move(factors), std::move(correction));
  const Index shift = factors.shift * factors.lower.block;
  auto sweeps = std::make_unique<WholeSweeps<S>>(std::move(factors), n);
  if (correction.rank == 0) return sweeps;
  return std::make_unique<Woodbury<S>>(std::move(sweeps), correction.toDense(n, shift));
}

// A real matrix through complex factors. Their product is real, so the imaginary part of a solution is rounding.
class RealThroughComplex final : public Factorization<double> {
 public:
  RealThroughComplex(const BandedToeplitz<double>& matrix, ConstantFactors<Complex> factors)
      : matrix_(matrix.size(), widen(matrix.stencil()), matrix.periodic(), widen(matrix.entries())),
        factors_(withCorrection(matrix_, std::move(factors))) {}

  void solve(View<double> b, Span<double> x) const override { call(&Factorization<Complex>::solve, b, x); }
  void solveAdjoint(View<double> b, Span<double> x) const override {
    call(&Factorization<Complex>::solveAdjoint, b, x);
  }
  double bytes() const override { return matrix_.bytes() + factors_->bytes(); }
  double inverseBound() const override { return factors_->inverseBound(); }

  std::optional<LogDeterminant<double>> logDeterminant() const override {
    const auto wide = factors_->logDeterminant();
    if (!wide) return std::nullopt;
    LogDeterminant<double> result;
    result.multiplyByLog(wide->isZero() ? 0 : phase(wide->sign().re), wide->logAbs());
    return result;
  }

 private:
  static Stencil<Complex> widen(const Stencil<double>& stencil) {
    return {stencil.block, stencil.lower, stencil.upper, {stencil.values.begin(), stencil.values.end()}};
  }

  static std::vector<SparseEntry<Complex>> widen(const std::vector<SparseEntry<double>>& entries) {
    std::vector<SparseEntry<Complex>> result;
    result.reserve(entries.size());
    for (const auto& [row, column, value] : entries) result.push_back({row, column, value});
    return result;
  }

  void call(decltype(&Factorization<Complex>::solve) solver, View<double> b, Span<double> x) const {
    const Buffer<double> zeros = Buffer<double>::zeros(b.size());
    const Buffer<double> rounding(b.size());
    (*factors_.*solver)({b.re(), zeros.re(), b.size()}, {x.re(), rounding.re(), x.size()});
  }

  BandedToeplitz<Complex> matrix_;
  FactorizationPtr<Complex> factors_;
};

template <Scalar S>
FactorizationPtr<S> factorWithShift(const BandedToeplitz<S>& matrix, const SymbolRoots& roots, Index shift,
                                    bool mayWiden) {
  if (auto factors = roots.factors<S>(shift)) return withCorrection(matrix, std::move(*factors));
  if constexpr (!kIsComplex<S>) {
    auto factors = mayWiden ? roots.factors<Complex>(shift) : std::nullopt;
    if (factors) return std::make_unique<RealThroughComplex>(matrix, std::move(*factors));
  }
  fail(Code::kBreakdown, "the constant factors of this stencil are complex");
}

template <Scalar S>
Method<S> sweepingMethod(const BandedToeplitz<S>& matrix, std::function<FactorizationPtr<S>()> factor) {
  const Index width = matrix.reachBelow() + matrix.reachAbove() + 1;
  const Index rank = std::min(mostRank(matrix), static_cast<Index>(matrix.irregularRows().size()));
  const double bytes = Woodbury<S>::bytesFor(std::min(matrix.size(), kMaxWholeSize), std::max(rank, width));
  return {.bytes = bytes, .factor = std::move(factor), .onePass = true};
}

}  // namespace

template <Scalar S>
Method<S> factoredMethod(const BandedToeplitz<S>& matrix, const Rung& rung) {
  return sweepingMethod<S>(matrix, [&matrix, mayWiden = rung.mode != Mode::kReal] {
    if (matrix.stencil().block > 1) return withCorrection(matrix, reduceCyclically(matrix.stencil()));
    const SymbolRoots roots(matrix.stencil(), matrix.size());
    if (!roots.allows(0)) {
      fail(Code::kBreakdown, "the stencil's symbol winds around zero, so its constant factors grow exponentially");
    }
    return factorWithShift(matrix, roots, 0, mayWiden);
  });
}

template <Scalar S>
Method<S> shiftedMethod(const BandedToeplitz<S>& matrix, const Rung& /*rung*/) {
  return sweepingMethod<S>(matrix, [&matrix] {
    if (matrix.stencil().block > 1) fail(Code::kBreakdown, "rows can be shifted in a scalar stencil only");
    const SymbolRoots roots(matrix.stencil(), matrix.size());
    // Either extreme keeps the roots on the circle together, and so the factors of a real stencil real.
    const Index shift = -roots.leastShift() >= roots.greatestShift() ? roots.leastShift() : roots.greatestShift();
    if (shift == 0) fail(Code::kBreakdown, "with its rows shifted, this stencil's recurrence grows exponentially");
    return factorWithShift(matrix, roots, shift, true);
  });
}

template Method<double> factoredMethod(const BandedToeplitz<double>&, const Rung&);
template Method<Complex> factoredMethod(const BandedToeplitz<Complex>&, const Rung&);
template Method<double> shiftedMethod(const BandedToeplitz<double>&, const Rung&);
template Method<Complex> shiftedMethod(const BandedToeplitz<Complex>&, const Rung&);

}  // namespace structsolve
