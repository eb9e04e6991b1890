// The method "band-lu": with the states of both triangles as further unknowns the system is banded, and pivoted
// elimination solves it (Chandrasekaran, Dewilde, Gu, Lyons and Pals 2006). O(order³) time and O(order²) memory a row.
// The realizations are first made input-normal, so that a small change to the band is a small change to the matrix.
#include "quasiseparable/quasiseparable.h"
#include "runtime/task.h"
#include "solve/algebra.h"
#include "solve/band_lu.h"
#include "solve/least_squares/factors.h"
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
  Index augmentedWidth() const { return 2 * std::max(below(), above()) + 1; }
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

// The band's unknowns come in `halves` interleaved sets, each with the layout.
template <Scalar S>
FactorizationPtr<S> factorEmbedded(BandMatrix<S> band, BandLayout at, Index halves) {
  const Index size = band.size();
  const Index n = size / at.stride() / halves;
  return renumbered<S>(std::make_unique<BandLu<S>>(std::move(band)), size,
                       positionsOf(halves * n, [&](Index k) { return halves * at.entry(k % n) + k / n; }));
}

template <Scalar S>
Method<S> bandMethod(const Quasiseparable<S>& a, const Rung& /*rung*/) {
  const BandLayout at{a.lower().order, a.upper().order};
  const double normalForms = bytesOf<S>(static_cast<double>(a.rows() * at.stride() * at.stride()));
  return {.bytes = BandLu<S>::bytesFor(a.rows() * at.stride(), at.below(), at.above()) + normalForms,
          .factor = [&a, at] { return factorEmbedded(embed(a, at), at, 1); },
          .stable = true};
}

// [α·I, A; A*, −λ²/α·I], as the band of A and its adjoint with their unknowns in turn.
template <Scalar S>
BandMatrix<S> augment(const BandMatrix<S>& plain, BandLayout at, double weight, double damping) {
  BandMatrix<S> band(2 * plain.size(), at.augmentedWidth(), at.augmentedWidth());
  for (Index j = 0; j < plain.size(); ++j) {
    checkpoint();
    for (Index i = std::max<Index>(j - plain.upper(), 0); i < std::min(j + plain.lower() + 1, plain.size()); ++i) {
      band(2 * i, 2 * j + 1) = S(plain(i, j));
      band(2 * j + 1, 2 * i) = conj(S(plain(i, j)));
    }
    if (j != at.entry(j / at.stride())) continue;
    band(2 * j, 2 * j) = weight;
    band(2 * j + 1, 2 * j + 1) = -damping * (damping / weight);
  }
  return band;
}

template <Scalar S>
LeastSquaresMethod<S> augmentedBandMethod(const Quasiseparable<S>& a, const Rung& rung) {
  const BandLayout at{a.lower().order, a.upper().order};
  const Index width = at.augmentedWidth();
  return {.bytes = bandMethod(a, rung).bytes + BandLu<S>::bytesFor(2 * a.rows() * at.stride(), width, width) +
                   leastSquaresBytes(a),
          .factor =
              [&a, at, damping = rung.settings.damping] {
                const double weight = augmentedWeight(a.norm(), damping);
                return augmentedFactors<S>(factorEmbedded(augment(embed(a, at), at, weight, damping), at, 2), weight);
              },
          .stable = true,
          .maxRefinements = 20};
}

const MethodEntry<Quasiseparable, augmentedBandMethod<double>, augmentedBandMethod<Complex>> augmentedBandEntry{
    "band-lu"};
const MethodEntry<Quasiseparable, bandMethod<double>, bandMethod<Complex>> bandEmbeddingEntry{"band-lu"};

}  // namespace
}  // namespace structsolve
