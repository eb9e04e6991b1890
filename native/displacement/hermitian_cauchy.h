// The structure "hermitian-cauchy-like": the R with R − D·R·D* = G·J·G* for D = diag(exp(i·angles)), or with
// D·R + R·D* = G·J·G* for D = diag(i·frequencies). Either equation leaves the diagonal of R open. It has no real form.
#pragma once

#include "displacement/multipole.h"
#include "generators/symmetric_pivoting.h"
#include "nodes/urv.h"
#include "solve/matrix.h"

namespace structsolve::displacement {

class HermitianCauchyLike final : public Matrix<Complex> {
 public:
  // The description is: whether the nodes are angles, the nodes, the diagonal, the signs of J, the columns of G.
  explicit HermitianCauchyLike(Arguments& in);

  const generators::HermitianCauchy<Complex>& entries() const { return entries_; }

  void apply(View<Complex> x, Span<Complex> y) const override;
  void applyAdjoint(View<Complex> x, Span<Complex> y) const override { apply(x, y); }
  void column(Index j, Span<Complex> entries) const override;
  double bytes() const override;
  Method<Complex> method(const Rung& rung) const override;
  LeastSquaresMethod<Complex> leastSquaresMethod(const Rung& rung) const override;
  PreciseProduct<Complex> preciseProduct(int bits) const override;
  std::optional<Scaling> findScaling(Aim aim) const override;

 private:
  // The user's data but for powers of two. The factors are G and G·J.
  struct Given {
    bool onCircle;
    Buffer<double> nodes;
    Buffer<double> diagonal;
    Buffer<double> signs;
    LowRank<Complex> factors;
  };

  explicit HermitianCauchyLike(Given given);
  static Given read(Arguments& in);
  double largestEntry(const List<Index>& rising) const;
  nodes::NodeMatrix<Complex> nodeMatrix() const;
  double hssBytes(const Rung& rung) const;
  const Multipole<Complex>& multipole() const;

  Given given_;
  generators::HermitianCauchy<Complex> entries_;
  Lazy<Multipole<Complex>> multipole_;
};

}  // namespace structsolve::displacement
