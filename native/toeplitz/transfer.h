// The 2×2 matrix of polynomials Φ that doubling.cpp explains, and products with it by transforms.
#pragma once

#include <array>

#include "fft/convolution.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "toeplitz/doubling_kernels.h"
#include "toeplitz/scratch_stack.h"

namespace structsolve {

// Φ. For a Hermitian matrix only the first row is kept: the second is its conjugate read backwards.
template <Scalar S>
class Transfer {
 public:
  static Index footprint(Index steps, int rows) { return 2 * rows * ScratchStack::footprint<S>(kGaps + steps); }

  Transfer(ScratchStack& stack, Index steps, int rows) : steps_(steps), count_(2 * rows) {
    for (int i = 0; i < count_; ++i) {
      entries_[i] = stack.take<S>(kGaps + steps);
      entries_[i][kMaxLanes - 1] = S{};
    }
  }

  Index steps() const { return steps_; }
  Span<S> operator()(int row, int column) const { return entries_[2 * row + column].slice(kMaxLanes, steps_); }
  Span<S> timesZ(int row, int column) const { return entries_[2 * row + column].slice(kMaxLanes - 1, steps_ + 1); }
  // Entry i of diag(1, z)·Φ, row by row.
  Span<S> shiftedEntry(int i) const { return i < 2 ? (*this)(0, i) : timesZ(1, i - 2); }

  // The Φ of fewer steps, in the same memory.
  Transfer shortened(Index steps) const {
    Transfer result = *this;
    result.steps_ = steps;
    return result;
  }

  // Room for the Φ of the next `steps` steps, which leaves this one intact.
  Transfer following(Index steps) const {
    Transfer result = shortened(steps);
    for (int i = 0; i < count_; ++i) {
      result.entries_[i] = entries_[i].from(roundUp(steps_, kMaxLanes) + kMaxLanes);
      result.entries_[i][kMaxLanes - 1] = S{};
    }
    return result;
  }

  // The root mean square of the norms of the entries in the first `rows` rows.
  double norm(int rows) const {
    double squares = 0;
    for (int i = 0; i < 2 * rows; ++i) squares += sumOfSquares<S>((*this)(i / 2, i % 2));
    return std::sqrt(squares / (2 * rows));
  }

 private:
  // following() leaves a gap of under two packs at each halving.
  static constexpr Index kGaps = 2 * kMaxLanes * 32;

  Index steps_;
  int count_;
  Span<S> entries_[4];
};

// Those of diag(1, z)·Φ, row by row.
using TransferSpectra = std::array<Span<Complex>, 4>;

// The doubles of stack that one spectrum takes.
template <Scalar S>
Index spectrumFootprint(Index length) {
  return ScratchStack::footprint<Complex>(kIsComplex<S> ? length : length / 2);
}

// The products of one length, and how threads share them. A Hermitian matrix has one side, and any other two.
template <Scalar S>
struct TransferProducts {
  using Multipliers = std::array<Multiplier, 4>;

  // From this length on, each side and each row of Φ is worth a thread. The two exchange only the early spectra.
  static constexpr Index kThreadedLength = 1024;
  // The two transforms of a Hermitian matrix exchange all that they make.
  static constexpr Index kThreadedHermitianLength = 8192;

  bool isHermitian() const { return sides == 1; }

  // The two entries of a row have a thread each where there is no second row.
  bool sharesColumns() const { return isHermitian() && plan.length() >= kThreadedHermitianLength; }

  template <class Body>
  void forSides(const Body& body, bool mayShare = true) const {
    parallelFor(sides, mayShare && plan.length() >= kThreadedLength ? kParallelFlops : 0,
                [&](Index side) { body(static_cast<int>(side)); });
  }

  template <class Body>
  void forColumns(const Body& body) const {
    parallelFor(2, sharesColumns() ? kParallelFlops : 0, [&](Index column) { body(static_cast<int>(column)); });
  }

  template <class Body>
  void forEntries(const Body& body) const {
    forSides([&](int row) { forColumns([&](int column) { body(2 * row + column); }); });
  }

  TransferSpectra takeSpectra(int count, ScratchStack& stack) const {
    TransferSpectra spectra;
    for (int i = 0; i < count; ++i) spectra[i] = stack.take<Complex>(plan.spectrumSize());
    return spectra;
  }

  Multipliers matrixOf(const TransferSpectra& spectra, bool transposed) const {
    Multipliers matrix{{{spectra[0]}, {spectra[1]}, {spectra[2]}, {spectra[3]}}};
    if (isHermitian()) {
      matrix[2] = {spectra[1], true};
      matrix[3] = {spectra[0], true};
    }
    if (transposed) std::swap(matrix[1], matrix[2]);
    return matrix;
  }

  // The two outputs are the windows from `firsts` of the matrix times the two inputs, which they may overlap. It takes
  // two spectra, or four when threads share it.
  void multiply(const Multipliers& matrix, const View<S>* inputs, const Span<S>* outputs, std::array<Index, 2> firsts,
                const Span<Complex>* spectra) const {
    forColumns([&](int i) { plan.forward(inputs[i], spectra[i]); });
    if (sharesColumns()) {
      return forColumns([&](int i) {
        dispatch([&]<Level L>() {
          DoublingKernels<L, Complex>::mixRow(&matrix[2 * i], spectra[0], spectra[1], spectra[2 + i]);
        });
        plan.inverse(spectra[2 + i], outputs[i], firsts[i]);
      });
    }
    dispatch([&]<Level L>() { DoublingKernels<L, Complex>::mix(matrix.data(), spectra[0], spectra[1]); });
    for (int i = 0; i < 2; ++i) plan.inverse(spectra[i], outputs[i], firsts[i]);
  }

  // A row of the late Φ, as the left factor of a product with the early one, which it may overwrite. The power of z
  // that a Hermitian Φ's conjugates lack goes to their cofactor.
  std::array<Span<S>, 2> leftFactor(const Transfer<S>& early, const Transfer<S>& late, int row) const {
    if (!isHermitian()) return {late(row, 0), late(row, 1)};
    const Span<S> shifted = early.shortened(early.steps() + late.steps())(0, 1);
    copy(late(0, 1), shifted.from(early.steps()));
    setZero(shifted.first(early.steps()));
    return {late(0, 0), shifted};
  }

  // Writes late·diag(1, z)·early over the two, from the spectra of the last two factors.
  void compose(const Transfer<S>& early, const Transfer<S>& late, const TransferSpectra& spectra,
               ScratchStack stack) const {
    const Transfer<S> phi = early.shortened(early.steps() + late.steps());
    const TransferSpectra scratch = takeSpectra(4, stack);
    forSides([&](int row) {
      const auto factor = leftFactor(early, late, row);
      const View<S> inputs[] = {factor[0], factor[1]};
      const Span<S> outputs[] = {phi(row, 0), phi(row, 1)};
      multiply(matrixOf(spectra, true), inputs, outputs, {0, 0}, &scratch[2 * row]);
    });
  }

  const Convolution<S>& plan;
  int sides;
};

}  // namespace structsolve
