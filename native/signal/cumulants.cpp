// Cumulants of order 3 and 4, as symmetric tensors over the lags 0 … L. Those of a series cost O(n) for each distinct
// entry. Those of an ARMA model with d states come from the tensor Lyapunov equation P = P ×₁ M ×₂ M ⋯ + b ⊗ b ⊗ ⋯
// (Kailath and Sayed 1999, 9.6.5), solved by doubling in O(d^(order + 1)) a step.
#include <algorithm>
#include <array>

#include "dense/product.h"
#include "quasiseparable/arma_system.h"
#include "runtime/pool.h"
#include "runtime/routine.h"
#include "runtime/system.h"
#include "signal/series.h"

namespace structsolve {
namespace {

// With a larger tensor of states it is cheaper to sum the impulse response, if that dies out.
constexpr double kMaxStateEntries = 1 << 20;
constexpr Index kMaxResponse = 1 << 22;
constexpr int kMaxDoublings = 70;

struct LagTensor {
  explicit LagTensor(Arguments& in) : order(in.integer(3, 4)), side(in.integer(1)), entries(in.output<double>()) {
    if (std::pow(side, order - 1) == static_cast<double>(entries.size())) return;
    fail(Code::kShape, "native cumulants were given a wrong length");
  }

  // Calls entry(i, j, k) once for each i ≤ j ≤ k, with i = 0 at order 3, and gives its value to every permutation.
  template <class Entry>
  void symmetrize(const Entry& entry) const {
    for (Index i = 0; i < layers(); ++i) {
      for (Index j = i; j < side; ++j) {
        checkpoint();
        for (Index k = j; k < side; ++k) {
          const double value = entry(i, j, k);
          std::array<Index, 3> lags{i, j, k};
          do {
            at(lags[0], lags[1], lags[2]) = value;
          } while (std::next_permutation(lags.begin() + (order == 3 ? 1 : 0), lags.end()));
        }
      }
    }
  }

  void finish(double factor, int exponent) const {
    scale(factor, entries, entries);
    scaleByPowerOfTwo(exponent, entries, entries);
    if (!isFinite(largestPart(entries))) fail(Code::kOverflow, "a cumulant does not fit in a double; scale the input");
  }

  Index layers() const { return order == 3 ? 1 : side; }
  double& at(Index i, Index j, Index k) const { return entries[(i * side + j) * side + k]; }

  Index order;
  Index side;
  Span<double> entries;
};

// Writes Σ x[t]·x[t + i]·x[t + j]·x[t + k] for i ≤ j ≤ k, without the second factor at order 3.
void sumLagProducts(View<double> x, const LagTensor& tensor) {
  const Index n = x.size();
  const Index pairs = tensor.layers() * tensor.side;
  const auto side = static_cast<double>(tensor.side);
  const double distinct = side * (side + 1) / 2 * (tensor.order == 3 ? 1 : (side + 2) / 3);
  requireFewProducts<double>(static_cast<double>(n) * distinct, "lower maxLag");
  const Progress progress(static_cast<double>(pairs));
  setZero(tensor.entries);
  parallelFor(pairs, static_cast<double>(n) * static_cast<double>(tensor.entries.size()), [&](Index pair) {
    const SubnormalMode mode(SubnormalMode::kFlush);
    const Index i = pair / tensor.side;
    const Index j = pair % tensor.side;
    if (j < i) return;
    const Buffer<double> leading(kSeriesStretch);
    for (Index start = 0; start < n - j; start += kSeriesStretch) {
      checkpoint();
      const Span<double> part = leading.first(std::min(kSeriesStretch, n - j - start));
      multiplyEntries(x.slice(start, part.size()), x.slice(start + j, part.size()), part);
      if (tensor.order == 4) multiplyEntries(part, x.slice(start + i, part.size()), part);
      for (Index k = j; k < std::min(tensor.side, n - start); ++k) {
        const Index count = std::min(part.size(), n - k - start);
        tensor.at(i, j, k) += dot(part.first(count), x.slice(start + k, count));
      }
    }
    progress.reach(static_cast<double>(pair));
  });
}

void sampleCumulants(Arguments& in, Results& /*out*/) {
  const LagTensor tensor(in);
  const ScaledSeries<double> series(in.vector<double>(), true);
  const View<double> x = series.values;
  const Index n = x.size();
  if (tensor.side > n) fail(Code::kShape, "a series of ", n, " values has no lag ", tensor.side - 1);
  sumLagProducts(x, tensor);
  const auto second = Buffer<double>::tabulate(tensor.order == 4 ? tensor.side : 0,
                                               [&](Index k) { return dot(x.first(n - k), x.from(k)); });
  tensor.symmetrize([&](Index i, Index j, Index k) {
    if (tensor.order == 3) return tensor.at(i, j, k);
    const double gaussian = second[i] * second[k - j] + second[j] * second[k - i] + second[k] * second[j - i];
    return tensor.at(i, j, k) - gaussian / static_cast<double>(n);
  });
  tensor.finish(1 / static_cast<double>(n), static_cast<int>(tensor.order) * series.exponent);
}

// Multiplies the fastest index of the tensor by the matrix, and makes it the slowest.
Dense<double> modeProduct(View<double> tensor, DenseView<double> matrix) {
  const DenseView<double> unfolded(tensor, matrix.columns(), tensor.size() / matrix.columns());
  return product(unfolded.transposed(), matrix.transposed());
}

Dense<double> modeProducts(Dense<double> tensor, DenseView<double> matrix, Index modes) {
  for (Index mode = 0; mode < modes; ++mode) tensor = modeProduct(tensor.entries(), matrix);
  return tensor;
}

// The state includes the noise of the moment, so that b is its last unit vector.
void solveTensorLyapunov(const ArmaSystem& system, const LagTensor& tensor) {
  const Index d = system.taps.size() + 1;
  auto power = Dense<double>::zeros(d, d);
  copy(system.update, power.rowRange(0, d - 1));
  // Column k gives x[t + k] from the state at t.
  const Dense<double> outputs(d, tensor.side);
  copy(system.taps, outputs.column(0));
  outputs(d - 1, 0) = 1;
  for (Index k = 1; k < tensor.side; ++k) multiply(power.transposed(), outputs.column(k - 1), outputs.column(k));

  const auto states = Dense<double>::zeros(static_cast<Index>(std::pow(d, tensor.order)), 1);
  states(states.rows() - 1, 0) = 1;
  for (int step = 0; frobeniusNorm<double>(power) > kEpsilon; ++step) {
    if (step == kMaxDoublings) fail(Code::kNotConverged, "ar is too near to a unit root; difference the series");
    addMultiple(1.0, modeProducts(Dense<double>::copyOf(states), power, tensor.order).entries(), states.entries());
    power = product(power, power);
  }
  const auto rows = Dense<double>::copyOf(outputs.transposed());
  const Dense<double> all = modeProducts(modeProduct(states.entries(), rows.rowRange(0, 1)), rows, tensor.order - 1);
  copy(all.entries(), tensor.entries);
}

// Up to where it has died out.
Buffer<double> impulseResponse(View<double> ar, View<double> ma) {
  const Index p = ar.size();
  const Buffer<double> taps(p);
  reverse(ar, taps);
  for (Index length = 2 * (p + ma.size() + 1); length <= kMaxResponse; length *= 2) {
    const auto padded = Buffer<double>::zeros(p + length);
    const Span<double> response = padded.from(p);
    response[0] = 1;
    copy(ma, response.from(1));
    for (Index t = 0; t < length; ++t) {
      checkpoint();
      response[t] += dot(taps, padded.slice(t, p));
    }
    if (largestPart(response.from(length / 2)) <= kEpsilon * largestPart(response)) {
      return Buffer<double>::copyOf(response);
    }
  }
  fail(Code::kTooLarge, "the model has both a high order and a memory of over ", kMaxResponse,
       " steps; difference the series");
}

void armaCumulants(Arguments& in, Results& /*out*/) {
  const LagTensor tensor(in);
  const View<double> ar = in.vector<double>();
  const View<double> ma = in.vector<double>();
  const double cumulant = in.number();
  {
    const SubnormalMode mode(SubnormalMode::kFlush);
    const ArmaSystem system = armaSystem(ar, ma);
    if (std::pow(system.taps.size() + 1, tensor.order) <= kMaxStateEntries) {
      solveTensorLyapunov(system, tensor);
    } else {
      sumLagProducts(impulseResponse(ar, ma), tensor);
    }
  }
  tensor.symmetrize([&](Index i, Index j, Index k) { return tensor.at(i, j, k); });
  tensor.finish(cumulant, 0);
}

const RoutineEntry cumulantEntries[]{{"cumulants", sampleCumulants}, {"armaCumulants", armaCumulants}};

}  // namespace
}  // namespace structsolve
