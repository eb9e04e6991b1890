// The structure "adjoint": the conjugate transpose of any matrix, on that matrix's own methods.
#include "solve/algebra.h"
#include "solve/least_squares/factors.h"
#include "solve/matrix.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

template <Scalar S>
class Adjoint final : public Matrix<S> {
 public:
  // The description is that of the other matrix.
  explicit Adjoint(Arguments& in) : Adjoint(readMatrix<S>(in)) {}
  explicit Adjoint(MatrixPtr<S> inner) : Matrix<S>(inner->columns(), inner->rows()), inner_(std::move(inner)) {
    this->exponent_ = inner_->exponent();
  }

  void apply(View<S> x, Span<S> y) const override { inner_->applyAdjoint(x, y); }
  void applyAdjoint(View<S> x, Span<S> y) const override { inner_->apply(x, y); }
  double norm() const override { return inner_->norm(); }
  double normBytes() const override { return inner_->normBytes(); }
  double bytes() const override { return inner_->bytes(); }
  bool decidesSingularity() const override { return inner_->decidesSingularity(); }
  std::string singularityHint() const override { return inner_->singularityHint(); }

  Method<S> method(const Rung& rung) const override { return inner_->method(rung).adapted(adjointFactors<S>); }

  // The step "adjoint" names a method of the other matrix.
  LeastSquaresMethod<S> leastSquaresMethod(const Rung& rung) const override {
    if (rung.name != "adjoint") return Matrix<S>::leastSquaresMethod(rung);
    if (this->rows() != this->columns() || rung.settings.damping == 0) {
      fail(Code::kInvalidArgument, "the factors of a matrix serve its adjoint only when it is square and damped");
    }
    const auto own = std::make_shared<const Rung>(rung.innerRung());
    return inner_->leastSquaresMethod(*own).adapted(
        [own](LeastSquaresPtr<S> factors) { return exchangedFactors<S>(std::move(factors), own->settings.damping); });
  }

  Determinant<S> determinant(const Rung& rung) const override {
    Determinant<S> result = inner_->determinant(rung);
    if (result) result->conjugate();
    return result;
  }

  FactorizationPtr<S> restore(Arguments& state) const override { return adjointFactors(inner_->restore(state)); }

  InverseNorm knownInverseNorm() const override { return inner_->knownInverseNorm(); }

  PreciseProduct<S> preciseProduct(int bits) const override {
    return [product = inner_->preciseProduct(bits)](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
      product(!adjoint, x, sum);
    };
  }

  std::optional<Scaling> findScaling(Aim aim) const override {
    const auto scaling = inner_->findScaling(transposed(aim));
    return scaling ? std::optional(scaling->transposed()) : std::nullopt;
  }

  MatrixPtr<S> scaled(const Scaling& scaling) const override {
    return std::make_shared<const Adjoint>(inner_->scaled(scaling.transposed()));
  }

 private:
  MatrixPtr<S> inner_;
};

const StructureEntry<Adjoint> adjointMatrixEntry{"adjoint"};

}  // namespace
}  // namespace structsolve
