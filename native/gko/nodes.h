// The nodes of a Cauchy-like matrix, held so that the difference of two close ones keeps its relative accuracy.
#pragma once

#include <cstdint>

#include "runtime/buffer.h"

namespace structsolve {

// A node is a pair of doubles, kept in a Complex.
enum class Geometry : std::uint8_t {
  kLine,    // the real number re + im, where im is a rounding error
  kPlane,   // the complex number itself
  kCircle,  // exp(2i·atan(re + im)), where im is a rounding error
};

Complex valueOf(Geometry geometry, Complex node);

// The kCircle nodes circleTurn(n)·exp(−2πi·k/n) for k < n. The turn keeps them off −1, whose tangent is infinite.
Buffer<Complex> circleNodes(Index n);
inline Complex circleTurn(Index n) { return rootOfUnity(-1, 4 * n); }

}  // namespace structsolve
