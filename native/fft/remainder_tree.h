// The complex FFT as a tree of remainders (Fiduccia 1972; Bernstein 2001): a polynomial modulo zᴹ − iᵗ is reduced
// modulo ever smaller factors until only its values at the roots are left. Nothing is reordered, and a whole block
// shares its twiddles. About 4·M·log₂M flops, with an error of a few roundings relative to the norm.
#pragma once

#include <vector>

#include "fft/tree_passes.h"

namespace structsolve {

// Every size is a multiple of this, the largest tile.
inline constexpr Index kTreeUnit = Index{kMaxLanes} * kMaxLanes;

class RemainderTree {
 public:
  // The right side of the modulus, iᵗ, by its t.
  enum QuarterTurns : int { kOne = 0, kImaginaryUnit = 1, kMinusOne = 2 };

  // Whether size is kTreeUnit times a product of 2, 3, 5 and 7.
  static bool supports(Index size);

  RemainderTree(Index size, QuarterTurns turns);

  Index size() const { return size_; }

  void forward(const Source& source, Span<Complex> values) const;
  // Undoes forward, and overwrites the values.
  void inverse(Span<Complex> values, const Sink& sink) const;
  void filter(View<Complex> symbol, bool conjugate, const Source& source, const Sink& sink) const;

 private:
  // A source asks for the splits, a sink for the merges, and both for the product with the symbol between them.
  struct Job {
    Span<Complex> data;
    const Source* source = nullptr;
    const Sink* sink = nullptr;
    View<Complex> symbol;
    bool conjugate = false;
  };

  void run(const Job& job) const;
  void runInThreads(const Job& job, std::size_t depth) const;
  void descend(const Job& job, std::size_t depth, Index start, Index count) const;
  void split(const Job& job, std::size_t depth, const Sweep& sweep, Index start) const;
  void merge(const Job& job, std::size_t depth, const Sweep& sweep, Index start) const;
  void runTiles(const Job& job, Index start, Index count) const;

  Index size_;
  int lanes_;
  std::vector<TreePass> passes_;
  Buffer<double> tileTwiddles_;
  Buffer<Complex> laneFactors_;
};

}  // namespace structsolve
