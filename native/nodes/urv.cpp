#include "nodes/urv.h"

#include <algorithm>

#include "dense/product.h"
#include "dense/triangular.h"
#include "hss/traversal.h"
#include "nodes/kernels.h"
#include "runtime/list.h"
#include "runtime/vector_ops.h"

namespace structsolve::nodes {
namespace {

// The tree goes on below the parts, down to clusters of this size, which serve as samples.
constexpr Index kSampleLeaf = 6;
// A leaf has up to this many columns for each unit of rank, and rows for up to three times as many.
constexpr double kLeafColumnsPerRank = 3.5;
// Stands for a zero pivot of a matrix scaled to unit size.
constexpr double kStandInPivot = kEpsilon / 16;

// c += factor·a·b, where any of them may be empty.
template <Scalar S>
void accumulate(double factor, OperandOf<S> a, OperandOf<S> b, DenseSpan<S> c) {
  if (c.empty() || a.columns() == 0) return;
  if (c.columns() == 1 && b.isPlain()) return addProduct<S>(factor, a, b.stored.column(0), c.column(0));
  addProduct<S>(factor, a, b, c);
}

bool isOdd(List<Index> order) {
  bool odd = false;
  for (Index i = 0; i < std::ssize(order); ++i) {
    for (; order[i] != i; odd = !odd) std::swap(order[i], order[order[i]]);
  }
  return odd;
}

}  // namespace

double expectedRank(Index channels, double cut) { return -1.5 * std::log(cut) * static_cast<double>(channels); }

template <Scalar S>
struct Urv<S>::Builder {
  // What a part leaves to its parent.
  struct Remainder {
    PointList<S> rowSkeleton;
    PointList<S> columnSkeleton;
    // D and U side by side.
    Dense<S> equations;
    Dense<S> v;
  };

  Builder(Urv& urv, const NodeMatrix<S>& c, double cut, double damping)
      : urv(urv),
        tree(PointList<S>::joined(c.t.all(), c.diagonal.empty() ? c.s.all() : Points<S>{}).all(), kSampleLeaf),
        diagonal(c.diagonal),
        cut(cut),
        damping(damping) {
    const Index m = c.t.size();
    for (const Index k : tree.order) {
      (k < m ? urv.rowOrder_ : urv.columnOrder_).push_back(k < m ? k : k - m);
      if (!diagonal.empty()) urv.columnOrder_.push_back(k);
      rowsBefore.push_back(std::ssize(urv.rowOrder_));
      columnsBefore.push_back(std::ssize(urv.columnOrder_));
    }
    sorted = {PointList<S>::tabulate(m, [&](Index i) { return c.t.all()[urv.rowOrder_[i]]; }),
              PointList<S>::tabulate(c.s.size(), [&](Index j) { return c.s.all()[urv.columnOrder_[j]]; }),
              rowsInOrder<S>(c.g, urv.rowOrder_), rowsInOrder<S>(c.h, urv.columnOrder_)};
    const double height =
        !diagonal.empty() ? 0 : std::min(3.0, static_cast<double>(m) / static_cast<double>(c.s.size()));
    const auto most = static_cast<Index>((1 + height) * kLeafColumnsPerRank * expectedRank(urv.channels_, cut));
    Index leaves = 1;
    while (tree.clusters[leaves].count > most) leaves *= 2;
    urv.parts_.resize(2 * leaves);
    remainders.resize(2 * leaves);
  }

  // result = a·b for each channel, which is a block of columns.
  void multiplyChannels(DenseView<S> a, DenseView<S> b, DenseSpan<S> result) const {
    for (Index c = 0; c < urv.channels_; ++c) {
      accumulate<S>(1, a.columnRange(c * b.rows(), b.rows()), b, result.columnRange(c * b.columns(), b.columns()));
    }
  }

  // Chooses the skeletons, and returns the interpolations of the rows and of the columns.
  std::pair<Dense<S>, Dense<S>> prepare(Index i, Points<S> t, Points<S> s) {
    Skeleton<S> rows = skeletonOf(t, tree, i, columnsBefore, cut);
    Skeleton<S> columns = skeletonOf(s, tree, i, rowsBefore, cut);
    Part& part = urv.parts_[i];
    part.incoming = urv.channels_ * rows.rank();
    const Index moments = urv.channels_ * columns.rank();
    part.kept = std::min(part.columns, moments);
    // Only a singular matrix has too few equations.
    part.rows = std::max(part.rows, part.eliminated());
    remainders[i] = {std::move(rows.points), std::move(columns.points),
                     Dense<S>::zeros(part.rows, part.columns + part.incoming), Dense<S>::zeros(part.columns, moments)};
    return {std::move(rows.interpolation), std::move(columns.interpolation)};
  }

  void assembleLeaf(Index i) {
    Part& part = urv.parts_[i];
    const Index end = tree.clusters[i].start + tree.clusters[i].count;
    const Index m = part.givenRows = rowsBefore[end] - part.firstRow;
    const Index n = part.columns = columnsBefore[end] - part.firstColumn;
    part.rows = m + (damping > 0 ? n : 0);
    const Points<S> t = sorted.t.all().slice(part.firstRow, m);
    const Points<S> s = sorted.s.all().slice(part.firstColumn, n);
    const DenseView<S> g = sorted.g.rowRange(part.firstRow, m);
    const DenseView<S> h = sorted.h.rowRange(part.firstColumn, n);
    const auto [ofRows, ofColumns] = prepare(i, t, s);
    const Remainder& own = remainders[i];
    const DenseSpan<S> d = own.equations.rowRange(0, m);
    accumulate<S>(1, g, h.transposed(), d.columnRange(0, n));
    for (Index j = 0; j < n; ++j) {
      dispatch([&]<Level L>() { PointKernels<L, S>::divideByGaps(t, s[j], 1, d.column(j), d.column(j)); });
      if (!diagonal.empty()) d(j, j) = diagonal[urv.columnOrder_[part.firstColumn + j]];
      if (damping > 0) own.equations(m + j, j) = damping;
    }
    for (Index k = 0; k < part.incoming; ++k) {
      multiplyEntries<S>(ofRows.column(k % ofRows.columns()), g.column(k / ofRows.columns()), d.column(n + k));
    }
    for (Index k = 0; k < own.v.columns(); ++k) {
      multiplyEntries<S>(ofColumns.column(k % ofColumns.columns()), h.column(k / ofColumns.columns()), own.v.column(k));
    }
    conjugate(own.v.entries());
  }

  void assembleBranch(Index i) {
    Part& part = urv.parts_[i];
    const Part& firstPart = urv.parts_[2 * i];
    const Remainder halves[] = {std::move(remainders[2 * i]), std::move(remainders[2 * i + 1])};
    part.rows = part.givenRows = firstPart.passed + urv.parts_[2 * i + 1].passed;
    part.columns = firstPart.kept + urv.parts_[2 * i + 1].kept;
    const auto [ofRows, ofColumns] =
        prepare(i, PointList<S>::joined(halves[0].rowSkeleton.all(), halves[1].rowSkeleton.all()).all(),
                PointList<S>::joined(halves[0].columnSkeleton.all(), halves[1].columnSkeleton.all()).all());
    conjugate(ofColumns.entries());
    const Remainder& own = remainders[i];
    for (Index side = 0; side < 2; ++side) {
      Part& child = urv.parts_[2 * i + side];
      const Part& sibling = urv.parts_[2 * i + 1 - side];
      const Points<S> t = halves[side].rowSkeleton.all();
      const Points<S> s = halves[1 - side].columnSkeleton.all();
      child.transfer = Dense<S>::copyOf(ofRows.rowRange(side * halves[0].rowSkeleton.size(), t.size()));
      child.coupling = Dense<S>(t.size(), s.size());
      fill<S>(child.coupling.entries(), 1);
      for (Index j = 0; j < s.size(); ++j) {
        const Span<S> column = child.coupling.column(j);
        dispatch([&]<Level L>() { PointKernels<L, S>::divideByGaps(t, s[j], 1, column, column); });
      }
      const DenseSpan<S> rows = own.equations.rowRange(side * firstPart.passed, child.passed);
      const DenseView<S> u = halves[side].equations.columnRange(child.kept, child.incoming);
      copy<S>(halves[side].equations.columnRange(0, child.kept), rows.columnRange(side * firstPart.kept, child.kept));
      const auto reach = Dense<S>::zeros(child.passed, urv.channels_ * s.size());
      multiplyChannels(u, child.coupling, reach);
      accumulate<S>(1, reach, sibling.v().adjoint(), rows.columnRange((1 - side) * firstPart.kept, sibling.kept));
      multiplyChannels(u, child.transfer, rows.columnRange(part.columns, part.incoming));
      multiplyChannels(child.v(),
                       ofColumns.rowRange(side * halves[0].columnSkeleton.size(), halves[side].columnSkeleton.size()),
                       own.v.rowRange(side * firstPart.kept, child.kept));
    }
  }

  void eliminate(Index i) {
    Part& part = urv.parts_[i];
    Remainder& own = remainders[i];
    const Index count = part.eliminated();
    if (count > 0 && part.kept > 0) {
      part.hiding = Qr<S>(std::move(own.v));
      part.hiding.multiplyByQ(own.equations.columnRange(0, part.columns));
    } else {
      part.plainV = Dense<S>::copyOf(own.v.rowRange(0, part.kept));
    }
    part.elimination = Qr<S>(Dense<S>::copyOf(own.equations.columnRange(part.kept, count)));
    for (Index k = 0; k < count; ++k) {
      if (part.elimination.r()(k, k) != S{}) continue;
      if (part.mended.empty()) part.mended = Dense<S>::copyOf(part.elimination.r());
      part.mended(k, k) = kStandInPivot;
    }
    // The kept columns move up beside U.
    for (Index j = part.kept - 1; count > 0 && j >= 0; --j) {
      copy<S>(own.equations.column(j), own.equations.column(j + count));
    }
    const DenseSpan<S> rest = own.equations.columnRange(count, part.kept + part.incoming);
    part.elimination.applyQAdjoint(rest);
    part.shares = Dense<S>::copyOf(rest.rowRange(0, count));
    Dense<S> left = Dense<S>::copyOf(rest.rowRange(count, part.rows - count));
    if (left.rows() > left.columns()) {
      part.reduction = Qr<S>(std::move(left));
      left = Dense<S>::copyOf(part.reduction.r());
    }
    part.passed = left.rows();
    own.equations = std::move(left);
  }

  void build(Index i) {
    urv.parts_[i].firstRow = rowsBefore[tree.clusters[i].start];
    urv.parts_[i].firstColumn = columnsBefore[tree.clusters[i].start];
    urv.isLeaf(i) ? assembleLeaf(i) : assembleBranch(i);
    eliminate(i);
  }

  Urv& urv;
  ClusterTree<S> tree;
  View<S> diagonal;
  double cut;
  double damping;
  // Among the first k nodes of the tree.
  List<Index> rowsBefore{0};
  List<Index> columnsBefore{0};
  NodeMatrix<S> sorted;
  std::vector<Remainder> remainders;
};

template <Scalar S>
Urv<S>::Urv(const NodeMatrix<S>& c, double cut, double damping) : channels_(c.g.columns()) {
  Builder builder(*this, c, cut, damping);
  const Progress progress(static_cast<double>(parts_.size() - 1));
  std::atomic<Index> done{0};
  traverse(hss::Toward::kRoot, std::ssize(parts_), kInfinity, [&](Index i) {
    builder.build(i);
    progress.reach(static_cast<double>(++done));
  });
  for (const Part& part : parts_) {
    bytes_ += part.hiding.bytes() + part.elimination.bytes() + part.reduction.bytes() + part.plainV.bytes() +
              part.mended.bytes() + part.shares.bytes() + part.transfer.bytes() + part.coupling.bytes();
  }
}

template <Scalar S>
LogDeterminant<S> Urv<S>::determinant() const {
  LogDeterminant<S> result;
  Index exchanges = isOdd(rowOrder_) != isOdd(columnOrder_) ? 1 : 0;
  for (const Part& part : parts_) {
    // Each reflection counts as one, and the pivots move past the rows and columns before them.
    exchanges += part.hiding.rank() + part.eliminated() * (1 + part.firstRow + part.firstColumn + part.kept);
    for (Index k = 0; k < part.eliminated(); ++k) result.multiply(part.elimination.r()(k, k));
  }
  result.multiply(exchanges % 2 == 0 ? 1 : -1);
  return result;
}

template <Scalar S>
auto Urv<S>::rotate(View<S> f) const -> Vectors {
  Vectors rotated(parts_.size());
  traverse(hss::Toward::kRoot, std::ssize(parts_), bytes_, [&](Index i) {
    const Part& part = parts_[i];
    const Span<S> own = rotated[i] = Buffer<S>::zeros(part.rows);
    if (f.empty()) return;
    for (Index k = 0; isLeaf(i) && k < part.givenRows; ++k) own[k] = f[rowOrder_[part.firstRow + k]];
    for (Index k = 2 * i, at = 0; !isLeaf(i) && k <= 2 * i + 1; at += parts_[k++].passed) {
      copy<S>(rotated[k].slice(parts_[k].eliminated(), parts_[k].passed), own.from(at));
    }
    part.elimination.applyQAdjoint(own);
    part.reduction.applyQAdjoint(own.from(part.eliminated()));
  });
  return rotated;
}

template <Scalar S>
void Urv<S>::rotateBack(const Vectors& rotated, Span<S> p) const {
  traverse(hss::Toward::kLeaves, std::ssize(parts_), bytes_, [&](Index i) {
    const Part& part = parts_[i];
    const Span<S> own = rotated[i];
    part.reduction.applyQ(own.from(part.eliminated()));
    part.elimination.applyQ(own);
    for (Index k = 0; isLeaf(i) && k < part.givenRows; ++k) p[rowOrder_[part.firstRow + k]] = S(own[k]);
    for (Index k = 2 * i, at = 0; !isLeaf(i) && k <= 2 * i + 1; at += parts_[k++].passed) {
      copy<S>(own.slice(at, parts_[k].passed), rotated[k].from(parts_[k].eliminated()));
    }
  });
}

template <Scalar S>
void Urv<S>::substitute(const Vectors& sides, Span<S> q) const {
  // The kept unknowns of each part, and then its `incoming`.
  Vectors known(parts_.size());
  traverse(hss::Toward::kLeaves, std::ssize(parts_), bytes_, [&](Index i) {
    const Part& part = parts_[i];
    const Buffer<S> x(part.columns);
    const Span<S> hidden = x.from(part.kept);
    copy<S>(known[i].first(part.kept), x);
    copy<S>(sides[i].first(hidden.size()), hidden);
    accumulate<S>(-1, part.shares, DenseView<S>(known[i]), DenseSpan<S>(hidden));
    if (!hidden.empty()) solveTriangular<S>(Triangle::kUpper, part.triangle(), hidden);
    part.hiding.applyQ(x);
    for (Index k = 0; isLeaf(i) && k < part.columns; ++k) q[columnOrder_[part.firstColumn + k]] = S(x[k]);
    const auto keptBy = [&](Index k) { return x.slice(k % 2 * parts_[2 * i].kept, parts_[k].kept); };
    for (Index k = 2 * i; !isLeaf(i) && k <= 2 * i + 1; ++k) {
      const Part& child = parts_[k];
      known[k] = Buffer<S>::zeros(child.kept + child.incoming);
      copy<S>(keptBy(k), known[k]);
      const auto moments = Buffer<S>::zeros(channels_ * child.coupling.columns());
      accumulate<S>(1, parts_[k ^ 1].v().adjoint(), DenseView<S>(keptBy(k ^ 1)), DenseSpan<S>(moments));
      accumulate<S>(1, child.coupling, channelsOf(moments), channelsOf(known[k].from(child.kept)));
      accumulate<S>(1, child.transfer, channelsOf(known[i].from(part.kept)), channelsOf(known[k].from(child.kept)));
    }
  });
}

template <Scalar S>
auto Urv<S>::substituteAdjoint(View<S> g) const -> Vectors {
  Vectors solved(parts_.size());
  Vectors known(parts_.size());
  traverse(hss::Toward::kRoot, std::ssize(parts_), bytes_, [&](Index i) {
    const Part& part = parts_[i];
    const auto x = Buffer<S>::zeros(part.columns);
    known[i] = Buffer<S>::zeros(part.kept + part.incoming);
    for (Index k = 0; isLeaf(i) && k < part.columns; ++k) x[k] = g[columnOrder_[part.firstColumn + k]];
    const auto keptBy = [&](Index k) { return x.slice(k % 2 * parts_[2 * i].kept, parts_[k].kept); };
    for (Index k = 2 * i; !isLeaf(i) && k <= 2 * i + 1; ++k) {
      const Part& child = parts_[k];
      const DenseView<S> incoming = channelsOf(known[k].from(child.kept));
      const auto moments = Buffer<S>::zeros(channels_ * child.coupling.columns());
      addMultiple<S>(1, known[k].first(child.kept), keptBy(k));
      accumulate<S>(1, child.coupling.adjoint(), incoming, channelsOf(moments));
      accumulate<S>(1, parts_[k ^ 1].v(), DenseView<S>(moments), DenseSpan<S>(keptBy(k ^ 1)));
      accumulate<S>(1, child.transfer.adjoint(), incoming, channelsOf(known[i].from(part.kept)));
    }
    part.hiding.applyQAdjoint(x);
    copy<S>(x.first(part.kept), known[i]);
    const Span<S> hidden = solved[i] = Buffer<S>::copyOf(x.from(part.kept));
    if (!hidden.empty()) solveTriangular<S>(Triangle::kUpper, part.triangle().adjoint(), hidden);
    accumulate<S>(-1, part.shares.adjoint(), DenseView<S>(hidden), DenseSpan<S>(known[i]));
  });
  return solved;
}

template <Scalar S>
void Urv<S>::solve(View<S> f, View<S> g, Span<S> p, Span<S> q) const {
  const Vectors rotated = rotate(f);
  const Vectors inRange = g.empty() ? Vectors(parts_.size()) : substituteAdjoint(g);
  for (Index i = 1; i < std::ssize(parts_); ++i) addMultiple<S>(-1, inRange[i], rotated[i].first(inRange[i].size()));
  if (!q.empty()) substitute(rotated, q);
  if (p.empty()) return;
  for (Index i = 1; i < std::ssize(parts_); ++i) {
    setZero(rotated[i].first(parts_[i].eliminated()));
    copy<S>(inRange[i], rotated[i]);
  }
  rotateBack(rotated, p);
}

template class Urv<double>;
template class Urv<Complex>;

}  // namespace structsolve::nodes
