// The routine behind solveToeplitzBatch. Small systems go through Levinson's recursion one in each lane, and are
// measured and refined there. Any member that this does not certify climbs the ladder alone, as do large ones.
#include "solve/batch.h"
#include "toeplitz/batch_kernels.h"
#include "toeplitz/small.h"
#include "toeplitz/toeplitz.h"

namespace structsolve {
namespace {

// Above this size a group is far out of the first cache, and the members are faster one by one.
template <Scalar S>
constexpr Index kLargestInLanes = kIsComplex<S> ? 128 : 224;
constexpr int kRefinementsInLanes = 2;

template <Scalar S>
class BatchSolver : SolveBatch<S> {
  using Base = SolveBatch<S>;
  using Base::batch_, Base::ladder_, Base::rhs_, Base::size_, Base::x_;

 public:
  explicit BatchSolver(Arguments& in)
      : Base(in, kLargestInLanes<S>),
        columns_(in.vector<S>(x_.size())),
        rows_(in.skipAbsent() ? View<S>() : in.vector<S>(x_.size())),
        signs_{in.number(), in.number()} {}

  void run(Results& out) {
    Base::solveAll(
        bytesOf<S>(static_cast<double>(size_ * size_)), groupScratch<S>(size_),
        [&](Index first, Index members, double* scratch) { solveGroup(first, members, scratch); },
        [&](Index member) { solveAlone(member); }, out);
  }

 private:
  void solveGroup(Index first, Index members, double* scratch) {
    const Index start = first * size_;
    const SystemGroup<S> group{
        size_,  members,          columns_.from(start), rows_.empty() ? rows_ : rows_.from(start),
        signs_, rhs_.from(start), x_.from(start),       scratch};
    const double tolerance = ladder_.settings.tolerance;
    GroupNorms norms;
    dispatch([&]<Level L>() { BatchKernels<L, S>::solve(group, norms); });
    unsigned unsolved = (1U << members) - 1;
    for (int step = 0;; ++step) {
      unsigned hopeful = 0;
      for (Index lane = 0; lane < members; ++lane) {
        const unsigned bit = 1U << lane;
        if ((unsolved & bit) == 0) continue;
        const Norms measured{norms.residual[lane], norms.x[lane], norms.b[lane]};
        const std::optional<double> error =
            plainBackwardError({measured, norms.matrix[lane], norms.inverse[lane], norms.leastRow[lane]}, tolerance);
        if (!error) continue;
        batch_.succeed(first + lane, *error);
        if (*error <= tolerance) {
          unsolved &= ~bit;
        } else {
          hopeful |= bit;
        }
      }
      if (hopeful == 0 || step == kRefinementsInLanes) break;
      dispatch([&]<Level L>() { BatchKernels<L, S>::refine(group, hopeful, norms); });
    }
    dispatch([&]<Level L>() { BatchKernels<L, S>::writeSolutions(group); });
    for (Index lane = 0; lane < members; ++lane) {
      if ((unsolved & (1U << lane)) != 0) solveAlone(first + lane);
    }
  }

  void solveAlone(Index member) {
    Base::climbAlone(member, [&] {
      const View<S> column = columns_.slice(member * size_, size_);
      const auto row = Buffer<S>::copyOf(rows_.empty() ? column : rows_.slice(member * size_, size_));
      if (rows_.empty()) {
        scale(signs_.re, row.realPart(), row.realPart());
        if constexpr (kIsComplex<S>) scale(signs_.im, row.imagPart(), row.imagPart());
      }
      Base::requireFiniteEntries(column);
      Base::requireFiniteEntries(row);
      if (abs1(column[0] - S(row[0])) > kRoundingMismatch * largestPart(column))
        fail(Code::kInvalidArgument, "the row and the column disagree at their corner");
      return Toeplitz<S>(column, row);
    });
  }

  View<S> columns_;
  View<S> rows_;
  Complex signs_;
};

void solveToeplitzBatch(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() { BatchSolver<S>(in).run(out); });
}

const RoutineEntry batchEntry{"solveToeplitzBatch", solveToeplitzBatch};

}  // namespace
}  // namespace structsolve
