// All three loops must make the same columns to the last bit. So every update is a chain of single multiply-adds, which
// leaves the compiler no choice in what to fuse.
//
// A run of steps first takes the near rows, in which it finds its coefficients, a few steps to a pass. Each block of
// far rows then takes the whole run in registers, dealt into phases so that one lane shift serves the block.
#include "toeplitz/schur_kernels.h"

#include <algorithm>

#include "runtime/phases.h"
#include "toeplitz/lane_shift.h"

namespace structsolve {
namespace {

constexpr Index kSchurSteps = 4;
// As many as 32 registers hold three times over. Sixteen hold too few to hide the latency of a step, so with them every
// row is near.
template <Scalar S>
constexpr int kPhases = kIsComplex<S> ? 4 : 8;
constexpr bool kHasFarRows = kLanes == 8;

inline double minusProduct(double c, double a, double b) { return c - a * b; }
inline Complex minusProduct(Complex c, Complex a, Complex b) {
  return {(c.re - a.re * b.re) + a.im * b.im, (c.im - a.re * b.im) - a.im * b.re};
}

inline double times(double a, double b) { return a * b; }
inline Complex times(Complex a, Complex b) { return minusProduct(Complex{}, -a, b); }
inline Pack times(Pack a, Pack b) { return a * b; }
inline ComplexPack times(ComplexPack a, ComplexPack b) { return mulAdd(a, b, ComplexPack{}); }

// The steps of one pass. The rows in which they find their leads go first, one by one, and the rest in packs.
template <Scalar S>
class Pass {
 public:
  // It leaves in carries[k] what step k shifts out of the generator's last row.
  Pass(const SchurGenerator<S>& generator, Index first, S* carries)
      : generator_(generator),
        carries_(carries + first % kSchurRun),
        first_(first),
        end_(first + kSchurSteps < generator.column.size() ? first + kSchurSteps : generator.column.size()) {}

  Index end() const { return end_; }

  [[gnu::always_inline]] void stepHead(Index k) {
    const auto& [column, residual, leads, gains, scales] = generator_;
    const S lead = leads[k];
    const S gain = gains[k];
    const S scale = scales[k];
    carries_[k - first_] = column[end_ - 1];
    for (Index row = end_ - 1; row > k; --row) {
      const S shifted = column[row - 1];
      const S old = residual[row];
      const S left = minusProduct(old, lead, shifted);
      residual[row] = left;
      column[row] = scale == S{} ? minusProduct(shifted, gain, left) : times(scale, minusProduct(shifted, gain, old));
    }
    column[k] = S{1};
  }

  // Calls visit(row, access, columns) with a pack of each of the new columns.
  template <class Visit>
  [[gnu::always_inline]] void stepTail(Visit visit) const {
    if (end_ == generator_.column.size()) return;
    unsigned plain = 0;
    for (int j = 0; j < kSchurSteps; ++j) plain |= S(generator_.scales[first_ + j]) == S{} ? 0 : 1U << j;
    // The constant gives a definite matrix a loop without branches.
    return plain == 0 ? sweep(0, visit) : sweep(plain, visit);
  }

 private:
  // Bit j of `plain` is set where step j is not in mixed form.
  template <class Visit>
  [[gnu::always_inline]] void sweep(unsigned plain, Visit visit) const {
    const Span<S> column = generator_.column;
    const Span<S> residual = generator_.residual;
    Lanes<S> leads[kSchurSteps];
    Lanes<S> gains[kSchurSteps];
    Lanes<S> scales[kSchurSteps];
    Lanes<S> before[kSchurSteps];
#pragma GCC unroll 4
    for (int j = 0; j < kSchurSteps; ++j) {
      leads[j] = broadcast(S(generator_.leads[first_ + j]));
      gains[j] = broadcast(S(generator_.gains[first_ + j]));
      scales[j] = broadcast(S(generator_.scales[first_ + j]));
      before[j] = broadcast(carries_[j]);
    }
    forLanes(column.size() - end_, [&, end = end_](Index i, auto at) __attribute__((always_inline)) {
      Lanes<S> columns[kSchurSteps];
      Lanes<S> current = at.load(column, end + i);
      Lanes<S> left = at.load(residual, end + i);
#pragma GCC unroll 4
      for (int j = 0; j < kSchurSteps; ++j) {
        const Lanes<S> shifted = shiftedUp(before[j], current);
        before[j] = current;
        const Lanes<S> old = left;
        left = mulSub(leads[j], shifted, old);
        if ((plain & (1U << j)) == 0) {
          current = mulSub(gains[j], left, shifted);
        } else {
          current = times(scales[j], mulSub(gains[j], old, shifted));
        }
        columns[j] = current;
      }
      at.store(column, end + i, current);
      at.store(residual, end + i, left);
      visit(end + i, at, columns);
    });
#pragma GCC unroll 4
    for (int j = 0; j < kSchurSteps; ++j) carries_[j] = laneOf(before[j], (column.size() - end_ - 1) % kLanes);
  }

  const SchurGenerator<S>& generator_;
  S* carries_;
  Index first_;
  Index end_;
};

// The near and the far rows of one triangle in a run.
template <Scalar S>
class Run {
 public:
  static constexpr int kPacks = kPhases<S>;
  static constexpr Index kBlock = kPacks * kLanes;

  // The near rows reach at least to `least`.
  Run(const SchurGenerator<S>& generator, Index first, Index least)
      : whole_(generator), near_(generator), first_(first) {
    if (!kHasFarRows || generator.column.size() - least < kBlock / 2) return;
    near_.column = generator.column.first(least);
  }

  bool hasFarRows() const { return kHasFarRows && near_.column.size() < whole_.column.size(); }
  Pass<S> pass(Index first) { return {near_, first, carries_}; }

  // Calls visit(row, takeSteps) on each block. That calls takeSteps(use), which calls use(j, column) after step j.
  template <class Visit>
  [[gnu::always_inline]] void stepFarRows(Visit visit) const {
    if (!hasFarRows()) return;
    const View<S> leads = whole_.leads.from(first_);
    const View<S> gains = whole_.gains.from(first_);
    const View<S> scales = whole_.scales.from(first_);
    Lanes<S> before[kSchurRun];
    std::uint64_t plain = 0;
    for (Index j = 0; j < kSchurRun; ++j) {
      before[j] = broadcast(carries_[j]);
      plain |= std::uint64_t{scales[j] != S{}} << j;
    }
    for (Index row = near_.column.size(); row < whole_.column.size(); row += kBlock) {
      visit(row, [&](auto use) __attribute__((always_inline)) {
        Lanes<S> column[kPacks];
        Lanes<S> residual[kPacks];
        read(whole_.column, row, column);
        read(whole_.residual, row, residual);
        for (Index j = 0; j < kSchurRun; ++j) {
          Lanes<S> shifted[kPacks] = {shiftedUp(before[j], column[kPacks - 1])};
          before[j] = column[kPacks - 1];
          UNROLLED for (int p = 1; p < kPacks; ++p) shifted[p] = column[p - 1];
          const Lanes<S> lead = broadcast(leads[j]);
          const Lanes<S> gain = broadcast(gains[j]);
          if ((plain >> j & 1) != 0) [[unlikely]] {
            UNROLLED for (int p = kPacks - 1; p >= 0; --p) {
              column[p] = times(broadcast(scales[j]), mulSub(gain, residual[p], shifted[p]));
              residual[p] = mulSub(lead, shifted[p], residual[p]);
            }
          } else {
            UNROLLED for (int p = kPacks - 1; p >= 0; --p) residual[p] = mulSub(lead, shifted[p], residual[p]);
            UNROLLED for (int p = kPacks - 1; p >= 0; --p) column[p] = mulSub(gain, residual[p], shifted[p]);
          }
          use(j, column);
        }
        write(whole_.column, row, column);
        write(whole_.residual, row, residual);
      });
    }
  }

  // Rows past the end read as zeros, and are not written.
  [[gnu::always_inline]] void read(View<S> vector, Index row, Lanes<S>* packs) const {
    forPacks(row, [&](int p, auto at) { packs[p] = at.load(vector, row + p * kLanes); });
    deal<kPacks>(packs);
  }

  [[gnu::always_inline]] void write(Span<S> vector, Index row, Lanes<S>* packs) const {
    undeal<kPacks>(packs);
    forPacks(row, [&](int p, auto at) { at.store(vector, row + p * kLanes, packs[p]); });
  }

 private:
  template <class Body>
  [[gnu::always_inline]] void forPacks(Index row, Body body) const {
    const Index left = whole_.column.size() - row;
    if (left >= kBlock) {
      UNROLLED for (int p = 0; p < kPacks; ++p) body(p, Whole{});
    } else {
      UNROLLED for (int p = 0; p < kPacks; ++p) body(p, Tail{std::clamp<Index>(left - p * kLanes, 0, kLanes)});
    }
  }

  const SchurGenerator<S>& whole_;
  SchurGenerator<S> near_;
  Index first_;
  S carries_[kSchurRun];
};

// 1 − α·β, without cancellation where α = β is real.
template <Scalar S>
S shrinkOf(S alpha, S beta, bool mirrored) {
  if (!kIsComplex<S> && mirrored) return (S{1} - alpha) * (S{1} + alpha);
  return S{1} - alpha * beta;
}

// Sets the coefficients and the pivot of step k, unless it breaks down.
template <Scalar S>
bool chooseStep(const SchurRecursion<S>& recursion, Index k) {
  const auto& [lower, upper, mirrored, conjugate, pivots, mostReflection] = recursion;
  const S alpha = S(lower.residual[k]) / S(pivots[k - 1]);
  const S beta = mirrored ? (conjugate ? conj(alpha) : alpha) : S(upper.residual[k]) / S(pivots[k - 1]);
  if (!(abs1(alpha) + abs1(beta) <= 2 * mostReflection)) return false;
  const S shrink = shrinkOf(alpha, beta, mirrored);
  const S pivot = S(pivots[k - 1]) * (conjugate ? S(real(shrink)) : shrink);
  pivots[k] = pivot;
  const bool mixed = abs2(alpha * beta) <= 1;
  const auto set = [&](const SchurGenerator<S>& generator, S reflection) {
    generator.leads[k] = S(generator.residual[k]);
    generator.gains[k] = reflection / (mixed ? pivot : S(recursion.pivots[k - 1]));
    if (!mixed) generator.scales[k] = S(recursion.pivots[k - 1]) / pivot;
  };
  set(lower, beta);
  if (!mirrored) set(upper, alpha);
  return true;
}

}  // namespace

template <Level L, Scalar S>
Index SchurKernels<L, S>::factor(const SchurRecursion<S>& recursion, Index first, Index last) {
  Run<S> runs[] = {{recursion.lower, first, last}, {recursion.upper, first, last}};
  const int triangles = recursion.mirrored ? 1 : 2;
  for (; first < last; first += kSchurSteps) {
    Pass<S> passes[] = {runs[0].pass(first), runs[1].pass(first)};
    for (Index k = first; k < passes[0].end(); ++k) {
      if (k > 0 && !chooseStep(recursion, k)) return k;
      for (int i = 0; i < triangles; ++i) passes[i].stepHead(k);
    }
    for (int i = 0; i < triangles; ++i) passes[i].stepTail([](Index, auto, const Lanes<S>*) {});
  }
  for (int i = 0; i < triangles; ++i) {
    runs[i].stepFarRows([](Index, auto takeSteps)
                            __attribute__((always_inline)) { takeSteps([](Index, const Lanes<S>*) {}); });
  }
  return last;
}

template <Level L, Scalar S>
void SchurKernels<L, S>::eliminate(const SchurGenerator<S>& generator, Index first, Index last, Span<S> y) {
  Run<S> run(generator, first, last);
  const View<S> multiples = y.from(first);
  for (; first < last; first += kSchurSteps) {
    Pass<S> pass = run.pass(first);
    Lanes<S> known[kSchurSteps] = {};
    for (Index k = first; k < pass.end(); ++k) {
      pass.stepHead(k);
      const S value = y[k];
      for (Index row = k + 1; row < pass.end(); ++row) y[row] -= value * S(generator.column[row]);
      known[k - first] = broadcast(value);
    }
    pass.stepTail([&](Index row, auto at, const Lanes<S>* columns) __attribute__((always_inline)) {
      Lanes<S> rest = at.load(y, row);
#pragma GCC unroll 4
      for (int j = 0; j < kSchurSteps; ++j) rest = mulSub(known[j], columns[j], rest);
      at.store(y, row, rest);
    });
  }
  run.stepFarRows([&](Index row, auto takeSteps) __attribute__((always_inline)) {
    Lanes<S> rest[kPhases<S>];
    run.read(y, row, rest);
    takeSteps([&](Index j, const Lanes<S>* column) __attribute__((always_inline)) {
      const Lanes<S> known = broadcast(multiples[j]);
      UNROLLED for (int p = 0; p < kPhases<S>; ++p) rest[p] = mulSub(known, column[p], rest[p]);
    });
    run.write(y, row, rest);
  });
}

template <Level L, Scalar S>
void SchurKernels<L, S>::gather(const SchurGenerator<S>& generator, Index first, Index last,
                                const SchurRecord<S>& record, View<S> x, Span<S> sums) {
  const Index stride = record.stride;
  const Index end = record.end;
  Run<S> run(generator, first, end);
  for (; first < last; first += kSchurSteps) {
    Pass<S> pass = run.pass(first);
    const Span<S> entries = record.entries;
    const Index origin = (first - record.first) * stride - record.first;
    for (Index k = first; k < pass.end(); ++k) {
      pass.stepHead(k);
      for (Index row = k; row < pass.end(); ++row)
        entries[origin + (k - first) * stride + row] = S(generator.column[row]);
    }
    Lanes<S> products[kSchurSteps] = {};
    pass.stepTail([&](Index row, auto at, const Lanes<S>* columns) __attribute__((always_inline)) {
      const Lanes<S> known = at.load(x, row);
#pragma GCC unroll 4
      for (int j = 0; j < kSchurSteps; ++j) products[j] = mulAdd(known, columns[j], products[j]);
      if (row >= end) return;
#pragma GCC unroll 4
      for (int j = 0; j < kSchurSteps; ++j) at.store(entries, origin + j * stride + row, columns[j]);
    });
#pragma GCC unroll 4
    for (int j = 0; j < kSchurSteps; ++j) {
      if (first + j < pass.end()) sums[first + j] = sumOfLanes(products[j]);
    }
  }
  if (!run.hasFarRows()) return;
  Lanes<S> products[kSchurRun] = {};
  run.stepFarRows([&](Index row, auto takeSteps) __attribute__((always_inline)) {
    Lanes<S> known[kPhases<S>];
    run.read(x, row, known);
    takeSteps([&](Index j, const Lanes<S>* column) __attribute__((always_inline)) {
      Lanes<S> halves[2] = {products[j], {}};
      UNROLLED for (int p = 0; p < kPhases<S>; ++p) halves[p % 2] = mulAdd(known[p], column[p], halves[p % 2]);
      products[j] = halves[0] + halves[1];
    });
  });
  for (Index j = 0; j < kSchurRun; ++j) sums[last - kSchurRun + j] += sumOfLanes(products[j]);
}

template struct SchurKernels<kLevel, double>;
template struct SchurKernels<kLevel, Complex>;

}  // namespace structsolve
