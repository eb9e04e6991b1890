// A strictly lower triangular matrix as a time-varying linear system (Dewilde and van der Veen 1998):
//   state ← transition[k]·state + input[k]·u[k],  y[k] = output[k]·state (before the update),
// so that entry (i, j) is output[i]·transition[i − 1]⋯transition[j + 1]·input[j].
#pragma once

#include <algorithm>

#include "dense/dense.h"
#include "runtime/dispatch.h"

namespace structsolve {

// `width` entries for each step. The last step that is stored serves all later ones.
template <Scalar S>
struct StepValues {
  StepValues() = default;
  StepValues(View<S> values, Index width)
      : values(values), width(width), last(width == 0 ? 0 : values.size() / width - 1) {}

  View<S> operator[](Index k) const { return values.slice((k < last ? k : last) * width, width); }

  View<S> values;
  Index width = 0;
  Index last = 0;
};

template <Scalar S>
struct RealizationView {
  Index order() const { return input.width; }
  DenseView<S> transitionAt(Index k) const { return {transition[k], order(), order()}; }
  // From this step on nothing varies.
  Index settled() const { return std::max({output.last, transition.last, input.last}); }

  StepValues<S> output;
  StepValues<S> transition;
  StepValues<S> input;
};

template <Scalar S>
struct Realization {
  RealizationView<S> view() const { return {{output, order}, {transition, order * order}, {input, order}}; }
  double bytes() const { return output.bytes() + transition.bytes() + input.bytes(); }

  Index order = 0;
  Buffer<S> output;
  Buffer<S> transition;  // each step column-major
  Buffer<S> input;
};

inline constexpr Index kMaxStateOrder = 1024;

// As order, output, transition (each step row-major) and input. Each has one step or `size` steps.
template <Scalar S>
Realization<S> readRealization(Arguments& in, Index size);
template <Scalar S>
void listRealization(const Realization<S>& l, Results& out);

// What a pass over the steps computes with the matrix L that is realized. A solve may work in place.
enum class PassKind : std::uint8_t {
  kAdd,           // y += L·x
  kAddAdjoint,    // y += L*·x
  kSolve,         // y = (I + L)⁻¹·x
  kSolveAdjoint,  // y = (I + L)⁻*·x
};

constexpr bool isSolve(PassKind pass) { return pass == PassKind::kSolve || pass == PassKind::kSolveAdjoint; }
constexpr bool isAdjoint(PassKind pass) { return pass == PassKind::kAddAdjoint || pass == PassKind::kSolveAdjoint; }

template <Scalar S>
void runPass(PassKind pass, const RealizationView<S>& l, View<S> x, Span<S> y);

// The same matrix with orthonormal rows in every [transition input], so that no state is larger than the vector that
// drives it, and no output larger than the matrix.
template <Scalar S>
Realization<S> inputNormalForm(const RealizationView<S>& l, Index size);

// Up to this order the state stays in registers.
inline constexpr Index kMaxRegisterOrder = 4;

template <Level L, Scalar S>
struct PassKernels {
  // Takes `count` steps from step `first`, downwards in an adjoint pass.
  static void run(PassKind pass, const RealizationView<S>& l, Index first, Index count, Span<S> state, View<S> x,
                  Span<S> y);
};

}  // namespace structsolve
