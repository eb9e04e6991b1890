// What batches share: groups of members across threads, and members that fail without failing the call.
#pragma once

#include <algorithm>
#include <atomic>

#include "runtime/lanes.h"
#include "runtime/pool.h"
#include "runtime/routine.h"
#include "runtime/system.h"
#include "runtime/vector_ops.h"
#include "solve/certified.h"

namespace structsolve {

template <Scalar S>
void spoil(Span<S> x) {
  fill(x, narrow<S>({kNaN, kNaN}));
}

// Each member has one real result that is never negative. A failed one leaves −1 − its Code there.
class Batch {
 public:
  explicit Batch(Span<double> outcomes) : outcomes_(outcomes) {}

  Index count() const { return outcomes_.size(); }
  double failures() const { return static_cast<double>(failures_.load()); }
  void succeed(Index member, double outcome) const { outcomes_[member] = outcome; }

  // Takes the member's outcome from solve(). Returns false when that threw an Error.
  template <class Solve>
  bool attempt(Index member, const Solve& solve) {
    try {
      succeed(member, solve());
      return true;
    } catch (const Error& error) {
      outcomes_[member] = -1 - static_cast<int>(error.code);
      ++failures_;
      return false;
    }
  }

  // Calls body(first, members, scratch) for each group of `width` members or fewer, with subnormals flushed.
  template <class Body>
  void forGroups(Index width, double flopsEach, Index scratchSize, const Body& body) const {
    const auto groups = static_cast<Index>(std::ceil(kParallelFlops / (std::max(flopsEach, 1e3) * width)));
    const Progress progress(static_cast<double>(count()));
    parallelChunks(count(), groups * width, flopsEach * count(), [&](Index start, Index members) {
      const SubnormalMode mode(SubnormalMode::kFlush);
      const Buffer<double> scratch(scratchSize);
      for (Index k = 0; k < members; k += width) body(start + k, std::min(width, members - k), scratch.re());
      progress.reach(static_cast<double>(start + members));
    });
  }

 private:
  Span<double> outcomes_;
  std::atomic<Index> failures_{0};
};

// A batch of square systems of one size. It reads the arguments that every such routine starts with.
template <Scalar S>
class SolveBatch {
 protected:
  // Members of more than `largestInLanes` rows are faster one by one.
  SolveBatch(Arguments& in, Index largestInLanes)
      : ladder_(in),
        inLanes_(in.flag()),
        size_(in.integer(1)),
        batch_(in.output<double>()),
        bounds_(in.output<double>(ladder_.settings.full ? batch_.count() : 0)),
        x_(in.output<S>(batch_.count() * size_)),
        rhs_(in.vector<S>(x_.size())) {
    inLanes_ = inLanes_ && size_ <= largestInLanes;
  }

  // Calls solveGroup(first, members, scratch) on groups that fill the lanes, or else solveAlone(member). Lists the
  // failures, whether the members began in lanes, the last rung that gave one of them an x, or −1, and whether an
  // x is lost in the user's units.
  template <class Group, class Alone>
  void solveAll(double flopsEach, Index scratchSize, const Group& solveGroup, const Alone& solveAlone, Results& out) {
    if (inLanes_) {
      batch_.forGroups(activeLanes(), flopsEach, scratchSize, solveGroup);
    } else {
      batch_.forGroups(1, flopsEach, 0, [&](Index member, Index, double*) { solveAlone(member); });
    }
    out.number(batch_.failures());
    out.number(inLanes_ ? 1 : 0);
    out.number(highestRung_.load());
    out.number(anyLost_.load() ? 1 : 0);
  }

  // Sends a member up the ladder, with the matrix that build() gives.
  template <class Build>
  void climbAlone(Index member, const Build& build) {
    checkpoint();
    const Span<S> x = x_.slice(member * size_, size_);
    const bool solved = batch_.attempt(member, [&] {
      const SubnormalMode mode(SubnormalMode::kKeep);
      const View<S> b = rhs_.slice(member * size_, size_);
      requireFiniteEntries(b);
      const auto certificate = solveCertified<S>(build(), ladder_, b, x);
      int highest = highestRung_.load();
      while (certificate.rung > highest && !highestRung_.compare_exchange_weak(highest, certificate.rung)) {
      }
      if (certificate.singular) fail(Code::kSingular, "the matrix is singular to working precision");
      if (certificate.lost) anyLost_ = true;
      if (!bounds_.empty()) bounds_[member] = certificate.forwardErrorBound;
      return certificate.backwardError;
    });
    if (!solved) spoil(x);
  }

  static void requireFiniteEntries(View<S> data) {
    if (!isFinite(largestPart(data))) fail(Code::kNotFinite, "an entry is not finite");
  }

  Ladder ladder_;
  bool inLanes_;
  Index size_;
  Batch batch_;
  Span<double> bounds_;
  Span<S> x_;
  View<S> rhs_;

 private:
  std::atomic<int> highestRung_{-1};
  std::atomic<bool> anyLost_{false};
};

}  // namespace structsolve
