#include "nodes/cosine_gridding.h"

#include "runtime/list.h"
#include "runtime/pool.h"

namespace structsolve::nodes {
namespace {

constexpr Index kAnglesToPiece = 512;
constexpr double kFlopsPerAngle = 2000;

// One step of Newton's method gives each arc cosine a second double, since the degree multiplies its error.
List<extended::Real> turnsOfCosines(View<double> nodes) {
  List<extended::Real> turns(nodes.size());
  parallelChunks(nodes.size(), kAnglesToPiece, kFlopsPerAngle * static_cast<double>(nodes.size()),
                 [&](Index start, Index count) {
                   checkpoint();
                   for (Index j = start; j < start + count; ++j) {
                     const double angle = std::acos(abs(nodes[j]));
                     const extended::Pair at = extended::rotationBy({angle});
                     const double step = angle == 0 ? 0 : (at.re - extended::Real{abs(nodes[j])}).high / at.im.high;
                     const extended::Real turn = turnOf(angle) + extended::Real{step / (2 * kPi)};
                     turns[j] = nodes[j] < 0 ? extended::Real{0.5} - turn : turn;
                   }
                 });
  return turns;
}

}  // namespace

CosineGridding::CosineGridding(View<double> nodes, Index columns) : gridding_(turnsOfCosines(nodes), columns) {}

void CosineGridding::apply(bool transposed, View<double> x, Span<double> y) const {
  const Buffer<double> unused(y.size());
  const auto zeros = Buffer<double>::zeros(x.size());
  const View<Complex> from(x.re(), zeros.re(), x.size());
  const Span<Complex> to(y.re(), unused.re(), y.size());
  transposed ? gridding_.applyAdjoint(from, to) : gridding_.apply(from, to);
}

}  // namespace structsolve::nodes
