// The factors and the inertia of a matrix that lists its rows, in O(n·w²) time for a band of width w.
#pragma once

#include "factors/bunch_kaufman.h"
#include "generators/embedding.h"
#include "generators/factor_resource.h"
#include "runtime/task.h"

namespace structsolve::generators {

// Shows the row, column and value of each entry that is not zero, row by row.
template <Scalar S, class Visit>
void forEntries(const Matrix<S>& matrix, const Visit& visit) {
  const SparseRows<S> listRow = matrix.sparseRows();
  std::vector<SparseEntry<S>> entries;
  for (Index i = 0; i < matrix.rows(); ++i) {
    if (i % 1024 == 0) checkpoint();
    listRow(i, entries);
    for (const SparseEntry<S>& entry : entries) {
      if (entry.value != S{}) visit(i, entry.column, entry.value);
    }
  }
}

// Up to rounding, by a probe.
template <Scalar S>
bool isHermitianBand(const Matrix<S>& matrix);

template <Scalar S>
Elimination<S> bandLdu(const Matrix<S>& matrix, const Limits& limits);

// Of a Hermitian matrix.
template <Scalar S>
Factor<S> bandCholesky(const Matrix<S>& matrix, const Limits& limits);

// By rotations, so Q is orthonormal to rounding at any condition.
template <Scalar S>
OrthogonalFactors<S> bandQr(const Matrix<S>& matrix, const Limits& limits);

// Of a Hermitian matrix less `shift` times its norm times the identity.
template <Scalar S>
ProbedInertia bandInertia(const Matrix<S>& matrix, double shift, const Limits& limits);

}  // namespace structsolve::generators
