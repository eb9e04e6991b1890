#include "runtime/buffer.h"

#include <bit>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <mutex>
#include <new>
#include <thread>
#include <vector>

#include "runtime/system.h"

namespace structsolve {
namespace {

constexpr std::size_t kCacheLine = 64;
constexpr std::size_t kPage = 4096;
constexpr Index kMaxEntries = Index{1} << 44;

// From here up malloc hands pages back to the system, and faulting them in again costs more than an FFT over them.
constexpr std::size_t kLargeBytes = std::size_t{64} << 10;

#ifdef STRUCTSOLVE_SANITIZE
constexpr std::size_t kMaxIdleBytes = 0;  // a recycled block would hide a use after free
#else
constexpr std::size_t kMaxIdleBytes = std::size_t{64} << 20;
#endif

// Large solves tend to come in a row, so more stays idle for a short while.
constexpr std::size_t kMaxLingeringBytes = 4 * kMaxIdleBytes;
constexpr std::chrono::seconds kLingerTime{1};

// Four classes an octave, so that a block serves nearby sizes and wastes at most a quarter.
std::size_t sizeClass(std::size_t bytes) {
  const std::size_t step = std::bit_floor(bytes) / 4;
  return (bytes + step - 1) / step * step;
}

class IdleBlocks {
 public:
  IdleBlocks() { blocks_.reserve(kMaxLingeringBytes / kLargeBytes + 1); }

  void* take(std::size_t bytes) {
    const std::lock_guard lock(mutex_);
    for (auto block = blocks_.end(); block != blocks_.begin();) {
      if ((--block)->bytes != bytes) continue;
      void* base = block->base;
      blocks_.erase(block);
      idleBytes_ -= bytes;
      return base;
    }
    return nullptr;
  }

  void give(void* base, std::size_t bytes) noexcept {
    if (bytes > kMaxLingeringBytes / 4 * 3) return freePages(base, bytes);
    const std::lock_guard lock(mutex_);
    shrinkTo(kMaxLingeringBytes - bytes);
    blocks_.push_back({base, bytes});
    idleBytes_ += bytes;
    if (idleBytes_ > kMaxIdleBytes && !shrinkIsDue_) shrinkLater();
  }

 private:
  void shrinkTo(std::size_t bytes) noexcept {
    auto oldest = blocks_.begin();
    for (; idleBytes_ > bytes; ++oldest) {
      freePages(oldest->base, oldest->bytes);
      idleBytes_ -= oldest->bytes;
    }
    blocks_.erase(blocks_.begin(), oldest);
  }

  void shrinkLater() noexcept {
    try {
      std::thread([this] {
        std::this_thread::sleep_for(kLingerTime);
        const std::lock_guard lock(mutex_);
        shrinkTo(kMaxIdleBytes);
        shrinkIsDue_ = false;
      }).detach();
      shrinkIsDue_ = true;
    } catch (const std::exception&) {
      shrinkTo(kMaxIdleBytes);
    }
  }

  struct Idle {
    void* base;
    std::size_t bytes;
  };

  std::mutex mutex_;
  std::vector<Idle> blocks_;
  std::size_t idleBytes_ = 0;
  bool shrinkIsDue_ = false;
};

// Never destroyed: a pool thread may still run while the process exits.
IdleBlocks& idleBlocks() {
  static auto* const blocks = [] {
    pinLibrary();
    return new IdleBlocks;
  }();
  return *blocks;
}

// Each thread's idle small blocks, as a list for each power of two. Through malloc they would make the heap shrink and
// grow again on every solve.
class SmallBlocks {
 public:
  void* take(std::size_t bytes) {
    void*& head = heads_[std::bit_width(bytes)];
    if (head == nullptr) return std::malloc(bytes);
    idleBytes_ -= bytes;
    return std::exchange(head, *static_cast<void**>(head));
  }

  void give(void* base, std::size_t bytes) noexcept {
    if (idleBytes_ + bytes > room_) return std::free(base);
    thread_local const Closer closer{this};
    *static_cast<void**>(base) = std::exchange(heads_[std::bit_width(bytes)], base);
    idleBytes_ += bytes;
  }

 private:
  // The lists have no destructor of their own, since a block may be released after it would have run.
  struct Closer {
    SmallBlocks* blocks;

    ~Closer() {
      blocks->room_ = 0;
      for (void*& head : blocks->heads_) {
        while (head != nullptr) std::free(std::exchange(head, *static_cast<void**>(head)));
      }
    }
  };

  void* heads_[std::bit_width(kLargeBytes) + 1]{};
  std::size_t idleBytes_ = 0;
  std::size_t room_ = kMaxIdleBytes / 16;
};

constinit thread_local SmallBlocks smallBlocks;

}  // namespace

Block::Block(Index count) {
  if (count < 0 || count > kMaxEntries) throw std::bad_alloc();
  bytes_ = sizeof(double) * count + kCacheLine;
  std::size_t offset = 0;
  if (bytes_ <= kLargeBytes) {
    // Without recycling, as under a sanitizer, an exact size shows an overrun.
    if (kMaxIdleBytes > 0) bytes_ = std::bit_ceil(bytes_);
    base_ = smallBlocks.take(bytes_);
    offset = -reinterpret_cast<std::uintptr_t>(base_) % kCacheLine;
  } else {
    bytes_ = sizeClass(bytes_ + kPage);
    base_ = idleBlocks().take(bytes_);
    if (base_ == nullptr) base_ = allocatePages(bytes_);
    // Blocks that all began on a page would fight for the same cache sets.
    thread_local std::size_t colour = 0;
    offset = colour = (colour + 11 * kCacheLine) % kPage;
  }
  if (base_ == nullptr) throw std::bad_alloc();
  data_ = static_cast<double*>(base_) + offset / sizeof(double);
}

void Block::release() noexcept {
  if (bytes_ <= kLargeBytes) {
    smallBlocks.give(base_, bytes_);
  } else {
    idleBlocks().give(base_, bytes_);
  }
}

}  // namespace structsolve
