// Forward and back substitution with one triangular factor D + E of an Elimination. Tiles of E are regenerated as they
// are needed, each once for all the right sides, unless they have been stored.
#pragma once

#include "gko/elimination.h"

namespace structsolve {

template <Scalar S>
class TriangularFactor {
 public:
  TriangularFactor(const Elimination<S>& elimination, const EliminatedSide<S>& side)
      : elimination_(elimination), side_(side), padded_(side.nodes.size()) {}

  const List<Index>& order() const { return side_.order; }

  // `vectors` lie end to end, each padded with zeros to whole groups. They become D·(D + E)⁻¹ or (D + E)⁻ᵀ times
  // themselves, so that one after the other solves with the whole matrix.
  void forward(Span<S> vectors) const;
  void backward(Span<S> vectors) const;

  void storeTiles();
  double bytes() const { return stored_.bytes(); }
  static double bytesToStore(Index size) {
    return bytesOf<S>(static_cast<double>(storedOffset(roundUp(size, kGroup))));
  }

 private:
  class Tiles;

  static Index storedOffset(Index group) { return group * (group + kGroup) / 2; }
  double flopsOutsideBand(Index band, Index count) const;

  const Elimination<S>& elimination_;
  const EliminatedSide<S>& side_;
  Index padded_;
  Buffer<S> stored_;
};

}  // namespace structsolve
