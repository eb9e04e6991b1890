// The method "substitution" for a triangular band: 2n flops a diagonal. Each entry of x has an error that is small
// beside the terms that make it, so a solution may grow or decay over any range.
#include <algorithm>

#include "banded/methods.h"
#include "runtime/powers.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "toeplitz/mirror.h"

namespace structsolve {
namespace {

// Shorter sums are quicker one term at a time than through a call to the vector code.
constexpr Index kShortestSum = 12;
constexpr Index kTermsPerCheckpoint = 1 << 18;

template <Scalar S>
class TriangularBand final : public Factorization<S> {
 public:
  explicit TriangularBand(const BandedToeplitz<S>& matrix)
      : size_(matrix.size()), upper_(matrix.stencil().upper > 0), diagonal_(matrix.stencil().at(0)) {
    const Stencil<S>& stencil = matrix.stencil();
    const Index width = stencil.lower + stencil.upper;
    taps_ = Buffer<S>::tabulate(width, [&](Index k) { return stencil.at(upper_ ? width - k : k - width); });
  }

  // An upper triangular matrix is a lower one with the order of the equations and unknowns reversed.
  void solve(View<S> b, Span<S> x) const override {
    upper_ ? reverse(b, x) : copy(b, x);
    const Progress progress(static_cast<double>(size_));
    const Index stride = 1 + kTermsPerCheckpoint / (1 + taps_.size());
    for (Index start = 0; start < size_; start += stride) {
      progress.reach(static_cast<double>(start));
      for (Index i = start; i < std::min(size_, start + stride); ++i) {
        const Index count = std::min(i, taps_.size());
        const View<S> taps = taps_.from(taps_.size() - count);
        S sum = count < kShortestSum ? S{} : bilinear<S>(taps, x.slice(i - count, count));
        for (Index k = 0; count < kShortestSum && k < count; ++k) sum += taps[k] * S(x[i - count + k]);
        x[i] = (S(x[i]) - sum) / diagonal_;
      }
    }
    if (upper_) reverse(x, x);
  }

  void solveAdjoint(View<S> b, Span<S> x) const override {
    solveMirrored(b, x, [&](View<S> side, Span<S> solution) { solve(side, solution); });
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    LogDeterminant<S> result(Trust::kExact);
    result.multiplyByLog(signPower(phase(diagonal_), size_), static_cast<double>(size_) * std::log(abs(diagonal_)));
    return result;
  }

  double bytes() const override { return taps_.bytes(); }

 private:
  Index size_;
  bool upper_;
  S diagonal_;
  // The diagonals beside the main one, farthest first.
  Buffer<S> taps_;
};

}  // namespace

template <Scalar S>
Method<S> substitutionMethod(const BandedToeplitz<S>& matrix, const Rung& rung) {
  if (!matrix.isTriangular()) {
    fail(rung.settings.named ? Code::kInvalidArgument : Code::kBreakdown,
         "method 'substitution' needs a triangular matrix of scalars, without overwritten entries");
  }
  if (matrix.size() > 0 && matrix.stencil().at(0) == S{}) {
    fail(Code::kBreakdown, "the matrix is triangular with a zero diagonal, and so singular");
  }
  return {
      .factor = [&matrix] { return std::make_unique<TriangularBand<S>>(matrix); }, .stable = true, .entrywise = true};
}

template Method<double> substitutionMethod(const BandedToeplitz<double>&, const Rung&);
template Method<Complex> substitutionMethod(const BandedToeplitz<Complex>&, const Rung&);

}  // namespace structsolve
