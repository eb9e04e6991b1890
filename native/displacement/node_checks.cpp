#include "displacement/node_checks.h"

#include <algorithm>
#include <tuple>

#include "runtime/list.h"
#include "runtime/vector_ops.h"

namespace structsolve::displacement {
namespace {

// Parts this far below the largest count as zero. Two nodes that then differ have a gap whose square is a normal
// number.
constexpr double kNegligiblePart = 0x1p-400;
constexpr Index kMaxIndicesNamed = 8;

struct Placed {
  double re;
  double im;
  Index index;

  bool coincides(const Placed& other) const { return re == other.re && im == other.im; }
};

List<Placed> sorted(std::initializer_list<View<Complex>> lists, double negligible) {
  List<Placed> result;
  Index count = 0;
  for (const View<Complex>& nodes : lists) count += nodes.size();
  result.reserve(count);
  const auto snapped = [&](double part) { return abs(part) < negligible ? 0 : part; };
  for (const View<Complex>& nodes : lists) {
    forIndices(nodes.size(),
               [&](Index i) { result.push_back({snapped(nodes[i].re), snapped(nodes[i].im), std::ssize(result)}); });
  }
  // Two sorted lists, one after the other, are the worst case of std::sort.
  sortStably(result, [](const Placed& a, const Placed& b) {
    return std::tie(a.re, a.im, a.index) < std::tie(b.re, b.im, b.index);
  });
  return result;
}

[[noreturn]] void reportCollision(const DisplacementOperator& left, const DisplacementOperator& right, Index i, Index j,
                                  bool equal) {
  if (left.hasNodes() && right.hasNodes()) {
    fail(Code::kInvalidArgument, "t[", i, "] and s[", j, "] are ",
         equal ? "equal" : "too close beside the largest node", ", so entry (", i, ", ", j,
         ") divides by zero; move the nodes apart");
  }
  if (left.hasNodes() || right.hasNodes()) {
    fail(Code::kInvalidArgument, "nodes[", left.hasNodes() ? i : j,
         "] is an eigenvalue of the other operator, so the generator does not determine a matrix; choose another "
         "wrap");
  }
  fail(Code::kInvalidArgument,
       "left and right share an eigenvalue, so the generator does not determine a matrix; change a wrap or an end");
}

}  // namespace

void requireApart(const DisplacementOperator& left, const DisplacementOperator& right) {
  if (differByRankOne(left, right)) return;
  const Buffer<Complex> t = eigenvaluesOf(left).high;
  const Buffer<Complex> s = eigenvaluesOf(right).high;
  const auto all = sorted({t, s}, kNegligiblePart * std::max(largestPart<Complex>(t), largestPart<Complex>(s)));
  for (Index k = 1; k < std::ssize(all); ++k) {
    const Index i = all[k - 1].index;
    const Index j = all[k].index - t.size();
    if (i < t.size() && j >= 0 && all[k].coincides(all[k - 1])) {
      reportCollision(left, right, i, j, Complex{t[i]} == Complex{s[j]});
    }
  }
}

std::string describeRepeats(View<Complex> nodes, Index rank, const char* name) {
  const auto all = sorted({nodes}, 0);
  for (Index first = 0; rank > 0 && first + rank < nodes.size(); ++first) {
    if (!all[first].coincides(all[first + rank])) continue;
    std::string list;
    for (Index k = 0; k <= std::min(rank, kMaxIndicesNamed); ++k) {
      list += join({k == 0 ? "" : k == rank ? " and " : ", ", name, "[", all[first + k].index, "]"});
    }
    if (rank == 1) return list + " are equal";
    return join({list, rank > kMaxIndicesNamed ? " and more" : "", " are equal, and rank ", rank,
                 " allows a node only ", rank, " times"});
  }
  return {};
}

void requireNoRepeats(const std::string& description, const Rung& rung) {
  if (description.empty() || rung.settings.returnSingular) return;
  fail(Code::kSingular, "the matrix is singular: ", description,
       ". Use leastSquares with damping, or pass onSingular: 'return'");
}

}  // namespace structsolve::displacement
