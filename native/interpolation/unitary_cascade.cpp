#include "interpolation/unitary_cascade.h"

#include <algorithm>

#include "dense/lu.h"
#include "dense/product.h"
#include "interpolation/section_step.h"
#include "runtime/task.h"

namespace structsolve {
namespace {

// (1 + √17)/8 evens out the growth after pivots of the two sizes.
constexpr double kDiagonalPreference = 0.6404;

// Rows that have been eliminated are zero, in the generator and in the couplings.
class CoupledElimination {
 public:
  explicit CoupledElimination(CoupledGenerator r)
      : r_(std::move(r)), samples_({}, r_.nodes), columns_(size(), 2), live_(size(), 1) {}

  Index size() const { return r_.nodes.size(); }

  // False when the Schur complement is singular.
  bool step(UnitaryCascade& result) {
    Index pivots[2] = {largestDiagonal(), 0};
    pivots[1] = formColumn(pivots[0], 0);
    const double diagonal = real(columns_(pivots[0], 0));
    const double beside = pivots[1] == pivots[0] ? 0 : abs(columns_(pivots[1], 0));
    if (!(std::fabs(diagonal) + beside > 0 && std::fabs(diagonal) + beside < kInfinity)) return false;
    bool single = std::fabs(diagonal) >= kDiagonalPreference * beside;
    if (!single) {
      const double across = abs(columns_(formColumn(pivots[1], 1), 1));
      single = std::fabs(diagonal) * (across / beside) >= kDiagonalPreference * beside;
    }
    result.positive += !single || diagonal > 0 ? 1 : 0;
    result.negative += !single || diagonal < 0 ? 1 : 0;
    eliminate(pivots, single ? 1 : 2, result.theta);
    return true;
  }

 private:
  double sign(Index column) const { return column < r_.positive ? 1 : -1; }

  PickPivot pivotAt(Index row) const { return {row, r_.nodes[row]}; }

  double diagonalAt(Index i) const {
    if (r_.partners[i] == i) return real(r_.couplings[i]);
    double form = 0;
    for (Index j = 0; j < r_.g.columns(); ++j) form += sign(j) * abs2(r_.g(i, j));
    return form / (2 * real(r_.nodes[i]));
  }

  Index largestDiagonal() const {
    Index best = -1;
    double largest = 0;
    for (Index i = 0; i < size(); ++i) {
      if (live_[i] == 0) continue;
      const double magnitude = std::fabs(diagonalAt(i));
      if (best >= 0 && !(magnitude > largest)) continue;
      best = i;
      largest = magnitude;
    }
    return best;
  }

  // A row on the boundary has g·J·g* = 0. As a pivot it would hand what rounding has left of that on to every other
  // row, where it grows from step to step, so the smallest change removes it first.
  void makeNeutral(Index i) {
    double form = 0;
    double squares = 0;
    for (Index j = 0; j < r_.g.columns(); ++j) {
      form += sign(j) * abs2(r_.g(i, j));
      squares += abs2(r_.g(i, j));
    }
    for (Index j = 0; squares > 0 && j < r_.g.columns(); ++j) r_.g(i, j) *= 1 - sign(j) * form / (2 * squares);
  }

  // Returns the row of the largest entry off the diagonal, or j when there is none.
  Index formColumn(Index j, Index slot) {
    const Span<Complex> column = columns_.column(slot);
    if (r_.partners[j] == j) makeNeutral(j);
    formPickColumn(r_.g, r_.positive, samples_, pivotAt(j), column);
    column[r_.partners[j]] = conj(r_.couplings[j]);
    column[j] = diagonalAt(j);
    Index best = j;
    double largest = 0;
    for (Index i = 0; i < size(); ++i) {
      if (i == j || !(abs1(column[i]) > largest) || !(abs(column[i]) > largest)) continue;
      best = i;
      largest = abs(column[i]);
    }
    return best;
  }

  void eliminate(const Index* pivots, Index count, RationalFunction& theta) {
    const DenseView<Complex> columns = columns_.columnRange(0, count);
    const Lu<Complex> block(ComplexDense::tabulate(
        count, count, [&](Index i, Index j) { return i >= j ? columns(pivots[i], j) : conj(columns(pivots[j], i)); }));
    const PickPivot chosen[]{pivotAt(pivots[0]), pivotAt(pivots[1])};
    takeSection(r_.g, r_.positive, std::span(chosen).first(count), columns, block, theta);
    const ComplexDense multipliers = product(columns, block.inverse());
    for (Index k = 0; k < count; ++k) {
      for (Index i = 0; i < size(); ++i) r_.couplings[i] -= multipliers(i, k) * conj(columns(r_.partners[i], k));
    }
    for (Index k = 0; k < count; ++k) {
      live_[pivots[k]] = 0;
      r_.couplings[pivots[k]] = 0;
      r_.couplings[r_.partners[pivots[k]]] = 0;
      for (Index j = 0; j < r_.g.columns(); ++j) r_.g(pivots[k], j) = 0;
    }
  }

  CoupledGenerator r_;
  Samples samples_;
  ComplexDense columns_;
  std::vector<char> live_;
};

}  // namespace

UnitaryCascade unitaryCascade(Domain domain, CoupledGenerator r) {
  UnitaryCascade result{RationalFunction(domain, r.g.columns(), r.g.rows())};
  CoupledElimination elimination(std::move(r));
  const Progress progress(static_cast<double>(elimination.size()));
  while (result.theta.terms() < elimination.size() && elimination.step(result)) {
    progress.reach(static_cast<double>(result.theta.terms()));
  }
  return result;
}

}  // namespace structsolve
