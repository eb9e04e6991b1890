#include "displacement/corners.h"

#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve::displacement {
namespace {

bool agreeInside(const DisplacementOperator& a, const DisplacementOperator& b) {
  if (a.kind != b.kind || a.step != b.step || a.transposed != b.transposed) return false;
  for (Index i = 0; a.hasNodes() && i < a.size; ++i) {
    if (a.nodesAs<Complex>()[i] != b.nodesAs<Complex>()[i]) return false;
  }
  return true;
}

// L⁻¹·A − A·R⁻¹ = −(L⁻¹·G)·(R⁻*·H)*, and the inverse of a shift is a shift the other way.
template <Scalar S>
void invertShifts(Generator<S>& generator) {
  for (DisplacementOperator* side : {&generator.left, &generator.right}) {
    side->transposed = !side->transposed;
    side->corner = 1 / side->corner;
  }
  const LowRank<S> before = generator.factors.extended(0);
  const auto& [g, h] = generator.factors;
  for (Index c = 0; c < before.rank(); ++c) {
    applyOperator<S>(generator.left, false, before.g.column(c), g.column(c));
    applyOperator<S>(generator.right, true, before.h.column(c), h.column(c));
  }
  scale<S>(-1.0, g.entries(), g.entries());
}

// Calls add(e, d) for each unit vector e where d = (wanted − own)·e, or the same with adjoints, is not zero.
template <Scalar S, class Add>
void forDifferences(const DisplacementOperator& own, const DisplacementOperator& wanted, bool adjoint, const Add& add) {
  const Index n = own.size;
  const auto unit = Buffer<S>::zeros(n);
  const Buffer<S> before(n);
  const Buffer<S> difference(n);
  for (Index j = 0; j < n; ++j) {
    if (j >= own.step && j < n - own.step) continue;
    checkpoint();
    unit[j] = 1;
    applyOperator<S>(own, adjoint, unit, before);
    applyOperator<S>(wanted, adjoint, unit, difference);
    addMultiple<S>(-1.0, before, difference);
    if (largestPart<S>(difference) != 0) add(unit, difference);
    unit[j] = 0;
  }
}

}  // namespace

template <Scalar S>
std::optional<LowRank<S>> changeCorners(const Operator<S>& a, Generator<S> own, const DisplacementOperator& left,
                                        const DisplacementOperator& right) {
  const bool shifts =
      own.left.kind == DisplacementOperator::Kind::kShift && own.right.kind == DisplacementOperator::Kind::kShift;
  if (shifts && own.left.transposed != left.transposed) invertShifts(own);
  if (!agreeInside(own.left, left) || !agreeInside(own.right, right)) return std::nullopt;
  Index added = 0;
  const auto count = [&](View<S>, View<S>) { ++added; };
  forDifferences<S>(own.left, left, false, count);
  forDifferences<S>(own.right, right, true, count);
  LowRank<S> result = own.factors.extended(added);
  Index c = own.factors.rank();
  forDifferences<S>(own.left, left, false, [&](View<S> unit, View<S> difference) {
    copy<S>(difference, result.g.column(c));
    a.applyAdjoint(unit, result.h.column(c++));
  });
  forDifferences<S>(own.right, right, true, [&](View<S> unit, View<S> difference) {
    a.apply(unit, result.g.column(c));
    scale<S>(-1.0, difference, result.h.column(c++));
  });
  return trimmed<S>({left, right, std::move(result)}).factors;
}

template std::optional<LowRank<double>> changeCorners(const Operator<double>&, Generator<double>,
                                                      const DisplacementOperator&, const DisplacementOperator&);
template std::optional<LowRank<Complex>> changeCorners(const Operator<Complex>&, Generator<Complex>,
                                                       const DisplacementOperator&, const DisplacementOperator&);

}  // namespace structsolve::displacement
