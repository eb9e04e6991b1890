// Pivoted band LU for a banded matrix with corners or far entries. Eliminating a border last can make its entries grow
// exponentially (Wright 1993), so the unknowns are first renumbered breadth-first (Cuthill & McKee 1969), which folds
// a ring into a band twice as wide and keeps the growth bounded. O(n·w²) for the width w that results.
// No numbering narrows a full row or column. Those are bordered by the Woodbury formula, which is not always stable.
#include <algorithm>
#include <map>

#include "banded/bandwidths.h"
#include "banded/methods.h"
#include "banded/sparse_low_rank.h"
#include "runtime/task.h"
#include "solve/algebra.h"
#include "solve/band_lu.h"

namespace structsolve {
namespace {

// A row or column with this many entries outside the band, for each row of a block, counts as full.
constexpr Index kFullLine = 32;
constexpr Index kRowsPerCheckpoint = 1 << 12;

// The matrix as its band, the entries outside it that the elimination takes in, and those left to the border.
template <Scalar S>
class Pattern {
 public:
  explicit Pattern(const BandedToeplitz<S>& matrix) : matrix_(matrix) {
    std::vector<SparseEntry<S>> row;
    std::vector<SparseEntry<S>> outside;
    std::map<Index, Index> inRow;
    std::map<Index, Index> inColumn;
    for (const Index i : matrix.irregularRows()) {
      checkpoint();
      matrix.listRow(i, row);
      for (const SparseEntry<S>& entry : row) {
        if (isInBand(entry) || entry.value == S{}) continue;
        outside.push_back(entry);
        ++inRow[i];
        ++inColumn[entry.column];
      }
    }
    const Index full = kFullLine * matrix.stencil().block + matrix.reachBelow() + matrix.reachAbove();
    for (const SparseEntry<S>& entry : outside) {
      (inRow[entry.row] > full || inColumn[entry.column] > full ? border_ : far_).push_back(entry);
    }
  }

  const std::vector<SparseEntry<S>>& border() const { return border_; }

  Bandwidths naturalWidths() const {
    Bandwidths widths{matrix_.reachBelow(), matrix_.reachAbove()};
    for (const SparseEntry<S>& entry : far_) widths.include(entry.row, entry.column);
    return widths;
  }

  // The least that folding can give.
  Bandwidths foldedWidths() const { return {2 * reach(), 2 * reach()}; }

  Bandwidths widthsIn(const Positions& positions) const {
    Bandwidths widths{0, 0};
    forEntries([&](Index i, Index j, S) { widths.include(positions[i], positions[j]); });
    return widths;
  }

  Positions breadthFirst() const {
    const Index n = matrix_.size();
    std::multimap<Index, Index> links;
    for (const SparseEntry<S>& entry : far_) links.insert({{entry.row, entry.column}, {entry.column, entry.row}});
    Positions positions(n, -1);
    Positions queue;
    queue.reserve(n);
    const auto meet = [&](Index i) {
      if (i < 0 || i >= n || positions[i] >= 0) return;
      positions[i] = static_cast<std::int32_t>(queue.size());
      queue.push_back(static_cast<std::int32_t>(i));
    };
    for (Index head = 0, seed = 0; head < n; ++head) {
      if (head % kRowsPerCheckpoint == 0) checkpoint();
      while (head == static_cast<Index>(queue.size())) meet(seed++);
      const Index i = queue[head];
      for (Index distance = 1; distance <= reach(); ++distance) {
        meet(i + distance);
        meet(i - distance);
      }
      for (auto [link, end] = links.equal_range(i); link != end; ++link) meet(link->second);
    }
    return positions;
  }

  // Calls visit(i, j, value) on every nonzero entry that is not in the border.
  template <class Visit>
  void forEntries(const Visit& visit) const {
    const Stencil<S>& stencil = matrix_.stencil();
    const Index m = stencil.block;
    std::vector<SparseEntry<S>> row;
    auto irregular = matrix_.irregularRows().begin();
    const auto offer = [&](Index i, Index j, S value) {
      if (value != S{}) visit(i, j, value);
    };
    for (Index i = 0, a = 0; i < matrix_.size(); ++i, a = a + 1 == m ? 0 : a + 1) {
      if (i % kRowsPerCheckpoint == 0) checkpoint();
      if (irregular != matrix_.irregularRows().end() && *irregular == i) {
        matrix_.listRow(*irregular++, row);
        for (const SparseEntry<S>& entry : row) {
          if (isInBand(entry)) offer(i, entry.column, entry.value);
        }
        continue;
      }
      for (Index k = -stencil.lower; k <= stencil.upper; ++k) {
        for (Index b = 0; b < m; ++b) offer(i, i - a + k * m + b, stencil.at(k, a, b));
      }
    }
    for (const SparseEntry<S>& entry : far_) visit(entry.row, entry.column, entry.value);
  }

 private:
  Index reach() const { return std::max(matrix_.reachBelow(), matrix_.reachAbove()); }
  bool isInBand(const SparseEntry<S>& entry) const {
    return entry.row - entry.column <= matrix_.reachBelow() && entry.column - entry.row <= matrix_.reachAbove();
  }

  const BandedToeplitz<S>& matrix_;
  std::vector<SparseEntry<S>> far_;
  std::vector<SparseEntry<S>> border_;
};

template <Scalar S>
FactorizationPtr<S> eliminate(const Pattern<S>& pattern, Index size, double mostBytes, bool underTerm) {
  Bandwidths widths = pattern.naturalWidths();
  Positions positions;
  if (widths.height() > pattern.foldedWidths().height()) {
    positions = pattern.breadthFirst();
    const Bandwidths narrowed = pattern.widthsIn(positions);
    if (narrowed.height() < widths.height()) {
      widths = narrowed;
    } else {
      positions.clear();
    }
  }
  const double bytes = BandLu<S>::bytesFor(size, widths.lower, widths.upper);
  if (bytes > mostBytes) {
    fail(Code::kTooLarge, "the entries far from the diagonal widen the band to ", widths.lower + widths.upper + 1,
         " diagonals, which need ", bytes, " bytes; raise maxMemory");
  }
  BandMatrix<S> band(size, widths.lower, widths.upper);
  if (positions.empty()) {
    pattern.forEntries([&](Index i, Index j, S value) { band(i, j) = value; });
    return std::make_unique<BandLu<S>>(std::move(band), underTerm);
  }
  pattern.forEntries([&](Index i, Index j, S value) { band(positions[i], positions[j]) = value; });
  return renumbered<S>(std::make_unique<BandLu<S>>(std::move(band), underTerm), size, std::move(positions));
}

}  // namespace

template <Scalar S>
Method<S> eliminationMethod(const BandedToeplitz<S>& matrix, const Rung& rung) {
  const Index n = matrix.size();
  const auto pattern = std::make_shared<const Pattern<S>>(matrix);
  const auto border = SparseLowRank<S>::covering(pattern->border());
  const double borderBytes = 2 * Woodbury<S>::bytesFor(n, border.rank);
  const Bandwidths least = std::min(pattern->naturalWidths(), pattern->foldedWidths(),
                                    [](Bandwidths a, Bandwidths b) { return a.height() < b.height(); });
  const bool underTerm = border.rank > 0 || rung.settings.returnSingular;
  const auto factor = [=, mostBytes = rung.settings.maxMemory - borderBytes]() -> FactorizationPtr<S> {
    FactorizationPtr<S> band = eliminate(*pattern, n, mostBytes, underTerm);
    if (border.rank == 0) return band;
    return std::make_unique<Woodbury<S>>(std::move(band), border.toDense(n, 0));
  };
  return {.bytes = BandLu<S>::bytesFor(n, least.lower, least.upper) + borderBytes,
          .factor = factor,
          .stable = border.rank == 0};
}

template Method<double> eliminationMethod(const BandedToeplitz<double>&, const Rung&);
template Method<Complex> eliminationMethod(const BandedToeplitz<Complex>&, const Rung&);

}  // namespace structsolve
