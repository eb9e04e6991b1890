// The order in which hierarchical factors visit their tree, whose root is 1 and where i has the children 2i and 2i + 1.
#pragma once

#include <functional>

#include "runtime/scalar.h"

namespace structsolve::hss {

// From this level down a thread takes a whole subtree, so that a parent finds its children in the cache and few
// results wait for their parent at once. No node's arithmetic depends on it.
int subtreeLevel();

enum class Toward : bool { kRoot, kLeaves };

// Visits the nodes 1 … size − 1, for a size that is a power of two, across threads where `flops` in all repay that.
void traverse(Toward toward, Index size, double flops, const std::function<void(Index)>& visit);

}  // namespace structsolve::hss
