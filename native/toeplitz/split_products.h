// The product of the Φ of two halves with extra digits, in a recursion of `allSteps` steps.
#pragma once

#include "toeplitz/transfer.h"

namespace structsolve {

// In a shorter recursion, refinement wins the digits back for less than splitting costs.
inline constexpr Index kLeastSplitSteps = 250'000;

// For the halves that start at step `first`.
template <Scalar S>
bool repaysSplitting(const Transfer<S>& early, const Transfer<S>& late, Index first, Index allSteps);

// The doubles of stack that composeInParts needs.
template <Scalar S>
Index splitFootprint(Index length, int sides, Index allSteps);

// As TransferProducts::compose. `rests` is only room, for the spectra of the early Φ's rest.
template <Scalar S>
void composeInParts(const TransferProducts<S>& products, const Transfer<S>& early, const Transfer<S>& late,
                    const TransferSpectra& rests, ScratchStack stack, Index allSteps);

}  // namespace structsolve
