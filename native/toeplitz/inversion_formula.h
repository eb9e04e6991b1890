// The inverse of a Toeplitz matrix, held as two vectors and applied by six transforms of length about n.
#pragma once

#include "toeplitz/doubling.h"
#include "toeplitz/interpolation.h"
#include "toeplitz/toeplitz.h"

namespace structsolve {

// Any multiple of u may have been added to v. store() lists both. prepareForMany() refines them against t and forgets
// the determinant, of whose pivots a probe would no longer say anything.
template <Scalar S>
FactorizationPtr<S> inversionFormula(const Toeplitz<S>& t, const FundamentalSystem<S>& generators,
                                     std::optional<LogDeterminant<S>> determinant = std::nullopt);

// The determinant is the product of the pivots. Throws kBreakdown when the last is zero or anything is not finite.
template <Scalar S>
FactorizationPtr<S> inversionFormula(const Toeplitz<S>& t, Predictors<S> predictors);

// The same with a determinant that was found otherwise, or with none.
template <Scalar S>
FactorizationPtr<S> inversionFormula(const Toeplitz<S>& t, const Predictors<S>& predictors,
                                     std::optional<LogDeterminant<S>> determinant);

// Solves with `factors` until prepareForMany(), which trades them for the formula unless t is too ill conditioned for
// it. Toeplitz::method applies this to the methods that need it.
template <Scalar S>
FactorizationPtr<S> withInversionFormula(const Toeplitz<S>& t, FactorizationPtr<S> factors);

// The state begins with a vector.
template <Scalar S>
FactorizationPtr<S> restoreInversionFormula(const Toeplitz<S>& t, Arguments& state);

}  // namespace structsolve
