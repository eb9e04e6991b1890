// Mean times in a set of states, and G for a stiff chain, computed without a subtraction. So every entry has a small
// relative error, however far apart the rates are (Grassmann, Taksar and Heyman 1985).
#pragma once

#include "markov/chain.h"

namespace structsolve {

// The expected times that a chain spends in each state before it leaves them all: the inverse of minus its generator.
// `rates` holds those between the states, and its diagonal is not read. Throws kSingular if it may never leave.
Dense<double> sojournTimes(DenseView<double> rates, View<double> leak);

// The most jumps that the chain needs, on average, to reach a likely phase. Methods that subtract lose this factor.
double stiffnessOf(const Blocks& chain);

// The number of phases that passageWithoutSubtraction works on.
Index reblockedPhases(const Blocks& chain);

// Cyclic reduction with those times for its inverses (Ye 2002). Levels are first joined until a move up passes just
// one. Returns G and the number of steps.
std::pair<Dense<double>, Index> passageWithoutSubtraction(const Blocks& chain);

}  // namespace structsolve
