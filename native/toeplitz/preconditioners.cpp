// Strang's circulant (1986) copies the central diagonals, and is best when the entries decay and the symbol has no
// zero. T. Chan's (1988) is the nearest in the Frobenius norm, and is definite whenever the matrix is. Both have the
// next fast order N ≥ n and apply the leading block of their inverse, so that no length needs a chirp transform.
// The band (R. Chan 1991) copes with zeros of the symbol, and with an added band that no circulant resembles.
#include "toeplitz/preconditioners.h"

#include <algorithm>

#include "fft/convolution.h"
#include "runtime/vector_ops.h"
#include "solve/band_lu.h"
#include "solve/filter_factors.h"
#include "toeplitz/band_fit.h"

namespace structsolve {
namespace {

// An eigenvalue below this fraction of the largest is rounding error.
constexpr double kNegligibleEigenvalue = 1e-14;

enum class Window : bool { kStrang, kChan };

// The added band counts by the means of its diagonals.
template <Scalar S>
Buffer<S> circulantColumn(const Preconditioned<S>& matrix, Window window, Index order) {
  const Index n = matrix.diagonals.size() / 2 + 1;
  auto result = Buffer<S>::zeros(order);
  if (window == Window::kStrang) {
    const Index reach = std::min(n - 1, order / 2);
    copy(matrix.diagonals.slice(n - 1, reach + 1), result);
    addMultiple(1.0, matrix.diagonals.slice(n - 1 - reach, reach), result.from(order - reach));
    result[order / 2] *= 0.5;
  } else {
    const double step = 1 / static_cast<double>(n);
    for (Index k = 1 - n; k < n; ++k) {
      result[k < 0 ? k + order : k] += matrix.diagonals[n - 1 + k] * (static_cast<double>(n - std::abs(k)) * step);
    }
  }
  Index lag = -matrix.upper;
  for (const Buffer<S>& diagonal : matrix.band) {
    S sum{};
    for (Index i = 0; i < diagonal.size(); ++i) sum += diagonal[i];
    result[lag < 0 ? lag + order : lag] += sum / static_cast<double>(window == Window::kChan ? n : diagonal.size());
    ++lag;
  }
  return result;
}

template <Scalar S>
struct InvertedCirculant {
  FactorizationPtr<S> factors;
  // Some eigenvalue had to be changed.
  bool repaired;
};

// With `definite`, eigenvalues count by their magnitudes. A negligible one is raised to the least of the others.
template <Scalar S>
InvertedCirculant<S> invertedCirculant(const Preconditioned<S>& matrix, Window window, bool definite) {
  const auto plan = Convolution<S>::plan(fastLength(matrix.diagonals.size() / 2 + 1), Wrap::kCyclic);
  Buffer<Complex> values = plan->spectrumOf(circulantColumn(matrix, window, plan->length()));
  const double floor = kNegligibleEigenvalue * largestPart(values);
  double least = kInfinity;
  bool repaired = false;
  for (Index k = 0; k < values.size(); ++k) {
    const Complex value = values[k];
    if (abs1(value) > floor) least = std::min(least, abs1(value));
    if (!((definite ? value.re : abs1(value)) > floor)) repaired = true;
  }
  for (Index k = 0; k < values.size(); ++k) {
    Complex value = values[k];
    if (definite) value = abs(value.re);
    if (!(abs1(value) > floor)) value = isFinite(least) ? least : 1;
    values[k] = conj(value) * (1 / abs2(value));
  }
  return {filterFactors<S>(SymbolFilter<S>{plan, std::move(values)}), repaired};
}

template <Scalar S>
FactorizationPtr<S> bandPreconditioner(const Preconditioned<S>& matrix, View<S> fitted) {
  const Index n = matrix.diagonals.size() / 2 + 1;
  const Index width = fitted.size() / 2;
  const Index lower = std::ssize(matrix.band) - 1 - matrix.upper;
  BandMatrix<S> sum(n, std::max(width, lower), std::max(width, matrix.upper));
  for (Index j = 0; j < n; ++j) {
    const Index top = std::max<Index>(j - width, 0);
    const Index count = std::min(j + width + 1, n) - top;
    copy(fitted.slice(top - j + width, count), sum.below(top, j, count));
    for (Index i = std::max<Index>(j - matrix.upper, 0); i <= std::min(j + lower, n - 1); ++i) {
      sum(i, j) += matrix.band[i - j + matrix.upper][std::min(i, j)];
    }
  }
  return std::make_unique<BandLu<S>>(std::move(sum));
}

}  // namespace

template <Scalar S>
FactorizationPtr<S> makePreconditioner(const Preconditioned<S>& matrix, const Rung& rung) {
  const Preconditioner choice = rung.preconditioner;
  if (choice == Preconditioner::kNone || matrix.diagonals.empty()) return nullptr;
  const auto circulant = [&](Window window) { return invertedCirculant(matrix, window, rung.name == "pcg"); };
  if (choice == Preconditioner::kStrang) return circulant(Window::kStrang).factors;
  if (choice == Preconditioner::kChan) return circulant(Window::kChan).factors;
  if (choice == Preconditioner::kBand || !matrix.band.empty()) {
    return bandPreconditioner<S>(matrix, fitBand(matrix.diagonals, matrix.hermitian).diagonals);
  }
  if (auto strang = circulant(Window::kStrang); !strang.repaired) return std::move(strang.factors);
  // Every other choice takes dozens of steps, which is more than a direct method costs.
  if (rung.budget > 0) fail(Code::kNotConverged, "Strang's circulant is singular or indefinite");
  if (matrix.hermitian) {
    if (const BandFit<S> fit = fitBand(matrix.diagonals, true); fit.close)
      return bandPreconditioner<S>(matrix, fit.diagonals);
  }
  return circulant(Window::kChan).factors;
}

template <Scalar S>
double preconditionerBytes(Index size, Index bandDiagonals, const Rung& rung) {
  const Preconditioner choice = rung.preconditioner;
  const auto n = static_cast<double>(size);
  if (choice == Preconditioner::kNone) return 0;
  if (choice == Preconditioner::kStrang || choice == Preconditioner::kChan) return bytesOf<S>(4 * n);
  const Index width = std::max(kFittedBandwidth, bandDiagonals);
  return BandLu<S>::bytesFor(size, width, width);
}

template FactorizationPtr<double> makePreconditioner(const Preconditioned<double>&, const Rung&);
template FactorizationPtr<Complex> makePreconditioner(const Preconditioned<Complex>&, const Rung&);
template double preconditionerBytes<double>(Index, Index, const Rung&);
template double preconditionerBytes<Complex>(Index, Index, const Rung&);

}  // namespace structsolve
