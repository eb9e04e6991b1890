// Divide and conquer (Van Barel, Heinig & Kravanja 2001): the even roots give a basis, which turns the conditions at
// the odd roots into a problem of the same kind. It pivots only inside a leaf, so it is not stable. A condition with no
// good pivot is difficult, and waits until the end. A 2×2 basis is also checked as it grows, and mended.
#include "toeplitz/polynomial_basis.h"

#include <algorithm>

#include "fft/convolution.h"
#include "runtime/error.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "toeplitz/basis_refinement.h"

namespace structsolve {
namespace {

// Larger leaves pivot over more roots and lose fewer digits, at a cost in proportion.
constexpr Index kLeafRoots = 256;
// A condition is difficult when its pivot is below this, with it and the basis both scaled to 1.
constexpr double kMinPivot = 1e-4;
// Fewer roots than this lose too little on a random matrix to repay a check.
constexpr Index kLeastCheckedRoots = 2048;
// Difficult conditions cost the square of their number, which may be this many times the number of all.
constexpr Index kDifficultWork = 4096;

PolynomialBasis operator*(const PolynomialBasis& a, const PolynomialBasis& b) {
  const Index d = a.dimension();
  PolynomialBasis product(d, a.size() + b.size() - 1);
  const auto plan = Convolution<Complex>::plan(fastLength(product.size()));
  const Dense<Complex> left(plan->spectrumSize(), d * d);
  const Dense<Complex> right(plan->spectrumSize(), d);
  const Buffer<Complex> sum(plan->spectrumSize());
  for (Index k = 0; k < d * d; ++k) plan->forward(a(k / d, k % d), left.column(k));
  for (Index j = 0; j < d; ++j) {
    checkpoint();
    for (Index k = 0; k < d; ++k) plan->forward(b(k, j), right.column(k));
    for (Index row = 0; row < d; ++row) {
      multiplyEntries<Complex>(left.column(row * d), right.column(0), sum);
      for (Index k = 1; k < d; ++k) addProducts<Complex>(1, left.column(row * d + k), right.column(k), sum);
      plan->inverse(sum, product(row, j), 0);
    }
    normalizeExponent(product.column(j));
  }
  return product;
}

// Drops what rounding left above the degrees that the entries may have, which no residual would show.
PolynomialBasis withinDegrees(const PolynomialBasis& basis, const std::vector<Index>& before,
                              const std::vector<Index>& after) {
  const auto sizeOf = [&](Index highest, Index lowest) {
    return std::clamp<Index>(highest - lowest + 1, 0, basis.size());
  };
  const Index d = basis.dimension();
  PolynomialBasis result(d, sizeOf(std::ranges::max(after), std::ranges::min(before)));
  for (Index k = 0; k < d * d; ++k) {
    const Index size = sizeOf(after[k / d], before[k % d]);
    copy(basis(k % d, k / d).first(size), result(k % d, k / d).first(size));
  }
  return result;
}

// Gaussian elimination on a few conditions. A column of the basis has its d rows interleaved, so that one vector
// operation serves them all and multiplying by z is a shift by d.
class Leaf {
 public:
  // Condition number i belongs to root i modulo the order.
  Leaf(Dense<Complex> conditions, std::vector<Index> numbers, const Coset& all)
      : residuals_(std::move(conditions)),
        numbers_(std::move(numbers)),
        d_(residuals_.columns()),
        left_(residuals_.rows()),
        nodes_(Buffer<Complex>::tabulate(left_, [&](Index i) { return all.point(numbers_[i] % all.order); })),
        scratch_(d_ * (left_ + 2)),
        columns_(Dense<Complex>::zeros(scratch_.size(), d_)),
        sizes_(d_, d_) {
    for (Index j = 0; j < d_; ++j) columns_(j, j) = 1;
    for (Index i = 0; i < left_; ++i) {
      double size = 0;
      for (Index j = 0; j < d_; ++j) size = std::max(size, abs1(residuals_(i, j)));
      for (Index j = 0; j < d_ && size > 0; ++j) residuals_(i, j) *= 1 / size;
    }
  }

  // Meets conditions while a column of least degree has a pivot above `leastPivot`.
  void eliminate(std::vector<Index>& degrees, double leastPivot) {
    while (left_ > 0) {
      const Index least = *std::min_element(degrees.begin(), degrees.end());
      double pivot = 0;
      Index best = 0;
      for (Index j = 0; j < d_; ++j) {
        const double size = degrees[j] == least ? largestPart(residual(j)) : 0;
        if (size > pivot) best = j;
        pivot = std::max(pivot, size);
      }
      if (!(pivot > leastPivot)) return;
      Index i = 0;
      while (abs(residual(best).re()[i]) < pivot && abs(residual(best).im()[i]) < pivot) ++i;
      pivotOn(i, best);
      ++degrees[best];
      if (left_ % kLeafRoots == 0) checkpoint();
    }
  }

  std::vector<Index> unmet() const { return {numbers_.begin(), numbers_.begin() + left_}; }

  PolynomialBasis basis() const {
    PolynomialBasis result(d_, *std::max_element(sizes_.begin(), sizes_.end()) / d_);
    for (Index j = 0; j < d_; ++j) {
      for (Index row = 0; row < d_; ++row) {
        const Span<Complex> entry = result(row, j);
        for (Index k = 0; k < sizes_[j] / d_; ++k) entry[k] = columns_(k * d_ + row, j);
      }
    }
    return result;
  }

 private:
  Span<Complex> residual(Index j) const { return residuals_.column(j).first(left_); }

  // Column j clears condition i from the other columns, and is then multiplied by z − root.
  void pivotOn(Index i, Index j) {
    const Complex root = nodes_[i];
    --left_;
    nodes_.swapEntries(i, left_);
    std::swap(numbers_[i], numbers_[left_]);
    for (Index k = 0; k < d_; ++k) residuals_.column(k).swapEntries(i, left_);

    const Span<Complex> column = columns_.column(j).first(sizes_[j] + d_);
    for (Index k = 0; k < d_; ++k) {
      if (k == j) continue;
      const Complex multiplier = -(residuals_(left_, k) / residuals_(left_, j));
      addMultiple(multiplier, residual(j), residual(k));
      addMultiple(multiplier, column.first(sizes_[j]), columns_.column(k).first(sizes_[j]));
      sizes_[k] = std::max(sizes_[k], sizes_[j]);
    }

    const Span<Complex> shifted = scratch_.first(column.size());
    setZero(shifted.first(d_));
    copy(column.first(sizes_[j]), shifted.from(d_));
    const double factor = 1 / largestPart(column);
    combine(factor, shifted, -factor * root, column, column);
    sizes_[j] += d_;
    multiplyEntries(nodes_.first(left_), residual(j), scratch_.first(left_));
    combine(factor, scratch_.first(left_), -factor * root, residual(j), residual(j));
  }

  Dense<Complex> residuals_;
  std::vector<Index> numbers_;
  Index d_;
  Index left_;
  Buffer<Complex> nodes_;
  Buffer<Complex> scratch_;
  Dense<Complex> columns_;
  std::vector<Index> sizes_;
};

// The conditions at a coset lie in layers, with a row for each root in each.
class Interpolation {
 public:
  Interpolation(Index order, Index layers, std::vector<Index>& degrees)
      : roots_(2 * order),
        all_{roots_, order, 0, 1},
        layers_(layers),
        degrees_(degrees),
        progress_(static_cast<double>(order)) {}

  PolynomialBasis solve(DenseView<Complex> conditions) {
    const std::vector<Index> before = degrees_;
    PolynomialBasis basis = solveCoset(conditions, all_);
    if (difficult_.empty()) return basis;
    const Dense<Complex> left = residualsOf(basis, conditions, all_);
    const auto waiting = [&](Index i, Index j) -> Complex { return left(difficult_[i], j); };
    Leaf leaf(Dense<Complex>::tabulate(std::ssize(difficult_), left.columns(), waiting), difficult_, all_);
    leaf.eliminate(degrees_, 0);
    basis = basis * leaf.basis();
    if (!isChecked(all_)) return basis;
    basis = withinDegrees(basis, before, degrees_);
    refineBasis(basis, degrees_, conditions, all_, leaf.unmet());
    return basis;
  }

 private:
  bool isChecked(const Coset& coset) const {
    return degrees_.size() == 2 && layers_ == 1 && coset.size() >= kLeastCheckedRoots;
  }

  PolynomialBasis solveCoset(DenseView<Complex> conditions, const Coset& coset) {
    if (coset.size() <= kLeafRoots) return solveLeaf(conditions, coset);
    const auto half = [&](Index parity) {
      return Dense<Complex>::tabulate(conditions.rows() / 2, conditions.columns(),
                                      [&](Index i, Index j) { return conditions(2 * i + parity, j); });
    };
    const Index earlier = std::ssize(difficult_);
    const std::vector<Index> before = degrees_;
    PolynomialBasis basis = solveCoset(half(0), coset.half(0));
    basis = basis * solveCoset(residualsOf(basis, half(1), coset.half(1)), coset.half(1));
    if (!isChecked(coset)) return basis;
    basis = withinDegrees(basis, before, degrees_);
    std::vector<Index> postponed(difficult_.begin() + earlier, difficult_.end());
    for (Index& number : postponed) number /= coset.stride;
    refineBasis(basis, degrees_, conditions, coset, postponed);
    return basis;
  }

  PolynomialBasis solveLeaf(DenseView<Complex> conditions, const Coset& coset) {
    std::vector<Index> numbers;
    for (Index i = 0; i < conditions.rows(); ++i) numbers.push_back(coset.number(i));
    Leaf leaf(Dense<Complex>::copyOf(conditions), std::move(numbers), all_);
    leaf.eliminate(degrees_, kMinPivot);
    for (const Index number : leaf.unmet()) postpone(number);
    visited_ += coset.size();
    progress_.reach(static_cast<double>(visited_));
    return leaf.basis();
  }

  void postpone(Index number) {
    difficult_.push_back(number);
    if (std::ssize(difficult_) * std::ssize(difficult_) <= kDifficultWork * layers_ * all_.order) return;
    fail(Code::kBreakdown, "interpolation met ", difficult_.size(), " difficult points, too many to postpone; ",
         "try method 'auto'");
  }

  // What each column of the basis leaves of the conditions at a coset.
  static Dense<Complex> residualsOf(const PolynomialBasis& basis, DenseView<Complex> conditions, const Coset& coset) {
    const Index count = coset.size();
    const CosetTransform transform(coset, basis.size());
    const Buffer<Complex> values(count);
    auto result = Dense<Complex>::zeros(conditions.rows(), basis.dimension());
    for (Index j = 0; j < basis.dimension(); ++j) {
      checkpoint();
      for (Index row = 0; row < basis.dimension(); ++row) {
        transform.evaluate(basis(row, j), values);
        for (Index top = 0; top < conditions.rows(); top += count) {
          addProducts(1, conditions.column(row).slice(top, count), values, result.column(j).slice(top, count));
        }
      }
    }
    return result;
  }

  RootTable roots_;
  Coset all_;
  Index layers_;
  std::vector<Index>& degrees_;
  std::vector<Index> difficult_;
  Index visited_ = 0;
  Progress progress_;
};

}  // namespace

PolynomialBasis interpolateAtRoots(DenseView<Complex> conditions, Index order, std::vector<Index>& degrees) {
  return Interpolation(order, conditions.rows() / order, degrees).solve(conditions);
}

}  // namespace structsolve
