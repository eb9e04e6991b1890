// A plane rotation (Givens 1958).
#pragma once

#include "runtime/scalar.h"

namespace structsolve::generators {

template <Scalar S>
struct Rotation {
  S c;
  S s;

  // The one that takes (a, b) to (length, 0). b is not zero.
  static Rotation zeroing(S a, S b) {
    const double length = std::hypot(abs(a), abs(b));
    return {conj(a) / length, conj(b) / length};
  }

  Rotation adjoint() const { return {conj(c), -s}; }
  Rotation conjugate() const { return {conj(c), conj(s)}; }

  // The arguments are references to entries.
  template <class Entry>
  void apply(Entry&& first, Entry&& second) const {
    const S a = first;
    const S b = second;
    std::forward<Entry>(first) = c * a + s * b;
    std::forward<Entry>(second) = conj(c) * b - conj(s) * a;
  }
};

}  // namespace structsolve::generators
