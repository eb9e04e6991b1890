// One step of a plan: a method, its variant, and the steps that it is built on. JavaScript interns a list of them once
// and names it by a number from then on.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "runtime/scalar.h"

namespace structsolve {

enum class Preconditioner : std::uint8_t { kAuto, kNone, kStrang, kChan, kBand, kSine, kCosine, kGiven };
enum class Pivoting : std::uint8_t { kSweetBrent, kPartial, kGu, kComplete };

enum class Mode : std::uint8_t {
  kPlain,
  kDefinite,   // a recursion that stops at the first minor that is not positive
  kPerturbed,  // factors a shifted matrix
  kCoarse,     // compresses to fewer digits, and leaves the rest to refinement
  kReal,       // refuses complex factors of a real matrix
  kBounded,    // refuses an inverse that grows
};

struct Step {
  std::string_view name;
  Preconditioner preconditioner = Preconditioner::kAuto;
  Pivoting pivoting = Pivoting::kSweetBrent;
  Mode mode = Mode::kPlain;
  // The iterations that the next step costs. An iteration that would need more yields to it; with 0 it never does.
  Index budget = 0;
  // These factors solve slowly, so before they are reused they are traded for the inversion formula.
  bool compact = false;
  std::span<const Step> inner{};
};

// The steps that the routine "internPlan" gave this number. They last as long as the process.
std::span<const Step> internedPlan(Index number);

}  // namespace structsolve
