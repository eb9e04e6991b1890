// Row-major grids of up to four axes. One of fewer axes has sides of 1 in front.
#pragma once

#include <array>
#include <cstdint>

#include "runtime/scalar.h"

namespace structsolve {

inline constexpr int kAxes = 4;

// A number for each axis: the sides of a grid, a place in it, or an offset.
using Axes = std::array<Index, kAxes>;

// What lies outside the grid. A reflection repeats the edge.
enum class Boundary : std::uint8_t { kZero, kPeriodic, kReflect };

// The product of the sides from axis `first` on.
inline Index volumeOf(const Axes& shape, int first = 0) {
  Index volume = 1;
  for (int axis = first; axis < kAxes; ++axis) volume *= shape[axis];
  return volume;
}

// The axis along which a grid is cut into planes. A line is one plane, and an image's planes are its rows.
inline int leadingAxis(const Axes& shape) { return shape[0] > 1 ? 0 : shape[1] > 1 ? 1 : 2; }

// How far an offset moves in a row-major array.
inline Index flatOffset(const Axes& offset, const Axes& shape) {
  Index flat = 0;
  for (int axis = 0; axis < kAxes; ++axis) flat = flat * shape[axis] + offset[axis];
  return flat;
}

// The number for each axis is entry(axis).
template <class Entry>
Axes byAxis(const Entry& entry) {
  return {entry(0), entry(1), entry(2), entry(3)};
}

// Calls visit(place, k) on the places of the grid, of which this is the k-th.
template <class Visit>
void forEachPlace(const Axes& shape, const Visit& visit) {
  Index k = 0;
  for (Index a = 0; a < shape[0]; ++a) {
    for (Index b = 0; b < shape[1]; ++b) {
      for (Index c = 0; c < shape[2]; ++c) {
        for (Index d = 0; d < shape[3]; ++d) visit(Axes{a, b, c, d}, k++);
      }
    }
  }
}

}  // namespace structsolve
