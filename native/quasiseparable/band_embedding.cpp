// The method "band-lu": with the states of both triangles as further unknowns the system is banded, and pivoted
// elimination solves it (Chandrasekaran, Dewilde, Gu, Lyons and Pals 2006). O(order³) time and O(order²) memory a row.
// The realizations are first made input-normal, so that a small change to the band is a small change to the matrix.
#include "quasiseparable/quasiseparable.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/band_lu.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// The unknowns of step k are the upper state that it leaves, x[k], and the lower state that it leaves. In that order
// each is at most one step and one state away from those that it depends on.
struct BandLayout {
  Index lowerOrder;
  Index upperOrder;

  Index stride() const { return lowerOrder + 1 + upperOrder; }
  Index upperState(Index k) const { return k * stride(); }
  Index entry(Index k) const { return upperState(k) + upperOrder; }
  Index lowerState(Index k) const { return entry(k) + 1; }
  Index below() const { return lowerOrder == 0 ? 0 : stride() + lowerOrder - 1; }
  Index above() const { return upperOrder == 0 ? 0 : stride() + upperOrder - 1; }
};

// The states' own block is unit triangular in each direction, so the band matrix has the determinant of A.
template <Scalar S>
BandMatrix<S> embed(const Quasiseparable<S>& a, BandLayout at) {
  const Index n = a.rows();
  const auto normalLower = inputNormalForm(a.lower().view(), n);
  const auto normalUpper = inputNormalForm(a.upper().view(), n);
  const RealizationView<S> l = normalLower.view();
  const RealizationView<S> u = normalUpper.view();
  BandMatrix<S> band(n * at.stride(), at.below(), at.above());
  for (Index k = 0; k < n; ++k) {
    checkpoint();
    band(at.entry(k), at.entry(k)) = a.diagonal()[k][0];
    for (Index i = 0; i < at.lowerOrder; ++i) {
      const Index row = at.lowerState(k) + i;
      band(row, row) = 1;
      band(row, at.entry(k)) = -l.input[k][i];
      if (k == 0) continue;
      band(at.entry(k), at.lowerState(k - 1) + i) = l.output[k][i];
      for (Index j = 0; j < at.lowerOrder; ++j) band(row, at.lowerState(k - 1) + j) = -l.transitionAt(k)(i, j);
    }
    for (Index i = 0; i < at.upperOrder; ++i) {
      const Index row = at.upperState(k) + i;
      band(row, row) = 1;
      band(row, at.entry(k)) = -conj(u.output[k][i]);
      if (k == n - 1) continue;
      band(at.entry(k), at.upperState(k + 1) + i) = conj(u.input[k][i]);
      for (Index j = 0; j < at.upperOrder; ++j) band(row, at.upperState(k + 1) + j) = -conj(u.transitionAt(k)(j, i));
    }
  }
  return band;
}

template <Scalar S>
class EmbeddedLu final : public Factorization<S> {
 public:
  EmbeddedLu(const Quasiseparable<S>& a, BandLayout at) : at_(at), lu_(embed(a, at)) {}

  void solve(View<S> b, Span<S> x) const override { solveWith(&BandLu<S>::solve, b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { solveWith(&BandLu<S>::solveAdjoint, b, x); }
  std::optional<LogDeterminant<S>> logDeterminant() const override { return lu_.logDeterminant(); }
  double bytes() const override { return lu_.bytes(); }

 private:
  void solveWith(void (BandLu<S>::*solver)(View<S>, Span<S>) const, View<S> b, Span<S> x) const {
    const auto whole = Buffer<S>::zeros(b.size() * at_.stride());
    for (Index k = 0; k < b.size(); ++k) whole[at_.entry(k)] = b[k];
    (lu_.*solver)(whole, whole);
    for (Index k = 0; k < b.size(); ++k) x[k] = whole[at_.entry(k)];
  }

  BandLayout at_;
  BandLu<S> lu_;
};

template <Scalar S>
Method<S> bandMethod(const Quasiseparable<S>& a, const Rung& /*rung*/) {
  const BandLayout at{a.lower().order, a.upper().order};
  const double normalForms = bytesOf<S>(static_cast<double>(a.rows() * at.stride() * at.stride()));
  return {.bytes = BandLu<S>::bytesFor(a.rows() * at.stride(), at.below(), at.above()) + normalForms,
          .factor = [&a, at] { return std::make_unique<EmbeddedLu<S>>(a, at); },
          .stable = true};
}

const MethodEntry<Quasiseparable, bandMethod<double>, bandMethod<Complex>> bandEmbeddingEntry{"band-lu"};

}  // namespace
}  // namespace structsolve
