// Chooses among the copies of a kernel. A file named *.simd.cpp is compiled once for each level. Its header declares
//   template <Level L, Scalar S> struct SomeKernels { static void run(…); };
// the file defines the members and instantiates the struct for kLevel, and a caller writes
//   dispatch([&]<Level L>() { return SomeKernels<L, S>::run(…); });
#pragma once

#include <cstdint>

namespace structsolve {

enum class Level : std::uint8_t { kBaseline, kAvx2, kAvx512 };

// The widest vector of any level, in doubles. Layouts padded to it suit them all.
inline constexpr int kMaxLanes = 8;

// The best level that the build and the processor have, capped by STRUCTSOLVE_SIMD. Fixed at load.
extern const Level activeLevel;

const char* nameOf(Level level);

template <class Call>
decltype(auto) dispatch(const Call& call) {
#ifdef STRUCTSOLVE_HAS_AVX512
  if (activeLevel == Level::kAvx512) return call.template operator()<Level::kAvx512>();
#endif
#ifdef STRUCTSOLVE_HAS_AVX2
  if (activeLevel == Level::kAvx2) return call.template operator()<Level::kAvx2>();
#endif
  return call.template operator()<Level::kBaseline>();
}

}  // namespace structsolve
