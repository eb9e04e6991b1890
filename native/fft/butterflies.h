// The vector loops of a remainder tree. A split takes a polynomial modulo z^(radix·stride) − r^radix to its remainders
// modulo z^stride − r·ωᵏ, ω = exp(2πi/radix): part j is multiplied by the twiddle rʲ, and a small DFT follows.
// A merge undoes it, but for a factor of radix.
#pragma once

#include "runtime/dispatch.h"
#include "runtime/span.h"

namespace structsolve {

// Real and imaginary coefficients, each followed by as many zeros as needed.
struct Source {
  View<double> re;
  View<double> im;
};

// Coefficient first + i goes to values[i]; the others are dropped. `first` may be negative.
struct Window {
  Span<double> values;
  Index first = 0;
};

struct Sink {
  Window re;
  Window im;
};

// Some columns of consecutive blocks, each of `radix` rows of `stride` entries.
struct Sweep {
  int radix;
  Index stride;
  Index blocks;
  Index firstColumn;
  Index columns;
  // r¹ … r^(radix − 1) for each block in turn, as (re, im) pairs.
  const double* twiddles;
};

// Consecutive blocks of lanes² entries. Each is split across its rows, transposed, and split again.
struct Tiles {
  // For each tile, the twiddles of the first split, then those of the second split's first lane.
  const double* twiddles;
  // Entry j·lanes + k takes twiddle j of the first lane to that of lane k.
  View<Complex> laneFactors;
};

template <Level L>
struct Butterflies {
  static void split(const Sweep& sweep, Span<Complex> data);
  static void merge(const Sweep& sweep, Span<Complex> data);
  // The first split and the last merge, which have one block, read and write the caller's vectors.
  static void splitFrom(const Sweep& sweep, const Source& source, Span<Complex> data);
  static void mergeInto(const Sweep& sweep, Span<Complex> data, double scale, const Sink& sink);

  static void splitTiles(const Tiles& tiles, Span<Complex> data);
  static void mergeTiles(const Tiles& tiles, Span<Complex> data);
  static void filterTiles(const Tiles& tiles, View<Complex> symbol, bool conjugate, Span<Complex> data);

  // (a, b) ← scale·(a + b, a − b). The length is a multiple of kMaxLanes.
  static void sumAndDifference(double scale, Span<double> a, Span<double> b);
};

}  // namespace structsolve
