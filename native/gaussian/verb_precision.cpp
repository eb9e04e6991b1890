// The inverse of any matrix, by its certified solves and its determinant. Those methods may pivot, so they do not show
// that the matrix is definite; conjugate gradients do.
#include "gaussian/precision.h"
#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/certified.h"
#include "solve/factored.h"
#include "solve/probe.h"

namespace structsolve::gaussian {
namespace {

// Conjugate gradients on a random right side. While their curvatures are positive, the part of the residual along a
// negative eigenvalue only grows, so convergence shows that there is none.
class CurvatureTest {
 public:
  explicit CurvatureTest(Index size)
      : residual_(randomVector<double>(size, 12)),
        direction_(Buffer<double>::copyOf(residual_)),
        moved_(size),
        square_(sumOfSquares(residual_)) {}

  // Takes one step, and tells whether the matrix is now known to be definite.
  template <class Apply>
  bool advance(const Apply& apply) {
    // The random side has a part of about 1 along each eigenvector.
    constexpr double kConverged = 1e-10;
    apply(direction_, moved_);
    const double curvature = dot(direction_, moved_);
    if (!(curvature > 0))
      fail(Code::kNotPositiveDefinite, "K is not positive definite: K + noise has a negative eigenvalue");
    addMultiple(-square_ / curvature, moved_, residual_);
    const double before = std::exchange(square_, sumOfSquares(residual_));
    combine(1.0, residual_, square_ / before, direction_, direction_);
    return square_ <= kConverged;
  }

 private:
  Buffer<double> residual_;
  Buffer<double> direction_;
  Buffer<double> moved_;
  double square_;
};

class VerbPrecision final : public Precision {
 public:
  VerbPrecision(MatrixPtr<double> c, int exponent, const Ladder& factoring, const Ladder* determinant, double solves)
      : Precision(c->rows()), exponent_(exponent), factored_(std::move(c), factoring) {
    requireAffordable(solves);
    if (determinant != nullptr) {
      LogDeterminant<double> found = factored_.logDeterminant(*determinant);
      if (!(found.sign() > 0)) fail(Code::kNotPositiveDefinite, "K is not positive definite: det(K + noise) ≤ 0");
      found.multiplyByPowerOfTwo(-static_cast<double>(exponent) * static_cast<double>(size()));
      logDeterminant_ = found.logAbs();
    }
    requireDefinite();
  }

  void solve(View<double> b, Span<double> x) const override { solveAndCount(b, x); }

  double logDeterminant() const override { return logDeterminant_; }

  void differentiate(std::span<const Section> derivatives, View<double> alpha, Fit& fit) const override {
    // About the norm times the mean of the inverse's diagonal, in balanced units.
    const Buffer<double> probe = probeVector<double>(size());
    const Buffer<double> solved(size());
    factored_.current().factors->solve(probe, solved);
    fit.magnification = evenForm(factored_.matrix()).norm() * norm2(solved) / norm2(probe);
    Precision::differentiate(derivatives, alpha, fit);
  }

 private:
  // Gives the number of iterations.
  Index solveAndCount(View<double> b, Span<double> x) const {
    Side<double> side{b, x};
    solveCertified<double>(factored_.matrix(), factored_.ladder(), {&side, 1}, &factored_.current());
    if (side.certificate.singular) fail(Code::kSingular, "the matrix is singular");
    scaleByPowerOfTwo(exponent_, x, x);
    return side.certificate.iterations;
  }

  void requireAffordable(double solves) const {
    // Rows times iterations, at some tens of nanoseconds each.
    constexpr double kMostWork = 4e9;
    if (solves == 0) return;
    const Index iterations = solveAndCount(randomVector<double>(size(), 14), Buffer<double>(size()));
    if (solves * static_cast<double>(size()) * static_cast<double>(2 + iterations) > kMostWork) {
      fail(Code::kTooLarge, solves, " solves of ", iterations, " iterations each would take too long");
    }
  }

  // Products find the negative eigenvalues that are not small, and solves those that are. Between them they find all
  // up to a condition number of about 1e8, even where neither converges.
  void requireDefinite() const {
    constexpr int kMostSolves = 100;
    constexpr int kProductsPerSolve = 20;
    CurvatureTest byProducts(size());
    CurvatureTest bySolves(size());
    for (int step = 0; step < kMostSolves; ++step) {
      for (int product = 0; product < kProductsPerSolve; ++product) {
        checkpoint();
        if (byProducts.advance([&](View<double> x, Span<double> y) { factored_.matrix().apply(x, y); })) return;
      }
      if (bySolves.advance([&](View<double> x, Span<double> y) { solve(x, y); })) return;
    }
  }

  int exponent_;
  Factored<double> factored_;
  double logDeterminant_ = kNaN;
};

}  // namespace

std::unique_ptr<Precision> precisionByVerbs(MatrixPtr<double> c, int exponent, const Ladder& factoring,
                                            const Ladder* determinant, double solves) {
  return std::make_unique<VerbPrecision>(std::move(c), exponent, factoring, determinant, solves);
}

}  // namespace structsolve::gaussian
