// The methods "pcg" and "gmres", preconditioned by a block skew-circulant whose blocks are those of the matrix under a
// triangular window (T. Chan 1988), which keeps a definite matrix definite. Its order is the next fast length, and the
// leading part of its inverse is used. A step costs O(k²·m + k·m log m) for m blocks of k×k. The steps are few when the
// blocks decay and their Fourier series is nowhere singular.
// For least squares, "lsqr" sums the squares of such circulants down the matrix (R. Chan, Nagy & Plemmons 1993).
#include <algorithm>

#include "block/block_toeplitz.h"
#include "solve/filter_factors.h"
#include "solve/krylov.h"
#include "solve/least_squares/factors.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// Relative to the largest entry. It keeps the inverse of a squared circulant definite in spite of rounding.
constexpr double kNormalFloor = 1e-12;

// The 2·span − 1 blocks of the stack around block `centre` under a triangular window, with zeros past its ends.
// Block k of them goes to the rows of `result` from k·pitch on.
template <Scalar S>
void copyWindowed(DenseView<S> stack, Index height, Index centre, Index span, Index pitch, DenseSpan<S> result) {
  const Index first = centre - (span - 1);
  const Index count = std::min(2 * span - 1, stack.rows() / height - first);
  const double step = 1 / static_cast<double>(span);
  for (Index j = 0; j < stack.columns(); ++j) {
    for (Index k = 0; k < count; ++k) {
      const double weight = static_cast<double>(span - std::abs(k - (span - 1))) * step;
      for (Index i = 0; i < height; ++i) result(k * pitch + i, j) = weight * stack((first + k) * height + i, j);
    }
  }
}

// Null when the circulant is singular.
template <Scalar S>
FactorizationPtr<S> inverted(MatrixSpectrum<S> spectrum) {
  if (!spectrum.invert()) return nullptr;
  return filterFactors<S>(std::move(spectrum));
}

// The rows are cut into square grids of blocks, whose circulants lie one above another.
template <Scalar S>
MatrixSpectrum<S> circulantsOf(DenseView<S> stack, const BlockShape& shape) {
  const Index span = shape.blockColumns;
  const Index pieces = ceilDivide(shape.blockRows, span);
  const Index pitch = pieces * shape.height;
  const auto windowed = Dense<S>::zeros((2 * span - 1) * pitch, shape.width);
  for (Index piece = 0; piece < pieces; ++piece) {
    const Index row = piece * shape.height;
    copyWindowed(stack, shape.height, span - 1 + piece * span, span, pitch,
                 windowed.rowRange(row, windowed.rows() - row));
  }
  return {Convolution<S>::plan(fastLength(span)), windowed, pitch, span - 1};
}

// Near (B*·B + λ²·I)⁻¹, for the tall one B of T and T*.
template <Scalar S>
FactorizationPtr<S> normalPreconditioner(const BlockToeplitz<S>& t, double damping) {
  const MatrixSpectrum<S> pieces =
      isWide(t) ? circulantsOf<S>(t.adjointStack(), t.shape().transposed()) : circulantsOf(t.stack(), t.shape());
  MatrixSpectrum<S> normal = pieces.times(pieces, Form::kAdjoint);
  normal.raiseDiagonal(damping * damping, kNormalFloor);
  return inverted(std::move(normal));
}

template <Scalar S>
KrylovSetup<S> setupFor(const BlockToeplitz<S>& t, const Rung& rung) {
  if (!t.shape().isSquare() || rung.preconditioner == Preconditioner::kNone) return {};
  return {[&t] { return inverted(circulantsOf(t.stack(), t.shape())); }, 2 * t.bytes()};
}

template <Scalar S>
Method<S> pcgMethod(const BlockToeplitz<S>& t, const Rung& rung) {
  requireHermitianForPcg(t.isHermitian());
  return conjugateGradientMethod<S>(t, rung, setupFor(t, rung));
}

template <Scalar S>
Method<S> restartedMethod(const BlockToeplitz<S>& t, const Rung& rung) {
  return gmresMethod<S>(t, rung, setupFor(t, rung));
}

template <Scalar S>
LeastSquaresMethod<S> lsqrMethod(const BlockToeplitz<S>& t, const Rung& rung) {
  const BlockShape shape = isWide(t) ? t.shape().transposed() : t.shape();
  const bool plain = rung.preconditioner == Preconditioner::kNone;
  const Index pitch = ceilDivide(shape.blockRows, shape.blockColumns) * shape.height;
  const double entries = 4.0 * static_cast<double>(fastLength(shape.blockColumns)) * pitch * shape.width;
  const auto factor = [&t, rung, plain] {
    return lsqrFactors<S>(t, plain ? nullptr : normalPreconditioner(t, rung.settings.damping), rung,
                          stepsPerSchurFactor(t));
  };
  return {.bytes = leastSquaresBytes(t) + (plain ? 0 : bytesOf<S>(entries)), .factor = factor, .maxRefinements = 5};
}

const MethodEntry<BlockToeplitz, lsqrMethod<double>, lsqrMethod<Complex>> lsqrEntry{"lsqr"};
const MethodEntry<BlockToeplitz, pcgMethod<double>, pcgMethod<Complex>> pcgEntry{"pcg"};
const MethodEntry<BlockToeplitz, restartedMethod<double>, restartedMethod<Complex>> gmresEntry{"gmres"};

}  // namespace
}  // namespace structsolve
