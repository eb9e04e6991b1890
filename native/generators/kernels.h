// The inner loops of the classical recursions.
#pragma once

#include <span>

#include "runtime/dispatch.h"
#include "runtime/span.h"

namespace structsolve::generators {

template <Scalar S>
using Columns = std::span<const Span<S>>;

// u ← (u + intoU·v)·scaleU, and then v ← scaleV·v + intoV·u with the new u.
template <Scalar S>
struct MixedRotation {
  S intoU;
  S scaleU;
  S intoV;
  double scaleV;
};

// result ← leading + trailingWeight·trailing − alpha·middle − beta·result
template <Scalar S>
struct Stencil {
  View<S> leading;
  View<S> trailing;
  View<S> middle;
  double trailingWeight;
  S alpha;
  S beta;
};

// The largest |re| + |im| of a vector, and where it first is.
struct Peak {
  double value = 0;
  Index at = 0;
};

// Rows of a Hermitian Cauchy-like matrix. Node i is the real number nodes[i].re + nodes[i].im.
template <Scalar S>
struct CauchyRows {
  View<Complex> nodes;
  Columns<S> generator;
  Span<double> diagonal;
};

// The elimination of one column or two: multipliers = columns·inverse, and row i of the generator loses
// (offset + slope·node i)·multipliers·rows.
template <Scalar S>
struct PivotStep {
  Index width;
  View<S> columns[2];
  Span<S> multipliers[2];
  S inverse[2][2];
  const S* rows[2];
  double offset;
  double slope;
};

template <Level L, Scalar S>
struct Kernels {
  static void rotate(MixedRotation<S> rotation, Span<S> u, Span<S> v);
  // Each row x of the columns becomes x − (x·w*)·w.
  static void reflect(Columns<S> columns, const S* w);
  static void stencil(const Stencil<S>& stencil, Span<S> result);
  // With gap = 1 − |node|²: column = weight·u/(1 − conj(node)·nodes), and u takes the Blaschke factor of the node.
  static void blaschke(View<S> nodes, S node, double gap, double weight, Span<S> u, Span<S> column);
  // column = generator·weights/(nodes − node)
  static Peak cauchyColumn(CauchyRows<S> rows, Complex node, const S* weights, Span<S> column);
  // Returns the peak of the new diagonal.
  static Peak eliminate(CauchyRows<S> rows, const PivotStep<S>& step);
};

template <Level L>
struct SplitKernels {
  // result[i] = nu·x[i + 1] + conj(nu)·x[i] − weight·other[i]. The result may be `other`.
  static void combineNeighbours(Complex nu, View<Complex> x, double weight, View<Complex> other, Span<Complex> result);
  // The imaginary and the real part of each entry in turn.
  static void interleave(View<Complex> x, Span<double> result);
};

}  // namespace structsolve::generators
