// Finds nodes that coincide, by sorting.
#pragma once

#include <string>

#include "displacement/operators.h"

namespace structsolve::displacement {

// Throws kInvalidArgument, with both indices, when the sides share an eigenvalue or come so close that an entry of the
// matrix would overflow.
void requireApart(const DisplacementOperator& left, const DisplacementOperator& right);

// A sentence that names the indices of a node that occurs more than `rank` times, which makes the matrix singular.
// Empty when there is none.
std::string describeRepeats(View<Complex> nodes, Index rank, const char* name);

// Fails as singular with that sentence, unless it is empty or the caller has asked for least squares or an answer all
// the same.
void requireNoRepeats(const std::string& description, const Rung& rung);

}  // namespace structsolve::displacement
