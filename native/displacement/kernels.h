// The O(n²) vector loops of the matrices that are given by nodes.
#pragma once

#include <cstdint>

#include "dense/dense.h"
#include "runtime/dispatch.h"
#include "solve/log_determinant.h"

namespace structsolve::displacement {

// The rows or the columns of a Cauchy-like matrix: nodes high + low, and a row of the generator for each.
template <Scalar S>
struct Border {
  View<S> high;
  View<S> low;
  DenseView<S> generator;

  Border slice(Index start, Index count) const {
    return {high.slice(start, count), low.slice(start, count), generator.rowRange(start, count)};
  }
};

// T(j + 1) = sign·T(j) + d for d = slope·T(j) + sign·(the d before), or d = slope·T(j) − T(j − 1) where sign is zero.
template <Scalar S>
struct ChebyshevState {
  View<S> slopes;
  View<double> signs;
  Span<S> values;
  Span<S> carried;
};

template <Level L, Scalar S>
struct NodeKernels {
  // y[i] = Σ (rows.generator[i]·columns.generator[j])·x[j]/(rows[i] − columns[j]), without conjugation.
  static void multiplyCauchy(const Border<S>& rows, const Border<S>& columns, View<S> x, Span<S> y);
  // y[i] += the same sum of magnitudes.
  static void addMagnitudes(const Border<S>& rows, const Border<S>& columns, View<double> x, Span<double> y);
  static void advanceChebyshev(const ChebyshevState<S>& state);
  // sizes[i] *= factor·|nodes[i] − zero|/|nodes[i] − *pole|, squared if complex. Returns the index of the largest.
  static Index weigh(View<S> nodes, S zero, const S* pole, double factor, Span<double> sizes);
  // determinant *= Π (nodes[i] − origin)
  static void multiplyGaps(View<S> nodes, S origin, LogDeterminant<S>& determinant);
};

// kMonotone combines neighbours, which keeps signs on totally positive data. kPivoted combines each entry with the
// pivot's, as elimination does.
enum class Ordering : bool { kMonotone, kPivoted };

// Each solves in place with the nodes in the order given.
template <Level L, Scalar S>
struct BjorckPereyraKernels {
  static void vandermonde(Ordering ordering, View<S> x, Span<S> a);
  static void transposedVandermonde(Ordering ordering, View<S> x, Span<S> a);
  static void cauchy(Ordering ordering, View<S> x, View<S> y, Span<S> a);
};

}  // namespace structsolve::displacement
