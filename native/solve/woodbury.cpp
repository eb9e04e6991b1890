#include "solve/woodbury.h"

#include <algorithm>
#include <numeric>

#include "dense/product.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "solve/probe.h"

namespace structsolve {
namespace {

// Up to this loss to cancellation, a result still has a fair chance to meet the default tolerance unrefined.
constexpr double kHarmlessCancellation = 32;
// Among the columns, a greater loss than this is worth r more solves; a smaller one is left to refinement.
constexpr double kHarmlessDependence = 1e3;
// A pass gains as many digits as the base has, so more would only help a base that is of no use.
constexpr int kMaxPasses = 3;

// Each of the vector unit's running sums then takes few terms.
constexpr Index kLongestPlainSum = 256;

template <Scalar S>
S pairwiseDot(View<S> v, View<S> x) {
  if (x.size() <= kLongestPlainSum) return dot(v, x);
  const Index half = roundUp(x.size() / 2, kLongestPlainSum);
  return pairwiseDot(v.first(half), x.first(half)) + pairwiseDot(v.from(half), x.from(half));
}

// Orthogonalizes a copy of the columns, largest first, so that no multiplier exceeds 1. Returns the matrix of those
// column operations if they cancelled much, and nothing otherwise.
template <Scalar S>
std::optional<Dense<S>> findDependence(DenseView<S> columns) {
  const Index rank = columns.columns();
  if (rank < 2) return std::nullopt;
  const Dense<S> rest = Dense<S>::copyOf(columns);
  Dense<S> operations = Dense<S>::identity(rank);
  std::vector<double> lengths(rank);
  for (Index j = 0; j < rank; ++j) lengths[j] = norm2(rest.column(j));
  const std::vector<double> original = lengths;
  std::vector<Index> open(rank);
  std::iota(open.begin(), open.end(), 0);
  bool cancelled = false;
  while (!open.empty()) {
    checkpoint();
    const auto longest =
        std::max_element(open.begin(), open.end(), [&](Index a, Index b) { return lengths[a] < lengths[b]; });
    const Index pivot = *longest;
    open.erase(longest);
    cancelled = cancelled || lengths[pivot] * kHarmlessDependence < original[pivot];
    if (lengths[pivot] == 0) continue;
    scale(1 / lengths[pivot], rest.column(pivot), rest.column(pivot));
    for (const Index j : open) {
      const S share = dot(rest.column(pivot), rest.column(j));
      addMultiple(-share, rest.column(pivot), rest.column(j));
      addMultiple(-share / lengths[pivot], operations.column(pivot), operations.column(j));
      lengths[j] = norm2(rest.column(j));
    }
  }
  if (!cancelled) return std::nullopt;
  return operations;
}

}  // namespace

template <Scalar S>
void sharesOf(DenseView<S> v, View<S> x, Span<S> shares) {
  parallelFor(v.columns(), static_cast<double>(2 * v.rows() * v.columns()),
              [&](Index k) { shares[k] = pairwiseDot(v.column(k), x); });
}

template <Scalar S>
double magnificationOf(const Lu<S>& capacitance) {
  if (capacitance.size() == 0) return 1;
  if (capacitance.isSingular()) return kInfinity;
  return std::fmax(1, frobeniusNorm<S>(capacitance.inverse()) * (1 + frobeniusNorm(capacitance.factors())));
}

template <Scalar S>
double Woodbury<S>::inverseBound() const {
  const double base = base_->inverseBound();
  return base < kInfinity ? base * magnificationOf(plain_.capacitance) : base;
}

template <Scalar S>
Woodbury<S>::Woodbury(FactorizationPtr<S> base, std::shared_ptr<const LowRank<S>> update, bool dividesByPivots)
    : base_(std::move(base)), update_(std::move(update)), dividesByPivots_(dividesByPivots), plain_(prepare(false)) {}

template <Scalar S>
double Woodbury<S>::bytesFor(Index size, Index rank) {
  return bytesOf<S>(3 * static_cast<double>(size + rank) * static_cast<double>(rank));
}

template <Scalar S>
double Woodbury<S>::bytes() const {
  return base_->bytes() + bytesFor(update_->g.rows(), update_->rank());
}

template <Scalar S>
void Woodbury<S>::solveBase(bool adjoint, View<S> b, Span<S> x) const {
  if (adjoint) {
    base_->solveAdjoint(b, x);
  } else {
    base_->solve(b, x);
  }
}

template <Scalar S>
void Woodbury<S>::solveColumns(Side& side) const {
  std::vector<System<S>> systems;
  for (Index j = 0; j < side.mixed.columns(); ++j) systems.push_back({side.mixed.column(j), side.solved.column(j)});
  if (side.adjoint) {
    for (const System<S>& system : systems) base_->solveAdjoint(system.b, system.x);
  } else {
    base_->solveMany(systems);
  }
  if (!isFinite(largestPart(side.solved.entries()))) {
    fail(Code::kBreakdown, "the matrix under the low-rank term is too close to singular");
  }
}

template <Scalar S>
typename Woodbury<S>::Side Woodbury<S>::prepare(bool adjoint) const {
  const DenseView<S> u = adjoint ? update_->h : update_->g;
  const DenseView<S> v = adjoint ? update_->g : update_->h;
  Side side{adjoint, v, Dense<S>::identity(u.columns()), Dense<S>::copyOf(u), Dense<S>(u.rows(), u.columns())};
  solveColumns(side);
  for (int pass = 1; pass < kMaxPasses; ++pass) {
    const auto operations = findDependence<S>(side.solved);
    if (!operations) break;
    side.mixing = product(side.mixing, *operations);
    side.mixed = product(side.mixed, *operations);
    solveColumns(side);
  }
  Dense<S> capacitance(u.columns(), u.columns());
  for (Index j = 0; j < u.columns(); ++j) {
    checkpoint();
    sharesOf(v, side.solved.column(j), capacitance.column(j));
  }
  addMultiple(1, side.mixing, capacitance);
  side.capacitance = Lu<S>(std::move(capacitance));
  return side;
}

// Turns x = A⁻¹·b into the solution. That is A⁻¹·(b − U·P·c) for the c with V*·x = P·c.
template <Scalar S>
void Woodbury<S>::correct(const Side& side, View<S> b, Span<S> x) const {
  const Buffer<S> total = Buffer<S>::zeros(update_->rank());
  const Buffer<S> step(update_->rank());
  for (int pass = 1;; ++pass) {
    sharesOf(side.v, x, step);
    addProduct(-1, side.mixing, total, step);
    side.capacitance.solve(step);
    const double before = norm2(x);
    addProduct(-1, side.solved, step, x);
    if (pass == kMaxPasses || !(before > kHarmlessCancellation * norm2(x))) return;
    addMultiple(1, step, total);
    const Buffer<S> remainder = Buffer<S>::copyOf(b);
    addProduct(-1, side.mixed, total, remainder);
    solveBase(side.adjoint, remainder, x);
  }
}

template <Scalar S>
void Woodbury<S>::solve(View<S> b, Span<S> x) const {
  base_->solve(b, x);
  correct(plain_, b, x);
}

template <Scalar S>
void Woodbury<S>::solveAdjoint(View<S> b, Span<S> x) const {
  base_->solveAdjoint(b, x);
  correct(adjoint_.get([&] { return prepare(true); }), b, x);
}

template <Scalar S>
void Woodbury<S>::solveMany(std::span<System<S>> systems) const {
  base_->solveMany(systems);
  const auto count = static_cast<Index>(systems.size());
  parallelFor(count, static_cast<double>(count) * update_->bytes() / 4, [&](Index k) {
    systems[k].norms.reset();
    correct(plain_, systems[k].b, systems[k].x);
  });
}

template <Scalar S>
std::optional<LogDeterminant<S>> Woodbury<S>::logDeterminant() const {
  auto determinant = base_->logDeterminant();
  // A singular base says nothing of the sum.
  if (!determinant || determinant->isZero()) return std::nullopt;
  // The probe cannot see this loss, since solves repair it. It is that of the plain formula on a random solution.
  const double cancellation =
      frobeniusNorm(plain_.solved) * frobeniusNorm(plain_.v) / std::sqrt(static_cast<double>(plain_.v.rows()));
  if (!dividesByPivots_ && !(cancellation * kEpsilon <= kProbeTolerance)) return std::nullopt;
  plain_.capacitance.multiplyDeterminant(*determinant);
  determinant->trust = Trust::kAfterProbe;
  return determinant;
}

template <Scalar S>
void Woodbury<S>::prepareForMany() {
  base_->prepareForMany();
  plain_ = prepare(false);
}

template void sharesOf(DenseView<double>, View<double>, Span<double>);
template void sharesOf(DenseView<Complex>, View<Complex>, Span<Complex>);
template double magnificationOf(const Lu<double>&);
template double magnificationOf(const Lu<Complex>&);
template class Woodbury<double>;
template class Woodbury<Complex>;

}  // namespace structsolve
