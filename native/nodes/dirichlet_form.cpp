#include "nodes/dirichlet_form.h"

#include <algorithm>

#include "fft/roots.h"
#include "gko/fourier_form.h"
#include "runtime/list.h"

namespace structsolve::nodes {
namespace {

// A sample moves by this much of a cell, less than a rounding error, to stay off the grid and off the pole of cot.
constexpr double kLeastOffset = 0x1p-54;

}  // namespace

NodeForm<Complex, double> dirichletForm(const List<extended::Real>& turns, Index modes) {
  const Index m = std::ssize(turns);
  const auto n = static_cast<double>(modes);
  NodeForm<Complex, double> form{{{}, {}, Dense<double>(m, 1), Dense<double>(modes, 1)}};
  NodeMatrix<double>& c = form.c;

  // The grid has b = π·(l + ½)/n.
  const auto gridPhases = std::make_shared<const Buffer<Complex>>(modes);
  const extended::Pair step = extended::rotationBy(1, modes);
  extended::Pair position = extended::rotationBy(1, 2 * modes);
  c.s = PointList<double>::tabulate(modes, [&](Index l) {
    const extended::Real cotangent = position.re / position.im;
    (*gridPhases)[l] = extended::rounded(position);
    c.h(l, 0) = 1 / (std::sqrt(n) * position.im.high);
    position = position * step;
    return Point<double>{-cotangent.high, -cotangent.low};
  });

  const auto samplePhases = std::make_shared<const Buffer<Complex>>(m);
  Complex ratio = rootOfUnity((2 * modes - 1 + (modes - 1) * (modes - 1) + modes * (modes - 1) / 2) % 4, 4);
  c.t = PointList<double>::tabulate(m, [&](Index j) {
    const GridPlace place = placeOf(turns[j], modes);
    const double offset = phase(place.offset) * std::clamp(abs(place.offset), kLeastOffset, 0.5 - kLeastOffset);
    const double middle = static_cast<double>(place.cell) + 0.5;
    const double sine = std::sin(kPi * std::min(middle + offset, (n - middle) - offset) / n);
    const double gap = std::sin(kPi * offset / n) / (sine * gridPhases->im()[place.cell]);
    const Point<double> nearest = c.s.all()[place.cell];
    const extended::Real sum = extended::Real{nearest.high, nearest.low} + extended::Real{gap};
    const Point<double> node{sum.high, sum.low};
    // The rounding of a tiny gap must cancel in the entry beside it.
    c.g(j, 0) = std::sin(kPi * offset) / sine * ((node - nearest) / gap);
    const double angle = kPi * (offset - (middle + offset) / n);
    (*samplePhases)[j] = Complex{std::cos(angle), -std::sin(angle)};
    ratio *= conj((*samplePhases)[j]);
    return node;
  });
  form.determinantRatio = phase(ratio);

  const RootTable roots(2 * modes);
  const auto twist =
      std::make_shared<const Buffer<Complex>>(Buffer<Complex>::tabulate(modes, [&](Index k) { return roots[k]; }));
  form.left = [samplePhases](Span<Complex> x, bool adjoint) { applyDiagonal(*samplePhases, x, adjoint); };
  form.right = [gridPhases, twist, fourier = twistedFourier({})](Span<Complex> x, bool adjoint) {
    applyDiagonal(adjoint ? *gridPhases : *twist, x, adjoint);
    fourier(x, !adjoint);
    applyDiagonal(adjoint ? *twist : *gridPhases, x, adjoint);
  };
  return form;
}

}  // namespace structsolve::nodes
