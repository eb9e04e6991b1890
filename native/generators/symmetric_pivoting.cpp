#include "generators/symmetric_pivoting.h"

#include <algorithm>

namespace structsolve::generators {
namespace {

// (1 + √17)/8, which balances the growth of two single steps against that of a pair.
constexpr double kThreshold = 0.6403882032022076;

}  // namespace

template <Scalar S>
std::vector<Span<S>> HermitianCauchy<S>::columns(Index first) const {
  std::vector<Span<S>> result(g.columns());
  for (Index c = 0; c < g.columns(); ++c) result[c] = g.column(c).from(first);
  return result;
}

template <Scalar S>
HermitianCauchy<S> HermitianCauchy<S>::clone() const {
  return {Buffer<Complex>::copyOf(nodes), Dense<S>::copyOf(g), Dense<S>::copyOf(coupling),
          Buffer<double>::copyOf(diagonal), onCircle};
}

template <Scalar S>
Peak HermitianCauchy<S>::formColumn(Index j, Index first, Span<S> column) const {
  std::vector<S> weights(g.columns());
  for (Index r = 0; r < g.columns(); ++r) {
    for (Index c = 0; c < g.columns(); ++c) weights[r] += coupling(r, c) * conj(g(j, c));
  }
  const std::vector<Span<S>> generator = columns(first);
  const CauchyRows<S> rows{nodes.from(first), generator, {}};
  return dispatch([&]<Level L>() { return Kernels<L, S>::cauchyColumn(rows, nodes[j], weights.data(), column); });
}

template <Scalar S>
SymmetricPivoting<S>::SymmetricPivoting(HermitianCauchy<S> matrix)
    : matrix_(std::move(matrix)),
      pivots_(std::make_shared<Pivots<S>>()),
      columns_(Dense<S>::zeros(matrix_.size(), 2)),
      pivot_(2, 2) {
  for (Index i = 1; i < matrix_.size(); ++i) {
    if (abs(matrix_.diagonal[i]) > abs(matrix_.diagonal[largestDiagonal_])) largestDiagonal_ = i;
  }
}

template <Scalar S>
void SymmetricPivoting<S>::exchange(Index i, Index j) {
  matrix_.nodes.swapEntries(i, j);
  matrix_.diagonal.swapEntries(i, j);
  for (Index c = 0; c < matrix_.g.columns(); ++c) matrix_.g.column(c).swapEntries(i, j);
  columns_.column(0).swapEntries(i, j);
}

// A pivot's row hands what rounding has left of its g·K·g* on to every other row, where it grows from step to step, so
// the smallest change removes it first. A real row has none.
template <Scalar S>
void SymmetricPivoting<S>::makeNeutral(Index i) {
  if constexpr (kIsComplex<S>) {
    const Dense<S>& g = matrix_.g;
    std::vector<S> direction(g.columns());
    double defect = 0;
    double squares = 0;
    for (Index c = 0; c < g.columns(); ++c) {
      for (Index r = 0; r < g.columns(); ++r) direction[c] += g(i, r) * matrix_.coupling(r, c);
      defect += imag(direction[c] * conj(g(i, c)));
      squares += abs2(direction[c]);
    }
    for (Index c = 0; squares > 0 && c < g.columns(); ++c) g(i, c) += Complex{0, defect / (2 * squares)} * direction[c];
  }
}

// No diagonal entry exceeds that of row k, so the test's third case, a single step on the partner, cannot arise.
template <Scalar S>
bool SymmetricPivoting<S>::needsPair(Index k, Exchange& exchanges) {
  const double corner = abs(matrix_.diagonal[k]);
  makeNeutral(k);
  const Peak peak = matrix_.formColumn(k, k + 1, columns_.column(0).from(k + 1));
  const double largest = peak.value > 0 ? abs(S(columns_(k + 1 + peak.at, 0))) : 0;
  if (corner >= kThreshold * largest) return false;
  exchanges.second = k + 1 + peak.at;
  exchange(k + 1, exchanges.second);
  makeNeutral(k + 1);
  const double ofPartner = std::max(largest, matrix_.formColumn(k + 1, k + 2, columns_.column(1).from(k + 2)).value);
  return corner * ofPartner < kThreshold * largest * largest;
}

template <Scalar S>
void SymmetricPivoting<S>::eliminate(Index k, Span<S> first, Span<S> second) {
  const Index rest = k + width_;
  PivotStep<S> step{.width = width_};
  const double a = matrix_.diagonal[k];
  pivot_(0, 0) = a;
  step.inverse[0][0] = a == 0 ? 0 : 1 / a;
  if (width_ == 2) {
    const S b = columns_(k + 1, 0);
    const double c = matrix_.diagonal[k + 1];
    pivot_(1, 0) = b;
    pivot_(0, 1) = conj(b);
    pivot_(1, 1) = c;
    // b is the largest entry, and dividing by it first keeps the determinant in range.
    const double size = abs(b);
    const double weight = 1 / (size * ((a / size) * (c / size) - 1));
    step.inverse[0][0] = c / size * weight;
    step.inverse[1][1] = a / size * weight;
    step.inverse[1][0] = -b / size * weight;
    step.inverse[0][1] = conj(step.inverse[1][0]);
  }

  // Turning the circle to put the pivots at the origin gives no row a large share of theirs.
  const auto node = [&](Index p) { return matrix_.nodes[k + p].re; };
  step.offset = matrix_.onCircle ? 0 : 1;
  for (Index p = 0; matrix_.onCircle && p < width_; ++p) {
    const double weight = phase(1 + node(0) * node(p)) / std::hypot(1.0, node(p));
    step.offset += weight;
    step.slope += weight * node(p);
  }
  const Index rank = matrix_.g.columns();
  std::vector<S> pivotRows(2 * rank);
  for (Index p = 0; p < width_; ++p) {
    for (Index c = 0; c < rank; ++c)
      pivotRows[p * rank + c] = matrix_.g(k + p, c) / (step.offset + step.slope * node(p));
    step.rows[p] = pivotRows.data() + p * rank;
    step.columns[p] = columns_.column(p).from(rest);
    step.multipliers[p] = (p == 0 ? first : second).from(width_ - p);
  }
  const std::vector<Span<S>> generator = matrix_.columns(rest);
  const CauchyRows<S> rows{matrix_.nodes.from(rest), generator, matrix_.diagonal.from(rest)};
  largestDiagonal_ = rest + dispatch([&]<Level L>() { return Kernels<L, S>::eliminate(rows, step); }).at;
}

template <Scalar S>
Exchange SymmetricPivoting<S>::step(Span<S> first, Span<S> second) {
  const Index k = done();
  Exchange exchanges{k, largestDiagonal_, 0, 1};
  exchange(k, exchanges.first);
  width_ = exchanges.width = needsPair(k, exchanges) ? 2 : 1;
  eliminate(k, first, second);
  if (!isFinite(abs1(S(pivot_(0, 0))) + abs1(S(pivot_(width_ - 1, 0))))) {
    fail(Code::kBreakdown, "the generator overflowed at step ", k + 1, " of symmetric pivoting; use method 'dense'");
  }
  pivots_->add(pivot());
  return exchanges;
}

template struct HermitianCauchy<double>;
template struct HermitianCauchy<Complex>;
template class SymmetricPivoting<double>;
template class SymmetricPivoting<Complex>;

}  // namespace structsolve::generators
