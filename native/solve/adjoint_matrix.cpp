// The structure "adjoint": the conjugate transpose of any matrix, on that matrix's own methods.
#include "runtime/vector_ops.h"
#include "solve/forwarding.h"
#include "solve/least_squares/factors.h"
#include "solve/matrix.h"

namespace structsolve {
namespace {

template <Scalar S>
class AdjointFactors final : public ForwardingFactors<S> {
 public:
  using ForwardingFactors<S>::ForwardingFactors;

  void solve(View<S> b, Span<S> x) const override { this->factors_->solveAdjoint(b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { this->factors_->solve(b, x); }
  void solveMany(std::span<System<S>> systems) const override { Factorization<S>::solveMany(systems); }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    auto determinant = this->factors_->logDeterminant();
    if (determinant && !determinant->isZero()) determinant->multiply(conj(determinant->sign() * determinant->sign()));
    return determinant;
  }
};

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
  const Matrix<S>& inner() const { return *inner_; }
  double norm() const override { return inner_->norm(); }
  double normBytes() const override { return inner_->normBytes(); }
  double bytes() const override { return inner_->bytes(); }
  bool decidesSingularity() const override { return inner_->decidesSingularity(); }
  std::string singularityHint() const override { return inner_->singularityHint(); }

  Method<S> method(const Rung& rung) const override {
    Method<S> method = inner_->method(rung);
    method.factor = [factor = std::move(method.factor)] { return std::make_unique<AdjointFactors<S>>(factor()); };
    method.streams = false;
    return method;
  }

  FactorizationPtr<S> restore(Arguments& state) const override {
    return std::make_unique<AdjointFactors<S>>(inner_->restore(state));
  }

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

// The rung "ls/adjoint/name" is the other matrix's "ls/name".
template <Scalar S>
Method<S> leastSquaresMethod(const Adjoint<S>& a, const Rung& rung) {
  if (a.rows() != a.columns() || rung.settings.damping == 0) {
    fail(Code::kInvalidArgument, "method '", rung.name, "' needs a square matrix and damping");
  }
  auto own = std::make_shared<Rung>(rung);
  own->name = "ls" + rung.name.substr(rung.name.rfind('/'));
  Method<S> method = a.inner().Matrix<S>::method(*own);
  method.factor = [own, factor = std::move(method.factor)] {
    return exchangedFactors<S>(factor(), own->settings.damping);
  };
  return method;
}

const StructureEntry<Adjoint> adjointMatrixEntry{"adjoint"};
const MethodEntry<Adjoint, leastSquaresMethod<double>, leastSquaresMethod<Complex>> leastSquaresEntry{"ls/adjoint/"};

}  // namespace
}  // namespace structsolve
