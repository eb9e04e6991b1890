// The largest entry of a vector and where it first is, for *.simd.cpp files that form the vector a pack at a time.
#pragma once

#include "runtime/simd.h"

namespace structsolve {
inline namespace STRUCTSOLVE_LEVEL {

class PeakSearch {
 public:
  // Takes the packs in order. NaN is passed over.
  void see(Pack magnitudes) {
    places_ = select(magnitudes > values_, next_, places_);
    values_ = max(magnitudes, values_);
    next_ += static_cast<double>(kLanes);
  }

  // Both are 0 when no entry is positive.
  double value() const { return maxOfLanes(values_); }
  Index place() const {
    return static_cast<Index>(-maxOfLanes(select(values_ == value(), -places_, broadcast(-kInfinity))));
  }

 private:
  Pack values_{};
  Pack places_{};
  Pack next_ = laneNumbers();
};

}  // namespace STRUCTSOLVE_LEVEL
}  // namespace structsolve
