// The elimination of Gohberg, Kailath and Olshevsky (1995), with four ways to choose a pivot:
//   partial       the largest entry of the next column;
//   Sweet–Brent   the largest of the next row and column (1995). Two guards are added, without which the prolate
//                 matrix loses nine digits: the search goes on while an exchange brings in a much larger entry, and G
//                 is made orthonormal when the pivots show cancellation;
//   Gu            partial, with G made orthonormal every few steps and then the largest column of H* first (1998);
//   complete      the largest entry of all, with G kept orthonormal too, in O(rank·n³).
#include "gko/elimination.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "runtime/pool.h"
#include "runtime/system.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Aricò and Rodriguez (2010) orthogonalise every 10 steps. It costs rank/2 steps, so high ranks do it less often.
constexpr Index kMixingPeriod = 8;
// A sweep is cut into pieces of about this many generator entries, a few microseconds each.
constexpr Index kPieceEntries = 16384;
// A piece may change cores from step to step, so threads pay only once the generators outgrow one core's cache.
constexpr double kMigrationLoss = 0.5;
// Sweet and Brent's pivot stands unless its row or column holds an entry this many times as large.
constexpr double kMaxMultiplier = 2;
// A pivot shows cancellation when it is this many times smaller than a sum of terms with random signs.
constexpr double kMaxCancellation = 8;

// One side while it is being eliminated.
template <Scalar S>
struct ActiveSide {
  EliminatedSide<S>& record;
  Geometry geometry;
  Index rank;
  Buffer<S> generators{};
  Buffer<S> entries{};
  Largest largest{};  // of the entries

  // Takes its arguments, so that the record can reuse their memory.
  void load(Buffer<Complex> nodes, Buffer<S> columns, bool conjugated) {
    const Index n = nodes.size();
    const Index padded = roundUp(n, kGroup);
    record.order.resize(n);
    std::iota(record.order.begin(), record.order.end(), 0);
    record.nodes = Buffer<Complex>::tabulate(padded, [&](Index i) -> Complex { return nodes[i < n ? i : 0]; });
    generators = Buffer<S>::zeros(padded * rank);
    for (Index c = 0; c < columns.size() / std::max<Index>(n, 1); ++c) {
      for (Index i = 0; i < n; ++i) at(i, c) = conjugated ? conj(columns[c * n + i]) : S{columns[c * n + i]};
    }
    nodes = {};
    columns = {};
    record.initial = Buffer<S>::copyOf(generators);
    record.atBand = Buffer<S>::copyOf(generators);
    record.poles = Buffer<Complex>(n);
    record.probes = Buffer<S>(n * rank);
    record.pivots = Buffer<S>(n * rank);
    entries = Buffer<S>::zeros(padded);
  }

  decltype(auto) at(Index member, Index c) const { return generators[slotOf(member, c, rank)]; }
  Members<S> members() const { return {geometry, rank, record.nodes, generators}; }
  Span<S> probe(Index k) const { return record.probes.slice(k * rank, rank); }
  Span<S> pivot(Index k) const { return record.pivots.slice(k * rank, rank); }

  void swap(Index i, Index j) {
    std::swap(record.order[i], record.order[j]);
    record.nodes.swapEntries(i, j);
    entries.swapEntries(i, j);
    for (Index c = 0; c < rank; ++c) {
      for (const Buffer<S>* set : {&generators, &record.initial, &record.atBand}) {
        set->swapEntries(slotOf(i, c, rank), slotOf(j, c, rank));
      }
    }
  }

  Largest advance(Index start, Index count, View<S> pivot, View<S> probe, Complex pole) const {
    Largest found = dispatch([&]<Level L>() {
      return SweepKernels<L, S>::advance(members().slice(start, count), pivot, probe, pole,
                                         entries.slice(start, count));
    });
    found.member += start;
    return found;
  }

  void mix(Index start, View<S> mixing) const {
    dispatch([&]<Level L>() { SweepKernels<L, S>::mix(members().slice(start, entries.size() - start), mixing); });
  }
};

template <Scalar S>
class Eliminator {
 public:
  Eliminator(CauchyGenerators<S>& c, Pivoting pivoting, Elimination<S>& result)
      : result_(result),
        pivoting_(pivoting),
        n_(result.size),
        padded_(roundUp(n_, kGroup)),
        rank_(result.rank),
        rows_{result.rows, c.geometry, rank_},
        columns_{result.columns, c.geometry, rank_} {
    for (Index a = 0; a < c.rank(); ++a) {
      scale_ += largestPart(c.g.slice(a * n_, n_)) * largestPart(c.h.slice(a * n_, n_));
    }
    if (scale_ == 0) scale_ = 1;
    rows_.load(std::move(c.t), std::move(c.g), false);
    columns_.load(std::move(c.s), std::move(c.h), true);
    negligible_ = scale_ * (c.graded ? 1e-280 : kEpsilon / 64);
    result.inversePivots = Buffer<S>(n_);
    if (pivoting == Pivoting::kPartial) return;
    result.mixingPeriod = rank_ <= kMixingPeriod ? kMixingPeriod : kGroup;
    for (auto* side : {&result.rows, &result.columns}) {
      side->mixings = Buffer<S>::zeros(ceilDivide(n_, result.mixingPeriod) * rank_ * rank_);
    }
  }

  void run(double mostGrowth) {
    const auto size = static_cast<double>(n_);
    const Progress progress(size * size);
    for (Index k = 0; k < n_; ++k) {
      progress.reach(static_cast<double>(k) * (2 * size - static_cast<double>(k)));
      prepare(k);
      const double growth = retire(k, choosePivot(k)) / scale_;
      if (!(growth < mostGrowth)) {
        fail(Code::kBreakdown, "the generators grew by ", growth, " in ", k + 1, " steps of elimination");
      }
    }
  }

 private:
  using Side = ActiveSide<S>;

  static Index groupStart(Index k) { return k / kGroup * kGroup; }
  Side& across(const Side& side) { return &side == &rows_ ? columns_ : rows_; }

  // Step k − 1 is ended here for member k's group, and for the others by the sweep that begins step k.
  void prepare(Index k) {
    const bool mayMix = result_.mixingPeriod != 0 && k % result_.mixingPeriod == 0;
    const bool mixes = mayMix && (pivoting_ != Pivoting::kSweetBrent || std::exchange(cancels_, false));
    const bool endsAll = mixes || k % kBand == 0 || pivoting_ == Pivoting::kComplete;
    const Index start = groupStart(k);
    updatedTo_ = endsAll ? padded_ : start + kGroup;
    for (Side* side : {&rows_, &columns_}) {
      if (k > 0) side->advance(start, updatedTo_ - start, side->pivot(k - 1), {}, {});
      if (k % kBand == 0) copy<S>(side->generators.from(k * rank_), side->record.atBand.from(k * rank_));
    }
    if (mixes) orthogonalise(k);
    if (mixes && pivoting_ == Pivoting::kGu) swap(columns_, k, longestColumnGenerator(k));
  }

  // Sets step k's probe and pole for one side from a member of the other.
  void aim(Side& side, Index k, Index member) {
    const Side& other = across(side);
    const Complex pole = other.record.nodes[member];
    S weight = &side == &rows_ ? 1 : -1;
    if (side.geometry == Geometry::kCircle) weight *= narrow<S>(-0.5 * conj(valueOf(side.geometry, pole)));
    side.record.poles[k] = pole;
    for (Index c = 0; c < rank_; ++c) side.probe(k)[c] = weight * other.at(member, c);
  }

  // Finds step k's entries on the sides given, ending step k − 1 on the members from `updatedTo` on.
  void sweep(std::initializer_list<Side*> sides, Index k, Index updatedTo) {
    const Index start = groupStart(k);
    const Index length = roundUp(ceilDivide(kPieceEntries, rank_), kGroup);
    const Index perSide = ceilDivide(padded_ - start, length);
    const Index pieces = perSide * static_cast<Index>(sides.size());
    found_.resize(pieces);
    const double flops = bytesOf<S>(static_cast<double>((n_ - k) * (rank_ + 1) * static_cast<Index>(sides.size())));
    parallelFor(pieces, kMigrationLoss * flops, [&](Index piece) {
      const Side& side = *sides.begin()[piece / perSide];
      const Index from = start + piece % perSide * length;
      const Index to = std::min(from + length, padded_);
      const Index split = std::clamp(updatedTo, from, to);
      const Complex pole = side.record.poles[k];
      Largest largest = side.advance(from, split - from, {}, side.probe(k), pole);
      if (split < to) keepLarger(largest, side.advance(split, to - split, side.pivot(k - 1), side.probe(k), pole));
      found_[piece] = largest;
    });
    for (Index piece = 0; piece < pieces; ++piece) {
      Largest& largest = sides.begin()[piece / perSide]->largest;
      if (piece % perSide == 0) largest = {0, k};
      keepLarger(largest, found_[piece]);
    }
  }

  static void keepLarger(Largest& largest, Largest other) {
    if (other.magnitude > largest.magnitude) largest = other;
  }

  void swap(Side& side, Index k, Index member) {
    if (member == k) return;
    side.swap(k, member);
    result_.determinant.multiply(-1.0);
  }

  // Brings the pivot to position k, with its column and row in the two sides' entries.
  S choosePivot(Index k) {
    if (pivoting_ == Pivoting::kComplete) swap(columns_, k, columnOfLargestEntry(k));
    aim(rows_, k, k);
    if (pivoting_ == Pivoting::kSweetBrent) return searchRowAndColumn(k);
    sweep({&rows_}, k, updatedTo_);
    swap(rows_, k, rows_.largest.member);
    aim(columns_, k, k);
    sweep({&columns_}, k, updatedTo_);
    return rows_.entries[k];
  }

  S searchRowAndColumn(Index k) {
    aim(columns_, k, k);
    sweep({&rows_, &columns_}, k, updatedTo_);
    Side* searched = columns_.largest.magnitude > std::max(rows_.largest.magnitude, negligible_) ? &columns_ : &rows_;
    while (searched->largest.member != k) {
      swap(*searched, k, searched->largest.member);
      Side& other = across(*searched);
      aim(other, k, k);
      sweep({&other}, k, padded_);
      if (other.largest.magnitude <= std::max(kMaxMultiplier * searched->largest.magnitude, negligible_)) break;
      searched = &other;
    }
    return searched->entries[k];
  }

  // Records step k and returns the size of its generators' product.
  double retire(Index k, S pivot) {
    // A column of rounding errors is taken as zero, which leaves the rest of the matrix as it is.
    const bool vanishes = abs1(pivot) <= negligible_;
    result_.determinant.multiply(vanishes ? S{} : pivot);
    if (vanishes) setZero(rows_.probe(k));
    const S inverse = S{1} / (vanishes ? S{kEpsilon * scale_} : pivot);
    result_.inversePivots[k] = inverse;
    double product = isFinite(pivot) ? 0 : kInfinity;
    S sum{};
    double squares = 0;
    for (Index c = 0; c < rank_; ++c) {
      const S term = rows_.at(k, c) * columns_.at(k, c);
      sum += term;
      squares += abs2(term);
      product += abs1(term);
      for (Side* side : {&rows_, &columns_}) {
        side->pivot(k)[c] = vanishes ? S{} : inverse * side->at(k, c);
        side->at(k, c) = S{};
      }
    }
    cancels_ = cancels_ || squares > kMaxCancellation * kMaxCancellation * abs2(sum);
    rows_.entries[k] = S{};
    columns_.entries[k] = S{};
    return product;
  }

  Index columnOfLargestEntry(Index k) {
    Largest best{0, k};
    for (Index j = k; j < n_; ++j) {
      if (j % kBand == 0) checkpoint();
      aim(rows_, k, j);
      sweep({&rows_}, k, padded_);
      keepLarger(best, {rows_.largest.magnitude, j});
    }
    return best.member;
  }

  Index longestColumnGenerator(Index k) const {
    Largest best{0, k};
    for (Index j = k; j < n_; ++j) {
      double square = 0;
      for (Index c = 0; c < rank_; ++c) square += abs2(static_cast<S>(columns_.at(j, c)));
      keepLarger(best, {square, j});
    }
    return best.member;
  }

  // G ← G·R⁻¹ by substitution and H* ← R·H*, for the R of modified Gram–Schmidt. Any nonsingular R keeps the matrix.
  void orthogonalise(Index k) {
    const Index start = groupStart(k);
    const Index length = padded_ - start;
    const Index offset = k / result_.mixingPeriod * rank_ * rank_;
    const Span<S> divide = result_.rows.mixings.from(offset);
    const Span<S> multiply = result_.columns.mixings.from(offset);
    const Buffer<S> basis(length * rank_);
    for (Index c = 0; c < rank_; ++c) {
      const Span<S> column = basis.slice(c * length, length);
      for (Index i = 0; i < length; i += kGroup) {
        copy<S>(rows_.generators.slice(slotOf(start + i, c, rank_), kGroup), column.slice(i, kGroup));
      }
      const double before = norm2<S>(column);
      for (Index a = 0; a < c; ++a) {
        const View<S> earlier = basis.slice(a * length, length);
        const S share = dot<S>(earlier, column);
        addMultiple<S>(-share, earlier, column);
        multiply[a * rank_ + c] = share;
      }
      // What is left of a dependent column is rounding error, and must stay small.
      const double after = norm2<S>(column);
      const double diagonal = before < 1e-140 ? 1 : after > 8 * kEpsilon * before ? after : before;
      scale<S>(1 / diagonal, column, column);
      multiply[c * rank_ + c] = diagonal;
      divide[c * rank_ + c] = 1 / diagonal;
      for (Index a = 0; a < c; ++a) divide[c * rank_ + a] = multiply[a * rank_ + c] / -diagonal;
    }
    rows_.mix(start, divide);
    columns_.mix(start, multiply);
  }

  Elimination<S>& result_;
  Pivoting pivoting_;
  Index n_;
  Index padded_;
  Index rank_;
  Side rows_;
  Side columns_;
  double scale_ = 0;
  double negligible_ = 0;
  Index updatedTo_ = 0;
  bool cancels_ = true;
  std::vector<Largest> found_;
};

}  // namespace

template <Scalar S>
Elimination<S> eliminate(CauchyGenerators<S> c, Pivoting pivoting, double mostGrowth) {
  const SubnormalMode mode(SubnormalMode::kFlush);
  Elimination<S> result{c.geometry, c.size(), std::max<Index>(c.rank(), 1)};
  Eliminator<S>(c, pivoting, result).run(mostGrowth);
  return result;
}

template Elimination<double> eliminate(CauchyGenerators<double>, Pivoting, double);
template Elimination<Complex> eliminate(CauchyGenerators<Complex>, Pivoting, double);

}  // namespace structsolve
