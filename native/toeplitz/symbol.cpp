// The Fourier coefficients t(k) = (1/2π)∫ f(θ)·exp(−ikθ) dθ of a symbol, by a quadrature rule repeated on equal
// panels of [−π, π]. One node of the rule, taken across all panels, is a DFT. O(nodes · panels · log panels).
#include "fft/dft.h"
#include "runtime/routine.h"
#include "runtime/vector_ops.h"

namespace structsolve {
namespace {

// exp(−ik·angle) for 0 ≤ k < count, from two short tables.
Buffer<Complex> powersOf(double angle, Index count) {
  constexpr Index kRun = 256;
  const auto power = [&](Index k) {
    return Complex{std::cos(angle * static_cast<double>(k)), -std::sin(angle * static_cast<double>(k))};
  };
  const auto run = Buffer<Complex>::tabulate(std::min(kRun, count), power);
  Buffer<Complex> powers(count);
  for (Index start = 0; start < count; start += kRun) {
    const Index size = std::min(kRun, count - start);
    scale(power(start), run.first(size), powers.slice(start, size));
  }
  return powers;
}

// Adds one node's share to t(0), t(1), … and to t(0), t(−1), …. Value p belongs to the angle 2π(p + node)/panels − π.
void addSymbolNode(Arguments& in, Results& /*out*/) {
  const double node = in.number();
  const double weight = in.number();
  const auto values = Buffer<Complex>::copyOf(in.vector<Complex>());
  const Span<Complex> column = in.output<Complex>();
  const Span<Complex> row = in.output<Complex>(column.size());
  const Index panels = values.size();
  if (column.size() > panels) fail(Code::kShape, "a symbol needs at least one panel for each row");
  if (panels == 0) return;
  dft(values, Direction::kForward);
  const Buffer<Complex> twists = powersOf(2 * kPi * node / static_cast<double>(panels), column.size());
  double share = weight / static_cast<double>(panels);
  for (Index k = 0; k < column.size(); ++k, share = -share) {
    column[k] += share * (values[k] * twists[k]);
    row[k] += share * (values[k == 0 ? 0 : panels - k] * conj(twists[k]));
  }
}

const RoutineEntry symbolEntry{"addSymbolNode", addSymbolNode};

}  // namespace
}  // namespace structsolve
