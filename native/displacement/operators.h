// The matrices L and R of a displacement equation L·A − A·R = G·H*. A fast transform makes each one diagonal.
#pragma once

#include <cstdint>
#include <memory>

#include "gko/gko.h"

namespace structsolve::displacement {

// The transform of a shift has the size of its corner, or the reciprocal, as its condition number.
inline constexpr double kMaxCorner = 16;

struct DisplacementOperator {
  enum class Kind : std::uint8_t {
    kDiagonal,     // diag(nodes)
    kShift,        // Z: down by `step` places, and around the end times `corner`
    kPeriodic,     // Z + Z⁻¹
    kTridiagonal,  // ones beside a diagonal that is zero but for its ends `first` and `last`, each ±1
  };

  Kind kind = Kind::kDiagonal;
  Index size = 0;
  std::shared_ptr<const Buffer<Complex>> nodes{};
  double corner = 1;
  Index step = 1;
  bool transposed = false;
  double first = 1;
  double last = 1;

  static DisplacementOperator diagonal(Buffer<Complex> nodes);
  template <Scalar S>
  static DisplacementOperator diagonalOf(View<S> nodes) {
    return diagonal(Buffer<Complex>::tabulate(nodes.size(), [&](Index i) { return nodes[i]; }));
  }
  static DisplacementOperator shift(Index size, double corner) {
    return {.kind = Kind::kShift, .size = size, .corner = corner};
  }
  static DisplacementOperator tridiagonal(Index size, double first, double last) {
    return {.kind = Kind::kTridiagonal, .size = size, .first = first, .last = last};
  }

  template <Scalar S>
  View<S> nodesAs() const {
    return {nodes->re(), nodes->im(), size};
  }

  bool hasNodes() const { return kind == Kind::kDiagonal; }
  bool hasRealEigenbasis() const;
  double normBound() const;
};

// Whether they are of one kind and, transposition and blocks aside, differ in one entry. Then they share no eigenvalue.
bool differByRankOne(const DisplacementOperator& left, const DisplacementOperator& right);

// Reads the kind's name, then: nodes; or corner, step and transposed; or first and last.
template <Scalar S>
DisplacementOperator readOperator(Arguments& in, Index size);

// y = side·x, or its adjoint times x. They do not overlap.
template <Scalar S>
void applyOperator(const DisplacementOperator& side, bool adjoint, View<S> x, Span<S> y);

// Each eigenvalue is high + low, so that the gap between two close ones keeps its relative accuracy.
struct Eigenvalues {
  Buffer<Complex> high;
  Buffer<Complex> low;
};

Eigenvalues eigenvaluesOf(const DisplacementOperator& side);

// The T with T·side·T⁻¹ = diag(eigenvalues), or T⁻*. It is empty for a diagonal side. |det T| = 1.
enum class Basis : bool { kPrimal, kDual };

template <Scalar Work>
Transform<Work> eigenbasisOf(const DisplacementOperator& side, Basis basis);
Complex eigenbasisDeterminant(const DisplacementOperator& side);

// Column j of a tridiagonal side's T, each entry to full relative accuracy.
Buffer<double> eigenbasisColumn(const DisplacementOperator& side, Index j);

}  // namespace structsolve::displacement
