// An orthonormal basis of long vectors that grows by blocks, by classical Gram–Schmidt, repeated where it cancels
// (Daniel, Gragg, Kaufman and Stewart 1976). Its loops run over stretches of rows that stay in the cache.
#pragma once

#include <cstdint>

#include "dense/dense.h"

namespace structsolve {

template <Scalar S>
class Basis {
 public:
  // It never holds more vectors than they have entries.
  Basis(Index length, Index capacity, std::uint64_t seed = 0) : vectors_(length, capacity), seed_(seed << 32) {}

  Index size() const { return size_; }
  DenseSpan<S> range(Index first, Index count) const { return vectors_.columnRange(first, count); }
  DenseSpan<S> last(Index count) const { return range(size_ - count, count); }
  // Where to write the vectors that append() takes in.
  DenseSpan<S> next(Index count) const { return range(size_, count); }

  // Gives the coordinates of those vectors in the grown basis. They are expected to lie mostly along its last `nearby`
  // vectors. One that adds nothing gives way to a random one.
  Dense<S> append(Index count, Index nearby = 0);
  void appendRandom(Index count);

  // Replaces the weights.rows() vectors from `first` on by their combinations. Later vectors move up.
  void recombine(Index first, DenseView<S> weights);

 private:
  Dense<S> vectors_;
  Index size_ = 0;
  std::uint64_t seed_;
};

// a*·b
template <Scalar S>
Dense<S> innerProducts(DenseView<S> a, DenseView<S> b);

// The first weights.columns() columns of `vectors` become vectors·weights.
template <Scalar S>
void combineColumns(DenseSpan<S> vectors, DenseView<S> weights);

}  // namespace structsolve
