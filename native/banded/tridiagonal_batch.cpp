// The routine behind solveTridiagonalBatch. Thomas's algorithm takes one system in each lane, and each is measured and
// screened for singularity there. Any member that this does not certify climbs the ladder alone, as do long ones.
#include "banded/band.h"
#include "banded/band_kernels.h"
#include "solve/batch.h"
#include "solve/small_residual.h"

namespace structsolve {
namespace {

// Above this size a group's scratch is far out of the cache, and chunks of one member fill the lanes instead.
constexpr Index kLongestInLanes = 1 << 14;
// As much time as this many operations of a dense kernel.
constexpr double kFlopsPerBatchRow = 30;

template <Scalar S>
class TridiagonalBatch : SolveBatch<S> {
  using Base = SolveBatch<S>;
  using Base::batch_, Base::ladder_, Base::rhs_, Base::size_, Base::x_;

 public:
  explicit TridiagonalBatch(Arguments& in)
      : Base(in, kLongestInLanes),
        lower_(in.vector<S>(x_.size() - batch_.count())),
        diagonal_(in.vector<S>(x_.size())),
        upper_(in.vector<S>(lower_.size())) {}

  void run(Results& out) {
    const Index entries = TridiagonalGroup<S>::kScratchPerRow * size_ * activeLanes();
    Base::solveAll(
        kFlopsPerBatchRow * static_cast<double>(size_), entries * (kIsComplex<S> ? 2 : 1),
        [&](Index first, Index members, double* scratch) {
          solveGroup(first, members, {scratch, scratch + entries, entries});
        },
        [&](Index member) { solveAlone(member); }, out);
  }

 private:
  void solveGroup(Index first, Index members, Span<S> scratch) {
    const Index start = first * size_;
    const TridiagonalGroup<S> group{size_,
                                    members,
                                    lower_.from(start - first),
                                    diagonal_.from(start),
                                    upper_.from(start - first),
                                    rhs_.from(start),
                                    x_.from(start),
                                    scratch};
    const TridiagonalReport report = dispatch([&]<Level L>() { return BandKernels<L, S>::solveGroup(group); });
    for (Index lane = 0; lane < members; ++lane) {
      const double error = report.error[lane];
      if (error <= ladder_.settings.tolerance && rulesOutSingularity(report.condition[lane], error)) {
        batch_.succeed(first + lane, error);
      } else {
        solveAlone(first + lane);
      }
    }
  }

  void solveAlone(Index member) {
    const Index n = size_;
    Base::climbAlone(member, [&] {
      auto entries = Buffer<S>::zeros(3 * n);
      copy<S>(lower_.slice(member * (n - 1), n - 1), entries.from(1));
      copy<S>(diagonal_.slice(member * n, n), entries.from(n));
      copy<S>(upper_.slice(member * (n - 1), n - 1), entries.from(2 * n));
      Base::requireFiniteEntries(entries);
      const int exponent = normalizeExponent<S>(entries);
      return Band<S>({n, n, 1, 1}, std::move(entries), exponent);
    });
  }

  View<S> lower_;
  View<S> diagonal_;
  View<S> upper_;
};

void solveTridiagonalBatch(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() { TridiagonalBatch<S>(in).run(out); });
}

const RoutineEntry tridiagonalBatchEntry{"solveTridiagonalBatch", solveTridiagonalBatch};

}  // namespace
}  // namespace structsolve
