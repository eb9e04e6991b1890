#include "solve/precise_product.h"

#include <algorithm>
#include <vector>

#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/algebra.h"

namespace structsolve {
namespace {

// A transform's error on sums below 2^this stays far under one half.
constexpr double kExactBits = 46;

// x = 2^exponent·(Σ integers[k]·2^−width·(k + 1) + rests[levels]·2^−width·levels), and rests[k] is what k slices leave.
template <Scalar S>
struct Slices {
  Slices(View<S> x, int levels, int width) {
    const Span<S> first = rests.emplace_back(Buffer<S>::copyOf(x));
    exponent = normalizeExponent(first) + 1;
    scale(0.5, first, first);
    for (int k = 0; k < levels; ++k) {
      const Span<S> rest = rests.emplace_back(Buffer<S>::copyOf(rests[k]));
      extended::splitOffIntegers<S>(timesPowerOfTwo(1.0, width), rest, integers.emplace_back(x.size()));
    }
  }

  int exponent = 0;
  std::vector<Buffer<S>> integers;
  std::vector<Buffer<S>> rests;
};

template <Scalar S>
class SlicedProduct {
 public:
  SlicedProduct(View<S> data, double terms, int bits, const std::function<MatrixPtr<S>(Buffer<S>)>& build)
      : width_(static_cast<int>((kExactBits - std::log2(std::max(terms, 1.0))) / 2)),
        levels_(static_cast<int>(ceilDivide(bits, width_))) {
    Slices<S> slices(data, levels_, width_);
    exponent_ = slices.exponent;
    slices.integers.push_back(std::move(slices.rests.back()));
    for (Buffer<S>& slice : slices.integers) {
      parts_.push_back(largestPart<S>(slice) > 0 ? build(std::move(slice)) : nullptr);
    }
  }

  void operator()(bool adjoint, View<S> x, ExtendedSpan<S> sum) const {
    if (x.empty() || sum.size() == 0) return;
    const Slices<S> slices(x, levels_, width_);
    const Buffer<S> term(sum.size());
    const Buffer<S> integers(sum.size());
    const auto add = [&](int level, View<S> vector, bool exact, int depth) {
      if (!parts_[level] || largestPart(vector) == 0) return;
      checkpoint();
      const Matrix<S>& part = *parts_[level];
      multiplyBy<S>(part, adjoint, vector, term);
      if (exact) extended::splitOffIntegers<S>(timesPowerOfTwo(1.0, part.exponent()), term, integers);
      const int exponent = exponent_ + slices.exponent - width_ * depth + (exact ? 0 : part.exponent());
      extended::addMultiple<S>({timesPowerOfTwo(1.0, exponent)}, {exact ? integers : term}, sum);
    };
    for (int i = 0; i < levels_; ++i) {
      for (int j = 0; i + j < levels_; ++j) add(i, slices.integers[j], true, i + j + 2);
      add(i, slices.rests[levels_ - i], false, levels_ + 1);
    }
    add(levels_, slices.rests[0], false, levels_);
  }

 private:
  int width_;
  int levels_;
  int exponent_ = 0;
  // The slices of integers, then the rest. Null where all is zero.
  std::vector<MatrixPtr<S>> parts_;
};

}  // namespace

template <Scalar S>
PreciseProduct<S> slicedProduct(View<S> data, double terms, int bits,
                                const std::function<MatrixPtr<S>(Buffer<S>)>& build) {
  return SlicedProduct<S>(data, terms, std::min(bits, kMaxExtraBits), build);
}

template <Scalar S>
void addColumnShare(bool adjoint, Index j, ExtendedView<S> column, View<S> x, ExtendedSpan<S> sum) {
  checkpoint();
  if (adjoint) return extended::addAt(j, extended::dot<S>(column, {x}), sum);
  extended::addMultiple<S>({x[j]}, column, sum);
}

template <Scalar S>
void addExtendedProduct(const PreciseProduct<S>& product, bool adjoint, double weight, ExtendedView<S> x,
                        ExtendedSpan<S> sum) {
  const Buffer<S> weighted(x.high.size());
  for (const View<S> part : {x.high, x.low}) {
    if (part.empty()) continue;
    scale(weight, part, weighted);
    product(adjoint, weighted, sum);
  }
}

template <Scalar S>
PreciseProduct<S> withReversedColumns(PreciseProduct<S> product) {
  return [product = std::move(product)](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
    const auto turn = [&] {
      for (const Span<S> part : {sum.high, sum.low}) reverse(part, part);
    };
    if (adjoint) {
      turn();
      product(true, x, sum);
      return turn();
    }
    const Buffer<S> reversed(x.size());
    reverse(x, reversed);
    product(false, reversed, sum);
  };
}

template PreciseProduct<double> slicedProduct(View<double>, double, int,
                                              const std::function<MatrixPtr<double>(Buffer<double>)>&);
template PreciseProduct<Complex> slicedProduct(View<Complex>, double, int,
                                               const std::function<MatrixPtr<Complex>(Buffer<Complex>)>&);
template void addColumnShare(bool, Index, ExtendedView<double>, View<double>, ExtendedSpan<double>);
template void addColumnShare(bool, Index, ExtendedView<Complex>, View<Complex>, ExtendedSpan<Complex>);
template void addExtendedProduct(const PreciseProduct<double>&, bool, double, ExtendedView<double>,
                                 ExtendedSpan<double>);
template void addExtendedProduct(const PreciseProduct<Complex>&, bool, double, ExtendedView<Complex>,
                                 ExtendedSpan<Complex>);
template PreciseProduct<double> withReversedColumns(PreciseProduct<double>);
template PreciseProduct<Complex> withReversedColumns(PreciseProduct<Complex>);

}  // namespace structsolve
