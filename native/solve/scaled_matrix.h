// Any matrix under a scaling of its rows and columns, as a view that solves with the original's methods.
#pragma once

#include "solve/matrix.h"

namespace structsolve {

// `a` outlives the result.
template <Scalar S>
MatrixPtr<S> scaledView(const Matrix<S>& a, const Scaling& scaling);

}  // namespace structsolve
