#include "toeplitz/batch_kernels.h"

#include "runtime/simd.h"

namespace structsolve {
namespace {

inline Pack& partOf(Pack& value, int /*part*/) { return value; }
inline Pack& partOf(ComplexPack& value, int part) { return part == 0 ? value.re : value.im; }

template <Scalar S>
constexpr int kParts = kIsComplex<S> ? 2 : 1;

// packs[step·i] gets entry i of each member, for i below `count`. Spare lanes repeat the last member.
template <Scalar S>
void interleave(View<S> source, Index stride, Index members, Index count, Lanes<S>* packs, Index step = 1) {
  for (int part = 0; part < kParts<S>; ++part) {
    const View<double> values = part == 0 ? source.realPart() : source.imagPart();
    forLanes(count, [&](Index i, auto at) {
      Pack tile[kLanes];
#pragma GCC unroll 8
      for (Index lane = 0; lane < kLanes; ++lane) {
        tile[lane] = at.load(values, (lane < members ? lane : members - 1) * stride + i);
        // The next group's entries: so many short streams defeat the processor's own prefetching.
        __builtin_prefetch(values.re() + (lane + kLanes) * stride + i);
      }
      transposeTile(tile);
#pragma GCC unroll 8
      for (Index k = 0; k < kLanes; ++k) {
        if (i + k < count) partOf(packs[step * (i + k)], part) = tile[k];
      }
    });
  }
}

template <Scalar S>
void deinterleave(Lanes<S>* packs, Index members, Index count, Span<S> target) {
  for (int part = 0; part < kParts<S>; ++part) {
    const Span<double> values = part == 0 ? target.realPart() : target.imagPart();
    forLanes(count, [&](Index i, auto at) {
      Pack tile[kLanes];
#pragma GCC unroll 8
      for (Index k = 0; k < kLanes; ++k) tile[k] = i + k < count ? partOf(packs[i + k], part) : Pack{};
      transposeTile(tile);
#pragma GCC unroll 8
      for (Index lane = 0; lane < kLanes; ++lane) {
        if (lane < members) at.store(values, lane * count + i, tile[lane]);
      }
    });
  }
}

void storeRoots(double* to, Pack squares) {
  for (int lane = 0; lane < kLanes; ++lane) to[lane] = __builtin_sqrt(squares[lane]);
}

// A group's vectors in its scratch.
template <Scalar S>
class Systems {
 public:
  explicit Systems(const SystemGroup<S>& group) : n_(group.size), base_(reinterpret_cast<Lanes<S>*>(group.scratch)) {}

  // t()[k] is t(k), with room for a few more on each side.
  Lanes<S>* t() const { return vector(1); }
  Lanes<S>* b() const { return vector(2); }
  Lanes<S>* x() const { return vector(3); }
  Lanes<S>* residual() const { return vector(6); }
  Lanes<S>* correction() const { return vector(7); }

  // The recursion of levinson.cpp, which also borders the solution: 6n² flops, in one pass a step.
  // Returns the reciprocal of the last pivot.
  Lanes<S> solve(const Lanes<S>* side, Lanes<S>* solution) const {
    const Lanes<S>* const diagonals = t();
    Lanes<S>* const forward = vector(4);
    Lanes<S> pivot = diagonals[0];
    Lanes<S> inverse = reciprocal(pivot);
    forward[0] = vector(5)[n_ - 1] = broadcast(S{1});
    solution[0] = side[0] * inverse;
    Sums sums{diagonals[1], diagonals[-1], diagonals[1] * solution[0]};
    for (Index k = 1; k < n_; ++k) {
      Lanes<S>* const backward = vector(5) + (n_ - 1 - k);
      const Lanes<S> alpha = sums.ahead * inverse;
      const Lanes<S> beta = sums.behind * inverse;
      pivot = mulSub(alpha, sums.behind, pivot);
      inverse = reciprocal(pivot);
      const Lanes<S> step = (side[k] - sums.solved) * inverse;
      forward[k] = backward[0] = solution[k] = Lanes<S>{};
      const auto update = [&](Index j, Sums& into) __attribute__((always_inline)) {
        const Lanes<S> a = mulSub(alpha, backward[j], forward[j]);
        const Lanes<S> c = mulSub(beta, forward[j], backward[j]);
        const Lanes<S> y = mulAdd(step, c, solution[j]);
        const Lanes<S> below = diagonals[k + 1 - j];
        into = {mulAdd(below, a, into.ahead), mulAdd(diagonals[-1 - j], c, into.behind), mulAdd(below, y, into.solved)};
        forward[j] = a;
        backward[j] = c;
        solution[j] = y;
      };
      sums = {};
      for (Index j = 0; j <= k; ++j) update(j, sums);
    }
    return inverse;
  }

  // The square of what the inversion formula gives as a bound, from the predictors that solve() left.
  Pack boundInverse(Lanes<S> inverse) const {
    Pack ofForward{};
    Pack ofBackward{};
    for (Index j = 0; j < n_; ++j) {
      ofForward += abs2(vector(4)[j]);
      ofBackward += abs2(vector(5)[j]);
    }
    return abs2(inverse) * ofForward * ofBackward * static_cast<double>(n_ * n_);
  }

  void measure(GroupNorms& norms) const {
    constexpr Index kRows = kIsComplex<S> ? 4 : 8;
    Pack ofResidual{};
    Pack ofX{};
    for (Index i = 0; i < n_; i += kRows) {
      Lanes<S> products[kRows] = {};
      const Lanes<S>* const solution = x();
      const Lanes<S>* const diagonals = t() + i;
      for (Index j = 0; j < n_; ++j) {
#pragma GCC unroll 8
        for (Index row = 0; row < kRows; ++row) products[row] = mulAdd(diagonals[row - j], solution[j], products[row]);
      }
#pragma GCC unroll 8
      for (Index row = 0; row < kRows; ++row) {
        if (i + row >= n_) break;
        residual()[i + row] = b()[i + row] - products[row];
        ofResidual += abs2(residual()[i + row]);
        ofX += abs2(solution[i + row]);
      }
    }
    storeRoots(norms.residual, ofResidual);
    storeRoots(norms.x, ofX);
  }

 private:
  struct Sums {
    Lanes<S> ahead{};
    Lanes<S> behind{};
    Lanes<S> solved{};
  };

  Lanes<S>* vector(Index which) const { return base_ + which * (n_ + kMaxLanes); }

  Index n_;
  Lanes<S>* base_;
};

inline Pack withSigns(Pack a, Complex signs) { return a * signs.re; }
inline ComplexPack withSigns(ComplexPack a, Complex signs) { return {a.re * signs.re, a.im * signs.im}; }

}  // namespace

template <Level L, Scalar S>
void BatchKernels<L, S>::solve(const SystemGroup<S>& group, GroupNorms& norms) {
  const Index n = group.size;
  const Systems<S> systems(group);
  Lanes<S>* const t = systems.t();
  interleave(group.columns, n, group.members, n, t);
  interleave(group.rhs, n, group.members, n, systems.b());
  const Lanes<S> corner = t[0];
  if (group.rows.empty()) {
    for (Index k = 0; k < n; ++k) t[-k] = withSigns(t[k], group.signs);
  } else {
    interleave(group.rows, n, group.members, n, t, -1);
  }
  for (Index k = n; k < n + kMaxLanes; ++k) t[k] = t[-k] = Lanes<S>{};

  // The bound of Toeplitz::norm for a small matrix: its first row, its first column, and its mean row sum.
  Pack ofColumn{};
  Pack ofRow{};
  Pack ofB{};
  Lanes<S> sum = t[0] * broadcast(-static_cast<double>(n));
  for (Index k = 0; k < n; ++k) {
    ofColumn += abs2(t[k]);
    ofRow += abs2(t[-k]);
    // Every row holds one of these two halves.
    if (k == n / 2) storeRoots(norms.leastRow, ofColumn < ofRow ? ofColumn : ofRow);
    ofB += abs2(systems.b()[k]);
    sum += (t[k] + t[-k]) * broadcast(static_cast<double>(n - k));
  }
  const Pack bound = max(max(ofColumn, ofRow), abs2(sum) / static_cast<double>(n * n));
  storeRoots(norms.matrix, select(abs1(corner - t[0]) == 0, bound, broadcast(kNaN)));
  storeRoots(norms.b, ofB);

  storeRoots(norms.inverse, systems.boundInverse(systems.solve(systems.b(), systems.x())));
  systems.measure(norms);
}

template <Level L, Scalar S>
void BatchKernels<L, S>::refine(const SystemGroup<S>& group, unsigned wanted, GroupNorms& norms) {
  const Systems<S> systems(group);
  Mask changes{};
  for (int lane = 0; lane < kLanes; ++lane) changes[lane] = ((wanted >> lane) & 1U) != 0 ? -1 : 0;
  systems.solve(systems.residual(), systems.correction());
  Lanes<S>* const x = systems.x();
  for (Index i = 0; i < group.size; ++i) x[i] = select(changes, x[i] + systems.correction()[i], x[i]);
  systems.measure(norms);
}

template <Level L, Scalar S>
void BatchKernels<L, S>::writeSolutions(const SystemGroup<S>& group) {
  deinterleave(Systems<S>(group).x(), group.members, group.size, group.x);
}

// Durbin's recursion (1960). It changes the coefficients in pairs, from both ends.
template <Level L, Scalar S>
void BatchKernels<L, S>::predict(const PredictionGroup<S>& group, double* variances) {
  const Index order = group.order;
  auto* const r = reinterpret_cast<Lanes<S>*>(group.scratch);
  Lanes<S>* const coefficients = r + order + 1;
  Lanes<S>* const reflection = coefficients + order;
  interleave(group.autocovariances, group.size, group.members, order + 1, r);
  Pack variance = real(r[0]);
  // Outside this range a product could overflow or be flushed.
  Mask sound = (variance > 1e-200) & (variance < 1e200) & (abs1(r[0] - conj(r[0])) == 0);
  for (Index k = 0; k < order; ++k) {
    Lanes<S> even = r[k + 1];
    Lanes<S> odd{};
    for (Index j = 0; j + 1 < k; j += 2) {
      even = mulSub(coefficients[j], r[k - j], even);
      odd = mulSub(coefficients[j + 1], r[k - j - 1], odd);
    }
    if (k % 2 == 1) even = mulSub(coefficients[k - 1], r[1], even);
    const Lanes<S> alpha = (even + odd) * reciprocal(variance);
    for (Index low = 0, high = k - 1; low <= high; ++low, --high) {
      const Lanes<S> front = coefficients[low];
      const Lanes<S> back = coefficients[high];
      coefficients[low] = mulSub(alpha, conj(back), front);
      coefficients[high] = mulSub(alpha, conj(front), back);
    }
    coefficients[k] = reflection[k] = alpha;
    const Pack shrink = 1.0 - abs2(alpha);
    variance *= shrink;
    // A minor that is singular to rounding is left to the exact quotients of the plain recursion.
    sound &= shrink > 8 * kEpsilon;
  }
  deinterleave(coefficients, group.members, order, group.coefficients);
  deinterleave(reflection, group.members, order, group.reflection);
  store(variances, select(sound, variance, Pack{}));
}

template struct BatchKernels<kLevel, double>;
template struct BatchKernels<kLevel, Complex>;

}  // namespace structsolve
