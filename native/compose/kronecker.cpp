// The Kronecker product of matrices of any structures. Each acts along one axis of the vector, and so does its inverse
// in the method "by-factors" (de Boor 1979).
#include <algorithm>

#include "compose/part_factors.h"
#include "dense/product.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "solve/precise_product.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// Up to this size one dense product for all the lines of an axis is faster than a transform for each.
constexpr Index kLargestDenseAxis = 256;
// An explicit inverse loses digits in proportion to the condition number, which refinement must then win back.
constexpr double kLargestInvertedCondition = 1e5;
constexpr Index kLinesPerPiece = 16;
constexpr double kFlopsPerLineEntry = 100;

// Calls map(line, image) on each column of `from`, and writes the images as the rows of `to`.
template <Scalar T, class Map>
void mapLines(DenseView<T> from, DenseSpan<T> to, const Map& map) {
  const double flops = kFlopsPerLineEntry * static_cast<double>(from.rows() * from.columns());
  parallelChunks(from.columns(), kLinesPerPiece, flops, [&](Index first, Index count) {
    checkpoint();
    const Dense<T> images(to.columns(), count);
    for (Index k = 0; k < count; ++k) map(from.column(first + k), images.column(k));
    copy<T>(images.transposed(), to.rowRange(first, count));
  });
}

// The same for a small dense matrix, or its adjoint.
template <Scalar S>
void multiplyLines(const Dense<S>& a, bool adjoint, DenseView<S> from, DenseSpan<S> to) {
  if (!adjoint) return multiply<S>(from.transposed(), a.transposed(), to);
  const auto conjugated = Dense<S>::copyOf(a);
  conjugate<S>(conjugated.entries());
  multiply<S>(from.transposed(), conjugated, to);
}

template <Scalar S>
class Kronecker final : public Composite<S> {
 public:
  explicit Kronecker(Arguments& in) : Composite<S>(Parts<S>(in)) {
    double rows = 1;
    double columns = 1;
    double largest = 1;
    for (const MatrixPtr<S>& part : this->parts()) {
      rows *= static_cast<double>(part->rows());
      columns *= static_cast<double>(part->columns());
      largest *= static_cast<double>(std::max(part->rows(), part->columns()));
    }
    this->requireFit(rows == static_cast<double>(this->rows()) && columns == static_cast<double>(this->columns()));
    if (rows == 0 || columns == 0) return;
    if (largest > 0x1p60) fail(Code::kTooLarge, "the factors of the Kronecker product are too large");
    for (const MatrixPtr<S>& part : this->parts()) {
      const int size = exponentOf(part->norm());
      weights_.push_back(timesPowerOfTwo(1.0, -size));
      this->exponent_ += part->exponent() + size;
    }
  }

  // The scaled matrix is the product of the scaled parts, each times its weight.
  double weight(std::size_t k) const { return weights_[k]; }

  // Calls step(k, from, to) for each axis, from the fastest. The columns of `from` are its lines, and the rows of `to`
  // their images, so the axis becomes the slowest, and at the end the order is as it was.
  template <Scalar T, class Step>
  void alongAxes(bool adjoint, View<T> x, Span<T> y, const Step& step) const {
    Buffer<T> latest;
    for (std::size_t k = weights_.size(); k-- > 0;) {
      const auto [length, imageLength] = sidesOf(k, adjoint);
      const Index lines = x.size() / length;
      Buffer<T> next(k == 0 ? 0 : lines * imageLength);
      step(k, DenseView<T>(x, length, lines), DenseSpan<T>(k == 0 ? y : Span<T>(next), lines, imageLength));
      latest = std::move(next);
      x = latest;
    }
  }

  bool isDenseAxis(std::size_t k) const {
    const Matrix<S>& part = *this->parts()[k];
    const Index side = std::max(part.rows(), part.columns());
    return side <= kLargestDenseAxis && side * side <= 2 * std::max(this->rows(), this->columns());
  }

  double norm() const override {
    return norm_.get([this] {
      double result = weights_.empty() ? 0 : 1;
      for (std::size_t k = 0; k < weights_.size(); ++k) result *= weights_[k] * estimateNorm<S>(*this->parts()[k], 6);
      return result;
    });
  }

  Sizes sizes() const override {
    std::vector<Sizes> each;
    for (const MatrixPtr<S>& part : this->parts()) each.push_back(sizesOfPart(*part));
    return {this->rows(), this->columns(), [this, each](bool adjoint, View<double> weights, Span<double> sizes) {
              alongAxes<double>(adjoint, weights, sizes,
                                [&](std::size_t k, DenseView<double> from, DenseSpan<double> to) {
                                  mapLines<double>(from, to, [&](View<double> line, Span<double> image) {
                                    each[k].measure(adjoint, line, image);
                                    scale<double>(weights_[k], image, image);
                                  });
                                });
            }};
  }

  std::optional<Scaling> findScaling(Aim aim) const override {
    const auto isEven = [aim](const MatrixPtr<S>& part) { return part->balanced(aim) == nullptr; };
    if (weights_.empty() || std::all_of(this->parts().begin(), this->parts().end(), isEven)) return std::nullopt;
    return Composite<S>::findScaling(aim);
  }

 private:
  // The lengths of a line of axis k, and of its image.
  std::pair<Index, Index> sidesOf(std::size_t k, bool adjoint) const {
    const Matrix<S>& part = *this->parts()[k];
    return adjoint ? std::pair(part.rows(), part.columns()) : std::pair(part.columns(), part.rows());
  }

  // Empty for an axis that goes line by line.
  const std::vector<Dense<S>>& denseAxes() const {
    return denseAxes_.get([this] {
      std::vector<Dense<S>> axes(weights_.size());
      for (std::size_t k = 0; k < axes.size(); ++k) {
        if (!isDenseAxis(k)) continue;
        const Matrix<S>& part = *this->parts()[k];
        axes[k] = Dense<S>(part.rows(), part.columns());
        for (Index j = 0; j < part.columns(); ++j) part.column(j, axes[k].column(j));
        scale<S>(weights_[k], axes[k].entries(), axes[k].entries());
      }
      return axes;
    });
  }

  bool mayCancel() const override { return false; }

  void multiplyByParts(bool adjoint, View<S> x, Span<S> y) const override {
    alongAxes<S>(adjoint, x, y, [&](std::size_t k, DenseView<S> from, DenseSpan<S> to) {
      if (!denseAxes()[k].empty()) return multiplyLines<S>(denseAxes()[k], adjoint, from, to);
      mapLines<S>(from, to, [&](View<S> line, Span<S> image) {
        multiplyBy<S>(*this->parts()[k], adjoint, line, image);
        scale<S>(weights_[k], image, image);
      });
    });
  }

  void columnByParts(Index j, Span<S> entries) const override {
    entries[0] = 1;
    Index length = 1;
    for (std::size_t k = weights_.size(); k-- > 0;) {
      const Matrix<S>& part = *this->parts()[k];
      const Buffer<S> own(part.rows());
      part.column(j % part.columns(), own);
      j /= part.columns();
      for (Index i = own.size(); i-- > 0;) {
        scale<S>(weights_[k] * S(own[i]), entries.first(length), entries.slice(i * length, length));
      }
      length *= own.size();
    }
  }

  PreciseProduct<S> preciseByParts(int bits) const override {
    std::vector<PreciseProduct<S>> each;
    for (const MatrixPtr<S>& part : this->parts()) each.push_back(part->preciseProduct(bits));
    return [this, each](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
      // The low parts go along as a second half of the lines: an axis of length two, the slowest at first and the
      // fastest at last.
      const auto padded = Buffer<S>::zeros(2 * x.size());
      copy<S>(x, padded);
      const Buffer<S> result(2 * sum.size());
      Index inner = 1;
      alongAxes<S>(adjoint, padded, result, [&](std::size_t k, DenseView<S> from, DenseSpan<S> to) {
        const Index stride = from.columns() / 2 / inner;
        const ExtendedBuffer<S> image(to.columns());
        for (Index pair = 0; pair < from.columns() / 2; ++pair) {
          const Index high = pair / stride * 2 * stride + pair % stride;
          image.clear();
          addExtendedProduct<S>(each[k], adjoint, weights_[k], {from.column(high), from.column(high + stride)}, image);
          for (Index i = 0; i < image.size(); ++i) {
            to(high, i) = image.high[i];
            to(high + stride, i) = image.low[i];
          }
        }
        inner *= to.columns();
      });
      for (Index i = 0; i < sum.size(); ++i) extended::addAt<S>(i, {result[2 * i], result[2 * i + 1]}, sum);
    };
  }

  // Empty when the matrix is.
  std::vector<double> weights_;
  Lazy<std::vector<Dense<S>>> denseAxes_;
  Lazy<double> norm_;
};

template <Scalar S>
class KroneckerFactors final : public FactorsOfParts<S> {
 public:
  KroneckerFactors(const Kronecker<S>& a, const Rung& rung)
      : FactorsOfParts<S>(a, rung), a_(a), inverses_(a.parts().size()) {
    for (std::size_t k = 0; k < inverses_.size(); ++k) {
      if (!a.isDenseAxis(k) || !this->parts_[k].solves()) continue;
      const Index n = a.parts()[k]->rows();
      const auto identity = Dense<S>::identity(n);
      Dense<S> inverse(n, n);
      for (Index j = 0; j < n; ++j) solveLine(k, false, identity.column(j), inverse.column(j));
      if (frobeniusNorm<S>(inverse) <= kLargestInvertedCondition) inverses_[k] = std::move(inverse);
    }
  }

  void solve(View<S> b, Span<S> x) const override { solveAlongAxes(false, b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { solveAlongAxes(true, b, x); }

 private:
  void solveLine(std::size_t k, bool adjoint, View<S> b, Span<S> x) const {
    this->parts_[k].solve(adjoint, b, x);
    scale<S>(1 / a_.weight(k), x, x);
  }

  void solveAlongAxes(bool adjoint, View<S> b, Span<S> x) const {
    a_.template alongAxes<S>(adjoint, b, x, [&](std::size_t k, DenseView<S> from, DenseSpan<S> to) {
      if (!inverses_[k].empty()) return multiplyLines<S>(inverses_[k], adjoint, from, to);
      mapLines<S>(from, to, [&](View<S> line, Span<S> image) { solveLine(k, adjoint, line, image); });
    });
  }

  const Kronecker<S>& a_;
  // Empty for an axis that goes line by line.
  std::vector<Dense<S>> inverses_;
};

template <Scalar S>
Method<S> kroneckerByFactors(const Kronecker<S>& a, const Rung& rung) {
  return {.bytes = bytesOf<S>(2 * static_cast<double>(a.rows())),
          .factor = [&a, rung] { return std::make_unique<KroneckerFactors<S>>(a, rung); }};
}

const StructureEntry<Kronecker> kroneckerEntry{"kronecker"};
const MethodEntry<Kronecker, kroneckerByFactors<double>, kroneckerByFactors<Complex>> kroneckerMethodEntry{
    "by-factors"};

}  // namespace
}  // namespace structsolve
