// A bounded, thread-safe cache of immutable plans. The one unused for longest leaves first.
#pragma once

#include <algorithm>
#include <memory>
#include <mutex>
#include <vector>

#include "runtime/scalar.h"

namespace structsolve {

template <class Plan>
class PlanCache {
 public:
  // Never destroyed, since the pool's threads may still be transforming when the process exits.
  static PlanCache& instance() {
    static auto* const cache = new PlanCache;
    return *cache;
  }

  // `make` runs outside the lock, so it may ask for other plans.
  template <class Make>
  std::shared_ptr<const Plan> get(Index length, int variant, const Make& make) {
    {
      const std::lock_guard lock(mutex_);
      if (Entry* entry = find(length, variant)) return use(*entry);
    }
    std::shared_ptr<const Plan> plan = make();
    const std::lock_guard lock(mutex_);
    if (Entry* entry = find(length, variant)) return use(*entry);
    makeRoom(length);
    return use(entries_.emplace_back(Entry{length, variant, 0, std::move(plan)}));
  }

 private:
  // A divide-and-conquer solve uses two or three lengths at each of its levels.
  static constexpr std::size_t kMaxPlans = 64;
  // A plan's memory is proportional to its length. A longer one is kept only until the next is made.
  static constexpr Index kMaxTotalLength = Index{1} << 24;

  struct Entry {
    Index length;
    int variant;
    Index lastUse;
    std::shared_ptr<const Plan> plan;
  };

  Entry* find(Index length, int variant) {
    for (Entry& entry : entries_) {
      if (entry.length == length && entry.variant == variant) return &entry;
    }
    return nullptr;
  }

  std::shared_ptr<const Plan> use(Entry& entry) {
    entry.lastUse = ++clock_;
    return entry.plan;
  }

  void makeRoom(Index length) {
    Index total = length;
    for (const Entry& entry : entries_) total += entry.length;
    while (!entries_.empty() && (entries_.size() >= kMaxPlans || total > kMaxTotalLength)) {
      const auto oldest = std::min_element(entries_.begin(), entries_.end(),
                                           [](const Entry& a, const Entry& b) { return a.lastUse < b.lastUse; });
      total -= oldest->length;
      entries_.erase(oldest);
    }
  }

  std::mutex mutex_;
  std::vector<Entry> entries_;
  Index clock_ = 0;
};

}  // namespace structsolve
