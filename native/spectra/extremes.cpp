// One stage of eigen or svd: a search on the matrix or on a shifted inverse (Ericsson and Ruhe 1980), or a dense
// decomposition, and then the residuals of what it found. JavaScript chooses the shifts, since it plans their solves.
#include <algorithm>
#include <vector>

#include "dense/spectral.h"
#include "runtime/budget.h"
#include "runtime/pool.h"
#include "runtime/system.h"
#include "runtime/vector_ops.h"
#include "solve/algebra.h"
#include "solve/certified.h"
#include "solve/factored.h"
#include "solve/matrix_cache.h"
#include "solve/probe.h"
#include "solve/registry.h"
#include "spectra/lanczos.h"

namespace structsolve {
namespace {

// Up to this size a dense decomposition takes about a millisecond.
constexpr Index kAlwaysDense = 96;
// Products with A and A* may differ by this share of the norm in a Hermitian matrix.
constexpr double kMaxAsymmetry = 1e-12;

template <Scalar S>
std::vector<Span<S>> readOutputs(Arguments& in, Index count) {
  std::vector<Span<S>> vectors(count);
  for (Span<S>& vector : vectors) vector = in.output<S>();
  return vectors;
}

template <Scalar S>
struct Stage {
  explicit Stage(Arguments& in)
      : sign(in.flag() ? -1 : 1),
        search{in.integer(1), in.integer(1), std::max(in.number(), kEpsilon), in.integer(1)},
        locked(in.integer(0, search.count - 1)),
        seed(in.integer()),
        settings{.maxMemory = in.number()},
        values(in.output<double>(search.count)),
        residuals(in.output<double>(search.count)),
        right(readOutputs<S>(in, search.count)),
        left(readOutputs<S>(in, in.flag() ? search.count : 0)) {
    limitMemory(settings.maxMemory);
    if (!in.skipAbsent()) {
      shiftedLadder.emplace(in);
      shifted = readMatrix<S>(in);
    }
    a = readKeyedMatrix<S>(in);
    const auto fit = [](const std::vector<Span<S>>& vectors, Index length) {
      return std::ranges::all_of(vectors, [&](Span<S> vector) { return vector.size() == length; });
    };
    const bool shiftFits = !shifted || (shifted->rows() == a->columns() && shifted->columns() == a->columns());
    if (!fit(right, a->columns()) || !fit(left, a->rows()) || !shiftFits || search.count > shorterSide()) {
      fail(Code::kShape, "a native search for extreme values was given wrong lengths");
    }
  }

  Index shorterSide() const { return std::min(a->rows(), a->columns()); }
  Index basisSize() const { return search.capacity() + search.block; }
  bool isDense() const { return shorterSide() <= std::max(kAlwaysDense, basisSize() + search.count); }

  void requireRoom() const {
    const auto length = static_cast<double>(a->columns() + (left.empty() ? 0 : a->rows()));
    const auto vectors = static_cast<double>(isDense() ? 4 * shorterSide() : basisSize() + 2 * search.count);
    requireMemory(isDense() ? "the dense decomposition" : "the Lanczos vectors", bytesOf<S>(vectors * length),
                  settings);
  }

  double sign;  // −1 for the smallest
  Search search;
  // So many leading vectors are final, and come in through `right`.
  Index locked;
  Index seed;
  Settings settings;
  Span<double> values;
  Span<double> residuals;
  std::vector<Span<S>> right;
  std::vector<Span<S>> left;  // empty for eigenvalues
  std::optional<Ladder> shiftedLadder;
  // A − σ·I, or A*·A − σ·I for singular values.
  MatrixPtr<S> shifted;
  MatrixPtr<S> a;
};

template <Scalar S>
void requireHermitian(const Matrix<S>& a) {
  requireSquare(a, "eigen");
  const double asymmetry = asymmetryOf(a);
  if (asymmetry <= kMaxAsymmetry) return;
  fail(Code::kInvalidArgument, "eigen needs a Hermitian matrix, but this one differs from its adjoint by about ",
       asymmetry, " of its norm; svd takes any matrix");
}

// By the rows when they are fewer.
template <Scalar S>
Dense<S> denseFormOf(const Matrix<S>& a) {
  if (a.rows() >= a.columns()) return entriesOf(a);
  const Dense<S> adjoint(a.columns(), a.rows());
  applyToBlock<S>(AdjointOperator<S>(a), Dense<S>::identity(a.rows()), adjoint);
  return Dense<S>::copyOf(adjoint.adjoint());
}

// The empty basis gets the locked vectors, and the next ones that lie nearest to the shift.
template <Scalar S>
SearchOutcome searchNearShift(const Stage<S>& stage, Basis<S>& basis) {
  const Factored<S> factored(stage.shifted, *stage.shiftedLadder);
  const BlockProduct<S> invert = [&](DenseView<S> b, DenseSpan<S> x) {
    std::vector<Side<S>> sides(b.columns());
    for (Index j = 0; j < b.columns(); ++j) sides[j] = {b.column(j), x.column(j)};
    solveCertified<S>(factored.matrix(), factored.ladder(), sides, &factored.current());
    const double unit = timesPowerOfTwo(-stage.sign, factored.matrix().exponent());
    for (Index j = 0; j < b.columns(); ++j) scale(unit, x.column(j), x.column(j));
  };
  for (Index j = 0; j < stage.locked; ++j) copy<S>(stage.right[j], basis.next(stage.locked).column(j));
  basis.append(stage.locked);
  Search search = stage.search;
  search.count -= stage.locked;
  SearchOutcome outcome = searchHermitian<S>(invert, 0, search, basis);
  outcome.converged += stage.locked;
  // One more solve damps the far end of the spectrum, which would otherwise dominate the residuals.
  const auto rough = Dense<S>::copyOf(basis.last(search.count));
  basis.recombine(stage.locked, Dense<S>(search.count, 0));
  invert(rough, basis.next(search.count));
  basis.append(search.count);
  return outcome;
}

// ‖A·x − value·y‖ for each column, over the norm. The vectors go to their outputs.
template <Scalar S>
void report(const Stage<S>& stage, const Operator<S>& a, DenseView<S> x, DenseView<S> y, double norm,
            SearchOutcome outcome, Results& out) {
  parallelFor(x.columns(), 100.0 * static_cast<double>(x.columns() * y.rows()), [&](Index j) {
    checkpoint();
    const Span<S> residual = stage.right[j];
    a.apply(x.column(j), residual);
    addMultiple(-stage.values[j], y.column(j), residual);
    stage.residuals[j] = norm == 0 ? 0 : norm2(residual) / norm;
    copy(y.column(j), stage.right[j]);
    if (!stage.left.empty()) copy(x.column(j), stage.left[j]);
  });
  scaleByPowerOfTwo(stage.a->exponent(), stage.values, stage.values);
  if (!isFinite(largestPart(stage.values))) fail(Code::kOverflow, "a value does not fit in a double; scale the matrix");
  out.number(static_cast<double>(outcome.converged));
  out.number(outcome.indefinite ? 1 : 0);
  out.number(stage.isDense() ? 1 : 0);
  const SubnormalMode mode(SubnormalMode::kKeep);
  out.number(std::fmin(timesPowerOfTwo(norm, stage.a->exponent()), 1e308));
}

// Writes the wanted eigenvalues of the Hermitian matrix, and returns their vectors.
template <Scalar S>
Dense<S> wantedEnd(const Stage<S>& stage, Dense<S> matrix) {
  scale(-stage.sign, matrix.entries(), matrix.entries());
  const Eigensystem<S> all = hermitianEigensystem<S>(matrix);
  for (Index j = 0; j < stage.search.count; ++j) stage.values[j] = 0 - stage.sign * all.values[j];
  return Dense<S>::copyOf(all.vectors.columnRange(0, stage.search.count));
}

template <Scalar S>
void eigenStage(const Stage<S>& stage, Results& out) {
  const Matrix<S>& a = *stage.a;
  const Index count = stage.search.count;
  requireHermitian(a);
  const auto finish = [&](DenseView<S> vectors, SearchOutcome outcome) {
    report<S>(stage, a, vectors, vectors, std::max(a.norm(), largestPart(stage.values)), outcome, out);
  };
  if (stage.isDense()) return finish(wantedEnd(stage, denseFormOf(a)), {count});

  Basis<S> basis(a.rows(), stage.locked + stage.basisSize(), stage.seed);
  const BlockProduct<S> apply = [&](DenseView<S> x, DenseSpan<S> y) {
    applyToBlock(a, x, y);
    for (Index j = 0; j < y.columns() && stage.sign < 0; ++j) scale(-1.0, y.column(j), y.column(j));
  };
  const SearchOutcome outcome = stage.shifted ? searchNearShift(stage, basis)
                                              : searchHermitian(apply, std::max(a.norm(), 1e-300), stage.search, basis);
  // Rayleigh–Ritz on the matrix itself takes out what the locked and the new vectors have of each other.
  applyToBlock<S>(a, basis.last(count), basis.next(count));
  basis.recombine(0, wantedEnd(stage, innerProducts<S>(basis.last(count), basis.next(count))));
  finish(basis.last(count), outcome);
}

template <Scalar S>
void singularStage(const Stage<S>& stage, Results& out) {
  const Matrix<S>& a = *stage.a;
  const Index count = stage.search.count;
  const auto finish = [&](DenseView<S> left, DenseView<S> right, SearchOutcome outcome) {
    report<S>(stage, AdjointOperator<S>(a), left.columnRange(0, count), right.columnRange(0, count), stage.values[0],
              outcome, out);
  };
  if (stage.isDense()) {
    const Svd<S> all = svd<S>(denseFormOf(a));
    copy(all.values.first(count), stage.values);
    return finish(all.u, all.v, {count});
  }
  Basis<S> left(a.rows(), stage.shifted ? count : stage.basisSize(), stage.seed + kMaxSize);
  Basis<S> right(a.columns(), stage.locked + stage.basisSize(), stage.seed);
  const SearchOutcome outcome =
      stage.shifted ? searchNearShift(stage, right) : searchSingular(a, stage.search, left, stage.values, right);
  if (stage.shifted) {
    applyToBlock<S>(a, right.last(count), left.next(count));
    const Svd<S> small = svd<S>(left.append(count));
    left.recombine(0, small.u);
    right.recombine(0, small.v);
    copy(small.values, stage.values);
  }
  finish(left.range(0, count), right.range(0, count), outcome);
}

void extremeValues(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    const Stage<S> stage(in);
    stage.requireRoom();
    const SubnormalMode mode(SubnormalMode::kFlush);
    if (stage.left.empty()) {
      eigenStage(stage, out);
    } else {
      singularStage(stage, out);
    }
  });
}

const RoutineEntry extremeValuesEntry{"extremeValues", extremeValues};

}  // namespace
}  // namespace structsolve
