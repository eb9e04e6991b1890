// The generalized Schur algorithm on a user's generator: R = L·diag(signs)·L* + (0 ⊕ complement).
#include <algorithm>

#include "generators/factor_resource.h"
#include "generators/generalized_schur.h"
#include "generators/triangle.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve::generators {
namespace {

// F is diag(nodes) if there are any, and otherwise the sum of the shifts.
template <Scalar S>
struct Displacement {
  std::vector<Shift> shifts;
  View<S> nodes;

  Displacement from(Index first) const {
    Displacement rest{{}, nodes.empty() ? nodes : nodes.from(first)};
    for (const Shift& shift : shifts) {
      if (shift.size > first) rest.shifts.push_back({shift.size - first, shift.step});
      first = std::max<Index>(first - shift.size, 0);
    }
    return rest;
  }
};

// R = Σ Fᵏ·G·J·G*·(Fᵏ)*, applied without any elimination. O(rank·n²).
template <Scalar S>
class DisplacedOperator final : public Operator<S> {
 public:
  DisplacedOperator(const SignedGenerator<S>& generator, Displacement<S> displacement)
      : Operator<S>(generator.g.rows(), generator.g.rows()),
        generator_(generator),
        displacement_(std::move(displacement)) {}

  void apply(View<S> x, Span<S> y) const override {
    setZero(y);
    for (Index c = 0; c < generator_.g.columns(); ++c) {
      const double sign = c < generator_.positive ? 1 : -1;
      const View<S> g = generator_.g.column(c);
      displacement_.nodes.empty() ? addShifted(sign, g, x, y) : addQuotients(sign, g, x, y);
    }
  }
  void applyAdjoint(View<S> x, Span<S> y) const override { apply(x, y); }
  double norm() const override { return estimateNorm(*this, 1); }

 private:
  void addShifted(double sign, View<S> g, View<S> x, Span<S> y) const {
    for (Index power = 0;; ++power) {
      checkpoint();
      const auto forParts = [&](const auto& use) {
        Index start = 0;
        Index parts = 0;
        for (const Shift& shift : displacement_.shifts) {
          const Index count = shift.size - power * shift.step;
          if (count > 0) use(g.slice(start, count), start + power * shift.step);
          parts += count > 0 ? 1 : 0;
          start += shift.size;
        }
        return parts;
      };
      S weight{};
      if (forParts([&](View<S> part, Index at) { weight += dot(part, x.slice(at, part.size())); }) == 0) return;
      forParts([&](View<S> part, Index at) { addMultiple<S>(sign * weight, part, y.slice(at, part.size())); });
    }
  }

  void addQuotients(double sign, View<S> g, View<S> x, Span<S> y) const {
    const View<S> nodes = displacement_.nodes;
    const Dense<S> work(g.size(), 2);
    for (Index j = 0; j < g.size(); ++j) {
      checkpoint();
      copy(g, work.column(0));
      dispatch([&]<Level L>() {
        Kernels<L, S>::blaschke(nodes, nodes[j], gapOf(nodes[j]), sign, work.column(0), work.column(1));
      });
      addMultiple<S>(conj(g[j]) * x[j], work.column(1), y);
    }
  }

  const SignedGenerator<S>& generator_;
  Displacement<S> displacement_;
};

template <Scalar S>
Displacement<S> readDisplacement(Arguments& in, Index n) {
  Displacement<S> result;
  if (in.flag()) {
    result.nodes = in.vector<S>(n);
    for (Index i = 0; i < n; ++i) {
      if (gapOf(result.nodes[i]) > 0) continue;
      fail(Code::kInvalidArgument, "nodes[", i, "] must lie inside the unit circle, but its modulus is ",
           abs(result.nodes[i]));
    }
    return result;
  }
  Index total = 0;
  for (Index count = in.integer(); count > 0; --count) {
    const Index size = in.integer();
    result.shifts.push_back({size, in.integer(1)});
    total += size;
  }
  if (total != n)
    fail(Code::kShape, "the sizes of the shifts must add up to the ", n, " rows of g, but add up to ", total);
  return result;
}

template <Scalar S>
void generalizedSchur(Arguments& in, Results& out) {
  const Limits limits(in);
  const bool definite = in.flag();
  const Index n = in.integer();
  const Index steps = in.integer(0, n);
  const Index rank = in.integer(1);
  const Index positive = in.integer(0, rank);
  const SignedGenerator<S> generator{Dense<S>(Buffer<S>::copyOf(in.vector<S>(n * rank)), n, rank), positive};
  const int exponent = keepingSubnormals([&] { return normalizeExponent(generator.g.entries()); });
  const Displacement<S> displacement = readDisplacement<S>(in, n);
  limits.requireRoom(PackedTriangle<S>::bytesFor(n) - PackedTriangle<S>::bytesFor(n - steps));

  const DisplacedOperator<S> matrix(generator, displacement);
  const double norm = n == 0 ? 0 : matrix.norm();
  GeneralizedSchur<S> schur = displacement.nodes.empty() ? GeneralizedSchur<S>(generator, displacement.shifts)
                                                         : GeneralizedSchur<S>(generator, displacement.nodes);
  PackedTriangle<S> l(Half::kLower, n, steps);
  const Buffer<double> signs(steps);
  const Buffer<S> x = probeVector<S>(n);
  const Buffer<S> residual(n);
  matrix.apply(x, residual);
  const Progress progress(static_cast<double>(steps));
  for (Index k = 0; k < steps; ++k) {
    progress.reach(static_cast<double>(k));
    signs[k] = schur.reduce(definite ? limits.tolerance() * norm : 0);
    if (definite && signs[k] != 1) {
      fail(Code::kNotPositiveDefinite, "the matrix is not positive definite: its leading minor of order ", k + 1,
           " is not positive; without the option definite, the signs say how far from it the matrix is");
    }
    if (signs[k] == 0)
      fail(Code::kBreakdown, "the leading minor of order ", k + 1,
           " is singular; for a single shift, blockLdu of toeplitzLike steps over it");
    schur.eliminate(l.column(k));
    addMultiple<S>(-signs[k] * dot<S>(l.column(k), x.from(k)), l.column(k), residual.from(k));
  }

  const SignedGenerator<S> complement{schur.generator().toDense(), positive};
  const Buffer<S> rest(n - steps);
  DisplacedOperator<S>(complement, displacement.from(steps)).apply(x.from(steps), rest);
  addMultiple<S>(-1, rest, residual.from(steps));
  const double error = norm2<S>(residual);
  limits.requireProbe(error == 0 ? 0 : error / (norm * norm2<S>(x)),
                      "a leading minor is nearly singular, or the generator is far larger than the matrix");

  listFactor(out, std::move(l).intoFactor(), exponent);
  out.vector<double>(signs);
  const Span<S> entries = complement.g.entries();
  keepingSubnormals([&] { scaleByPowerOfTwo<S>(exponent, entries, entries); });
  if (!isFinite(largestPart<S>(entries)))
    fail(Code::kOverflow, "the generator of the complement does not fit in a double");
  out.vector<S>(entries);
}

const RoutineEntry schurRoutineEntry{"generalizedSchur",
                                     flushedRoutine<generalizedSchur<double>, generalizedSchur<Complex>>};

}  // namespace
}  // namespace structsolve::generators
