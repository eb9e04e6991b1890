// What to do with an x, as a pure function of what is known about it.
#pragma once

#include <cstdint>

namespace structsolve {

// How far the backward error got.
enum class Reach : std::uint8_t { kTolerance, kNearly, kFarOff, kNotFinite };

struct Evidence {
  Reach reach;
  // x is huge, or its residual stays large beside b.
  bool huge;
  // The method is backward stable, and no rung follows.
  bool stable;
  bool last;
  // The caller wants x even so, or the structure proves the matrix regular.
  bool returnSingular;
  bool regular;
};

enum class Verdict : std::uint8_t {
  kAccept,
  kNextRung,
  // The matrix is singular, unless a later rung finds a modest x where this unstable one found a huge one.
  kSuspect,
  kSingular,
  kOverflow,
};

constexpr Verdict judge(const Evidence& e) {
  const bool final = e.stable && e.last;
  const bool refusesHuge = e.huge && !e.returnSingular;
  switch (e.reach) {
    case Reach::kTolerance:
      if (!e.huge) return Verdict::kAccept;
      if (e.stable || e.last) return refusesHuge ? Verdict::kSingular : Verdict::kAccept;
      return refusesHuge ? Verdict::kSuspect : Verdict::kNextRung;
    case Reach::kNearly:
      // A huge x proves that a singular matrix lies as near as its backward error.
      return final && refusesHuge ? Verdict::kSingular : Verdict::kNextRung;
    case Reach::kNotFinite:
      if (!final) return Verdict::kNextRung;
      return e.regular || e.returnSingular ? Verdict::kOverflow : Verdict::kSingular;
    case Reach::kFarOff:
      break;
  }
  return Verdict::kNextRung;
}

}  // namespace structsolve
