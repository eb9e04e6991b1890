// The structure "nudft": entry (j, k) is exp(i·angles[j]·k). Its methods are
//   pcg  conjugate gradients on A*·A + λ²·I, which is Toeplitz (Feichtinger, Gröchenig and Strohmer 1995). The steps
//        grow with the condition number, so with the widest gap between the angles.
//   hss  stable factors of its Dirichlet form, whatever the gaps.
#include "nodes/dirichlet_form.h"
#include "runtime/list.h"
#include "runtime/vector_ops.h"
#include "solve/precise_product.h"
#include "solve/registry.h"
#include "toeplitz/toeplitz.h"

namespace structsolve::nodes {
namespace {

// The normal equations square the condition number, so refinement follows anyway, and two such solves make one.
constexpr double kNormalReduction = 1e-8;

// (A*·A + λ²·I)⁻¹
class NormalIteration final : public Factorization<Complex> {
 public:
  NormalIteration(const Matrix<Complex>& a, const Rung& rung) : normal_(normalOf(a, rung.settings.damping)) {
    Rung own = rung;
    if (own.preconditioner == Preconditioner::kAuto) own.preconditioner = Preconditioner::kChan;
    iteration_ = normal_->method(own).factor();
  }

  Index iterate(View<Complex> b, Span<Complex> x) const {
    System<Complex> system{.b = b, .x = x, .enough = kNormalReduction};
    try {
      iteration_->solveMany({&system, 1});
    } catch (const Error& error) {
      if (error.code != Code::kNotConverged && error.code != Code::kNotPositiveDefinite) throw;
      fail(Code::kNotConverged, "method 'pcg' did not converge, since the gaps between the angles make the normal ",
           "equations ill conditioned; use method 'hss', fewer modes or damping");
    }
    scaleByPowerOfTwo<Complex>(-normal_->exponent(), x, x);
    return system.iterations;
  }

  void solve(View<Complex> b, Span<Complex> x) const override { iterate(b, x); }
  void solveAdjoint(View<Complex> b, Span<Complex> x) const override { iterate(b, x); }
  double bytes() const override { return normal_->bytes() + iteration_->bytes(); }

 private:
  static std::unique_ptr<const Toeplitz<Complex>> normalOf(const Matrix<Complex>& a, double damping) {
    const Buffer<Complex> ones(a.rows());
    const Buffer<Complex> column(a.columns());
    fill<Complex>(ones, 1);
    a.applyAdjoint(ones, column);
    column[0] = static_cast<double>(a.rows()) + damping * damping;
    const auto row = Buffer<Complex>::copyOf(column);
    conjugate<Complex>(row);
    return std::make_unique<const Toeplitz<Complex>>(column, row);
  }

  std::unique_ptr<const Toeplitz<Complex>> normal_;
  FactorizationPtr<Complex> iteration_;
};

// A⁻¹ = (A*·A)⁻¹·A*
class SquareIteration final : public Factorization<Complex> {
 public:
  SquareIteration(const Matrix<Complex>& a, const Rung& rung) : a_(a), normal_(a, rung) {}

  void solve(View<Complex> b, Span<Complex> x) const override { iterate(b, x); }
  void solveMany(std::span<System<Complex>> systems) const override {
    for (System<Complex>& system : systems) system.iterations = iterate(system.b, system.x);
  }
  void solveAdjoint(View<Complex> b, Span<Complex> x) const override {
    const Buffer<Complex> image(b.size());
    normal_.solve(b, image);
    a_.apply(image, x);
  }
  double bytes() const override { return normal_.bytes(); }

 private:
  Index iterate(View<Complex> b, Span<Complex> x) const {
    const Buffer<Complex> image(b.size());
    a_.applyAdjoint(b, image);
    return normal_.iterate(image, x);
  }

  const Matrix<Complex>& a_;
  NormalIteration normal_;
};

class Nudft final : public Matrix<Complex> {
 public:
  Nudft(View<double> angles, Index modes) : Matrix(angles.size(), modes), turns_(angles.size()) {
    forIndices(angles.size(), [&](Index j) {
      if (!(abs(angles[j]) <= kMaxAngle)) {
        fail(Code::kInvalidArgument, "angles[", j, "] must be at most 1e15 in size, but is ", angles[j],
             "; subtract the first time from all before they become angles");
      }
      turns_[j] = turnOf(angles[j]);
    });
  }

  void apply(View<Complex> x, Span<Complex> y) const override {
    x.empty() || y.empty() ? setZero(y) : gridding().apply(x, y);
  }
  void applyAdjoint(View<Complex> x, Span<Complex> y) const override {
    x.empty() || y.empty() ? setZero(y) : gridding().applyAdjoint(x, y);
  }

  void column(Index k, Span<Complex> entries) const override {
    forIndices(rows(), [&](Index j) { entries[j] = phaseOf(turns_[j], k); });
  }

  double bytes() const override { return static_cast<double>(56 * rows() + 8 * columns()); }
  double normBytes() const override { return bytes() + bytesOf<Complex>(static_cast<double>(rows() + 8 * columns())); }
  std::string singularityHint() const override {
    return "Angles that repeat or leave a gap of many times 2π/modes cause this";
  }

  Method<Complex> method(const Rung& rung) const override {
    if (rung.name != "pcg" && rung.name != "hss") return Matrix::method(rung);
    requireSquare(*this, rung);
    if (rung.name == "pcg") {
      return {.bytes = iterationBytes(),
              .factor = [this, rung] { return std::make_unique<SquareIteration>(*this, rung); }};
    }
    return {.bytes = nodeFormBytes<double>(rows(), columns(), 1, rung),
            .factor = [this, rung] { return factorNodeForm(dirichletForm(turns_, columns()), rung); },
            .stable = !isCoarse(rung)};
  }

  LeastSquaresMethod<Complex> leastSquaresMethod(const Rung& rung) const override {
    if (rung.name == "hss") {
      return {
          .bytes = nodeFormBytes<double>(rows(), columns(), 1, rung) + leastSquaresBytes(*this),
          .factor = [this, rung] { return minimiseNodeForm<Complex>(*this, dirichletForm(turns_, columns()), rung); },
          .stable = !isCoarse(rung)};
    }
    if (rung.name != "pcg") return Matrix::leastSquaresMethod(rung);
    if (isWide(*this)) fail(Code::kShape, "method 'pcg' needs at least as many angles as modes; use 'lsqr' or 'hss'");
    return {.bytes = iterationBytes() + leastSquaresBytes(*this), .factor = [this, rung] {
              return seminormalFactors<Complex>(*this, std::make_unique<NormalIteration>(*this, rung));
            }};
  }

  PreciseProduct<Complex> preciseProduct(int /*bits*/) const override {
    const auto nodes = std::make_shared<ExtendedBuffer<Complex>>(rows());
    for (Index j = 0; j < rows(); ++j) {
      const extended::Pair node = extended::rotationBy(turns_[j] * (extended::kLongPi + extended::kLongPi));
      nodes->high[j] = extended::rounded(node);
      nodes->low[j] = Complex{node.re.low, node.im.low};
    }
    return [this, nodes](bool adjoint, View<Complex> x, ExtendedSpan<Complex> sum) {
      ExtendedBuffer<Complex> column(rows());
      fill<Complex>(column.high, 1);
      for (Index k = 0; k < columns(); ++k) {
        addColumnShare<Complex>(adjoint, k, column, x, sum);
        ExtendedBuffer<Complex> next(rows());
        extended::addProducts<Complex>(*nodes, column, next);
        std::swap(column, next);
      }
    };
  }

 private:
  const Gridding& gridding() const {
    return gridding_.get([&] { return Gridding(turns_, columns()); });
  }
  double iterationBytes() const { return bytesOf<Complex>(static_cast<double>(rows() + 24 * columns())); }

  List<extended::Real> turns_;
  Lazy<Gridding> gridding_;
};

// The description is: angles, modes. It has no real form.
struct NudftEntry {
  NudftEntry() noexcept {
    addStructure<Complex>("nudft", [](Arguments& in) -> MatrixPtr<Complex> {
      const View<double> angles = in.vector<double>();
      return std::make_shared<const Nudft>(angles, in.integer());
    });
  }
};

const NudftEntry nudftEntry;

}  // namespace
}  // namespace structsolve::nodes
