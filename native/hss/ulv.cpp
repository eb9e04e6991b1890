#include "hss/ulv.h"

#include <algorithm>
#include <bit>

#include "dense/product.h"
#include "hss/traversal.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"

namespace structsolve::hss {

Ulv::Ulv(const TreeLayout& layout, Reducer reducer, DenseView<Complex> g, DenseView<Complex> h)
    : kernel_(layout), nodes_(Index{2} << layout.depth) {
  layOut(layout, reducer);
  std::vector<Remainder> remainders(nodes_.size());
  const Progress progress(static_cast<double>(nodes_.size() - 1));
  std::atomic<Index> done{0};
  traverse(Toward::kRoot, std::ssize(nodes_), kInfinity, [&](Index i) {
    remainders[i] = isLeaf(i) ? leafEquations(nodes_[i], g, h) : branchEquations(i, remainders);
    for (Index k = 2 * i; !isLeaf(i) && k <= 2 * i + 1; ++k) std::exchange(remainders[k], {});
    eliminate(nodes_[i], remainders[i]);
    progress.reach(static_cast<double>(++done));
  });
  rootRemainder_ = std::move(remainders[kRoot]);
}

void Ulv::layOut(const TreeLayout& layout, Reducer reducer) {
  nodes_[kRoot].extent = layout.size;
  for (Index i = kRoot + 1; i < std::ssize(nodes_); ++i) {
    const Node& parent = nodes_[i / 2];
    const Index half = TreeLayout::firstHalf(parent.extent);
    nodes_[i].start = parent.start + (i % 2 == 0 ? 0 : half);
    nodes_[i].extent = i % 2 == 0 ? half : parent.extent - half;
  }
  Index stored = 0;
  for (Index i = std::ssize(nodes_) - 1; i >= kRoot; --i) {
    Node& node = nodes_[i];
    node.shape = &kernel_.shape(static_cast<int>(std::bit_width(static_cast<std::size_t>(i))) - 1, node.extent);
    node.size = isLeaf(i) ? node.extent : nodes_[2 * i].kept + nodes_[2 * i + 1].kept;
    node.kept = layout.channels * node.shape->rank();
    node.offset = sweepSize_;
    sweepSize_ += roundUp(node.size + 2 * node.kept, kMaxLanes);
    stored += roundUp(node.storedEntries(), kMaxLanes);
  }
  factors_ = Buffer<Complex>(stored);
  Index next = 0;
  const auto take = [&](Index rows, Index columns) {
    return DenseSpan<Complex>(factors_.from(std::exchange(next, next + rows * columns)), rows, columns);
  };
  for (Node& node : nodes_) {
    node.rows = Reduction(reducer, take(node.size, node.kept));
    node.columns = Reduction(reducer, take(node.size, node.eliminated()));
    node.shares = take(node.eliminated(), 2 * node.kept);
    next = roundUp(next, kMaxLanes);
  }
}

double Ulv::estimateBytes(const TreeLayout& layout) {
  auto size = static_cast<double>((layout.size >> layout.depth) + 1);
  double stored = 0;
  double working = 0;
  for (int level = layout.depth; level >= 0; --level) {
    const double count = std::ldexp(1.0, level);
    const double rank = std::min(size, static_cast<double>(layout.channels * layout.rankBound(layout.size >> level)));
    stored += count * (size * size + 2 * rank * (size - rank) + 4 * size);
    // Each thread works on one node, while a sibling waits on each level of its subtree, and all nodes above them.
    const double threads = std::min<double>(count, concurrency());
    working = std::max(working, 3 * threads * size * size);
    stored += 2 * (level <= subtreeLevel() ? count : threads) * size * size;
    size = 2 * rank;
  }
  return bytesOf<Complex>(stored + working);
}

DenseView<double> Ulv::transfer(Index i) const {
  const Index first = i % 2 == 0 ? 0 : nodes_[i - 1].shape->rank();
  return nodes_[i / 2].shape->interpolation.rowRange(first, nodes_[i].shape->rank());
}

DenseView<double> Ulv::coupling(Index i) const {
  const Index own = nodes_[i].shape->rank();
  const Index other = nodes_[i ^ 1].shape->rank();
  const DenseView<double> among = nodes_[i / 2].shape->couplingTransposed;
  return i % 2 == 0 ? among.block(own, 0, other, own) : among.block(0, other, other, own);
}

Remainder Ulv::newEquations(const Node& node) {
  Remainder result{.u = {node.size, node.kept}, .storage = {node.size, node.kept + node.size}};
  result.both = result.storage;
  return result;
}

Remainder Ulv::leafEquations(const Node& node, DenseView<Complex> g, DenseView<Complex> h) {
  g = g.rowRange(node.start, node.size);
  const auto conjugateH = Dense<Complex>::copyOf(h.rowRange(node.start, node.size));
  conjugate(conjugateH.entries());
  const auto weigh = [](View<double> weights, View<Complex> x, Span<Complex> result) {
    multiplyEntries(weights, x.realPart(), result.realPart());
    multiplyEntries(weights, x.imagPart(), result.imagPart());
  };
  Remainder result = newEquations(node);
  const Index rank = node.shape->rank();
  for (Index j = 0; j < node.kept; ++j) {
    weigh(node.shape->interpolation.column(j % rank), g.column(j / rank), result.u.column(j));
    weigh(node.shape->interpolation.column(j % rank), conjugateH.column(j / rank), result.both.column(j));
  }
  multiply(conjugateH, g.adjoint(), result.both.columnRange(node.kept, node.size));
  const Span<Complex> dAdjoint = result.storage.entries().from(node.kept * node.size);
  weigh(node.shape->couplingTransposed.entries(), dAdjoint, dAdjoint);
  return result;
}

Remainder Ulv::branchEquations(Index i, const std::vector<Remainder>& remainders) const {
  const Node& node = nodes_[i];
  Remainder result = newEquations(node);
  const DenseSpan<Complex> v = result.both.columnRange(0, node.kept);
  const DenseSpan<Complex> dAdjoint = result.both.columnRange(node.kept, node.size);
  for (const Index k : {2 * i, 2 * i + 1}) {
    const Remainder& child = remainders[k];
    const Remainder& sibling = remainders[k ^ 1];
    const Index place = placeInParent(k);
    const Index count = child.u.rows();
    copy(child.dAdjoint(), dAdjoint.block(place, place, count, count));
    const Dense<Complex> reach(sibling.u.rows(), child.u.columns());
    multiplyChannels(sibling.v(), coupling(k), reach);
    multiply(reach, child.u.adjoint(), dAdjoint.block(placeInParent(k ^ 1), place, reach.rows(), count));
    multiplyChannels(child.u, transfer(k), result.u.rowRange(place, count));
    multiplyChannels(child.v(), transfer(k), v.rowRange(place, count));
  }
  return result;
}

void Ulv::eliminate(Node& node, Remainder& equations) {
  const Index eliminated = node.eliminated();
  equations.u = node.rows.reduceBasis(std::move(equations.u), equations.both.columnRange(node.kept, node.size));
  const DenseSpan<Complex> rest = equations.both.columnRange(0, 2 * node.kept);
  node.columns.reducePivots(equations.both.columnRange(rest.columns(), eliminated), rest);
  copy(rest.rowRange(0, eliminated), node.shares);
  equations.both = rest.rowRange(eliminated, node.kept);
}

LogDeterminant<Complex> Ulv::determinant() const {
  LogDeterminant<Complex> result;
  for (const Node& node : nodes_) {
    // The eliminated rows come last, and the eliminated unknowns first.
    const double order = node.kept * node.eliminated() % 2 == 0 ? 1 : -1;
    result.multiply(order * node.rows.sign() * node.columns.sign());
    node.columns.multiplyDeterminant(result);
  }
  return result;
}

Ulv::Sweep Ulv::newSweep() const {
  Sweep sweep{Buffer<Complex>::zeros(sweepSize_)};
  sweep.kept = keptOf(nodes_[kRoot], sweep);
  sweep.moments = momentsOf(nodes_[kRoot], sweep);
  return sweep;
}

void Ulv::gather(Index i, const Sweep& sweep, View<Complex> b) const {
  const Span<Complex> local = localOf(nodes_[i], sweep);
  if (isLeaf(i)) return copy(b.slice(nodes_[i].start, local.size()), local);
  for (const Index k : {2 * i, 2 * i + 1})
    copy(keptOf(nodes_[k], sweep), local.slice(placeInParent(k), nodes_[k].kept));
}

void Ulv::scatter(Index i, const Sweep& sweep, Span<Complex> x) const {
  const Span<Complex> local = localOf(nodes_[i], sweep);
  if (isLeaf(i)) return copy(local, x.slice(nodes_[i].start, local.size()));
  for (const Index k : {2 * i, 2 * i + 1})
    copy(local.slice(placeInParent(k), nodes_[k].kept), keptOf(nodes_[k], sweep));
}

Ulv::Sweep Ulv::ascend(View<Complex> b) const {
  Sweep sweep = newSweep();
  traverse(Toward::kRoot, std::ssize(nodes_), bytes(), [&](Index i) {
    const Node& node = nodes_[i];
    const Span<Complex> local = localOf(node, sweep);
    const Span<Complex> kept = keptOf(node, sweep);
    const Span<Complex> moments = momentsOf(node, sweep);
    for (Index k = 2 * i; !isLeaf(i) && k <= 2 * i + 1; ++k) {
      const auto incoming = Buffer<Complex>::zeros(nodes_[k].kept);
      addChannelProducts(1, coupling(k).transposed(), momentsOf(nodes_[k ^ 1], sweep), incoming);
      nodes_[k].rows.subtractProduct(incoming, keptOf(nodes_[k], sweep));
      addChannelProducts(1, transfer(k).transposed(), momentsOf(nodes_[k], sweep), moments);
    }
    gather(i, sweep, b);
    node.rows.apply(local);
    copy(local.first(node.kept), kept);
    const Span<Complex> solved = local.first(node.eliminated());
    copy(local.from(node.kept), solved);
    node.columns.solveAdjoint(solved);
    addProduct(Complex{-1}, node.shares.columnRange(node.kept, node.kept).adjoint(), solved, kept);
    addProduct(Complex{1}, node.shares.columnRange(0, node.kept).adjoint(), solved, moments);
  });
  return sweep;
}

void Ulv::descend(const Sweep& sweep, Span<Complex> x) const {
  traverse(Toward::kLeaves, std::ssize(nodes_), bytes() / 4, [&](Index i) {
    const Node& node = nodes_[i];
    const Span<Complex> local = localOf(node, sweep);
    copy(keptOf(node, sweep), local.from(node.eliminated()));
    node.columns.applyAdjoint(local);
    scatter(i, sweep, x);
  });
}

// The next two are the adjoints of descend and ascend, step by step in reverse.
Ulv::Sweep Ulv::ascendAdjoint(View<Complex> b) const {
  Sweep sweep = newSweep();
  traverse(Toward::kRoot, std::ssize(nodes_), bytes() / 4, [&](Index i) {
    const Node& node = nodes_[i];
    const Span<Complex> local = localOf(node, sweep);
    gather(i, sweep, b);
    node.columns.apply(local);
    copy(local.from(node.eliminated()), keptOf(node, sweep));
  });
  return sweep;
}

void Ulv::descendAdjoint(const Sweep& sweep, Span<Complex> x) const {
  traverse(Toward::kLeaves, std::ssize(nodes_), bytes(), [&](Index i) {
    const Node& node = nodes_[i];
    const Span<Complex> local = localOf(node, sweep);
    const Span<Complex> kept = keptOf(node, sweep);
    const Span<Complex> moments = momentsOf(node, sweep);
    const Span<Complex> solved = local.first(node.eliminated());
    addProduct(Complex{-1}, node.shares.columnRange(node.kept, node.kept), kept, solved);
    addProduct(Complex{1}, node.shares.columnRange(0, node.kept), moments, solved);
    node.columns.solve(solved);
    copy(solved, local.from(node.kept));
    copy(kept, local.first(node.kept));
    node.rows.applyAdjoint(local);
    scatter(i, sweep, x);
    for (Index k = 2 * i; !isLeaf(i) && k <= 2 * i + 1; ++k) {
      const Buffer<Complex> incoming(nodes_[k].kept);
      nodes_[k].rows.multiplyAdjoint(keptOf(nodes_[k], sweep), incoming);
      addChannelProducts(-1, coupling(k), incoming, momentsOf(nodes_[k ^ 1], sweep));
      addChannelProducts(1, transfer(k), moments, momentsOf(nodes_[k], sweep));
    }
  });
}

}  // namespace structsolve::hss
