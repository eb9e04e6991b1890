// The inertia of a band, seen as a block tridiagonal matrix, in O(w²) memory. Pivots of order 1 and 2 (Bunch and
// Kaufman 1977) are taken inside a front. They would widen the band, so rotations gather the front's coupling to the
// next block in w variables again. Every step is a congruence.
#include <algorithm>
#include <numeric>

#include "banded/bandwidths.h"
#include "factors/band_factors.h"
#include "factors/rotation.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve::generators {
namespace {

// It balances the growth of the two kinds of pivot.
constexpr double kPivotRatio = 0.525;

// Variables hold slots of a dense Hermitian window. A free slot's row and column are zero.
template <Scalar S>
class Front {
 public:
  explicit Front(Index width)
      : a_(Dense<S>::zeros(3 * width, 3 * width)), free_(3 * width), multipliers_(3 * width, 2) {
    std::iota(free_.begin(), free_.end(), 0);
  }

  const Inertia& inertia() const { return inertia_; }
  double largest() const { return largest_; }

  // The newest block joins the front, and one of `count` variables follows it.
  void advance(Index count) {
    previous_ = next_;
    front_.insert(front_.end(), next_.begin(), next_.end());
    next_.assign(free_.end() - count, free_.end());
    free_.resize(free_.size() - count);
  }

  // The entry of variable i of the newest block and variable j ≤ i, which is negative in the block before.
  void set(Index i, Index j, S value) {
    const Index other = j < 0 ? previous_[std::ssize(previous_) + j] : next_[j];
    a_(other, next_[i]) = conj(value);
    a_(next_[i], other) = value;
  }

  void reduceTo(Index count) {
    while (std::ssize(front_) > count) {
      const auto isInner = [&](Index k) {
        return std::all_of(next_.begin(), next_.end(), [&](Index j) { return at(j, k) == S{}; });
      };
      const auto inner = std::find_if(front_.begin(), front_.end(), isInner);
      inner == front_.end() ? gatherCoupling() : pivotOn(*inner);
    }
  }

 private:
  S at(Index i, Index j) const { return a_(i, j); }

  // Leaves only the last variables of the front coupled to the next block.
  void gatherCoupling() {
    Index last = std::ssize(front_) - 1;
    for (const Index j : next_) {
      checkpoint();
      const Index keeper = front_[last];
      for (Index p = 0; p < last; ++p) {
        const Index k = front_[p];
        if (at(k, j) == S{}) continue;
        const auto rotation = Rotation<S>::zeroing(at(keeper, j), at(k, j));
        for (Index i = 0; i < a_.rows(); ++i) rotation.apply(a_(keeper, i), a_(k, i));
        for (Index i = 0; i < a_.rows(); ++i) rotation.conjugate().apply(a_(i, keeper), a_(i, k));
        a_(k, j) = 0;
        a_(j, k) = 0;
      }
      --last;
    }
  }

  void pivotOn(Index k) {
    Index r = k;
    double coupling = 0;
    for (const Index i : front_) {
      if (i == k || abs(at(i, k)) <= coupling) continue;
      coupling = abs(at(i, k));
      r = i;
    }
    double beside = 0;
    for (Index i = 0; i < a_.rows(); ++i) beside = std::max(beside, abs(at(i, r)));
    largest_ = std::max({largest_, beside, abs(at(k, k))});
    if (r == k || abs(at(k, k)) / coupling >= kPivotRatio * (coupling / beside)) return eliminateOne(k);
    eliminatePair(k, r);
  }

  void eliminateOne(Index k) {
    const double pivot = real(at(k, k));
    ++(pivot > 0 ? inertia_.positive : pivot < 0 ? inertia_.negative : inertia_.zero);
    for (Index j = 0; j < a_.rows(); ++j) multipliers_(j, 0) = pivot == 0 ? S{} : conj(at(j, k)) / pivot;
    subtractAndFree({k});
  }

  // The choice of the pair makes its determinant negative.
  void eliminatePair(Index k, Index r) {
    ++inertia_.positive;
    ++inertia_.negative;
    const double size = abs(at(r, k));
    const S below = at(r, k) / size;
    const double first = real(at(k, k)) / size;
    const double second = real(at(r, r)) / size;
    const double determinant = (first * second - 1) * size;
    for (Index j = 0; j < a_.rows(); ++j) {
      multipliers_(j, 0) = (second * conj(at(j, k)) - conj(below) * conj(at(j, r))) / determinant;
      multipliers_(j, 1) = (first * conj(at(j, r)) - below * conj(at(j, k))) / determinant;
    }
    subtractAndFree({k, r});
  }

  void subtractAndFree(std::initializer_list<Index> pivots) {
    for (const Index k : pivots) std::erase(front_, k);
    for (const auto* slots : {&front_, &next_}) {
      for (const Index j : *slots) {
        Index c = 0;
        for (const Index k : pivots) {
          const S multiplier = multipliers_(j, c++);
          if (multiplier != S{}) addMultiple<S>(-multiplier, a_.column(k), a_.column(j));
        }
      }
    }
    for (const Index k : pivots) {
      for (Index i = 0; i < a_.rows(); ++i) {
        a_(k, i) = 0;
        a_(i, k) = 0;
      }
      free_.push_back(k);
    }
    // Rounding must leave the window Hermitian.
    for (Index j = 0; j < a_.rows(); ++j) {
      for (Index i = j + 1; i < a_.rows(); ++i) a_(j, i) = conj(at(i, j));
    }
  }

  Dense<S> a_;
  std::vector<Index> free_;
  std::vector<Index> front_;
  std::vector<Index> previous_;
  std::vector<Index> next_;
  Dense<S> multipliers_;
  Inertia inertia_;
  double largest_ = 0;
};

}  // namespace

template <Scalar S>
ProbedInertia bandInertia(const Matrix<S>& matrix, double shift, const Limits& limits) {
  const Index n = matrix.rows();
  Index widths[2]{1, 1};
  forEntries(matrix, [&](Index i, Index j, S) {
    for (const bool folded : {false, true}) {
      const Folding ordering{n, folded};
      Index& width = widths[folded ? 1 : 0];
      width = std::max(width, std::abs(ordering.placeOf(i) - ordering.placeOf(j)));
    }
  });
  const Folding ordering{n, widths[1] < widths[0]};
  const Index width = std::min(widths[0], widths[1]);
  limits.requireRoom(bytesOf<S>(9 * static_cast<double>(width) * static_cast<double>(width)));

  const double norm = matrix.norm();
  const SparseRows<S> listRow = matrix.sparseRows();
  std::vector<SparseEntry<S>> entries;
  Front<S> front(width);
  for (Index first = 0; first < n; first += width) {
    checkpoint();
    const Index count = std::min(width, n - first);
    front.advance(count);
    for (Index i = 0; i < count; ++i) {
      double diagonal = 0;
      listRow(ordering.indexAt(first + i), entries);
      for (const auto& [row, column, value] : entries) {
        const Index j = ordering.placeOf(column) - first;
        if (j == i) diagonal = real(value);
        if (j < i && value != S{}) front.set(i, j, value);
      }
      front.set(i, i, diagonal - shift * norm);
    }
    front.reduceTo(width);
  }
  front.advance(0);
  front.reduceTo(0);
  // Pivots of a long band stay far above its least eigenvalue, so they are never clear.
  return {front.inertia(), norm == 0 ? 0 : kEpsilon * std::max(1.0, front.largest() / norm), false};
}

template ProbedInertia bandInertia(const Matrix<double>&, double, const Limits&);
template ProbedInertia bandInertia(const Matrix<Complex>&, double, const Limits&);

}  // namespace structsolve::generators
