#include "gko/gko.h"

#include <algorithm>

#include "gko/triangle.h"
#include "runtime/pool.h"
#include "runtime/system.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Right sides that share one regeneration of the factors, which costs as much as about five of them.
constexpr Index kSharedSolves = 16;
// Reading a factor from memory costs about as much as regenerating it at rank 4, and writing it twice that.
constexpr Index kMinRankToStore = 12;
constexpr Index kMinRankToStoreForMany = 5;
// Factors this small stay in the cache, where reading them wins at any rank.
constexpr double kCachedBytes = 0x1p21;
// Storing only saves time, so it never takes more than this.
constexpr double kMaxStoredBytes = 0x1p30;
// Past this growth refinement has too few digits to start from.
constexpr double kHopelessGrowth = 1e13;

template <Scalar S, Scalar Work>
class GkoFactorization final : public Factorization<S> {
 public:
  GkoFactorization(CauchyForm<Work> form, const Rung& rung)
      : elimination_(eliminate(std::move(form.cauchy), rung.pivoting, rung.last ? kInfinity : kHopelessGrowth)),
        lower_(elimination_, elimination_.rows),
        upper_(elimination_, elimination_.columns),
        left_(std::move(form.left)),
        right_(std::move(form.right)),
        spareBytes_(rung.settings.maxMemory - gkoBytes(elimination_.size, elimination_.rank)) {
    elimination_.determinant.multiply(form.determinantRatio);
    if (elimination_.rank >= kMinRankToStore) storeWithin(kMaxStoredBytes);
  }

  void solve(View<S> b, Span<S> x) const override {
    System<S> system{b, x};
    solveTogether({&system, 1}, false);
  }

  void solveAdjoint(View<S> b, Span<S> x) const override {
    System<S> system{b, x};
    solveTogether({&system, 1}, true);
  }

  void solveMany(std::span<System<S>> systems) const override {
    const auto count = static_cast<Index>(systems.size());
    const auto n = static_cast<double>(elimination_.size);
    parallelChunks(count, kSharedSolves, bytesOf<Work>(n * n) * static_cast<double>(count),
                   [&](Index start, Index length) { solveTogether(systems.subspan(start, length), false); });
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    const LogDeterminant<Work>& determinant = elimination_.determinant;
    LogDeterminant<S> result;
    if (determinant.isZero()) {
      result.trust = Trust::kStable;
      result.multiply(S{});
    } else {
      result.multiplyByLog(phase(narrow<S>(determinant.sign())), determinant.logAbs());
    }
    return result;
  }

  double bytes() const override {
    return gkoBytes(elimination_.size, elimination_.rank) + lower_.bytes() + upper_.bytes();
  }

  void prepareForMany() override {
    storeWithin(elimination_.rank >= kMinRankToStoreForMany ? kMaxStoredBytes : kCachedBytes);
  }

 private:
  void storeWithin(double limit) {
    if (lower_.bytes() > 0 ||
        2 * TriangularFactor<Work>::bytesToStore(elimination_.size) > std::min(limit, spareBytes_))
      return;
    const SubnormalMode mode(SubnormalMode::kFlush);
    lower_.storeTiles();
    upper_.storeTiles();
  }

  // The adjoint system is the conjugate of the transposed one, in which the two triangles trade places.
  void solveTogether(std::span<System<S>> systems, bool adjoint) const {
    const Index n = elimination_.size;
    if (n == 0) return;
    const SubnormalMode mode(SubnormalMode::kFlush);
    const TriangularFactor<Work>& first = adjoint ? upper_ : lower_;
    const TriangularFactor<Work>& second = adjoint ? lower_ : upper_;
    const Transform<Work>& into = adjoint ? right_ : left_;
    const Transform<Work>& outOf = adjoint ? left_ : right_;
    const Index padded = roundUp(n, kGroup);
    const auto count = static_cast<Index>(systems.size());
    const auto vectors = Buffer<Work>::zeros(padded * count);
    const Buffer<Work> work(n);
    for (Index v = 0; v < count; ++v) {
      for (Index i = 0; i < n; ++i) work[i] = systems[v].b[i];
      if (into) into(work, false);
      if (adjoint) conjugate<Work>(work);
      for (Index i = 0; i < n; ++i) vectors[v * padded + i] = work[first.order()[i]];
    }
    first.forward(vectors);
    second.backward(vectors);
    for (Index v = 0; v < count; ++v) {
      for (Index i = 0; i < n; ++i) work[second.order()[i]] = vectors[v * padded + i];
      if (adjoint) conjugate<Work>(work);
      if (outOf) outOf(work, true);
      for (Index i = 0; i < n; ++i) systems[v].x[i] = narrow<S>(work[i]);
    }
  }

  Elimination<Work> elimination_;
  TriangularFactor<Work> lower_;
  TriangularFactor<Work> upper_;
  Transform<Work> left_;
  Transform<Work> right_;
  double spareBytes_;
};

}  // namespace

double gkoBytes(Index size, Index rank) {
  // Twelve copies of a generator; nodes, orders and one right side's sums; Gu's changes of basis.
  const auto r = static_cast<double>(rank);
  return bytesOf<Complex>(static_cast<double>(size) * (12 * r + 20 + r * r / 16));
}

template <Scalar S, Scalar Work>
FactorizationPtr<S> factorCauchyForm(CauchyForm<Work> form, const Rung& rung) {
  return std::make_unique<GkoFactorization<S, Work>>(std::move(form), rung);
}

template FactorizationPtr<double> factorCauchyForm<double>(CauchyForm<double>, const Rung&);
template FactorizationPtr<double> factorCauchyForm<double>(CauchyForm<Complex>, const Rung&);
template FactorizationPtr<Complex> factorCauchyForm<Complex>(CauchyForm<Complex>, const Rung&);

}  // namespace structsolve
