#include "generators/embedding.h"

#include "dense/product.h"
#include "dense/qr.h"
#include "generators/triangle.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"

namespace structsolve::generators {
namespace {

// The analysis asks for ‖A‖ ≤ 1/5.
constexpr double kScaledNorm = 0.2;
// The published shifts break down now and then from condition 1e12 on; sixteen times them never did.
constexpr double kShiftGrowth = 16;
constexpr int kAttempts = 3;

template <Scalar S>
class Embedding {
 public:
  // `shift` multiplies the published α and β.
  Embedding(const Matrix<S>& matrix, const ShiftGenerator<S>& generator, double shift)
      : rows_(matrix.rows()),
        columns_(matrix.columns()),
        weight_(matrix.norm() > 0 ? timesPowerOfTwo(1.0, exponentOf(kScaledNorm / matrix.norm())) : 1),
        schur_(generatorOf(matrix, generator, shift), {{columns_, generator.columnStep}, {rows_, generator.rowStep}}) {}

  // The number of steps that succeeded.
  Index done() const { return schur_.generator().done(); }

  std::optional<OrthogonalFactors<S>> positiveSteps(const Progress& progress) {
    PackedTriangle<S> r(Half::kLower, columns_);
    Dense<S> q(rows_, columns_);
    for (Index k = 0; k < columns_; ++k) {
      progress.reach(static_cast<double>(k));
      if (schur_.reduce() != 1) return std::nullopt;
      scale<S>(1 / weight_, schur_.column().first(columns_ - k), r.column(k));
      copy(schur_.column().from(columns_ - k), q.column(k));
      schur_.advance();
    }
    return OrthogonalFactors<S>{orthonormalFactor(std::move(q)), std::move(r).intoAdjoint()};
  }

  std::optional<Factor<S>> negativeSteps(const Progress& progress) {
    PackedTriangle<S> delta(Half::kLower, rows_);
    for (Index k = 0; k < rows_; ++k) {
      progress.reach(static_cast<double>(columns_) + static_cast<double>(k) / 3);
      if (schur_.reduce() != -1) return std::nullopt;
      schur_.eliminate(delta.column(k));
    }
    return std::move(delta).intoFactor();
  }

 private:
  SignedGenerator<S> generatorOf(const Matrix<S>& matrix, const ShiftGenerator<S>& of, double shift) const {
    // The square of the generator's norm, which is a factor of α, is about 2.
    const auto n = static_cast<double>(columns_);
    return embeddingGenerator(matrix, of, weight_, shift * 2 * std::sqrt(n) * kEpsilon,
                              shift * 4 * std::sqrt(std::sqrt(2 * n)) * kEpsilon);
  }

  Index rows_;
  Index columns_;
  double weight_;
  GeneralizedSchur<S> schur_;
};

template <Scalar S>
FactorizationPtr<S> factorByEmbedding(const Matrix<S>& matrix) {
  if (matrix.rows() == 0) return factorizationOf<S>(multipleOfIdentity<S>(0, 1), LogDeterminant<S>());
  const ShiftGenerator<S> generator = shiftGeneratorOf(matrix, "method 'embedding'");
  const Progress progress(static_cast<double>(matrix.rows()) * 4 / 3);
  double shift = 1;
  for (int attempt = 0; attempt < kAttempts; ++attempt, shift *= kShiftGrowth) {
    Embedding<S> embedding(matrix, generator, shift);
    const auto factors = embedding.positiveSteps(progress);
    const auto delta = factors ? embedding.negativeSteps(progress) : std::nullopt;
    if (delta)
      return factorizationOf<S>(productOf<S>({*delta, adjointOf(*delta), factors->q, factors->r}), std::nullopt);
  }
  fail(Code::kBreakdown, "method 'embedding' met a pivot of the wrong sign, so the matrix is singular to working ",
       "precision; method 'gko' pivots");
}

template <Scalar S>
Method<S> embeddingMethod(const Matrix<S>& matrix, const Rung& /*rung*/) {
  requireSquare(matrix, "method 'embedding'");
  return {.bytes = 4 * PackedTriangle<S>::bytesFor(matrix.rows()),
          .factor = [&matrix] { return factorByEmbedding(matrix); }};
}

const MethodEntry<Matrix, embeddingMethod<double>, embeddingMethod<Complex>> embeddingEntry{"embedding"};

}  // namespace

// With an orthonormal G, U = [A*G; G], Y = [H; 0] and y the last rows of A, shifted, the displacement is
// U·U* − (U − Y)·(U − Y)* − y·y*.
template <Scalar S>
SignedGenerator<S> embeddingGenerator(const Matrix<S>& matrix, const ShiftGenerator<S>& of, double weight, double alpha,
                                      double beta) {
  const Index m = matrix.rows();
  const Index n = matrix.columns();
  const Qr<S> qr(Dense<S>::copyOf(of.g));
  const Dense<S> g = qr.thinQ();
  const Dense<S> h = product(of.h, qr.r().adjoint());
  const Index rank = g.columns();
  const Index alphas = alpha > 0 ? of.columnStep : 0;
  const Index betas = beta > 0 ? of.rowStep : 0;
  const Index positive = rank + alphas;
  SignedGenerator<S> result{Dense<S>::zeros(n + m, positive + rank + of.rowStep + betas), positive};
  const Dense<S>& all = result.g;
  const Buffer<S> image(n);
  for (Index c = 0; c < rank; ++c) {
    matrix.applyAdjoint(g.column(c), image);
    scale<S>(weight, image, all.column(c).first(n));
    combine<S>(weight, image, -weight, h.column(c), all.column(positive + c).first(n));
    for (const Index to : {c, positive + c}) copy<S>(g.column(c), all.column(to).from(n));
  }
  for (Index c = 0; c < of.rowStep; ++c) {
    const auto unit = Buffer<S>::zeros(m);
    unit[m - 1 - c] = weight;
    matrix.applyAdjoint(unit, image);
    copy<S>(image.first(n - of.columnStep), all.column(positive + rank + c).first(n).from(of.columnStep));
  }
  for (Index c = 0; c < alphas; ++c) all(c, rank + c) = std::sqrt(alpha);
  for (Index c = 0; c < betas; ++c) all(n + c, all.columns() - 1 - c) = std::sqrt(beta);
  return result;
}

template <Scalar S>
OrthogonalFactors<S> factorOrthogonally(const Matrix<S>& matrix, const char* caller) {
  const ShiftGenerator<S> generator = shiftGeneratorOf(matrix, caller);
  if (matrix.columns() == 0) return {orthonormalFactor(Dense<S>(matrix.rows(), 0)), multipleOfIdentity<S>(0, 1)};
  Embedding<S> embedding(matrix, generator, 0);
  if (auto factors = embedding.positiveSteps(Progress(static_cast<double>(matrix.columns())))) return *factors;
  fail(Code::kBreakdown, "the leading minor of order ", embedding.done() + 1,
       " of A*·A is not positive, so that column depends on the ones before it to half the working precision; ",
       "leastSquares needs no such condition");
}

template SignedGenerator<double> embeddingGenerator(const Matrix<double>&, const ShiftGenerator<double>&, double,
                                                    double, double);
template SignedGenerator<Complex> embeddingGenerator(const Matrix<Complex>&, const ShiftGenerator<Complex>&, double,
                                                     double, double);
template OrthogonalFactors<double> factorOrthogonally(const Matrix<double>&, const char*);
template OrthogonalFactors<Complex> factorOrthogonally(const Matrix<Complex>&, const char*);

}  // namespace structsolve::generators
