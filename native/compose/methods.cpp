// The methods that every composite has. "pcg" and "gmres" take a preconditioner from the parts: a circulant with mean
// coefficients (Lei and Sun 2013), or the same expression with a band in place of each part (R. Chan 1991). "band-lu"
// eliminates on a composite that is a band, which as many products as it has diagonals find (Curtis, Powell and Reid
// 1974).
#include <algorithm>

#include "compose/sketch.h"
#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/band_lu.h"
#include "solve/registry.h"
#include "toeplitz/preconditioners.h"

namespace structsolve {
namespace {

// A wider sketch costs more than the iteration that it serves.
constexpr Index kWidestSketch = 200;

// Columns that lie a whole width apart share no row, so one product gives them all. It eliminates in the balanced units
// of `a`, and gives factors in a's own.
template <Scalar S>
FactorizationPtr<S> factorSketch(const Matrix<S>& a, const BandSketch<S>& sketch) {
  const Index n = a.rows();
  const Scaling scaling = a.balanced() != nullptr ? a.balanced()->scaling : Scaling{};
  BandMatrix<S> band(n, sketch.lower, sketch.upper);
  const Index width = std::min(band.lower() + band.upper() + 1, n);
  const Buffer<S> comb(n);
  const Buffer<S> image(n);
  for (Index first = 0; first < width; ++first) {
    checkpoint();
    setZero<S>(comb);
    for (Index j = first; j < n; j += width) comb[j] = scaling.columns[j];
    sketch.apply(comb, image);
    scaling.rows.apply<S>(image, image);
    for (Index j = first; j < n; j += width) {
      const Index top = std::max<Index>(j - band.upper(), 0);
      const Index count = std::min(j + band.lower() + 1, n) - top;
      copy<S>(image.slice(top, count), band.below(top, j, count));
    }
  }
  FactorizationPtr<S> factors = std::make_unique<BandLu<S>>(std::move(band));
  return a.balanced() != nullptr ? rescaled(std::move(factors), scaling.inverse(), 0, n) : std::move(factors);
}

template <Scalar S>
KrylovSetup<S> setupFromParts(const Composite<S>& a, const Rung& rung) {
  const auto make = [&a, rung]() -> FactorizationPtr<S> {
    if (rung.name == "pcg") requireHermitianForPcg(a.isHermitian());
    if (rung.preconditioner == Preconditioner::kNone) return nullptr;
    if (rung.preconditioner != Preconditioner::kBand) return a.circulantInverse(rung);
    BandSketch<S> sketch = a.bandSketch();
    const bool fits = BandLu<S>::bytesFor(a.rows(), sketch.lower, sketch.upper) <= rung.settings.maxMemory / 2;
    if (!fits || sketch.lower + sketch.upper > kWidestSketch) sketch = fittedBandOf<S>(a);
    return factorSketch<S>(a, sketch);
  };
  return {.preconditioner = make, .preconditionerBytes = a.bytes() + preconditionerBytes<S>(a.rows(), 0, rung)};
}

template <Scalar S>
Method<S> compositePcg(const Composite<S>& a, const Rung& rung) {
  return conjugateGradientMethod<S>(a, rung, setupFromParts(a, rung));
}

template <Scalar S>
Method<S> compositeGmres(const Composite<S>& a, const Rung& rung) {
  return gmresMethod<S>(a, rung, setupFromParts(a, rung));
}

template <Scalar S>
Method<S> compositeElimination(const Composite<S>& a, const Rung& /*rung*/) {
  requireSquare(a, "method 'band-lu'");
  const BandSketch<S> band = a.exactBand();
  return {.bytes = BandLu<S>::bytesFor(a.rows(), band.lower, band.upper),
          .factor = [&a, band] { return factorSketch<S>(a, band); },
          .stable = true};
}

const MethodEntry<Composite, compositePcg<double>, compositePcg<Complex>> compositePcgEntry{"pcg"};
const MethodEntry<Composite, compositeGmres<double>, compositeGmres<Complex>> compositeGmresEntry{"gmres"};
const MethodEntry<Composite, compositeElimination<double>, compositeElimination<Complex>> compositeLuEntry{"band-lu"};

}  // namespace
}  // namespace structsolve
