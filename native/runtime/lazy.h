// A value that an immutable object computes on first use, safely from any thread.
#pragma once

#include <atomic>

namespace structsolve {

template <class T>
class Lazy {
 public:
  Lazy() = default;
  Lazy(const Lazy&) = delete;
  Lazy& operator=(const Lazy&) = delete;
  ~Lazy() { delete value_.load(std::memory_order_relaxed); }

  // Threads that race both compute and one result is kept: nobody waits, and a cancelled `make` leaves no trace.
  template <class Make>
  const T& get(const Make& make) const {
    const T* value = value_.load(std::memory_order_acquire);
    if (value != nullptr) return *value;
    const T* made = new T(make());
    if (value_.compare_exchange_strong(value, made, std::memory_order_acq_rel)) return *made;
    delete made;
    return *value;
  }

  // Null until it has been computed.
  const T* peek() const { return value_.load(std::memory_order_acquire); }

 private:
  mutable std::atomic<const T*> value_{nullptr};
};

}  // namespace structsolve
