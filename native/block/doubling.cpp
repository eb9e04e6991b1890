// The block Schur algorithm by divide and conquer (Ammar & Gragg 1988, for scalars), for m blocks of k×k.
// O(k³·m log m + k²·m log² m) time and O(k²·m) memory. Like block Levinson it needs nonsingular leading block minors.
//
// s steps of the lattice are (a, b) ← (a, c)·Φ, for a polynomial Φ of degree below s with 2k×2k coefficients. They
// depend only on a window of s coefficients of T·(a, c) on each side of its zeros. So half the steps are taken, their Φ
// brings the window up to date by transforms, and the other half follows.
#include <vector>

#include "block/lattice.h"
#include "block/recursion_kernels.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// Twice this is the shortest transform.
constexpr Index kLeafSteps = 64;

// A coefficient of a window is [T·a T·c] ahead of the zeros, above the same behind them. Δ is in the first and ∇ in
// the last. A Hermitian lattice needs only the part ahead.
template <Scalar S>
class Doubling {
 public:
  Doubling(BlockLattice<S>& lattice, Index steps)
      : lattice_(lattice),
        size_(lattice.size()),
        height_(lattice.isHermitian() ? size_ : 2 * size_),
        progress_(static_cast<double>(steps)) {}

  Index windowHeight() const { return height_; }

  // Writes Φ of each side, from left to right, for as many steps as the window has coefficients.
  void run(DenseView<S> window, DenseSpan<S> transfers) {
    const Index steps = window.rows() / height_;
    if (steps <= kLeafSteps) return runLeaf(window, transfers);
    Index early = kLeafSteps;
    while (2 * early < steps) early *= 2;
    const Index late = steps - early;
    const Index width = 2 * size_;
    const auto plan = Convolution<S>::plan(fastLength(steps));

    const std::vector<MatrixSpectrum<S>> firsts = shiftedTransfers(narrowed(window, early), plan);
    const Dense<S> lateWindow(late * height_, width);
    MatrixSpectrum<S>(plan, window, height_).times(firsts[0]).writeCoefficients(lateWindow, early);
    run(lateWindow, transfers.rowRange(0, late * width));
    for (Index side = 0; side < lattice_.sides(); ++side) {
      const DenseSpan<S> transfer = transfers.columnRange(side * width, width);
      firsts[side].times({plan, transfer.rowRange(0, late * width), width}).writeCoefficients(transfer);
    }
  }

 private:
  // The coefficients nearest the zeros: the first of those ahead and the last of those behind.
  Dense<S> narrowed(DenseView<S> window, Index steps) const {
    auto result = Dense<S>::copyOf(window.rowRange(0, steps * height_));
    if (lattice_.isHermitian()) return result;
    const DenseView<S> last = window.rowRange(window.rows() - result.rows(), result.rows());
    for (Index j = 0; j < result.columns(); ++j) {
      for (Index start = size_; start < result.rows(); start += height_) {
        for (Index i = start; i < start + size_; ++i) result(i, j) = last(i, j);
      }
    }
    return result;
  }

  // Φ·diag(I, z·I), which takes (a, c) to the next (a, c).
  std::vector<MatrixSpectrum<S>> shiftedTransfers(DenseView<S> window, const typename MatrixSpectrum<S>::Plan& plan) {
    const Index width = 2 * size_;
    const Index rows = window.rows() / height_ * width;
    const Dense<S> transfers(rows + width, lattice_.sides() * width);
    run(window, transfers.rowRange(0, rows));
    std::vector<MatrixSpectrum<S>> spectra;
    for (Index side = 0; side < lattice_.sides(); ++side) {
      const DenseSpan<S> shifted = transfers.columnRange(side * width, width);
      for (Index j = size_; j < width; ++j) copy<S>(shifted.column(j).first(rows), shifted.column(j).from(width));
      setZero(shifted.block(rows, 0, width, size_));
      setZero(shifted.block(0, size_, width, size_));
      spectra.emplace_back(plan, shifted, width);
    }
    return spectra;
  }

  // The shift of c is a change of where its coefficients are read, in the window and in Φ alike.
  void runLeaf(DenseView<S> window, DenseSpan<S> transfers) {
    const Index steps = window.rows() / height_;
    const Index width = 2 * size_;
    const Index rows = steps * width;
    const auto phi = Dense<S>::zeros(paddedRows(rows), transfers.columns());
    const Dense<S> live(paddedRows(window.rows()), width);
    copy(window, live.rowRange(0, window.rows()));
    for (Index j = 0; j < phi.columns(); ++j) {
      const Index i = j % width;
      phi(i < size_ ? i : rows - width + i, j) = S{1};
    }
    for (Index step = 0; step < steps; ++step) {
      const Index left = (steps - step) * height_;
      const Index grown = (step + 1) * width;
      const DenseSpan<S> a = live.block(step * height_, 0, left, size_);
      const DenseSpan<S> c = live.block(0, size_, left, size_);
      lattice_.advance(a.rowRange(0, size_), c.rowRange(left - size_, size_));
      lattice_.cross(0, a, c);
      for (Index side = 0; side < lattice_.sides(); ++side) {
        lattice_.cross(side, phi.block(0, side * width, grown, size_),
                       phi.block(rows - grown, side * width + size_, grown, size_));
      }
      progress_.reach(static_cast<double>(++done_));
    }
    copy(phi.rowRange(0, rows), transfers);
  }

  BlockLattice<S>& lattice_;
  Index size_;
  Index height_;
  Index done_ = 0;
  Progress progress_;
};

// The recursion starts from a = I and c = z·I.
template <Scalar S>
void recurByDoubling(DenseView<S> stack, BlockLattice<S>& lattice, DenseSpan<S> a, DenseSpan<S> b) {
  const Index size = lattice.size();
  const Index steps = a.rows() / size - 1;
  if (steps == 0) {
    for (Index j = 0; j < a.columns(); ++j) {
      a(j % size, j) = S{1};
      b(j % size, j) = S{1};
    }
    return;
  }
  Doubling<S> doubling(lattice, steps);
  const Index height = doubling.windowHeight();
  const Dense<S> window(steps * height, 2 * size);
  const Dense<S> transfer(steps * 2 * size, 2 * a.columns());
  for (Index j = 0; j < 2 * size; ++j) {
    const View<S> source = stack.column(j % size).from(j < size ? size : 0);
    for (Index k = 0; k < steps; ++k) {
      for (Index i = 0; i < size; ++i) window(k * height + i, j) = source[(steps + k) * size + i];
      for (Index i = size; i < height; ++i) window(k * height + i, j) = source[(k - 1) * size + i];
    }
  }
  doubling.run(window, transfer);
  for (Index j = 0; j < transfer.columns(); ++j) {
    const Span<S> predictor = (j / size % 2 == 0 ? a : b).column(j / (2 * size) * size + j % size);
    for (Index k = 0; k < steps; ++k) {
      for (Index i = 0; i < 2 * size; ++i) predictor[k * size + i] += transfer(k * 2 * size + i, j);
    }
  }
}

template <Scalar S>
Method<S> doublingMethod(const BlockToeplitz<S>& t, const Rung& rung) {
  Method<S> method = latticeMethod<S>(t, rung, recurByDoubling<S>);
  // The spectra of 2k×2k coefficients on the way down.
  method.bytes *= 2;
  return method;
}

const MethodEntry<BlockToeplitz, doublingMethod<double>, doublingMethod<Complex>> doublingEntry{"doubling"};

}  // namespace
}  // namespace structsolve
