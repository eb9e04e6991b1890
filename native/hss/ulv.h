// The ULV factorization (Chandrasekaran, Gu & Pals 2006) of a diagonal block of C = Σ diag(g)·K·diag(h).
//
// A node holds equations D·x + U·incoming = b, and the rest of the matrix sees its unknowns through the moments V*·x.
// Reducing U frees all but a few rows from the outside; reducing those rows eliminates as many unknowns. What two
// siblings have left makes up their parent. O(n·r²) time and O(n·r) memory for rank r.
#pragma once

#include "hss/kernel_tree.h"
#include "hss/reduction.h"
#include "runtime/list.h"

namespace structsolve::hss {

// The equations that a node has left.
struct Remainder {
  DenseView<Complex> v() const { return both.columnRange(0, u.columns()); }
  DenseView<Complex> dAdjoint() const { return both.columnRange(u.columns(), u.rows()); }

  Dense<Complex> u;
  // V and D* side by side, since a change of unknowns acts on both.
  DenseSpan<Complex> both;
  Dense<Complex> storage;
};

class Ulv {
 public:
  // g and h have a row for each index of the block, and a column for each channel.
  Ulv(const TreeLayout& layout, Reducer reducer, DenseView<Complex> g, DenseView<Complex> h);

  static double estimateBytes(const TreeLayout& layout);
  double bytes() const { return factors_.bytes(); }

  // What the root has left, which is nothing when the block is all of C.
  const KernelTree& kernel() const { return kernel_; }
  const Shape& rootShape() const { return *nodes_[kRoot].shape; }
  const Remainder& rootRemainder() const { return rootRemainder_; }

  // The state of one solve. Between the two sweeps, `kept` turns from the right side of the equations that the root has
  // left into their solution.
  struct Sweep {
    Buffer<Complex> storage;
    Span<Complex> kept;
    // Of the eliminated unknowns. An output of ascend, and an input of descendAdjoint.
    Span<Complex> moments;
  };

  Sweep ascend(View<Complex> b) const;
  void descend(const Sweep& sweep, Span<Complex> x) const;
  Sweep ascendAdjoint(View<Complex> b) const;
  void descendAdjoint(const Sweep& sweep, Span<Complex> x) const;

  // The determinant of the block, over that of what the root has left.
  LogDeterminant<Complex> determinant() const;

 private:
  static constexpr Index kRoot = 1;

  // The children of node i are 2i and 2i + 1.
  struct Node {
    Index eliminated() const { return size - kept; }
    Index storedEntries() const { return size * size + 2 * eliminated() * kept; }

    const Shape* shape = nullptr;
    Index start = 0;
    Index extent = 0;
    // How many equations it starts with and has left. It has `kept` moments too.
    Index size = 0;
    Index kept = 0;
    // Where its vectors lie in a Sweep.
    Index offset = 0;
    Reduction rows;
    Reduction columns;
    // The shares of the eliminated unknowns in the moments and in the kept equations, as an adjoint.
    DenseSpan<Complex> shares;
  };

  // The vectors of a node in a Sweep.
  static Span<Complex> localOf(const Node& node, const Sweep& sweep) {
    return sweep.storage.slice(node.offset, node.size);
  }
  static Span<Complex> keptOf(const Node& node, const Sweep& sweep) {
    return sweep.storage.slice(node.offset + node.size, node.kept);
  }
  static Span<Complex> momentsOf(const Node& node, const Sweep& sweep) {
    return sweep.storage.slice(node.offset + node.size + node.kept, node.kept);
  }

  bool isLeaf(Index i) const { return 2 * i >= std::ssize(nodes_); }
  // For a node below the root: its rows of the parent's interpolation, and Kᵀ between its sibling's skeleton and its
  // own.
  DenseView<double> transfer(Index i) const;
  DenseView<double> coupling(Index i) const;
  Index placeInParent(Index i) const { return i % 2 == 0 ? 0 : nodes_[i - 1].kept; }

  void layOut(const TreeLayout& layout, Reducer reducer);
  static Remainder newEquations(const Node& node);
  static Remainder leafEquations(const Node& node, DenseView<Complex> g, DenseView<Complex> h);
  Remainder branchEquations(Index i, const std::vector<Remainder>& remainders) const;
  static void eliminate(Node& node, Remainder& equations);
  Sweep newSweep() const;
  void gather(Index i, const Sweep& sweep, View<Complex> b) const;
  void scatter(Index i, const Sweep& sweep, Span<Complex> x) const;

  KernelTree kernel_;
  List<Node> nodes_;
  Remainder rootRemainder_;
  Index sweepSize_ = 0;
  // One block for all nodes, which the system can back with large pages.
  Buffer<Complex> factors_;
};

}  // namespace structsolve::hss
