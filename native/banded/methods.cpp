// Makes the banded methods known, for banded matrices and for Toeplitz matrices whose outer diagonals are zero. Where
// closed forms exist they decide singularity and give the determinant, whichever method solves.
#include "banded/methods.h"

#include "solve/forwarding.h"
#include "solve/registry.h"
#include "toeplitz/toeplitz.h"

namespace structsolve {
namespace {

template <Scalar S>
using MakeMethod = Method<S> (*)(const BandedToeplitz<S>&, const Rung&);

template <Scalar S>
class BandedFactors final : public ForwardingFactors<S> {
  using ForwardingFactors<S>::factors_;

 public:
  // `owned` keeps alive a matrix that was made for the factors to refer to.
  BandedFactors(FactorizationPtr<S> factors, const BandedToeplitz<S>& matrix, const Settings& settings,
                MatrixPtr<S> owned)
      : ForwardingFactors<S>(std::move(factors)), owned_(std::move(owned)), matrix_(matrix), settings_(settings) {}

  // The factors must go before the matrix that they refer to.
  ~BandedFactors() override { factors_.reset(); }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    // Factors that may be singular serve under a low-rank term, whose determinant must cancel their own pivots.
    const auto own = factors_->logDeterminant();
    if (own && settings_.returnSingular) return own;
    const auto exact = exactDeterminant(matrix_, settings_);
    return exact ? exact : own;
  }
  void prepareForMany() override {}

 private:
  MatrixPtr<S> owned_;
  const BandedToeplitz<S>& matrix_;
  Settings settings_;
};

template <Scalar S>
Method<S> withClosedForms(Method<S> method, const BandedToeplitz<S>& matrix, const Rung& rung, MatrixPtr<S> owned) {
  method.factor = [factor = std::move(method.factor), &matrix, settings = rung.settings,
                   owned = std::move(owned)]() -> FactorizationPtr<S> {
    const auto closedForm = matrix.closedForm();
    if (closedForm && !settings.returnSingular && closedForm->isSingular()) {
      fail(Code::kSingular, "the tridiagonal matrix is singular: its eigenvalue diagonal + 2·√(lower·upper)·cos(",
           closedForm->smallest(), "π/", matrix.size() + 1,
           ") is zero. Use leastSquares with damping, or with onSingular: 'return' for the x of least norm");
    }
    return std::make_unique<BandedFactors<S>>(factor(), matrix, settings, owned);
  };
  return method;
}

template <Scalar S>
std::shared_ptr<const BandedToeplitz<S>> bandOf(const Toeplitz<S>& matrix, const Rung& rung) {
  requireSquare(matrix, rung);
  const Index n = matrix.rows();
  Stencil<S> stencil{1, matrix.lowerBandwidth(), matrix.upperBandwidth()};
  for (Index k = stencil.lower; k >= -stencil.upper; --k) stencil.values.push_back(n > 0 ? matrix.at(k) : S{});
  return std::make_shared<const BandedToeplitz<S>>(n, std::move(stencil), false, std::vector<SparseEntry<S>>{});
}

template <Scalar S>
Determinant<S> closedFormOfBand(const BandedToeplitz<S>& matrix, const Rung& rung) {
  return exactDeterminant(matrix, rung.settings);
}

template <Scalar S>
Determinant<S> closedFormOfToeplitz(const Toeplitz<S>& matrix, const Rung& rung) {
  return exactDeterminant(*bandOf(matrix, rung), rung.settings);
}

template <Scalar S, MakeMethod<S> kMake>
Method<S> ofBanded(const BandedToeplitz<S>& matrix, const Rung& rung) {
  return withClosedForms<S>(kMake(matrix, rung), matrix, rung, nullptr);
}

template <Scalar S, MakeMethod<S> kMake>
Method<S> ofToeplitz(const Toeplitz<S>& matrix, const Rung& rung) {
  const auto band = bandOf(matrix, rung);
  return withClosedForms<S>(kMake(*band, rung), *band, rung, band);
}

template <MakeMethod<double> kReal, MakeMethod<Complex> kComplex>
struct BandedEntry {
  explicit BandedEntry(const char* name) noexcept : banded(name), toeplitz(name) {}

  MethodEntry<BandedToeplitz, ofBanded<double, kReal>, ofBanded<Complex, kComplex>> banded;
  MethodEntry<Toeplitz, ofToeplitz<double, kReal>, ofToeplitz<Complex, kComplex>> toeplitz;
};

const MethodEntry<BandedToeplitz, closedFormOfBand<double>, closedFormOfBand<Complex>> bandEntry{kClosedForm};
const MethodEntry<Toeplitz, closedFormOfToeplitz<double>, closedFormOfToeplitz<Complex>> toeplitzEntry{kClosedForm};
const BandedEntry<factoredMethod<double>, factoredMethod<Complex>> factored{"factored"};
const BandedEntry<shiftedMethod<double>, shiftedMethod<Complex>> shifted{"shifted"};
const BandedEntry<sineTransformMethod<double>, sineTransformMethod<Complex>> sineTransform{"sine-transform"};
const BandedEntry<substitutionMethod<double>, substitutionMethod<Complex>> substitution{"substitution"};
const BandedEntry<eliminationMethod<double>, eliminationMethod<Complex>> elimination{"band-lu"};

}  // namespace
}  // namespace structsolve
