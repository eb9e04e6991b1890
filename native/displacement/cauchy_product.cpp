// A = T_L⁻¹·C·T_R for the eigenbases T of the sides, and C = Σ diag(g)·K·diag(h̄) with the kernel K = 1/(t − s).
// When L − R = κ·p·q*, the identity has the generator (κ·p, q), so
//   K = diag(1/(κ·T_L·p))·T_L·T_R⁻¹·diag(1/conj(T_R⁻*·q)).
#include "displacement/cauchy_product.h"

#include <algorithm>

#include "displacement/kernels.h"
#include "displacement/multipole.h"
#include "gko/fourier_form.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"

namespace structsolve::displacement {
namespace {

// Rows to a piece of a direct product: some tens of microseconds at the sizes where threads pay.
constexpr Index kRowsToPiece = 64;

// The side of one entry to a block, whose eigenvalues are those of `side` without their repeats.
DisplacementOperator scalarSideOf(DisplacementOperator side) {
  side.size /= std::exchange(side.step, 1);
  side.transposed = false;
  return side;
}

// One side in its eigenbasis. The generator of the columns is held conjugated.
template <Scalar Work>
struct Diagonalized {
  template <Scalar S>
  Diagonalized(const DisplacementOperator& side, const Dense<S>& columns, Basis basis)
      : values(eigenvaluesOf(side)),
        primal(eigenbasisOf<Work>(side, Basis::kPrimal)),
        dual(eigenbasisOf<Work>(side, Basis::kDual)),
        generator(transformColumns<Work, S>(basis == Basis::kPrimal ? primal : dual, side.size, columns.entries()),
                  side.size, columns.columns()) {
    if (basis == Basis::kDual) conjugate(generator.entries());
  }

  Border<Work> border() const {
    const Index n = generator.rows();
    return {{values.high.re(), values.high.im(), n}, {values.low.re(), values.low.im(), n}, generator};
  }

  Eigenvalues values;
  Transform<Work> primal;
  Transform<Work> dual;
  Dense<Work> generator;
};

// One side's half of the kernel's factorization: a scalar eigenbasis and the diagonal beside it.
template <Scalar Work>
struct KernelHalf {
  KernelHalf(const DisplacementOperator& side, const DisplacementOperator& other, Basis basis)
      : primal(eigenbasisOf<Work>(side, Basis::kPrimal)), dual(eigenbasisOf<Work>(side, Basis::kDual)) {
    const Index m = side.size;
    const bool isLeft = basis == Basis::kPrimal;
    double difference = side.corner - other.corner;
    if (side.kind == DisplacementOperator::Kind::kTridiagonal) {
      difference = (side.first - other.first) + (side.last - other.last);
      const Buffer<double> column = eigenbasisColumn(side, side.first != other.first ? 0 : m - 1);
      weights = Buffer<Work>::tabulate(m, [&](Index k) { return column[k]; });
    } else {
      weights = Buffer<Work>::zeros(m);
      weights[isLeft ? 0 : m - 1] = 1;
      (isLeft ? primal : dual)(weights, false);
    }
    for (Index k = 0; k < m; ++k) weights[k] = Work{1} / (isLeft ? difference * weights[k] : conj(weights[k]));
  }

  Transform<Work> primal;
  Transform<Work> dual;
  Buffer<Work> weights;
};

template <Scalar S, Scalar Work>
class ProductIn final : public CauchyProduct<S> {
 public:
  explicit ProductIn(const Generator<S>& generator)
      : rows_(generator.left, generator.factors.g, Basis::kPrimal),
        columns_(generator.right, generator.factors.h, Basis::kDual),
        step_(generator.left.step) {
    if (!differByRankOne(generator.left, generator.right)) return;
    const DisplacementOperator left = scalarSideOf(generator.left);
    const DisplacementOperator right = scalarSideOf(generator.right);
    kernel_.emplace(Kernel{{left, right, Basis::kPrimal}, {right, left, Basis::kDual}});
  }

  void apply(bool adjoint, View<S> x, Span<S> y) const override {
    const Transform<Work>& into = adjoint ? rows_.dual : columns_.primal;
    const Transform<Work>& outOf = adjoint ? columns_.primal : rows_.dual;
    const auto input = Buffer<Work>::tabulate(x.size(), [&](Index i) { return x[i]; });
    const auto output = Buffer<Work>::zeros(y.size());
    if (into) into(input, false);
    if (adjoint) conjugate<Work>(input);
    if (kernel_) {
      multiplyByTransforms(adjoint, input, output);
    } else if (isLarge() && suitsMultipoles(supportOf<Work>(input).count, y.size())) {
      multipole().apply(adjoint, input, output);
      if (adjoint) scale<Work>(-1.0, output, output);
    } else {
      multiplyDirectly(adjoint, input, output);
    }
    if (adjoint) conjugate<Work>(output);
    if (outOf) outOf(output, true);
    for (Index i = 0; i < y.size(); ++i) y[i] = narrow<S>(output[i]);
  }

  // Row i of C·T_R is the conjugate of T_R* times the conjugate of row i of C.
  Dense<S> entries() const override {
    const Index m = rows_.generator.rows();
    const Index n = columns_.generator.rows();
    const Dense<Work> work(m, n);
    const auto unit = Buffer<Work>::zeros(m);
    const Buffer<Work> row(n);
    for (Index i = 0; i < m; ++i) {
      unit[i] = 1;
      multiplyDirectly(true, unit, row);
      unit[i] = 0;
      conjugate<Work>(row);
      if (columns_.primal) columns_.primal(row, true);
      for (Index j = 0; j < n; ++j) work(i, j) = conj(row[j]);
    }
    for (Index j = 0; rows_.dual && j < n; ++j) rows_.dual(work.column(j), true);
    return Dense<S>::tabulate(m, n, [&](Index i, Index j) { return narrow<S>(work(i, j)); });
  }

  bool hasCheapColumns() const override { return kernel_ || !columns_.primal || isLarge(); }

  std::optional<Sizes> sizes() const override {
    if (!isLarge()) return std::nullopt;
    return Sizes{rows_.generator.rows(), columns_.generator.rows(),
                 [this](bool adjoint, View<double> weights, Span<double> sizes) {
                   multipole().measure(adjoint, weights, sizes);
                 }};
  }

 private:
  struct Kernel {
    KernelHalf<Work> left;
    KernelHalf<Work> right;
  };

  bool isLarge() const { return rank() > 0 && suitsMultipoles(rows_.generator.rows(), columns_.generator.rows()); }
  const Multipole<Work>& multipole() const {
    return multipole_.get([&] { return Multipole<Work>(rows_.border(), columns_.border()); });
  }

  void multiplyDirectly(bool transposed, View<Work> x, Span<Work> y) const {
    const auto [first, count] = supportOf(x);
    const Border<Work> outer = (transposed ? columns_ : rows_).border();
    const Border<Work> inner = (transposed ? rows_ : columns_).border().slice(first, count);
    const double flops = bytesOf<Work>(static_cast<double>(count * y.size())) * static_cast<double>(rank() + 3) / 2;
    parallelChunks(y.size(), kRowsToPiece, flops, [&, part = x.slice(first, count)](Index start, Index length) {
      checkpoint();
      dispatch([&]<Level L>() {
        NodeKernels<L, Work>::multiplyCauchy(outer.slice(start, length), inner, part, y.slice(start, length));
      });
    });
    if (transposed) scale<Work>(-1.0, y, y);
  }

  // Equal nodes lie in blocks of `step_`, so the kernel sees each block's sum.
  void multiplyByTransforms(bool transposed, View<Work> x, Span<Work> y) const {
    const Index m = x.size() / step_;
    const Buffer<Work> term(x.size());
    const Buffer<Work> sums(step_ == 1 ? 0 : m);
    const Span<Work> line = step_ == 1 ? term : sums;
    for (Index c = 0; c < rank(); ++c) {
      checkpoint();
      multiplyEntries<Work>((transposed ? rows_ : columns_).generator.column(c), x, term);
      setZero<Work>(sums);
      for (Index i = 0; step_ > 1 && i < x.size(); ++i) sums[i / step_] += term[i];
      applyKernel(transposed, line);
      for (Index i = 0; step_ > 1 && i < x.size(); ++i) term[i] = sums[i / step_];
      addProducts<Work>(1, (transposed ? columns_ : rows_).generator.column(c), term, y);
    }
  }

  void applyKernel(bool transposed, Span<Work> x) const {
    const auto& [left, right] = *kernel_;
    multiplyEntries<Work>((transposed ? left : right).weights, x, x);
    if (transposed) conjugate(x);
    (transposed ? left.primal : right.dual)(x, true);
    (transposed ? right.dual : left.primal)(x, false);
    if (transposed) conjugate(x);
    multiplyEntries<Work>((transposed ? right : left).weights, x, x);
  }

  Index rank() const { return rows_.generator.columns(); }

  Diagonalized<Work> rows_;
  Diagonalized<Work> columns_;
  Index step_;
  std::optional<Kernel> kernel_;
  Lazy<Multipole<Work>> multipole_;
};

}  // namespace

template <Scalar S>
std::unique_ptr<const CauchyProduct<S>> CauchyProduct<S>::of(const Generator<S>& generator) {
  return inFieldOfForm(generator, [&]<Scalar Work>() -> std::unique_ptr<const CauchyProduct> {
    return std::make_unique<ProductIn<S, Work>>(generator);
  });
}

template class CauchyProduct<double>;
template class CauchyProduct<Complex>;

}  // namespace structsolve::displacement
