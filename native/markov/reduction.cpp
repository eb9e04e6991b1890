#include "markov/reduction.h"

#include "dense/product.h"
#include "markov/chain.h"
#include "runtime/powers.h"
#include "runtime/system.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

template <Scalar S>
MatrixSeries<S> minus(MatrixSeries<S> a, const MatrixSeries<S>& b) {
  a.add(S{-1}, b);
  return a;
}

template <Scalar S>
MatrixSeries<S> sized(MatrixSeries<S> a, Index length) {
  a.resize(length);
  return a;
}

template <Scalar S>
MatrixSeries<S> coefficientOf(const MatrixSeries<S>& a, Index k) {
  return sized(a.select(k, 1, 1), 1);
}

// The adjoint of x ↦ a·x, cut to the length of x.
template <Scalar S>
MatrixSeries<S> correlate(const MatrixSeries<S>& a, const MatrixSeries<S>& x) {
  return sized(a.adjoint().times(x.reversed(), x.length()), x.length()).reversed();
}

// The adjoint of the same map for a constant x.
template <Scalar S>
MatrixSeries<S> contract(const MatrixSeries<S>& a, const MatrixSeries<S>& x) {
  const Index rows = std::min(a.length(), x.length()) * a.height();
  return {product(a.stack().rowRange(0, rows).adjoint(), x.stack().rowRange(0, rows)), a.width()};
}

template <Scalar S>
MatrixSeries<S> interleave(const MatrixSeries<S>& even, const MatrixSeries<S>& odd) {
  auto result = MatrixSeries<S>::zeros(even.height(), 1, 2 * even.length());
  for (Index k = 0; k < even.length(); ++k) {
    copy(even[k].column(0), result[2 * k].column(0));
    copy(odd[k].column(0), result[2 * k + 1].column(0));
  }
  return result;
}

template <Scalar S>
MatrixSeries<S> prepend(MatrixSeries<S> first, const MatrixSeries<S>& rest) {
  first.add(S{1}, rest, 1);
  return first;
}

template <Scalar S>
MatrixSeries<S> append(MatrixSeries<S> rest, const MatrixSeries<S>& last) {
  rest.add(S{1}, last, rest.length());
  return rest;
}

// The largest entry of the inverse of the constant term.
template <Scalar S>
double inverseSize(const MatrixSeries<S>& a) {
  const Lu<S> lu(Dense<S>::copyOf(coefficientOf(a, 0)[0]));
  return lu.isSingular() ? kInfinity : largestPart(lu.inverse().entries());
}

void restoreRowSums(BorderedHessenberg<double>& h) {
  h.body.resize(std::max<Index>(h.body.length(), 2));
  h.lastColumn.resize(std::max<Index>(h.lastColumn.length(), 1));
  balanceDiagonal(h.lastColumn[0], rowSums(h.body[0]));
  balanceDiagonal(h.body[1], rowSums(h.body[0], coefficientOf(h.lastColumn, 1)[0]));
  balanceDiagonal(h.firstRow[0],
                  rowSums(coefficientOf(h.firstRow.select(1, 1, h.inner - 1).tailSums(), 0)[0], h.corner));
}

}  // namespace

template <Scalar S>
HessenbergReduction<S>::HessenbergReduction(BorderedHessenberg<S> h) : height_(h.corner.rows()) {
  const SubnormalMode flush(SubnormalMode::kFlush);
  while (h.inner > 1) {
    if constexpr (!kIsComplex<S>) {
      if (h.conservative) restoreRowSums(h);
    }
    // An even number of blocks first loses one. The end that a chain drifts towards has a nearly singular block.
    const Stage& stage = stages_.emplace_back(h.inner % 2 == 0                                      ? halve(h)
                                              : inverseSize(h.firstRow) < inverseSize(h.lastColumn) ? dropFirst(h)
                                                                                                    : dropLast(h));
    for (const Series* part :
         {&stage.pivotInverse, &stage.pivotRows, &stage.pivotEdge, &stage.keptRows, &stage.firstRow}) {
      bytes_ += bytesOf<S>(static_cast<double>(part->entries().size()));
    }
  }
  const Index m = height_;
  core_ = Dense<S>(m * (h.inner + 1), m * (h.inner + 1));
  copy(h.corner, core_.block(0, m * h.inner, m, m));
  if (h.inner == 1) {
    copy(coefficientOf(h.firstRow, 0)[0], core_.block(0, 0, m, m));
    copy(coefficientOf(h.body, 0)[0], core_.block(m, 0, m, m));
    copy(coefficientOf(h.lastColumn, 0)[0], core_.block(m, m, m, m));
  }
  if (!std::isfinite(largestPart(core_.entries()))) fail(Code::kBreakdown, "cyclic reduction overflowed");
  coreFactors_ = Lu<S>(Dense<S>::copyOf(core_));
  coreFactors_.multiplyDeterminant(determinant_);
  bytes_ += 2 * core_.bytes();
}

// The inverse of the block triangular Toeplitz matrix with `count` blocks.
template <Scalar S>
MatrixSeries<S> HessenbergReduction<S>::invert(const Series& pivot, Index count) {
  if (pivot.length() == 0) fail(Code::kBreakdown, "cyclic reduction met a singular block");
  LogDeterminant<S> block;
  Lu<S>(Dense<S>::copyOf(pivot[0])).multiplyDeterminant(block);
  determinant_.multiplyByLog(signPower(block.sign(), count), static_cast<double>(count) * block.logAbs());
  return pivot.reciprocal(count);
}

template <Scalar S>
auto HessenbergReduction<S>::dropFirst(BorderedHessenberg<S>& h) -> Stage {
  Stage stage{.eliminated = Eliminated::kFirst,
              .inner = h.inner,
              .pivotInverse = invert(coefficientOf(h.firstRow, 0), 1),
              .pivotRows = h.firstRow.select(1, 1, h.inner - 1),
              .pivotEdge = Series::copyOf(h.corner, height_),
              .keptRows = coefficientOf(h.body, 0)};
  const Series multiplier = stage.keptRows.times(stage.pivotInverse);
  --h.inner;
  h.firstRow = minus(h.body.select(1, 1, h.inner), multiplier.times(stage.pivotRows));
  copy(minus(coefficientOf(h.lastColumn, h.inner), multiplier.times(stage.pivotEdge))[0], h.corner);
  return stage;
}

template <Scalar S>
auto HessenbergReduction<S>::dropLast(BorderedHessenberg<S>& h) -> Stage {
  Stage stage{.eliminated = Eliminated::kLast,
              .inner = h.inner,
              .pivotInverse = invert(coefficientOf(h.lastColumn, 0), 1),
              .pivotRows = coefficientOf(h.body, 0),
              .keptRows = h.lastColumn.select(1, 1, h.inner - 1),
              .firstRow = Series::copyOf(h.corner, height_)};
  const Series multiplier = stage.pivotInverse.times(stage.pivotRows);
  --h.inner;
  h.lastColumn = minus(h.body.select(1, 1, h.inner), stage.keptRows.times(multiplier));
  copy(minus(coefficientOf(h.firstRow, h.inner), stage.firstRow.times(multiplier))[0], h.corner);
  return stage;
}

template <Scalar S>
auto HessenbergReduction<S>::halve(BorderedHessenberg<S>& h) -> Stage {
  const Index half = h.inner / 2;
  const Series odd = h.body.select(1, 2, half);
  Stage stage{.eliminated = Eliminated::kEveryOther,
              .inner = h.inner,
              .pivotInverse = invert(odd, half),
              .pivotRows = h.body.select(0, 2, half),
              .pivotEdge = h.lastColumn.select(1, 2, half),
              .firstRow = h.firstRow.select(1, 2, half)};
  const Series multiplier = stage.pivotInverse.times(stage.pivotRows, half);
  const Series edge = stage.pivotInverse.times(stage.pivotEdge, half);
  h.inner = half;
  h.body = stage.pivotRows.times(multiplier, half);
  scale(S{-1}, h.body.entries(), h.body.entries());
  h.body.add(S{1}, odd, 1);
  h.lastColumn = minus(h.lastColumn.select(0, 2, half), stage.pivotRows.times(edge, half));
  h.firstRow = minus(h.firstRow.select(0, 2, half), stage.firstRow.times(multiplier, half));
  addMultiple(S{-1}, stage.firstRow.productCoefficient(edge, half - 1), h.corner);
  for (Series* part : {&h.body, &h.lastColumn, &h.firstRow}) part->trim();
  return stage;
}

// Takes a right side by rows, and gives the solution by columns.
template <Scalar S>
auto HessenbergReduction<S>::forward(std::size_t index, Parts b) const -> Parts {
  if (index == stages_.size()) {
    const Series x = prepend(std::move(b.edge), b.rest);
    coreFactors_.solve(x.entries());
    return {x.select(0, 1, x.length() - 1), x.select(x.length() - 1)};
  }
  const Stage& s = stages_[index];
  if (s.eliminated == Eliminated::kFirst) {
    Series first = s.pivotInverse.times(b.edge);
    Parts y = forward(index + 1,
                      {b.rest.select(0, 1, s.inner - 1), minus(b.rest.select(s.inner - 1), s.keptRows.times(first))});
    const Series coupling = s.pivotEdge.times(y.edge);
    addMultiple(S{1}, s.pivotRows.productCoefficient(y.rest, s.inner - 2), coupling[0]);
    first.add(S{-1}, s.pivotInverse.times(coupling));
    return {append(std::move(y.rest), first), std::move(y.edge)};
  }
  if (s.eliminated == Eliminated::kLast) {
    Series last = s.pivotInverse.times(b.rest, 1);
    Parts y = forward(
        index + 1, {minus(b.rest.select(1), s.keptRows.times(last)), minus(std::move(b.edge), s.firstRow.times(last))});
    last.add(S{-1}, s.pivotInverse.times(s.pivotRows.times(y.edge)));
    return {prepend(std::move(y.edge), y.rest), std::move(last)};
  }
  const Index half = s.inner / 2;
  Series eliminated = s.pivotInverse.times(b.rest.odd(), half);
  addMultiple(S{-1}, s.firstRow.productCoefficient(eliminated, half - 1), b.edge[0]);
  Parts y = forward(index + 1, {minus(b.rest.even(), s.pivotRows.times(eliminated, half)), std::move(b.edge)});
  Series coupling = s.pivotRows.times(y.rest, half);
  coupling.add(S{1}, s.pivotEdge.times(y.edge));
  eliminated.add(S{-1}, s.pivotInverse.times(coupling, half));
  return {interleave(eliminated, y.rest), std::move(y.edge)};
}

// The adjoint of forward, step by step.
template <Scalar S>
auto HessenbergReduction<S>::backward(std::size_t index, Parts c, const CoreSolve& solveCore) const -> Parts {
  if (index == stages_.size()) {
    const Series x = c.rest.length() == 0 ? std::move(c.edge) : prepend(std::move(c.rest), c.edge);
    solveCore(x.entries());
    return {x.select(1), x.select(0, 1, 1)};
  }
  const Stage& s = stages_[index];
  if (s.eliminated == Eliminated::kFirst) {
    Series first = contract(s.pivotInverse, c.rest.select(s.inner - 1));
    c.rest.resize(s.inner - 1);
    c.rest.add(S{-1}, s.pivotRows.adjoint().times(first).reversed(), s.inner - 1 - s.pivotRows.length());
    c.edge.add(S{-1}, contract(s.pivotEdge, first));
    Parts x = backward(index + 1, std::move(c), solveCore);
    first.add(S{-1}, contract(s.pivotInverse, contract(s.keptRows, x.edge)));
    return {append(std::move(x.rest), x.edge), std::move(first)};
  }
  if (s.eliminated == Eliminated::kLast) {
    Series last = contract(s.pivotInverse, c.edge);
    Parts x =
        backward(index + 1, {c.rest.select(1), minus(c.rest.select(0, 1, 1), contract(s.pivotRows, last))}, solveCore);
    Series coupling = contract(s.keptRows, x.rest);
    coupling.add(S{1}, contract(s.firstRow, x.edge));
    last.add(S{-1}, contract(s.pivotInverse, coupling));
    return {prepend(std::move(last), x.rest), std::move(x.edge)};
  }
  const Index half = s.inner / 2;
  Series eliminated = correlate(s.pivotInverse, c.rest.even());
  Parts x = backward(index + 1,
                     {minus(c.rest.odd(), correlate(s.pivotRows, eliminated)),
                      minus(std::move(c.edge), contract(s.pivotEdge, eliminated))},
                     solveCore);
  Series coupling = correlate(s.pivotRows, x.rest);
  coupling.add(S{1}, s.firstRow.adjoint().times(x.edge).reversed(), half - s.firstRow.length());
  eliminated.add(S{-1}, correlate(s.pivotInverse, coupling));
  return {interleave(x.rest, eliminated), std::move(x.edge)};
}

template <Scalar S>
void HessenbergReduction<S>::solve(View<S> b, Span<S> x) const {
  const SubnormalMode flush(SubnormalMode::kFlush);
  const Parts y = forward(0, {blocksOf(b.from(height_)).reversed(), blocksOf(b.first(height_))});
  copy(y.rest.reversed().entries(), x.first(x.size() - height_));
  copy(y.edge.entries(), x.from(x.size() - height_));
}

template <Scalar S>
void HessenbergReduction<S>::solveAdjointWith(View<S> b, Span<S> x, const CoreSolve& solveCore) const {
  const SubnormalMode flush(SubnormalMode::kFlush);
  const Index rest = b.size() - height_;
  const Parts y = backward(0, {blocksOf(b.first(rest)).reversed(), blocksOf(b.from(rest))}, solveCore);
  copy(y.edge.entries(), x.first(height_));
  copy(y.rest.reversed().entries(), x.from(height_));
}

template <Scalar S>
void HessenbergReduction<S>::solveAdjoint(View<S> b, Span<S> x) const {
  solveAdjointWith(b, x, [&](Span<S> core) { coreFactors_.solveAdjoint(core); });
}

template <Scalar S>
void HessenbergReduction<S>::extendNullVector(View<S> ofCore, Span<S> x) const {
  setZero(x);
  solveAdjointWith(x, x, [&](Span<S> core) { copy(ofCore, core); });
}

template class HessenbergReduction<double>;
template class HessenbergReduction<Complex>;

}  // namespace structsolve
