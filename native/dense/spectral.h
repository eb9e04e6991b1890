// Dense singular values by one-sided Jacobi rotations after a pivoted QR (Drmač & Veselić 2008), and Hermitian
// eigenvalues by the implicit QL algorithm on a tridiagonal form (Martin & Wilkinson 1968). O(n³); backward stable.
#pragma once

#include "dense/dense.h"

namespace structsolve {

// A = u·diag(values)·v*, with min(rows, columns) values in falling order. u and v have orthonormal columns, for zero
// values too. For the whole null space of a wide matrix, add rows of zeros.
template <Scalar S>
struct Svd {
  Dense<S> u;
  Buffer<double> values;
  Dense<S> v;
};

template <Scalar S>
Svd<S> svd(DenseView<S> a);

// A = vectors·diag(values)·vectors*, with the values in rising order.
template <Scalar S>
struct Eigensystem {
  Buffer<double> values;
  Dense<S> vectors;
};

// Reads the lower triangle.
template <Scalar S>
Eigensystem<S> hermitianEigensystem(DenseView<S> a);

}  // namespace structsolve
