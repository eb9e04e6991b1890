// Owned vectors, for scratch and for stored factors alike. Large blocks are recycled, so taking one is cheap.
#pragma once

#include <cstdint>
#include <cstring>
#include <utility>

#include "runtime/span.h"
#include "runtime/task.h"

namespace structsolve {

void copyInStretches(const double* from, double* to, Index count);
void zeroInStretches(double* data, Index count);

// The two may overlap.
inline void copyDoubles(const double* from, double* to, Index count) {
  if (count > kStretch) return copyInStretches(from, to, count);
  if (count > 0) std::memmove(to, from, sizeof(double) * count);
}

inline void zeroDoubles(double* data, Index count) {
  if (count > kStretch) return zeroInStretches(data, count);
  if (count > 0) std::memset(data, 0, sizeof(double) * count);
}

// Doubles that start on a cache line, counted against the running call's budget. Throws std::bad_alloc.
class Block {
 public:
  Block() = default;
  explicit Block(Index count);
  Block(Block&& other) noexcept { *this = std::move(other); }
  Block& operator=(Block&& other) noexcept {
    std::swap(base_, other.base_);
    std::swap(data_, other.data_);
    std::swap(bytes_, other.bytes_);
    std::swap(budget_, other.budget_);
    return *this;
  }
  ~Block() {
    if (base_ != nullptr) release();
  }

  double* data() const { return data_; }

 private:
  void release() noexcept;

  void* base_ = nullptr;
  double* data_ = nullptr;
  std::size_t bytes_ = 0;
  std::uint64_t budget_ = 0;
};

template <Scalar S>
class Buffer : public Span<S> {
 public:
  Buffer() = default;
  // The entries are not initialised.
  explicit Buffer(Index size) : block_(kIsComplex<S> ? imagOffset(size) + size : size) {
    this->re_ = block_.data();
    this->im_ = kIsComplex<S> ? block_.data() + imagOffset(size) : nullptr;
    this->size_ = size;
  }
  Buffer(Buffer&& other) noexcept { *this = std::move(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    std::swap(static_cast<Span<S>&>(*this), static_cast<Span<S>&>(other));
    std::swap(block_, other.block_);
    return *this;
  }

  static Buffer zeros(Index size) {
    Buffer result(size);
    zeroDoubles(result.re(), size);
    if constexpr (kIsComplex<S>) zeroDoubles(result.im(), size);
    return result;
  }

  static Buffer copyOf(View<S> source) {
    Buffer result(source.size());
    copyDoubles(source.re(), result.re(), source.size());
    if constexpr (kIsComplex<S>) copyDoubles(source.im(), result.im(), source.size());
    return result;
  }

  // Entry i is entry(i).
  template <class Entry>
  static Buffer tabulate(Index size, Entry entry) {
    Buffer result(size);
    inStretches(size, [&](Index start, Index count) {
      for (Index i = start; i < start + count; ++i) result[i] = entry(i);
    });
    return result;
  }

  double bytes() const { return static_cast<double>(this->size_) * sizeof(S); }

 private:
  // The gap keeps the two parts of a power-of-two length out of the same cache sets.
  static Index imagOffset(Index size) { return roundUp(size, 8) + (size >= 256 ? 40 : 0); }

  Block block_;
};

// The size of `entries` scalars, as a double so that estimates cannot overflow.
template <Scalar S>
constexpr double bytesOf(double entries) {
  return entries * sizeof(S);
}

}  // namespace structsolve
