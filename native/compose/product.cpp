// A scalar times a product of matrices of any structures. The method "by-factors" solves with each in turn.
#include "compose/part_factors.h"
#include "compose/sketch.h"
#include "runtime/vector_ops.h"
#include "solve/precise_product.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// A factor whose norm is within 2^±this is applied as it is.
constexpr int kUnweightedExponent = 4;

template <Scalar S>
class Product final : public Composite<S> {
 public:
  // The scalar follows the parts.
  explicit Product(Arguments& in) : Composite<S>(Parts<S>(in)), scalar_(in.scalar<S>()) {
    if (!isFinite(scalar_)) fail(Code::kNotFinite, "a product has a scalar that is not finite");
    Index rows = this->rows();
    vanishes_ = scalar_ == S{} || rows == 0;
    for (const MatrixPtr<S>& factor : this->parts()) {
      this->requireFit(factor->rows() == rows);
      rows = factor->columns();
      vanishes_ = vanishes_ || rows == 0;
      const int size = vanishes_ ? 0 : exponentOf(factor->norm());
      const int shift = std::abs(size) > kUnweightedExponent ? size : 0;
      weights_.push_back(timesPowerOfTwo(1.0, -shift));
      this->exponent_ += factor->exponent() + shift;
    }
    this->requireFit(rows == this->columns());
    const int shift = exponentOf(std::fmax(abs(real(scalar_)), abs(imag(scalar_))));
    this->exponent_ += shift;
    weights_[0] *= timesPowerOfTwo(scalar_, -shift);
  }

  S scalar() const { return scalar_; }
  // The scaled matrix is the product of the scaled factors, each times its weight.
  S weight(std::size_t k, bool adjoint) const { return adjoint ? conj(weights_[k]) : weights_[k]; }

  Sizes sizes() const override {
    std::vector<Sizes> each;
    for (const MatrixPtr<S>& factor : this->parts()) each.push_back(sizesOfPart(*factor));
    return {this->rows(), this->columns(), [this, each](bool adjoint, View<double> weights, Span<double> sizes) {
              chain<double, true>(adjoint, weights, sizes, [&](std::size_t k, View<double> from, Span<double> to) {
                each[k].measure(adjoint, from, to);
              });
            }};
  }

  BandSketch<S> bandSketch() const override {
    BandSketch<S> sketch;
    std::vector<BandSketch<S>> each;
    for (const MatrixPtr<S>& factor : this->parts()) {
      if (vanishes_ || (factor->rows() != factor->columns() && !isPlainBand(*factor))) return fittedBandOf<S>(*this);
      each.push_back(bandSketchOf(*factor));
      sketch.lower += each.back().lower;
      sketch.upper += each.back().upper;
    }
    sketch.apply = [this, each](View<S> x, Span<S> y) {
      chain<S>(false, x, y, [&](std::size_t k, View<S> from, Span<S> to) { each[k].apply(from, to); });
    };
    return sketch;
  }

 private:
  // Calls step(k, from, to) on each factor in the order of the product, and weighs what it gives.
  template <Scalar T, bool kMagnitudes = false, class Step>
  void chain(bool adjoint, View<T> x, Span<T> y, const Step& step) const {
    if (vanishes_) return setZero(y);
    const std::size_t count = weights_.size();
    Buffer<T> latest;
    for (std::size_t done = 0; done < count; ++done) {
      const std::size_t k = adjoint ? done : count - 1 - done;
      const Matrix<S>& factor = *this->parts()[k];
      Buffer<T> next(done + 1 == count ? 0 : adjoint ? factor.columns() : factor.rows());
      const Span<T> to = next.empty() ? y : Span<T>(next);
      step(k, done == 0 ? x : View<T>(latest), to);
      if constexpr (kMagnitudes) {
        scale<T>(abs(weights_[k]), to, to);
      } else if (weights_[k] != S(1)) {
        scale<T>(weight(k, adjoint), to, to);
      }
      latest = std::move(next);
    }
  }

  void multiplyByParts(bool adjoint, View<S> x, Span<S> y) const override {
    chain<S>(adjoint, x, y,
             [&](std::size_t k, View<S> from, Span<S> to) { multiplyBy<S>(*this->parts()[k], adjoint, from, to); });
  }

  void columnByParts(Index j, Span<S> entries) const override {
    chain<S>(false, {}, entries, [&](std::size_t k, View<S> from, Span<S> to) {
      from.empty() ? this->parts()[k]->column(j, to) : this->parts()[k]->apply(from, to);
    });
  }

  PreciseProduct<S> preciseByParts(int bits) const override {
    if (vanishes_) return [](bool, View<S>, ExtendedSpan<S>) {};
    std::vector<PreciseProduct<S>> each;
    for (const MatrixPtr<S>& factor : this->parts()) each.push_back(factor->preciseProduct(bits));
    return [this, each](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
      std::optional<ExtendedBuffer<S>> latest;
      for (std::size_t done = 0; done < each.size(); ++done) {
        const std::size_t k = adjoint ? done : each.size() - 1 - done;
        const ExtendedBuffer<S> image(adjoint ? this->parts()[k]->columns() : this->parts()[k]->rows());
        addExtendedProduct<S>(each[k], adjoint, 1, latest ? ExtendedView<S>(*latest) : ExtendedView<S>{x}, image);
        const ExtendedSpan<S> to = done + 1 == each.size() ? sum : ExtendedSpan<S>(latest.emplace(image.size()));
        extended::addMultiple<S>({weight(k, adjoint)}, image, to);
      }
    };
  }

  S scalar_;
  std::vector<S> weights_;
  bool vanishes_ = false;
};

template <Scalar S>
class ProductFactors final : public FactorsOfParts<S> {
 public:
  ProductFactors(const Product<S>& a, const Rung& rung) : FactorsOfParts<S>(a, rung, a.scalar()), a_(a) {}

  void solve(View<S> b, Span<S> x) const override { solveInTurn(false, b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { solveInTurn(true, b, x); }

 private:
  void solveInTurn(bool adjoint, View<S> b, Span<S> x) const {
    const std::size_t count = this->parts_.size();
    const Buffer<S> side(b.size());
    for (std::size_t done = 0; done < count; ++done) {
      const std::size_t k = adjoint ? count - 1 - done : done;
      scale<S>(S(1) / a_.weight(k, adjoint), done == 0 ? b : View<S>(x), side);
      this->parts_[k].solve(adjoint, side, x);
    }
  }

  const Product<S>& a_;
};

template <Scalar S>
Method<S> productByFactors(const Product<S>& a, const Rung& rung) {
  return {.factor = [&a, rung] { return std::make_unique<ProductFactors<S>>(a, rung); }};
}

const StructureEntry<Product> productEntry{"product"};
const MethodEntry<Product, productByFactors<double>, productByFactors<Complex>> productMethodEntry{"by-factors"};

}  // namespace
}  // namespace structsolve
