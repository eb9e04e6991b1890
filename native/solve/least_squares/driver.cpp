// The certified least-squares solve.
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/given_preconditioner.h"
#include "solve/least_squares/augmented_refinement.h"
#include "solve/least_squares/least_norm.h"
#include "solve/matrix_cache.h"
#include "solve/side_list.h"
#include "solve/user_units.h"

namespace structsolve {
namespace {

// Beyond this, λ² may overflow.
constexpr double kMaxDamping = 1e100;
// Relative to the norm. Rounding puts ε/λ² of the residual into x, so with much less x is mostly noise.
constexpr double kUsefulDamping = 1e-5;
// The user's units must magnify the error of x this much before two more solves look for a lost unknown.
constexpr double kDoubtfulMagnification = 1e4;

// The scalings that leave the solution as it is.
template <Scalar S>
const Balanced<S>* balancedProblem(const Matrix<S>& a, double damping) {
  if (damping > 0) return nullptr;
  return a.balanced(a.rows() == a.columns() ? Aim::kRowsFirst : isWide(a) ? Aim::kRows : Aim::kColumns);
}

template <Scalar S>
std::optional<ColumnUnits> columnUnitsOf(const Matrix<S>& a, double damping) {
  const Balanced<S>* even = damping > 0 && !isWide(a) ? a.balanced(Aim::kColumns) : nullptr;
  if (even == nullptr) return std::nullopt;
  const double norm = timesPowerOfTwo(even->matrix->norm(), even->matrix->exponent());
  const auto weight = [&](Index j) { return std::fmin(even->scaling.columns[j], norm / damping); };
  const auto weights = Buffer<double>::tabulate(a.columns(), weight);
  return spreadOf(weights) > kEvenSpread ? std::optional(ColumnUnits{Weights(weights), norm}) : std::nullopt;
}

template <Scalar S>
class SmallGradient final : public LeastSquaresCriterion<S> {
 public:
  // `doubted` says that the balanced matrix has failed the test of its rank.
  SmallGradient(const Matrix<S>& a, const Balanced<S>* balanced, const Ladder& ladder, bool doubted)
      : original_(a),
        balanced_(balanced),
        units_(columnUnitsOf(a, ladder.settings.damping)),
        b_(balanced_ != nullptr ? *balanced_->matrix : a),
        ladder_(ladder),
        doubtsRank_(doubted),
        doubted_(doubted) {}

  // Whether any rung found the matrix too ill conditioned for it.
  bool doubtsRank() const { return doubtsRank_; }
  // Whether one of those would need no full rank in the user's own units.
  bool servesUnbalanced() const { return servesUnbalanced_; }

  void prepare(const LeastSquaresRungFactors<S>& current) override {
    const LeastSquaresFactors<S>& factors = *current.factors;
    // Balancing changes which x has the least norm, and for a singular square matrix even which minimises.
    const bool servesAnyRank = factors.findsLeastNorm() && (balanced_ == nullptr || b_.isAdjoint());
    const bool damped = ladder_.settings.damping > factors.resolution() * b_.norm();
    untested_ = !damped && !units_ && servesAnyRank;
    fullRank_ =
        damped || untested_ || (units_ ? factors.recoversRandomVector(b_, units_->weights) : factors.findsFullRank(b_));
    if (fullRank_) return;
    doubtsRank_ = true;
    servesUnbalanced_ = servesUnbalanced_ || (balanced_ != nullptr && factors.findsLeastNorm());
    const Rung& rung = ladder_.rungs[current.rung];
    if (!current.method.stable) {
      fail(Code::kNotConverged, "the matrix is too ill-conditioned for method '", publicName(rung), "'; add damping",
           ladder_.settings.named ? " or try method 'auto'" : "");
    }
    if (!ladder_.settings.returnSingular) {
      fail(Code::kSingular, "the matrix is rank-deficient to working precision. Add damping of at least ",
           timesPowerOfTwo(kUsefulDamping * original_.norm(), original_.exponent()),
           ", or pass onSingular: 'return' and no damping for the minimiser of least norm");
    }
  }

  Refined refine(const LeastSquaresRungFactors<S>& current, const System<S>& system,
                 int maxRefinements) const override {
    AugmentedRefinement<S> refinement(b_, system.b, system.x, ladder_.settings, units_ ? &*units_ : nullptr);
    Refined best{refinement.error(), refinement.norms()};
    Index iterations = 0;
    for (int step = 0, stalls = 0; step < maxRefinements && stalls < 2; ++step) {
      checkpoint();
      iterations += refinement.step(*current.factors);
      stalls = refinement.error() < 0.5 * best.backwardError ? 0 : stalls + 1;
      if (refinement.error() < best.backwardError) {
        best = {refinement.error(), refinement.norms(), step};
        copy(refinement.x(), system.x);
      }
      if (best.backwardError <= ladder_.settings.tolerance) break;
    }
    best.iterations = iterations;
    const double xNorm = units_ ? norm2<S>(units_->weights.inverse().template times<S>(system.x)) : best.norms.x;
    best.huge = !fullRank_ || refinement.needsHugeMultiplier() ||
                looksSingular({0, xNorm, best.norms.b}, units_ ? units_->norm : b_.norm(), 0);
    return best;
  }

  void assess(const LeastSquaresRungFactors<S>& current, const Refined& /*first*/) override {
    deficient_ = untested_ && (doubted_ || showsDeficiency(current));
    if (!ladder_.settings.condition) return;
    rcond_ = 0;
    if (deficient_) return;
    const LeastSquaresFactors<S>& factors = *current.factors;
    const double damping = ladder_.settings.damping;
    norm_ = std::hypot(estimateNorm(b_, 6), damping);
    inverseNorm_ = 1 / factors.estimateLeastValue(b_, 5);
    rcond_ = rcondOf(norm_, inverseNorm_);
    if (balanced_ == nullptr) return;
    const Scaling scaling = b_.isAdjoint() ? balanced_->scaling.transposed() : balanced_->scaling;
    const double least = factors.estimateLeastValue(b_, 5, scaling);
    rcond_ = rcondOf(estimateNorm(original_, 6), timesPowerOfTwo(1 / least, -balanced_->matrix->exponent()));
  }

  void conclude(const LeastSquaresRungFactors<S>& current, const System<S>& system, Refined& refined) const override {
    refined.singular = refined.huge || deficient_;
    if (!refined.singular && balanced_ != nullptr && !balanced_->scaling.columns.empty())
      returnToUserUnits(current, system, refined);
    if (ladder_.settings.condition) refined.forwardErrorBound = deficient_ ? kInfinity : errorBound(system.x, refined);
    if (balanced_ != nullptr && !balanced_->scaling.rows.empty())
      refined.norms.residual = userNorms(system.b, system.x).residual;
  }

  double rcond() const override { return rcond_; }

 private:
  // x is right either way, and the flag costs half as much again. So it is sought where the user has asked about the
  // rank, and where the iteration only stands in for a direct method of the structure, which would tell.
  bool showsDeficiency(const LeastSquaresRungFactors<S>& current) const {
    if (ladder_.fallback.empty() && !ladder_.settings.condition && ladder_.rungs[current.rung].budget == 0)
      return false;
    try {
      return !current.factors->findsFullRank(b_);
    } catch (const Error& error) {
      if (!allowsNextRung(error)) throw;
      return false;
    }
  }

  Norms userNorms(View<S> b, View<S> x) const {
    const OriginalSystem<S> original(*balanced_, b, x);
    return measure<S>(original_, original.b, original.x, Buffer<S>(b.size()));
  }

  // Undoing a scaling of the columns may magnify the error of x, and the residual too where the rows are also scaled.
  // They are so only where x solves the system.
  void returnToUserUnits(const LeastSquaresRungFactors<S>& current, const System<S>& system, Refined& refined) const {
    const int most = current.method.maxRefinements;
    const SolveFunction<S> solve = [&](View<S> b, Span<S> x) {
      setZero(x);
      refine(current, {b, x}, most);
    };
    if (!balanced_->scaling.rows.empty()) {
      const auto userError = [&](View<S> x) { return backwardErrorOf(userNorms(system.b, x), original_.norm()); };
      refineForOtherUnits<S>(b_, solve, userError, system, ladder_.settings.tolerance, most, refined);
    }
    const Weights& columns = balanced_->scaling.columns;
    refined.lost = magnificationOf<S>(columns, system.x) >= kDoubtfulMagnification &&
                   isLostInUserUnits<S>(b_, solve, columns, system, refined.backwardError);
  }

  // Wedin (1973): the residual adds a term in the square of the condition number.
  double errorBound(View<S> solution, const Refined& refined) const {
    const auto& [residual, x, b] = refined.norms;
    const double stacked = std::hypot(residual, ladder_.settings.damping * x);
    const double exposed = norm_ * (2 * x + inverseNorm_ * stacked) + b;
    double length = x;
    if (balanced_ != nullptr) {
      // The error may fall where the weight is largest.
      const Weights& weights = balanced_->scaling.columns;
      double largest = 0;
      for (Index j = 0; j < solution.size(); ++j) largest = std::max(largest, weights[j]);
      length = norm2<S>(weights.times(solution)) / largest;
    }
    return forwardErrorBound({inverseNorm_, inverseNorm_}, (refined.backwardError + 2 * kProductError) * exposed,
                             length);
  }

  const Matrix<S>& original_;
  const Balanced<S>* balanced_;
  std::optional<ColumnUnits> units_;
  Tall<S> b_;
  const Ladder& ladder_;
  bool doubtsRank_;
  bool doubted_;
  bool fullRank_ = true;
  // The rung gives the least norm at any rank, so it runs without a test.
  bool untested_ = false;
  bool deficient_ = false;
  bool servesUnbalanced_ = false;
  double norm_ = 0;
  double inverseNorm_ = 0;
  double rcond_ = 1;
};

template <Scalar S>
void minimise(const Matrix<S>& a, Ladder ladder, std::span<Side<S>> sides,
              const std::shared_ptr<const Resource>& preconditioner) {
  if (a.rows() == 0 || a.columns() == 0 || isZeroMatrix(a, ladder.settings)) {
    for (Side<S>& side : sides) {
      side.certificate.norms.residual = norm2(side.b);
      if (!isFinite(largestPart(side.b))) fail(Code::kNotFinite, "the right side has an entry that is not finite");
      setZero(side.x);
      side.certificate.singular = a.rows() > 0 && a.columns() > 0 && ladder.settings.damping == 0;
      side.certificate.rcond = side.certificate.singular ? 0 : 1;
    }
    return;
  }
  Settings settings = ladder.settings;
  settings.damping = timesPowerOfTwo(settings.damping, -a.exponent());
  if (settings.damping > kMaxDamping * a.norm()) {
    fail(Code::kInvalidArgument, "damping must be at most ", kMaxDamping, " times the norm of the matrix");
  }
  const bool wantsLeastNorm = !ladder.fallback.empty();
  if (wantsLeastNorm) settings.returnSingular = false;
  ladder.adopt(settings);
  // A guess would leave its part along the null space in an x that must have the least norm.
  if (wantsLeastNorm || isWide(a)) {
    for (Side<S>& side : sides) side.guess = {};
  }
  const Balanced<S>* const first = balancedProblem(a, settings.damping);
  for (const Balanced<S>* balanced = first;; balanced = nullptr) {
    SmallGradient<S> criterion(a, balanced, ladder, balanced != first);
    if (preconditioner) ladder.given = std::make_shared<GivenPreconditioner<S>>(a, balanced, preconditioner);
    try {
      return solveCertified<S, LeastSquaresFactors<S>>(a, balanced, ladder, criterion, sides);
    } catch (const Error& error) {
      const bool ranOut = allowsNextRung(error) || error.code == Code::kTooLarge;
      if (wantsLeastNorm && (error.code == Code::kSingular || (ranOut && criterion.doubtsRank()))) break;
      if (!(ranOut || error.code == Code::kSingular) || !criterion.servesUnbalanced()) throw;
    }
  }
  // Its rungs are numbered after the others.
  const auto renumber = [&] {
    for (Side<S>& side : sides) side.certificate.rung += static_cast<int>(ladder.rungs.size());
  };
  try {
    minimiseWithLeastNorm(a, Ladder(ladder.fallback, settings), sides);
  } catch (const Error&) {
    renumber();
    throw;
  }
  renumber();
}

void leastSquares(Arguments& in, Results& /*out*/) {
  in.withScalar([&]<Scalar S>() {
    Ladder ladder(in);
    SideList<S> list(in);
    const MatrixPtr<S> a = readKeyedMatrix<S>(in);
    list.solveWith(*a,
                   [&](std::span<Side<S>> sides) { minimise<S>(*a, std::move(ladder), sides, list.preconditioner()); });
  });
}

const RoutineEntry driverEntry{"leastSquares", leastSquares};

}  // namespace
}  // namespace structsolve
