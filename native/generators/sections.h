// Recurrences through the nested sections of a symmetric matrix M, by its orthogonal polynomials. Run on the
// polynomials' residuals they are of Schur type and give M = L·D·Lᵀ; on their coefficients they are of Levinson type
// and give M⁻¹ = W·D⁻¹·Wᵀ.
#pragma once

#include "generators/pivots.h"

namespace structsolve::generators {

enum class Recurrence : std::uint8_t {
  kSchur,
  kLevinson,
  kBordering,  // of Levinson type, run again for each solve in O(n) memory
};

template <Scalar S>
class Sections {
 public:
  virtual ~Sections() = default;

  // Moves to the first section or the next, and returns its block of D, of order 1 or 2.
  virtual DenseView<S> advance() = 0;
  // Column c of the block: of L from the diagonal down, or of W down to the diagonal.
  virtual void writeColumn(Index c, Span<S> column) const = 0;
};

// Starts a recurrence. It must hold the data that it needs, of O(n) entries.
template <Scalar S>
using SectionSource = std::function<std::unique_ptr<Sections<S>>(bool onResiduals)>;

// M = outer·middle·outerᵀ, where the outer factor is L or W⁻ᵀ. For kBordering it is the identity, and the middle one
// only solves.
template <Scalar S>
struct Congruence {
  Factor<S> outer;
  Factor<S> middle;
  PivotsPtr<S> pivots;
};

template <Scalar S>
Congruence<S> factorSections(Index size, const SectionSource<S>& source, Recurrence recurrence);

}  // namespace structsolve::generators
