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
#include <vector>

#include "dense/dense.h"
#include "gko/sharing.h"
#include "runtime/pool.h"
#include "runtime/system.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// Aricò and Rodriguez (2010) orthogonalise every 10 steps. It costs rank/2 steps, so high ranks do it less often.
constexpr Index kMixingPeriod = 8;
// From this many generator entries on a side, two threads may repay the half microsecond that each pass costs them.
constexpr Index kSharedEntries = 3000;
// Further pieces have about this many, some microseconds each.
constexpr Index kPieceEntries = 16384;
// The calling thread starts earlier, by the time that this many take.
constexpr Index kHeadStart = 512;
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

  void mix(Index start, Index count, View<S> mixing) const {
    dispatch([&]<Level L>() { SweepKernels<L, S>::mix(members().slice(start, count), mixing); });
  }

  // One column for each component.
  Dense<S> columnsOf(Index start, Index count) const {
    Dense<S> columns(count, rank);
    for (Index c = 0; c < rank; ++c) {
      for (Index i = 0; i < count; i += kGroup) {
        copy<S>(generators.slice(slotOf(start + i, c, rank), kGroup), columns.column(c).slice(i, kGroup));
      }
    }
    return columns;
  }
};

// Writes the upper triangle R of modified Gram–Schmidt. diagonalOf(norm before, norm after) gives its diagonal.
template <Scalar S, class DiagonalOf>
void triangleOf(DenseSpan<S> columns, DenseSpan<S> r, const DiagonalOf& diagonalOf) {
  for (Index c = 0; c < columns.columns(); ++c) {
    const Span<S> column = columns.column(c);
    for (Index a = 0; a < c; ++a) {
      const S share = dot<S>(columns.column(a), column);
      addMultiple<S>(-share, columns.column(a), column);
      r(a, c) = share;
    }
    const double after = norm2<S>(column);
    const double diagonal = diagonalOf(std::hypot(norm2<S>(r.column(c).first(c)), after), after);
    r(c, c) = diagonal;
    if (c + 1 < columns.columns()) scale<S>(diagonal > 1e-300 ? 1 / diagonal : 0, column, column);
  }
}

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
      if (k % kGroup == 0 && piecesAt(k) > 1) sharing_.beginRound(size - static_cast<double>(k));
      prepare(k);
      const double growth = retire(k, choosePivot(k)) / scale_;
      if (!(growth < mostGrowth)) {
        fail(Code::kBreakdown, "the generators grew by ", growth, " in ", k + 1, " steps of elimination");
      }
    }
  }

 private:
  using Side = ActiveSide<S>;

  // A cache line for each piece.
  struct alignas(64) Found {
    Largest onSide[2];
  };

  static Index groupStart(Index k) { return k / kGroup * kGroup; }
  Side& across(const Side& side) { return &side == &rows_ ? columns_ : rows_; }

  Index piecesAt(Index k) const {
    const Index members = padded_ - groupStart(k);
    if (members * rank_ < kSharedEntries) return 1;
    // A piece with fewer members than the rank would have a triangle larger than itself.
    return std::max<Index>(std::min(members * rank_ / kPieceEntries, members / rank_), 2);
  }

  // Calls body(piece, first member, count) on the members that step k has left. The cuts move slowly and the caller
  // takes the first piece, so on two cores a member stays in one cache. That is why every pass comes through here.
  template <class Body>
  void inPieces(Index k, const Body& body) const {
    const Index start = groupStart(k);
    const Index pieces = piecesAt(k);
    const Index head = kHeadStart / rank_;
    const auto cut = [&](Index piece) {
      return piece == 0 ? start : groupStart(start + head + (padded_ - start - head) * piece / pieces);
    };
    if (pieces == 1) return body(0, start, padded_ - start);
    parallelFor(pieces, sharing_.pays() ? kParallelFlops : 0,
                [&](Index piece) { body(piece, cut(piece), cut(piece + 1) - cut(piece)); });
  }

  // Step k − 1 is ended here for member k's group, and for the others by the sweep that begins step k.
  void prepare(Index k) {
    const bool mayMix = result_.mixingPeriod != 0 && k % result_.mixingPeriod == 0;
    const bool mixes = mayMix && (pivoting_ != Pivoting::kSweetBrent || std::exchange(cancels_, false));
    const bool endsAll = mixes || k % kBand == 0 || pivoting_ == Pivoting::kComplete;
    const Index start = groupStart(k);
    unfinished_ = !endsAll;
    const auto endStep = [&](Index from, Index count) {
      for (const Side* side : {&rows_, &columns_}) {
        if (k > 0) side->advance(from, count, side->pivot(k - 1), {}, {});
        if (k % kBand != 0) continue;
        copy<S>(side->generators.slice(from * rank_, count * rank_), side->record.atBand.from(from * rank_));
      }
    };
    if (!endsAll) {
      endStep(start, kGroup);
      // With zero entries the group can take the step again unharmed.
      for (const Side* side : {&rows_, &columns_}) setZero(side->entries.slice(start, kGroup));
      return;
    }
    // Each piece's generators give a triangle, and the triangle of those is that of the whole.
    const auto stacked = Dense<S>::zeros(mixes ? piecesAt(k) * rank_ : 0, rank_);
    inPieces(k, [&](Index piece, Index from, Index count) {
      endStep(from, count);
      if (!mixes) return;
      triangleOf<S>(rows_.columnsOf(from, count), stacked.rowRange(piece * rank_, rank_),
                    [](double, double after) { return after; });
    });
    if (mixes) orthogonalise(k, stacked);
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

  // Finds step k's entries on the sides given, after ending step k − 1 if `endsStep`.
  void sweep(std::initializer_list<Side*> sides, Index k, bool endsStep) {
    found_.resize(piecesAt(k));
    inPieces(k, [&](Index piece, Index from, Index count) {
      for (const Side* side : sides) {
        found_[piece].onSide[side == &rows_ ? 0 : 1] = side->advance(
            from, count, endsStep ? side->pivot(k - 1) : Span<S>(), side->probe(k), side->record.poles[k]);
      }
    });
    for (Side* side : sides) {
      side->largest = {0, k};
      for (const Found& found : found_) keepLarger(side->largest, found.onSide[side == &rows_ ? 0 : 1]);
    }
    spend(static_cast<double>((padded_ - k) * rank_));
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
    sweep({&rows_}, k, unfinished_);
    swap(rows_, k, rows_.largest.member);
    aim(columns_, k, k);
    sweep({&columns_}, k, unfinished_);
    return rows_.entries[k];
  }

  S searchRowAndColumn(Index k) {
    aim(columns_, k, k);
    sweep({&rows_, &columns_}, k, unfinished_);
    Side* searched = columns_.largest.magnitude > std::max(rows_.largest.magnitude, negligible_) ? &columns_ : &rows_;
    while (searched->largest.member != k) {
      swap(*searched, k, searched->largest.member);
      Side& other = across(*searched);
      aim(other, k, k);
      sweep({&other}, k, false);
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
      sweep({&rows_}, k, false);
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
  void orthogonalise(Index k, DenseSpan<S> stacked) {
    const Index offset = k / result_.mixingPeriod * rank_ * rank_;
    const Span<S> divide = result_.rows.mixings.from(offset);
    const Span<S> multiply = result_.columns.mixings.from(offset);
    const Dense<S> r(rank_, rank_);
    // What is left of a dependent column is rounding error, and must stay small.
    triangleOf<S>(stacked, r, [](double before, double after) {
      return before < 1e-140 ? 1 : after > 8 * kEpsilon * before ? after : before;
    });
    for (Index c = 0; c < rank_; ++c) {
      const double diagonal = real(S(r(c, c)));
      for (Index a = 0; a <= c; ++a) {
        multiply[a * rank_ + c] = S(r(a, c));
        divide[c * rank_ + a] = (a == c ? S{1} : -S(r(a, c))) / diagonal;
      }
    }
    inPieces(k, [&](Index, Index from, Index count) {
      rows_.mix(from, count, divide);
      columns_.mix(from, count, multiply);
    });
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
  bool unfinished_ = false;  // the last step, outside the next member's group
  bool cancels_ = true;
  Sharing sharing_;
  std::vector<Found> found_;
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
