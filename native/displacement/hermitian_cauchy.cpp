// Both kinds of nodes are held as real numbers t. A node of the circle is ω = (1 + i·t)/(1 − i·t), so
// 1 − ωᵢ·conj(ωⱼ) = −2i·(tᵢ − tⱼ)/((1 − i·tᵢ)(1 + i·tⱼ)).
#include "displacement/hermitian_cauchy.h"

#include <algorithm>
#include <numeric>

#include "dense/product.h"
#include "displacement/corrected.h"
#include "displacement/precise_entries.h"
#include "nodes/gridding.h"
#include "nodes/node_form.h"
#include "runtime/extended.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/precise_product.h"
#include "solve/registry.h"

namespace structsolve::displacement {
namespace {

// From this size on multipoles are faster than the sum over all entries.
constexpr Index kMinMultipoleRows = 1024;
constexpr Index kTangentsToPiece = 512;
constexpr double kFlopsPerTangent = 2000;

// tan(angle/2) as the sum of two parts, so that the gap between close angles keeps its relative accuracy.
Buffer<Complex> halfTangents(View<double> angles) {
  Buffer<Complex> tangents(angles.size());
  const double flops = kFlopsPerTangent * static_cast<double>(angles.size());
  parallelChunks(angles.size(), kTangentsToPiece, flops, [&](Index start, Index count) {
    checkpoint();
    for (Index i = start; i < start + count; ++i) {
      extended::Real tangent{std::tan(angles[i] / 2)};
      if (abs(angles[i]) <= nodes::kMaxAngle) {
        const extended::Pair half = extended::rotationBy({angles[i] / 2});
        tangent = half.im / half.re;
      }
      tangents[i] = Complex{tangent.high, tangent.low};
    }
  });
  return tangents;
}

double gapBetween(View<Complex> t, Index i, Index j) { return (t[j].re - t[i].re) + (t[j].im - t[i].im); }

// Throws when two are equal.
List<Index> risingOrder(View<Complex> t) {
  List<Index> order(t.size());
  std::iota(order.begin(), order.end(), 0);
  sortStably(order, [&](Index i, Index j) { return t[i].re != t[j].re ? t[i].re < t[j].re : t[i].im < t[j].im; });
  for (Index k = 1; k < t.size(); ++k) {
    if (gapBetween(t, order[k - 1], order[k]) != 0) continue;
    fail(Code::kInvalidArgument, "the nodes must differ, but those at ", order[k - 1], " and ", order[k], " are equal");
  }
  return order;
}

struct HermitianCauchyEntry {
  HermitianCauchyEntry() noexcept {
    addStructure<Complex>("hermitian-cauchy-like", [](Arguments& in) -> MatrixPtr<Complex> {
      return std::make_shared<const HermitianCauchyLike>(in);
    });
  }
};

const HermitianCauchyEntry hermitianCauchyEntry;

}  // namespace

auto HermitianCauchyLike::read(Arguments& in) -> Given {
  Given given{in.flag(), Buffer<double>::copyOf(in.vector<double>())};
  const Index n = given.nodes.size();
  given.diagonal = Buffer<double>::copyOf(in.vector<double>(n));
  given.signs = Buffer<double>::copyOf(in.vector<double>());
  const Index rank = given.signs.size();
  Dense<Complex> g(Buffer<Complex>::copyOf(in.vector<Complex>(n * rank)), n, rank);
  if (!given.onCircle) {
    // The squares of the gaps must stay in range. G shares the change of units, so no entry changes.
    const int half = exponentOf(largestPart<double>(given.nodes)) / 2;
    scaleByPowerOfTwo<double>(-2 * half, given.nodes, given.nodes);
    scaleByPowerOfTwo<Complex>(-half, g.entries(), g.entries());
  }
  given.factors.h = Dense<Complex>(n, rank);
  for (Index c = 0; c < rank; ++c) scale<Complex>(given.signs[c], g.column(c), given.factors.h.column(c));
  given.factors.g = std::move(g);
  return given;
}

HermitianCauchyLike::HermitianCauchyLike(Arguments& in) : HermitianCauchyLike(read(in)) {}

HermitianCauchyLike::HermitianCauchyLike(Given given)
    : Matrix(given.nodes.size(), given.nodes.size()), given_(std::move(given)) {
  const bool onCircle = given_.onCircle;
  const Index rank = given_.signs.size();
  entries_ = {onCircle ? halfTangents(given_.nodes)
                       : Buffer<Complex>::tabulate(rows(), [&](Index i) { return given_.nodes[i]; }),
              Dense<Complex>::copyOf(given_.factors.g), Dense<Complex>::zeros(rank, rank),
              Buffer<double>::copyOf(given_.diagonal), onCircle};
  for (Index c = 0; c < rank; ++c) {
    entries_.coupling(c, c) = {0, given_.signs[c] * (onCircle ? 0.5 : -1)};
    for (Index i = 0; onCircle && i < rows(); ++i) entries_.g(i, c) *= Complex{1, -entries_.nodes[i].re};
  }
  // The generator takes half of the exponent that brings the entries near 1.
  const int half = exponentOf(largestEntry(risingOrder(entries_.nodes))) / 2;
  exponent_ = 2 * half;
  for (const Dense<Complex>* g : {&entries_.g, &given_.factors.g, &given_.factors.h}) {
    scaleByPowerOfTwo<Complex>(-half, g->entries(), g->entries());
  }
  scaleByPowerOfTwo<double>(-2 * half, entries_.diagonal, entries_.diagonal);
}

// Of a large matrix, a bound on it: the entries of row i and of column i are at most about ‖gᵢ‖² over a gap beside tᵢ.
double HermitianCauchyLike::largestEntry(const List<Index>& rising) const {
  const Index n = rows();
  double largest = largestPart<double>(entries_.diagonal);
  const auto see = [&](double size, Index j) {
    if (!isFinite(size)) fail(Code::kOverflow, "an entry of column ", j, " does not fit in a double; scale g down");
    largest = std::max(largest, size);
  };
  if (n < kMinMultipoleRows) {
    const Buffer<Complex> below(n);
    for (Index j = 0; j + 1 < n; ++j) {
      entries_.formColumn(j, j + 1, below.from(j + 1));
      see(largestPart<Complex>(below.from(j + 1)), j);
    }
    return largest;
  }
  for (Index c = 0; c < entries_.g.columns(); ++c) {
    checkpoint();
    for (Index k = 1; k < n; ++k) {
      const double size = std::max(abs1(entries_.g(rising[k - 1], c)), abs1(entries_.g(rising[k], c)));
      see(size / gapBetween(entries_.nodes, rising[k - 1], rising[k]) * size, rising[k]);
    }
  }
  return largest;
}

double HermitianCauchyLike::bytes() const {
  return 3 * entries_.g.bytes() + 16 * entries_.diagonal.bytes() + given_.factors.bytes();
}

void HermitianCauchyLike::column(Index j, Span<Complex> entries) const {
  entries_.formColumn(j, 0, entries);
  entries[j] = entries_.diagonal[j];
}

nodes::NodeMatrix<Complex> HermitianCauchyLike::nodeMatrix() const {
  const auto points = [&] {
    return nodes::PointList<Complex>::tabulate(
        rows(), [&](Index i) { return nodes::Point<Complex>{entries_.nodes[i].re, entries_.nodes[i].im}; });
  };
  auto h = Dense<Complex>::copyOf(entries_.g);
  conjugate(h.entries());
  return {points(), points(), product(entries_.g, entries_.coupling), std::move(h),
          Buffer<Complex>::tabulate(rows(), [&](Index i) { return entries_.diagonal[i]; })};
}

const Multipole<Complex>& HermitianCauchyLike::multipole() const {
  return multipole_.get([&] {
    const nodes::NodeMatrix<Complex> c = nodeMatrix();
    return Multipole<Complex>({c.t.high, c.t.low, c.g}, {c.s.high, c.s.low, c.h}, true);
  });
}

void HermitianCauchyLike::apply(View<Complex> x, Span<Complex> y) const {
  if (x.size() >= kMinMultipoleRows) {
    multipole().apply(false, x, y);
    for (Index i = 0; i < x.size(); ++i) y[i] += entries_.diagonal[i] * x[i];
    return;
  }
  const Buffer<Complex> column(x.size());
  setZero(y);
  for (Index j = 0; j < x.size(); ++j) {
    checkpoint();
    const Span<Complex> below = column.from(j + 1);
    entries_.formColumn(j, j + 1, below);
    y[j] += entries_.diagonal[j] * x[j] + dot<Complex>(below, x.from(j + 1));
    addMultiple<Complex>(x[j], below, y.from(j + 1));
  }
}

double HermitianCauchyLike::hssBytes(const Rung& rung) const {
  return nodes::nodeFormBytes<Complex>(rows(), rows(), entries_.g.columns(), rung);
}

// The reflections of "hss" mix rows and columns, so they need even ones.
Method<Complex> HermitianCauchyLike::method(const Rung& rung) const {
  if (rung.name != "hss") return Matrix::method(rung);
  const auto factor = [this, rung] {
    const Scaling scaling = balanced() != nullptr ? balanced()->scaling : Scaling{};
    nodes::NodeMatrix<Complex> c = nodeMatrix();
    for (Index k = 0; k < c.g.columns(); ++k) {
      scaling.rows.apply<Complex>(c.g.column(k), c.g.column(k));
      scaling.columns.apply<Complex>(c.h.column(k), c.h.column(k));
    }
    for (const Weights& weights : {scaling.rows, scaling.columns}) weights.apply<Complex>(c.diagonal, c.diagonal);
    auto factors =
        rescaled(nodes::factorNodeForm<Complex, Complex>({std::move(c)}, rung), scaling.inverse(), 0, rows());
    return withCorrection<Complex>(*this, std::move(factors), rung.settings.tolerance, scaling);
  };
  return {.bytes = hssBytes(rung), .factor = factor, .stable = !nodes::isCoarse(rung)};
}

LeastSquaresMethod<Complex> HermitianCauchyLike::leastSquaresMethod(const Rung& rung) const {
  if (rung.name != "hss") return Matrix::leastSquaresMethod(rung);
  return {.bytes = hssBytes(rung) + leastSquaresBytes(*this),
          .factor = [this, rung] { return nodes::minimiseNodeForm<Complex, Complex>(*this, {nodeMatrix()}, rung); },
          .stable = !nodes::isCoarse(rung)};
}

// On the line the nodes are i·frequency. On the circle 1/(1 − ωᵢ·conj(ωⱼ)) is −ωⱼ/(ωᵢ − ωⱼ), so R is a Cauchy-like
// matrix times diag(−ω), but for its diagonal.
PreciseProduct<Complex> HermitianCauchyLike::preciseProduct(int /*bits*/) const {
  const Index n = rows();
  const auto points = std::make_shared<const ExtendedBuffer<Complex>>(n);
  forIndices(n, [&](Index i) {
    const extended::Real given{given_.nodes[i]};
    const extended::Pair node = given_.onCircle ? extended::rotationBy(given) : extended::Pair{{}, given};
    points->high[i] = Complex{node.re.high, node.im.high};
    points->low[i] = Complex{node.re.low, node.im.low};
  });
  return [this, n, points](bool /*adjoint*/, View<Complex> x, ExtendedSpan<Complex> sum) {
    const auto diagonal = Buffer<Complex>::tabulate(n, [&](Index i) { return entries_.diagonal[i]; });
    extended::addProducts<Complex>({diagonal}, {x}, sum);
    const ExtendedBuffer<Complex> turned(n);
    given_.onCircle ? extended::addProducts<Complex>(*points, {x}, turned) : copy(x, turned.high);
    const auto zeros = Buffer<Complex>::zeros(n);
    const auto offDiagonal = [&](bool, View<Complex> part, ExtendedSpan<Complex> into) {
      addCauchyProduct<Complex>(*points, *points, given_.factors, zeros, false, part, into);
    };
    addExtendedProduct<Complex>(offDiagonal, false, given_.onCircle ? -1 : 1, turned, sum);
  };
}

std::optional<Scaling> HermitianCauchyLike::findScaling(Aim aim) const {
  if (!mayBeUneven(*this)) return std::nullopt;
  if (rows() < kMinMultipoleRows) return equilibrate(sizesByColumns(*this), aim);
  const auto measure = [this](bool /*adjoint*/, View<double> weights, Span<double> sizes) {
    multipole().measure(false, weights, sizes);
    for (Index i = 0; i < sizes.size(); ++i) sizes[i] += abs(entries_.diagonal[i]) * weights[i];
  };
  return equilibrate({rows(), rows(), measure}, aim);
}

}  // namespace structsolve::displacement
