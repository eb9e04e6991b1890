#include "dense/qr.h"

#include <algorithm>
#include <numeric>

#include "dense/kernels.h"
#include "dense/product.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Reflections are applied this many at a time: two packs of the widest level.
constexpr Index kBlock = 16;
// A squared column norm is summed afresh once subtractions have shrunk it by this factor (Drmač & Bujanović 2008).
constexpr double kStaleNorm = 1e-8;

template <Scalar S>
void reflect(View<S> v, double weight, DenseSpan<S> a) {
  dispatch([&]<Level L>() { FactorKernels<L, S>::reflect(v, weight, a); });
}

}  // namespace

// Turns column k into a Hermitian reflection and a column of R, and reflects the columns up to `end`.
template <Scalar S>
void Qr<S>::reflectColumn(Index k, Index end) {
  const Span<S> column = reflections_.column(k);
  const Span<S> v = column.from(k);
  const double length = norm2(v);
  const S sign = phase(S(v[0]));
  copy(column.first(k), r_.column(k).first(k));
  setZero(column.first(k));
  r_(k, k) = -length * sign;
  double weight = 2;
  // Below this a reciprocal could overflow.
  if (length > 1e-305) {
    const double head = abs(S(v[0])) + length;
    weight = head / length;
    scale(conj(sign) / head, v, v);
  } else {
    setZero(v);
  }
  v[0] = S{1};
  weights_(k % kBlock, k) = S{weight};
  // The zeros above row k let whole packs keep their places.
  const Index top = k / kMaxLanes * kMaxLanes;
  reflect<S>(column.from(top), weight, reflections_.block(top, k + 1, column.size() - top, end - k - 1));
}

template <Scalar S>
void Qr<S>::joinBlock(Index first, Index count) {
  const DenseView<S> v = reflections_.block(first, first, reflections_.rows() - first, count);
  const DenseSpan<S> t = weights_.block(0, first, count, count);
  const Dense<S> gram = product(v.adjoint(), v);
  for (Index j = 1; j < count; ++j) {
    addProduct(-S(t(j, j)), t.block(0, 0, j, j), gram.column(j).first(j), t.column(j).first(j));
  }
}

template <Scalar S>
Qr<S>::Qr(Dense<S> a) : reflections_(std::move(a)) {
  const Index columns = reflections_.columns();
  const Index steps = std::min(reflections_.rows(), columns);
  r_ = Dense<S>::zeros(steps, columns);
  weights_ = Dense<S>::zeros(std::min(kBlock, steps), steps);
  for (Index first = 0; first < steps; first += kBlock) {
    const Index end = std::min(first + kBlock, steps);
    for (Index k = first; k < end; ++k) reflectColumn(k, end);
    joinBlock(first, end - first);
    applyBlock(Form::kAdjoint, first, reflections_.columnRange(end, columns - end));
  }
  copy(reflections_.block(0, steps, steps, columns - steps), r_.columnRange(steps, columns - steps));
}

template <Scalar S>
Qr<S> Qr<S>::pivoted(Dense<S> a, double cut, Index mostRank) {
  const Index columns = a.columns();
  const Index steps = std::min({a.rows(), columns, mostRank});
  // Squared norms must stay in range.
  const int exponent = normalizeExponent(a.entries());
  Qr qr;
  qr.reflections_ = std::move(a);
  qr.r_ = Dense<S>::zeros(steps, columns);
  qr.weights_ = Dense<S>::zeros(std::min(kBlock, steps), steps);
  qr.order_.resize(columns);
  std::iota(qr.order_.begin(), qr.order_.end(), 0);

  const DenseSpan<S> work = qr.reflections_;
  const auto squares = Buffer<double>::tabulate(columns, [&](Index j) { return sumOfSquares(work.column(j)); });
  const auto summed = Buffer<double>::copyOf(squares);
  const double floor = cut * cut * largestPart(squares);
  Index rank = 0;
  for (; rank < steps; ++rank) {
    checkpoint();
    const Index best = std::max_element(squares.re() + rank, squares.re() + columns) - squares.re();
    if (!(squares[best] > floor)) break;
    swapEntries(work.column(rank), work.column(best));
    squares.swapEntries(rank, best);
    summed.swapEntries(rank, best);
    std::swap(qr.order_[rank], qr.order_[best]);
    qr.reflectColumn(rank, columns);
    for (Index j = rank + 1; j < columns; ++j) {
      squares[j] -= abs2(S(work(rank, j)));
      if (squares[j] < kStaleNorm * summed[j]) summed[j] = squares[j] = sumOfSquares(work.column(j).from(rank + 1));
    }
  }
  copy(work.block(0, rank, rank, columns - rank), qr.r_.block(0, rank, rank, columns - rank));
  if (rank < steps) qr.r_ = Dense<S>::copyOf(qr.r_.rowRange(0, rank));
  scaleByPowerOfTwo<S>(exponent, qr.r_.entries(), qr.r_.entries());
  for (Index first = 0; first < rank; first += kBlock) qr.joinBlock(first, std::min(kBlock, rank - first));
  return qr;
}

template <Scalar S>
void Qr<S>::applyBlock(Form form, Index first, DenseSpan<S> b) const {
  if (b.empty()) return;
  const Index count = std::min(kBlock, rank() - first);
  const Index rows = b.rows() - first;
  const DenseView<S> v = reflections_.block(first, first, rows, count);
  const Operand<S> t(weights_.block(0, first, count, count), form);
  const Dense<S> scratch(2 * count, b.columns());
  multiply(v.adjoint(), b.rowRange(first, rows), scratch.rowRange(0, count));
  multiply(t, scratch.rowRange(0, count), scratch.rowRange(count, count));
  addProduct(S{-1}, v, scratch.rowRange(count, count), b.rowRange(first, rows));
}

template <Scalar S>
void Qr<S>::apply(Form form, DenseSpan<S> b) const {
  const Index blocks = ceilDivide(rank(), kBlock);
  for (Index i = 0; i < blocks; ++i) applyBlock(form, (form == Form::kPlain ? blocks - 1 - i : i) * kBlock, b);
}

template <Scalar S>
Dense<S> Qr<S>::thinQ() const {
  Dense<S> q = Dense<S>::zeros(reflections_.rows(), rank());
  for (Index k = 0; k < rank(); ++k) q(k, k) = S{1};
  for (Index first = roundUp(rank(), kBlock) - kBlock; first >= 0; first -= kBlock) {
    applyBlock(Form::kPlain, first, q.columnRange(first, rank() - first));
  }
  return q;
}

template <Scalar S>
void Qr<S>::multiplyByQ(DenseSpan<S> b) const {
  const Dense<S> scratch(b.rows(), 2 * kBlock);
  for (Index first = 0; first < rank(); first += kBlock) {
    const Index count = std::min(kBlock, rank() - first);
    const DenseSpan<S> rest = b.columnRange(first, b.columns() - first);
    const DenseView<S> v = reflections_.block(first, first, rest.columns(), count);
    multiply(rest, v, scratch.columnRange(0, count));
    multiply(scratch.columnRange(0, count), weights_.block(0, first, count, count), scratch.columnRange(count, count));
    addProduct(S{-1}, scratch.columnRange(count, count), v.adjoint(), rest);
  }
}

template <Scalar S>
std::vector<double> Qr<S>::pack(DenseSpan<S> packed) const {
  std::vector<double> weights(rank());
  copy(reflections_, packed);
  for (Index k = 0; k < rank(); ++k) {
    copy(r_.column(k).first(k + 1), packed.column(k).first(k + 1));
    weights[k] = real(S(weights_(k % kBlock, k)));
  }
  return weights;
}

template class Qr<double>;
template class Qr<Complex>;

}  // namespace structsolve
