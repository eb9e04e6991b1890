// Constant block factors of the stencil (B, A, C): with Σ + B·Σ⁻¹·C = A, its symbol is (I + B·Σ⁻¹/z)·(Σ + C·z)
// (Belhaj, Hcini & Zhang 2020). Cyclic reduction finds the Σ whose recurrences do not grow, in O(m³) a step. It
// converges quadratically when the symbol is nonsingular on the unit circle, linearly when it just touches zero there,
// and may fail otherwise.
#include "banded/stencil.h"
#include "dense/lu.h"
#include "dense/product.h"
#include "runtime/error.h"
#include "runtime/task.h"

namespace structsolve {
namespace {

// Linear convergence gains a bit a step.
constexpr int kMaxSteps = 60;
// Refinement makes up for a product of factors that is off by this much.
constexpr double kMaxMismatch = 1e-9;

template <Scalar S>
Dense<S> findSchurComplement(const Stencil<S>& stencil) {
  Dense<S> below = stencil.blockAt(-1);
  Dense<S> above = stencil.blockAt(1);
  const Dense<S> middle = stencil.blockAt(0);
  Dense<S> complement = stencil.blockAt(0);
  for (int step = 0; step < kMaxSteps; ++step) {
    checkpoint();
    const Lu<S> pivot(Dense<S>::copyOf(middle));
    if (pivot.isSingular()) break;
    const Dense<S> left = Dense<S>::copyOf(below);
    const Dense<S> right = Dense<S>::copyOf(above);
    pivot.solve(left);
    pivot.solve(right);
    const Dense<S> change = product(below, right);
    addMultiple(-1, change, complement);
    addMultiple(-1, change, middle);
    addProduct(-1, above, left, middle);
    // Both would change sign, which cancels in every product that is used.
    below = product(below, left);
    above = product(above, right);
    if (!(frobeniusNorm(change) > kEpsilon * frobeniusNorm(complement))) break;
  }
  return complement;
}

}  // namespace

template <Scalar S>
ConstantFactors<S> reduceCyclically(const Stencil<S>& stencil) {
  const Index m = stencil.block;
  if (stencil.lower > 1 || stencil.upper > 1) fail(Code::kBreakdown, "cyclic reduction needs three block diagonals");
  const Dense<S> complement = findSchurComplement(stencil);
  const Lu<S> pivot(Dense<S>::copyOf(complement));
  const Dense<S> multiplier = stencil.blockAt(-1);
  const Dense<S> above = stencil.blockAt(1);
  const Dense<S> defect = stencil.blockAt(0);
  const double size = frobeniusNorm(multiplier) + frobeniusNorm(defect) + frobeniusNorm(above);
  pivot.divide(multiplier);
  addMultiple(-1, complement, defect);
  addProduct(-1, multiplier, above, defect);
  if (pivot.isSingular() || !(frobeniusNorm(defect) <= kMaxMismatch * size)) {
    fail(Code::kBreakdown, "cyclic reduction found no constant block factors");
  }

  ConstantFactors<S> factors{{m, 1, 0}, {m, 0, 1}};
  factors.lower.append(multiplier);
  factors.lower.append(Dense<S>::identity(m));
  factors.upper.append(complement);
  factors.upper.append(above);
  return factors;
}

template ConstantFactors<double> reduceCyclically(const Stencil<double>&);
template ConstantFactors<Complex> reduceCyclically(const Stencil<Complex>&);

}  // namespace structsolve
