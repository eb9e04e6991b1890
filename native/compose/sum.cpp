// The sum of matrices of any structures.
#include <algorithm>

#include "compose/sketch.h"
#include "runtime/vector_ops.h"
#include "solve/precise_product.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

template <Scalar S>
class Sum final : public Composite<S> {
 public:
  explicit Sum(Arguments& in) : Composite<S>(Parts<S>(in)) {
    std::optional<int> largest;
    for (const MatrixPtr<S>& term : this->parts()) {
      this->requireFit(term->rows() == this->rows() && term->columns() == this->columns());
      if (this->rows() == 0 || this->columns() == 0 || term->norm() == 0) continue;
      const int size = term->exponent() + exponentOf(term->norm());
      largest = std::max(largest.value_or(size), size);
      terms_.push_back({term.get()});
    }
    this->exponent_ = largest.value_or(0);
    for (Term& term : terms_) term.weight = timesPowerOfTwo(1.0, term.matrix->exponent() - this->exponent_);
  }

  Sizes sizes() const override {
    return {this->rows(), this->columns(),
            [this, each = mapTerms(sizesOfPart<S>)](bool adjoint, View<double> weights, Span<double> sizes) {
              addUp<double>(sizes, [&](std::size_t k, Span<double> own) { each[k].measure(adjoint, weights, own); });
            }};
  }

  BandSketch<S> bandSketch() const override {
    const std::vector<BandSketch<S>> each = mapTerms(bandSketchOf<S>);
    BandSketch<S> sketch{.apply = [this, each](View<S> x, Span<S> y) {
      addUp<S>(y, [&](std::size_t k, Span<S> own) { each[k].apply(x, own); });
    }};
    for (const BandSketch<S>& term : each) {
      sketch.lower = std::max(sketch.lower, term.lower);
      sketch.upper = std::max(sketch.upper, term.upper);
    }
    return sketch;
  }

 private:
  struct Term {
    const Matrix<S>* matrix;
    double weight = 1;
  };

  template <class Map>
  auto mapTerms(const Map& map) const {
    std::vector<decltype(map(*terms_[0].matrix))> results;
    results.reserve(terms_.size());
    for (const Term& term : terms_) results.push_back(map(*term.matrix));
    return results;
  }

  // The weighted sum of what write(k, vector) gives for each term.
  template <Scalar T, class Write>
  void addUp(Span<T> sum, const Write& write) const {
    const Buffer<T> own(sum.size());
    setZero(sum);
    for (std::size_t k = 0; k < terms_.size(); ++k) {
      write(k, own);
      addMultiple<T>(terms_[k].weight, own, sum);
    }
  }

  void multiplyByParts(bool adjoint, View<S> x, Span<S> y) const override {
    addUp<S>(y, [&](std::size_t k, Span<S> own) { multiplyBy<S>(*terms_[k].matrix, adjoint, x, own); });
  }

  void columnByParts(Index j, Span<S> entries) const override {
    addUp<S>(entries, [&](std::size_t k, Span<S> own) { terms_[k].matrix->column(j, own); });
  }

  PreciseProduct<S> preciseByParts(int bits) const override {
    const auto each = mapTerms([bits](const Matrix<S>& term) { return term.preciseProduct(bits); });
    return [this, each](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
      for (std::size_t k = 0; k < each.size(); ++k) addExtendedProduct<S>(each[k], adjoint, terms_[k].weight, {x}, sum);
    };
  }

  // Without those that are zero.
  std::vector<Term> terms_;
};

const StructureEntry<Sum> sumEntry{"sum"};

}  // namespace
}  // namespace structsolve
