#include "block/leap.h"

#include "block/matrix_spectrum.h"
#include "dense/lu.h"
#include "dense/product.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Takes the coefficients of Φ to those of window·Φ that the steps clear: in turn one behind the zeros and one ahead.
// Its diagonal blocks are E and F.
template <Scalar S>
Dense<S> leapEquations(DenseView<S> window, DenseView<S> forwardPivot, DenseView<S> backwardPivot) {
  const Index size = forwardPivot.rows();
  const Index width = 2 * size;
  const Index steps = window.rows() / width;
  auto equations = Dense<S>::zeros(window.rows(), window.rows());
  for (Index i = 0; i < steps; ++i) {
    for (Index j = 0; j < steps; ++j) {
      const DenseSpan<S> block = equations.block(i * width, j * width, width, width);
      if (j >= i) copy(window.rowRange((steps - 1 + i - j) * width + size, size), block.rowRange(0, size));
      if (j <= i) copy(window.rowRange((i - j) * width, size), block.rowRange(size, size));
    }
    copy(forwardPivot, equations.block(i * width, i * width, size, size));
    copy(backwardPivot, equations.block(i * width + size, i * width + size, size, size));
  }
  return equations;
}

template <Scalar S>
Dense<S> inverseOfPivot(const BlockLattice<S>& lattice, DenseView<S> pivot) {
  const Lu<S> lu(Dense<S>::copyOf(pivot));
  if (lu.isSingular()) lattice.breakDown();
  return lu.inverse();
}

// With D = diag(E, −F) before the steps and D′ after them, the Φ of T* is (D·Φ·D′⁻¹)⁻* on the unit circle.
// `solution` is Φ·diag(E′, F′)⁻¹.
template <Scalar S>
void writeAdjointSide(const BlockLattice<S>& lattice, const typename BlockLattice<S>::State& before,
                      DenseView<S> solution, DenseSpan<S> transfer) {
  const Index size = lattice.size();
  const Index width = 2 * size;
  const auto scaled = Dense<S>::zeros(solution.rows(), width);
  for (Index row = 0; row < solution.rows(); row += size) {
    const Index top = row % width;
    for (const Index column : {Index{0}, size}) {
      addProduct<S>(top == column ? 1 : -1, top == 0 ? before.forwardPivot : before.backwardPivot,
                    solution.block(row, column, size, size), scaled.block(row, column, size, size));
    }
  }
  const auto plan = Convolution<S>::plan(fastLength(solution.rows() / width));
  MatrixSpectrum<S> inverse(plan, scaled, width);
  if (!inverse.invert()) lattice.breakDown();
  inverse.times({plan, Dense<S>::identity(width), width}, Form::kAdjoint).writeCoefficients(transfer);
}

}  // namespace

template <Scalar S>
void leap(BlockLattice<S>& lattice, DenseView<S> window, DenseSpan<S> transfers) {
  const Index size = lattice.size();
  const Index rows = window.rows();
  const Index steps = rows / (2 * size);
  auto state = lattice.state();
  const Lu<S> equations(leapEquations<S>(window, state.forwardPivot, state.backwardPivot));
  if (equations.isSingular()) lattice.breakDown();
  const auto solution = Dense<S>::zeros(rows, 2 * size);
  for (Index j = 0; j < 2 * size; ++j) solution(j < size ? j : rows - 2 * size + j, j) = S{1};
  equations.solve(solution);
  writeAdjointSide<S>(lattice, state, solution, transfers.block(0, 2 * size, rows, 2 * size));

  // The equations have the determinant of F₀ˢ·F₁ ⋯ Fₛ, and the steps add that of F₀ ⋯ Fₛ₋₁.
  const DenseView<S> lastBlock = solution.block(rows - size, size, size, size);
  equations.multiplyDeterminant(state.determinant);
  Lu<S>(Dense<S>::copyOf(lastBlock)).multiplyDeterminant(state.determinant);
  const Lu<S> reciprocal(inverseOfPivot<S>(lattice, state.backwardPivot));
  for (Index step = 1; step < steps; ++step) reciprocal.multiplyDeterminant(state.determinant);

  state.forwardPivot = inverseOfPivot<S>(lattice, solution.block(0, 0, size, size));
  state.backwardPivot = inverseOfPivot<S>(lattice, lastBlock);
  state.blocks += steps;
  const DenseSpan<S> phi = transfers.block(0, 0, rows, 2 * size);
  setZero(phi);
  addProduct<S>(1, solution.columnRange(0, size), state.forwardPivot, phi.columnRange(0, size));
  addProduct<S>(1, solution.columnRange(size, size), state.backwardPivot, phi.columnRange(size, size));
  lattice.resume(std::move(state));
}

template void leap(BlockLattice<double>&, DenseView<double>, DenseSpan<double>);
template void leap(BlockLattice<Complex>&, DenseView<Complex>, DenseSpan<Complex>);

}  // namespace structsolve
