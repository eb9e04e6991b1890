// The vector loops of the inversion formula, whose notation inversion_formula.cpp explains.
#pragma once

#include "runtime/dispatch.h"
#include "runtime/span.h"

namespace structsolve {

// Up to this size four triangular products cost less than the transforms and their set-up.
template <Scalar S>
inline constexpr Index kDirectInverseSize = kIsComplex<S> ? 48 : 96;
inline constexpr Index kGeneratorMargin = Index{2} * kMaxLanes;

template <Level L, Scalar S>
struct InversionKernels {
  // u and v have n + 1 coefficients, with kGeneratorMargin zeros before and after them.
  static void solveDirectly(View<S> u, View<S> v, View<S> b, Span<S> x);

  // (p, q) ← (v·p, u·p), entry by entry, in whole packs.
  static void fanOut(View<S> u, View<S> v, Span<S> p, Span<S> q);
  // p ← u·p − v·q
  static void fanIn(View<S> u, View<S> v, Span<S> p, View<S> q);
};

}  // namespace structsolve
