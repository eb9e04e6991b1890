// When the matrix is indefinite, the Φ of two halves nearly cancel in their product, and its rounding outweighs all
// other errors thirtyfold. A transform is exact on short integers, so a long recursion splits such a pair into integers
// and a small rest (Ozaki, Ogita, Oishi and Rump 2012), and rounds only the products with a rest.
#include "toeplitz/split_products.h"

#include "runtime/extended_vector.h"

namespace structsolve {
namespace {

// What the rounding of one product may add to the factor by which refinement contracts.
constexpr double kHarmlessContraction = 4e-5;
// A product of integers whose norms have this many bits errs by far less than ½.
constexpr int kIntegerBits = 22;

// The longest products take their rows in turn, to save memory. Their transforms have threads of their own.
bool sharesSplitRows(Index length, int sides, Index allSteps) { return sides == 2 && length < allSteps; }

}  // namespace

// The estimate is fitted to Gaussian random matrices. An error that later steps multiply takes the shape of the
// predictors and does little harm for its size. One in the last products has no shape.
template <Scalar S>
bool repaysSplitting(const Transfer<S>& early, const Transfer<S>& late, Index first, Index allSteps) {
  const auto all = static_cast<double>(allSteps);
  const auto steps = static_cast<double>(early.steps() + late.steps());
  const double later = all - static_cast<double>(first) - steps;
  const double reach = static_cast<double>(first + 1) * (later > 0 ? later / steps : all);
  const double contraction = kEpsilon * early.norm(1) * late.norm(1) * std::sqrt(reach * all);
  return isFinite(contraction) && contraction > kHarmlessContraction;
}

template <Scalar S>
Index splitFootprint(Index length, int sides, Index allSteps) {
  const Index spectra = 2 * sides + (sharesSplitRows(length, sides, allSteps) ? 8 : 4);
  return spectra * spectrumFootprint<S>(length) + 2 * ScratchStack::footprint<S>(length);
}

template <Scalar S>
void composeInParts(const TransferProducts<S>& products, const Transfer<S>& early, const Transfer<S>& late,
                    const TransferSpectra& rests, ScratchStack stack, Index allSteps) {
  const Convolution<S>& plan = products.plan;
  const Transfer<S> phi = early.shortened(early.steps() + late.steps());
  const double earlyScale = timesPowerOfTwo(1.0, kIntegerBits - exponentOf(early.norm(products.sides)));
  const double lateScale = timesPowerOfTwo(1.0, kIntegerBits - exponentOf(late.norm(products.sides)));
  const TransferSpectra wholes = products.takeSpectra(2 * products.sides, stack);
  const bool sharesRows = sharesSplitRows(plan.length(), products.sides, allSteps);
  const TransferSpectra first = products.takeSpectra(4, stack);
  const TransferSpectra work[] = {first, sharesRows ? products.takeSpectra(4, stack) : first};
  // One for each thread, which has a row or a column.
  const Span<S> lines[] = {stack.take<S>(plan.length()), stack.take<S>(plan.length())};
  const auto lineOf = [&](int row, int column) { return lines[products.isHermitian() ? column : row]; };
  const auto transformParts = [&](Span<S> entry, double factor, Span<S> line, Span<Complex> whole, Span<Complex> rest) {
    extended::splitOffIntegers<S>(factor, entry, line.first(entry.size()));
    plan.forward(line.first(entry.size()), whole);
    plan.forward(entry, rest);
  };
  products.forEntries(
      [&](int i) { transformParts(early.shiftedEntry(i), earlyScale, lineOf(i / 2, i % 2), wholes[i], rests[i]); });
  const auto composeRow = [&](int row) {
    const auto inputs = products.leftFactor(early, late, row);
    const Span<Complex>* exact = &work[row][0];
    const Span<Complex>* small = &work[row][2];
    products.forColumns([&](int i) { transformParts(inputs[i], lateScale, lineOf(row, i), exact[i], small[i]); });
    parallelChunks(plan.spectrumSize(), kStretch, sharesRows ? 0 : kParallelFlops, [&](Index start, Index count) {
      dispatch([&]<Level L>() {
        DoublingKernels<L, Complex>::mixParts(products.matrixOf(wholes, true).data(),
                                              products.matrixOf(rests, true).data(), {exact[0], exact[1]},
                                              {small[0], small[1]}, start, count);
      });
    });
    products.forColumns([&](int i) {
      const Span<S> entry = phi(row, i);
      const Span<S> line = lineOf(row, i).first(entry.size());
      plan.inverse(exact[i], line, 0);
      extended::splitOffIntegers<S>(1, line, entry);
      plan.inverse(small[i], line, 0);
      const double factor = 1 / earlyScale / lateScale;
      combine<S>(factor, entry, factor, line, entry);
    });
  };
  products.forSides(composeRow, sharesRows);
}

template bool repaysSplitting(const Transfer<double>&, const Transfer<double>&, Index, Index);
template bool repaysSplitting(const Transfer<Complex>&, const Transfer<Complex>&, Index, Index);
template Index splitFootprint<double>(Index, int, Index);
template Index splitFootprint<Complex>(Index, int, Index);
template void composeInParts(const TransferProducts<double>&, const Transfer<double>&, const Transfer<double>&,
                             const TransferSpectra&, ScratchStack, Index);
template void composeInParts(const TransferProducts<Complex>&, const Transfer<Complex>&, const Transfer<Complex>&,
                             const TransferSpectra&, ScratchStack, Index);

}  // namespace structsolve
