#include "hss/hss.h"

#include "fft/dft.h"
#include "fft/roots.h"
#include "hss/mirror.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

using hss::Reducer;

struct Accuracy {
  double cut;
  Reducer reducer;
};

// The finest cut that stays above the rounding errors of the compression.
constexpr Accuracy kFull{5e-15, Reducer::kReflections};
constexpr Accuracy kCoarse{1e-8, Reducer::kElimination};
constexpr double kTransformFlopsPerEntry = 60;

Accuracy accuracyOf(const Rung& rung) { return rung.mode == Mode::kCoarse ? kCoarse : kFull; }

// Real data needs only the indices 1 … (n − 1)/2, once there are enough of them to compress.
template <Scalar S>
bool isMirrored(Index n, Index rank, Accuracy accuracy) {
  return !kIsComplex<S> && hss::TreeLayout(n, n - 1, rank, accuracy.cut).depth > 0;
}

template <Scalar S>
hss::TreeLayout layoutOf(Index n, Index rank, Accuracy accuracy) {
  return {n, isMirrored<S>(n, rank, accuracy) ? (n - 1) / 2 : n, rank, accuracy.cut};
}

// exp(πi·k/n) for k < n.
Buffer<Complex> halfTurn(Index n) {
  const RootTable roots(2 * n);
  return Buffer<Complex>::tabulate(n, [&](Index k) { return roots[k]; });
}

// C = F·A·W/n, where F is the forward transform and W = diag(twist)*·F* has its frequencies at j − ½.
template <Scalar S>
class HssFactorization final : public Factorization<S> {
 public:
  HssFactorization(DenseView<S> givenG, DenseView<S> givenH, Accuracy accuracy)
      : n_(givenG.rows()), isStable_(accuracy.reducer == Reducer::kReflections), twist_(halfTurn(n_)) {
    const Index rank = givenG.columns();
    const Dense<Complex> g(n_, rank);
    const Dense<Complex> h(n_, rank);
    parallelFor(2 * rank, kTransformFlopsPerEntry * static_cast<double>(2 * rank * n_), [&](Index k) {
      if (k < rank) return transformLeft(givenG.column(k), g.column(k));
      transformRight(givenH.column(k - rank), h.column(k - rank));
    });
    const hss::TreeLayout layout = layoutOf<S>(n_, rank, accuracy);
    const Index first = layout.size < n_ ? 1 : 0;
    ulv_.emplace(layout, accuracy.reducer, g.rowRange(first, layout.size), h.rowRange(first, layout.size));
    if (layout.size < n_) mirror_.emplace(*ulv_, g, h);
  }

  void solve(View<S> b, Span<S> x) const override {
    const Buffer<Complex> work(n_);
    widen(b, work);
    dft(work, Direction::kForward);
    if (mirror_) {
      mirror_->solve(work);
    } else {
      ulv_->descend(ulv_->ascend(work), work);
    }
    conjugate(work);
    dft(work, Direction::kForward);
    multiplyEntries(work, twist_, work);
    conjugate(work);
    finish(work, x);
  }

  void solveAdjoint(View<S> b, Span<S> x) const override {
    const Buffer<Complex> work(n_);
    widen(b, work);
    applyTwistedAdjoint(work);
    if (mirror_) {
      mirror_->solveAdjoint(work);
    } else {
      ulv_->descendAdjoint(ulv_->ascendAdjoint(work), work);
    }
    dft(work, Direction::kBackward);
    finish(work, x);
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    if (!isStable_) return std::nullopt;
    LogDeterminant<S> result(Trust::kStable);
    const auto include = [&](const auto& determinant, Complex factor) {
      result.multiplyByLog(narrow<S>(factor * determinant.sign()), determinant.isZero() ? 0 : determinant.logAbs());
    };
    if (mirror_) {
      include(mirror_->determinant(), 0.5);
    } else {
      include(ulv_->determinant(), rootOfUnity(n_ - 1, 4));
    }
    return result;
  }

  double bytes() const override { return ulv_->bytes() + twist_.bytes(); }

 private:
  static void widen(View<S> x, Span<Complex> result) {
    if constexpr (kIsComplex<S>) {
      copy(x, result);
    } else {
      copy(x, result.realPart());
      setZero(result.imagPart());
    }
  }

  // The phases of 1/(row node − column node) go into the generator, which leaves the real K.
  void transformLeft(View<S> g, Span<Complex> result) const {
    widen(g, result);
    dft(result, Direction::kForward);
    multiplyEntries(result, twist_, result);
    scale(Complex{0, 0.5}, result, result);
  }

  void transformRight(View<S> h, Span<Complex> result) const {
    widen(h, result);
    applyTwistedAdjoint(result);
    conjugate(result);
    multiplyEntries(result, twist_, result);
    scale(rootOfUnity(-1, 4 * n_), result, result);
  }

  // x ← W*·x
  void applyTwistedAdjoint(Span<Complex> x) const {
    multiplyEntries(x, twist_, x);
    dft(x, Direction::kForward);
  }

  // The mirror images double the real part.
  void finish(View<Complex> work, Span<S> x) const {
    const double factor = (mirror_ ? 2.0 : 1.0) / static_cast<double>(n_);
    scale(factor, work.realPart(), x.realPart());
    if constexpr (kIsComplex<S>) scale(factor, work.imagPart(), x.imagPart());
  }

  Index n_;
  bool isStable_;
  Buffer<Complex> twist_;
  std::optional<hss::Ulv> ulv_;
  std::optional<hss::Mirror> mirror_;
};

}  // namespace

template <Scalar S>
FactorizationPtr<S> factorHss(Index n, View<S> g, View<S> h, const Rung& rung) {
  const Index rank = g.size() / n;
  return std::make_unique<HssFactorization<S>>(DenseView<S>(g, n, rank), DenseView<S>(h, n, rank), accuracyOf(rung));
}

template <Scalar S>
Method<S> hssMethodOf(Index n, Index rank, const Rung& rung, std::function<FactorizationPtr<S>()> factor) {
  const Accuracy accuracy = accuracyOf(rung);
  // The generator before and after its transform, the tables, and the scratch of a transform of prime length.
  const double vectors = bytesOf<Complex>(static_cast<double>(n) * static_cast<double>(4 * rank + 16));
  return {.bytes = hss::Ulv::estimateBytes(layoutOf<S>(n, rank, accuracy)) + vectors,
          .factor = std::move(factor),
          .stable = accuracy.reducer == Reducer::kReflections};
}

template FactorizationPtr<double> factorHss(Index, View<double>, View<double>, const Rung&);
template FactorizationPtr<Complex> factorHss(Index, View<Complex>, View<Complex>, const Rung&);
template Method<double> hssMethodOf(Index, Index, const Rung&, std::function<FactorizationPtr<double>()>);
template Method<Complex> hssMethodOf(Index, Index, const Rung&, std::function<FactorizationPtr<Complex>()>);

}  // namespace structsolve
