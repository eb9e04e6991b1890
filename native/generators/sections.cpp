#include "generators/sections.h"

#include "generators/triangle.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve::generators {
namespace {

// Σ Wₖ·Dₖ⁻¹·Wₖᵀ·b
template <Scalar S>
Buffer<S> solveByBordering(Sections<S>& sections, View<S> b) {
  Buffer<S> x = Buffer<S>::zeros(b.size());
  const Dense<S> room(b.size(), 2);
  for (Index k = 0; k < b.size();) {
    checkpoint();
    const DenseView<S> d = sections.advance();
    const auto polynomial = [&](Index c) { return room.column(c).first(k + c + 1); };
    S projections[2] = {};
    for (Index c = 0; c < d.rows(); ++c) {
      sections.writeColumn(c, polynomial(c));
      projections[c] = bilinear<S>(polynomial(c), b.first(k + c + 1));
    }
    for (Index c = 0; c < d.rows(); ++c) {
      const S weight = d.rows() == 1 ? projections[0] / d(0, 0)
                                     : (d(1 - c, 1 - c) * projections[c] - d(c, 1 - c) * projections[1 - c]) /
                                           (d(0, 0) * d(1, 1) - d(0, 1) * d(1, 0));
      addMultiple<S>(weight, polynomial(c), x.first(k + c + 1));
    }
    k += d.rows();
  }
  return x;
}

template <Scalar S>
Factor<S> borderingFactor(Index size, const SectionSource<S>& source) {
  return {size, size, bytesOf<S>(4 * static_cast<double>(size)), [source](Action action, View<S> b) {
            if (!action.inverse) fail(Code::kInvalidArgument, "a recurrence without stored factors only solves");
            // M is symmetric, so its adjoint is its conjugate.
            Buffer<S> x = Buffer<S>::copyOf(b);
            if (action.adjoint) conjugate<S>(x);
            x = solveByBordering<S>(*source(false), x);
            if (action.adjoint) conjugate<S>(x);
            return x;
          }};
}

}  // namespace

template <Scalar S>
Congruence<S> factorSections(Index size, const SectionSource<S>& source, Recurrence recurrence) {
  const bool schur = recurrence == Recurrence::kSchur;
  const bool stores = recurrence != Recurrence::kBordering;
  const std::unique_ptr<Sections<S>> sections = source(schur);
  PackedTriangle<S> triangle(schur ? Half::kLower : Half::kUpper, stores ? size : 0);
  const auto pivots = std::make_shared<Pivots<S>>();
  const Progress progress(static_cast<double>(size));
  for (Index k = 0; k < size; k = pivots->size()) {
    progress.reach(static_cast<double>(k));
    pivots->add(sections->advance());
    for (Index j = k; stores && j < pivots->size(); ++j) sections->writeColumn(j - k, triangle.column(j));
  }
  if (!stores) return {multipleOfIdentity<S>(size, 1), borderingFactor(size, source), pivots};
  const Factor<S> stored = std::move(triangle).intoFactor();
  Factor<S> outer = schur ? stored : inverseOf(transposeOf(stored));
  outer.bytes = stored.bytes;
  return {outer, factorOf<S>(pivots), pivots};
}

template Congruence<double> factorSections(Index, const SectionSource<double>&, Recurrence);
template Congruence<Complex> factorSections(Index, const SectionSource<Complex>&, Recurrence);

}  // namespace structsolve::generators
