// The diagonal of A⁻¹, by the form that the matrix has. With a displacement structure it follows from a few solves
// (Heinig and Rost 1984). Some entries are then held against solves of their own, and a matrix without a form, or whose
// formula has lost its digits, takes a solve for every entry.
#include <algorithm>
#include <vector>

#include "fft/convolution.h"
#include "quasiseparable/inverse.h"
#include "runtime/system.h"
#include "runtime/task.h"
#include "solve/algebra.h"
#include "solve/balanced.h"
#include "solve/certified.h"
#include "solve/factored.h"
#include "solve/matrix_cache.h"
#include "spectra/band_diagonal.h"
#include "toeplitz/mirror.h"

namespace structsolve {
namespace {

// So many solves take from seconds to minutes.
constexpr Index kMaxColumns = 20'000;
constexpr Index kColumnsAtOnce = 32;
// What an entry may be off by, relative to its column: this many roundings of the condition number, within two bounds.
constexpr double kAllowedRoundings = 100;
constexpr double kLeastAllowed = 1e-11;
constexpr double kMostAllowed = 1e-3;
constexpr Index kDirectBezoutian = 32;

// Solves with the scaled matrix.
template <Scalar S>
class ScaledSolver {
 public:
  ScaledSolver(MatrixPtr<S> a, const Ladder& ladder) : factored_(std::move(a), ladder) {}

  const Matrix<S>& matrix() const { return factored_.matrix(); }

  Dense<S> solve(DenseView<S> b) const { return solveBy(factored_.ladder(), b); }

  // A formula multiplies the errors of its vectors by the condition number, so they get all the digits there are.
  Dense<S> solveFully(DenseView<S> b) const {
    Ladder ladder = factored_.ladder();
    Settings settings = ladder.settings;
    settings.full = true;
    ladder.adopt(settings);
    try {
      return solveBy(ladder, b);
    } catch (const Error& error) {
      if (error.code != Code::kNotConverged && error.code != Code::kTooLarge) throw;
      return solve(b);
    }
  }

  Dense<S> solveAdjoint(DenseView<S> b) const {
    const Balanced<S>* balanced = matrix().balanced();
    const Scaling scaling = balanced != nullptr ? balanced->scaling : Scaling{};
    Dense<S> x(b.rows(), b.columns());
    for (Index j = 0; j < b.columns(); ++j) {
      solveAndRefine<S>(AdjointOperator<S>(evenForm(matrix())), *adjointFactors(borrowed(*factored_.current().factors)),
                        scaling.columns.times(b.column(j)), x.column(j), kEpsilon, 30);
      scaling.rows.apply(x.column(j), x.column(j));
    }
    if (balanced != nullptr) scaleByPowerOfTwo(-balanced->matrix->exponent(), x.entries(), x.entries());
    return x;
  }

 private:
  // The exponent is shared between the two sides, so that neither leaves the range of a double.
  Dense<S> solveBy(const Ladder& ladder, DenseView<S> given) const {
    const int half = matrix().exponent() / 2;
    const auto b = Dense<S>::copyOf(given);
    scaleByPowerOfTwo(half, b.entries(), b.entries());
    Dense<S> x(b.rows(), b.columns());
    std::vector<Side<S>> sides(b.columns());
    for (Index j = 0; j < b.columns(); ++j) sides[j] = {b.column(j), x.column(j)};
    bool singular = true;
    try {
      solveCertified<S>(matrix(), ladder, sides, &factored_.current());
      singular = std::ranges::any_of(sides, [](const Side<S>& side) { return side.certificate.singular; });
    } catch (const Error& error) {
      // In these units only a singular matrix has an x that overflows.
      if (error.code != Code::kOverflow) throw;
    }
    if (singular) fail(Code::kSingular, "the matrix is singular to working precision, so it has no inverse");
    scaleByPowerOfTwo(matrix().exponent() - half, x.entries(), x.entries());
    return x;
  }

  Factored<S> factored_;
};

template <Scalar S>
Dense<S> unitColumns(Index size, Index first, Index count) {
  auto units = Dense<S>::zeros(size, count);
  for (Index j = 0; j < count; ++j) units(first + j, j) = S{1};
  return units;
}

// With Z the shift by p places, p = corner.columns(), and A·Z − Z·A = P·Q*, the inverse has Z·X − X·Z = u·w* for
// u = X·P and w = X*·Q. So each entry follows from the one p places before it.
template <Scalar S>
Buffer<S> sumAlongDiagonal(DenseView<S> corner, DenseView<S> u, DenseView<S> w) {
  const Index n = u.rows();
  const Index p = corner.columns();
  auto diagonal = Buffer<S>::zeros(n);
  const Buffer<S> conjugated(n - p);
  for (Index j = 0; j < u.columns(); ++j) {
    checkpoint();
    copy(w.column(j).first(n - p), conjugated);
    conjugate(conjugated);
    addProducts(-1.0, u.column(j).from(p), conjugated, diagonal.from(p));
  }
  for (Index i = 0; i < n; ++i) diagonal[i] += i < p ? corner(i, i) : S(diagonal[i - p]);
  return diagonal;
}

// A·Z − Z·A is zero outside the first p rows and the last p columns.
template <Scalar S>
Buffer<S> toeplitzInverseDiagonal(const ToeplitzForm<S>& t, const ScaledSolver<S>& solver) {
  const Index n = solver.matrix().rows();
  const Index p = t.height;
  const Dense<S> u = solver.solveFully(Dense<S>::tabulate(n, 2 * p, [&](Index i, Index j) {
    if (j < p) return S{i == j ? 1.0 : 0.0};
    return i < p ? S{} : -t.at(i - p, n - 2 * p + j);
  }));
  if (p == 1) {
    // The mirror symmetry gives the adjoint's solutions.
    const Dense<S> w(n, 2);
    conjugateReverse(u.column(1), w.column(0));
    scale(-1.0, w.column(0), w.column(0));
    conjugateReverse(u.column(0), w.column(1));
    return sumAlongDiagonal<S>(u.columnRange(0, 1), u, w);
  }
  const auto q = Dense<S>::tabulate(n, 2 * p, [&](Index i, Index j) {
    if (j >= p) return S{i == n - 2 * p + j ? 1.0 : 0.0};
    return i < n - p ? conj(t.at(j, i + p)) : S{};
  });
  return sumAlongDiagonal<S>(u.columnRange(0, p), u, t.hermitian ? solver.solveFully(q) : solver.solveAdjoint(q));
}

// From A − Z·A·Zᵀ = G·H*, A·Z − Z·A = G·(Zᵀ·H)* − Z·A·e·eᵀ, where e is the last unit vector.
template <Scalar S>
Buffer<S> toeplitzLikeInverseDiagonal(DenseView<S> g, DenseView<S> h, const ScaledSolver<S>& solver) {
  const Index n = g.rows();
  const Index rank = g.columns();
  const auto p = Dense<S>::zeros(n, rank + 2);
  const auto q = Dense<S>::zeros(n, rank + 1);
  const Buffer<S> last(n);
  solver.matrix().column(n - 1, last);
  copy(g, p.columnRange(0, rank));
  scale(-1.0, last.first(n - 1), p.column(rank).from(1));
  p(0, rank + 1) = S{1};
  for (Index j = 0; j < rank; ++j) copy(h.column(j).from(1), q.column(j));
  q(n - 1, rank) = S{1};
  const Dense<S> u = solver.solveFully(p);
  return sumAlongDiagonal<S>(u.columnRange(rank + 1, 1), u.columnRange(0, rank + 1), solver.solveAdjoint(q));
}

// Adds u[a]·v[b] − v[a]·u[b] to sums[a + b] for every a > b, by halves.
template <Scalar S>
void addBezoutianSums(View<S> u, View<S> v, Span<S> sums) {
  const Index n = u.size();
  if (n <= kDirectBezoutian) {
    for (Index a = 1; a < n; ++a) {
      for (Index b = 1 - a % 2; b < a; b += 2) sums[a + b] += u[a] * v[b] - v[a] * u[b];
    }
    return;
  }
  checkpoint();
  const Index half = n / 2;
  const Buffer<S> cross(n - 1);
  convolve(u.from(half), v.first(half), cross);
  addMultiple(1.0, cross, sums.slice(half, n - 1));
  convolve(v.from(half), u.first(half), cross);
  addMultiple(-1.0, cross, sums.slice(half, n - 1));
  addBezoutianSums(u.first(half), v.first(half), sums);
  addBezoutianSums(u.from(half), v.from(half), sums.from(2 * half));
}

// The inverse is the Bezoutian of u and v, and entry i sums the pairs with a + b = 2i + 1. O(n log² n).
template <Scalar S>
Buffer<S> hankelInverseDiagonal(View<S> antidiagonals, const ScaledSolver<S>& solver) {
  const Index n = solver.matrix().rows();
  const auto b = Dense<S>::zeros(n, 2);
  b(n - 1, 0) = S{1};
  copy(antidiagonals.from(n), b.column(1));
  const auto polynomials = Dense<S>::zeros(n + 1, 2);
  copy(solver.solveFully(b), polynomials.rowRange(0, n));
  polynomials(n, 1) = S{-1};
  const auto sums = Buffer<S>::zeros(2 * n + 1);
  addBezoutianSums<S>(polynomials.column(0), polynomials.column(1), sums);
  return Buffer<S>::tabulate(n, [&](Index i) -> S { return sums[2 * i + 1]; });
}

template <Scalar S>
std::optional<Buffer<S>> diagonalByForm(const ScaledSolver<S>& solver, const Settings& settings) {
  const Matrix<S>& a = solver.matrix();
  const auto requireColumns = [&](Index count) {
    requireMemory("the inverse's generator", bytesOf<S>(5.0 * static_cast<double>(count * a.rows())), settings);
  };
  if (auto diagonal = bandInverseDiagonal(a, settings)) return diagonal;
  if (const auto* realized = dynamic_cast<const Quasiseparable<S>*>(&a)) {
    return quasiseparableInverseDiagonal(*realized, settings);
  }
  if (const auto t = a.toeplitzForm(); t && t->height == t->width() && 4 * t->height < a.rows()) {
    requireColumns(2 * t->height);
    return toeplitzInverseDiagonal(*t, solver);
  }
  if (const auto h = a.hankelForm()) return hankelInverseDiagonal(*h, solver);
  if (const auto generator = a.shiftDisplacement()) {
    requireColumns(generator->g.columns() + 2);
    return toeplitzLikeInverseDiagonal<S>(generator->g, generator->h, solver);
  }
  return std::nullopt;
}

template <Scalar S>
Buffer<S> diagonalByColumns(const ScaledSolver<S>& solver, const Settings& settings) {
  const Index n = solver.matrix().rows();
  requireMemory("the columns of the inverse", bytesOf<S>(3.0 * static_cast<double>(std::min(n, kColumnsAtOnce) * n)),
                settings);
  Buffer<S> diagonal(n);
  const Progress progress(static_cast<double>(n));
  for (Index first = 0; first < n; first += kColumnsAtOnce) {
    progress.reach(static_cast<double>(first));
    const Dense<S> x = solver.solve(unitColumns<S>(n, first, std::min(kColumnsAtOnce, n - first)));
    for (Index j = 0; j < x.columns(); ++j) diagonal[first + j] = x(first + j, j);
  }
  return diagonal;
}

template <Scalar S>
bool agreesWithColumn(S entry, View<S> column, Index j, double norm) {
  double sum = 0;
  for (Index i = 0; i < column.size(); ++i) sum += abs1(column[i]);
  const double allowed = std::clamp(kAllowedRoundings * kEpsilon * norm * sum, kLeastAllowed, kMostAllowed);
  return abs(entry - column[j]) <= allowed * largestPart(column);
}

template <Scalar S>
Buffer<S> inverseDiagonalOf(const MatrixPtr<S>& a, const Ladder& ladder) {
  const Index n = a->rows();
  const ScaledSolver<S> solver(a, ladder);
  const SubnormalMode mode(SubnormalMode::kFlush);
  if (n <= kColumnsAtOnce) return diagonalByColumns(solver, ladder.settings);
  // These come first, since they also find a singular matrix.
  const Index probed[] = {n * 3 / 8, n - 1};
  const auto units = Dense<S>::zeros(n, 2);
  for (Index k = 0; k < 2; ++k) units(probed[k], k) = S{1};
  const Dense<S> columns = solver.solve(units);
  std::optional<Buffer<S>> diagonal = diagonalByForm(solver, ladder.settings);
  bool agrees = diagonal && isFinite(largestPart(*diagonal));
  for (Index k = 0; k < 2 && diagonal; ++k) {
    agrees = agrees && agreesWithColumn<S>((*diagonal)[probed[k]], columns.column(k), probed[k], a->norm());
  }
  if (diagonal && agrees) return std::move(*diagonal);
  if (n <= kMaxColumns) return diagonalByColumns(solver, ladder.settings);
  const char* wayOut = "; solve for unit vectors with factor() to get the entries that you need";
  if (diagonal) fail(Code::kNotConverged, "the matrix is too ill conditioned for its inversion formula", wayOut);
  fail(Code::kTooLarge, "inverseDiagonal takes a solve for each row of this structure, and so at most ", kMaxColumns,
       " rows", wayOut);
}

void inverseDiagonal(Arguments& in, Results& /*out*/) {
  in.withScalar([&]<Scalar S>() {
    const Ladder ladder(in);
    const Span<S> result = in.output<S>();
    const MatrixPtr<S> a = readKeyedMatrix<S>(in);
    if (result.size() != a->rows()) fail(Code::kShape, "a native inverseDiagonal was given a wrong length");
    if (result.empty()) return;
    scaleByPowerOfTwo<S>(-a->exponent(), inverseDiagonalOf(a, ladder), result);
    if (!isFinite(largestPart(result))) fail(Code::kOverflow, "the inverse does not fit in a double; scale the matrix");
  });
}

const RoutineEntry inverseDiagonalEntry{"inverseDiagonal", inverseDiagonal};

}  // namespace
}  // namespace structsolve
