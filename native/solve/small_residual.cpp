#include "solve/small_residual.h"

#include <algorithm>

#include "runtime/vector_ops.h"
#include "solve/balanced.h"
#include "solve/full_accuracy.h"
#include "solve/user_units.h"

namespace structsolve {
namespace {

// A change of b by this fraction, entry by entry, may move an x of full relative accuracy a hundred times as far.
constexpr double kNudge = 0x1p-48;
constexpr double kMaxSensitivity = 100;
// Beyond the bits that the condition number takes.
constexpr int kSpareBits = 6;

template <Scalar S>
double errorOf(const Matrix<S>& a, View<S> b, View<S> x) {
  return backwardErrorOf(measure<S>(a, b, x, Buffer<S>(b.size())), a.norm());
}

}  // namespace

template <Scalar S>
SmallResidual<S>::SmallResidual(const Matrix<S>& a, const Ladder& ladder)
    : original_(a), balanced_(a.balanced()), a_(evenForm(a)), ladder_(ladder) {}

// A scaling of the columns makes some unknowns large, and they would hide the rest. So the rows alone are scaled too.
template <Scalar S>
double SmallResidual<S>::errorInOtherUnits(View<S> b, View<S> x) const {
  const OriginalSystem<S> system(*balanced_, b, x);
  const double error = errorOf<S>(original_, system.b, system.x);
  const Balanced<S>* byRows = balanced_->scaling.columns.empty() ? nullptr : original_.balanced(Aim::kRows);
  if (byRows == nullptr) return error;
  byRows->scaling.rows.template apply<S>(system.b, system.b);
  scaleByPowerOfTwo<S>(-byRows->matrix->exponent(), system.b, system.b);
  return std::max(error, errorOf<S>(*byRows->matrix, system.b, system.x));
}

template <Scalar S>
Refined SmallResidual<S>::refine(const RungFactors<S>& current, const System<S>& system, int maxRefinements) const {
  const double tolerance = ladder_.settings.tolerance;
  const Factorization<S>& factors = *current.factors;
  const bool regular = a_.decidesSingularity();
  // There a large residual beside b is no fault, and chasing it would spoil an x that is accurate entry by entry.
  Refined refined = structsolve::refine(a_, factors, system, tolerance, regular ? 0 : maxRefinements);
  if (regular && refined.backwardError > tolerance && maxRefinements > 0) {
    refined = structsolve::refine(a_, factors, system, tolerance, maxRefinements);
  }
  if (regular) refined.huge = false;
  if (balanced_ == nullptr || refined.backwardError > tolerance) return refined;

  const auto solve = [&](View<S> b, Span<S> x) { factors.solve(b, x); };
  const auto otherError = [&](View<S> x) { return errorInOtherUnits(system.b, x); };
  refineForOtherUnits<S>(a_, solve, otherError, system, tolerance, maxRefinements, refined);
  return refined;
}

template <Scalar S>
InverseNorm SmallResidual<S>::screen(const RungFactors<S>& current, const Refined& first) const {
  const double norm = a_.norm();
  const double harmless = kHarmlessCondition / norm;
  const double byFactors = current.factors->inverseBound();
  if (rulesOutSingularity(byFactors * norm, first.firstError)) return {0, byFactors};
  const InverseNorm known = a_.knownInverseNorm();
  if (known.most < harmless || known.least == known.most) return known;
  const auto probe = [&] {
    requireMemory("the test for singularity", bytesOf<S>(kProbeVectors * static_cast<double>(a_.rows())),
                  ladder_.settings);
    InverseNorm result;
    const auto settles = [&](const RungFactors<S>& by) {
      const double hopeless = kSingularCondition / norm;
      result =
          estimateInverseNorm(a_, *by.factors, by.method.maxRefinements, {.harmless = harmless, .hopeless = hopeless});
      return result.isSure() || result.least >= hopeless;
    };
    if (settles(current) || ladder_.fallback.empty()) return result;
    // A named method may solve the user's system and not a random one. That is no fault of the matrix.
    try {
      climb<S>(a_, Ladder(ladder_.fallback, {.maxMemory = ladder_.settings.maxMemory}),
               [&](const RungFactors<S>& other) {
                 if (!settles(other)) fail(Code::kNotConverged, "the estimate is not sure");
               });
    } catch (const Error& error) {
      if (error.code == Code::kSingular) return InverseNorm{kInfinity};
    }
    return result;
  };
  return current.screening ? current.screening->get(probe) : probe();
}

template <Scalar S>
void SmallResidual<S>::assess(const RungFactors<S>& current, const Refined& first) {
  const Settings& settings = ladder_.settings;
  const Rung& rung = ladder_.rungs[current.rung];
  const bool hasLastWord = current.method.stable || rung.last;
  // A huge x says all there is to say.
  const double growth = first.norms.x / first.norms.b;
  inverse_ = first.huge ? InverseNorm{std::fmax(growth, kSingularCondition / a_.norm())} : screen(current, first);
  const bool singular = inverse_.least * a_.norm() >= kSingularCondition;
  const auto rcond = settings.condition ? rcondBy(original_, current, hasLastWord) : 1.0;
  if (!rcond || !(inverse_.isSure() || singular || hasLastWord)) {
    fail(Code::kNotConverged, "method '", publicName(rung), "' is too inaccurate to estimate the condition number");
  }
  rcond_ = *rcond;
  const Weights columns = balanced_ != nullptr ? balanced_->scaling.columns : Weights();
  if (settings.condition)
    toError_ = estimateInverseNorm(a_, *current.factors, current.method.maxRefinements, {columns});
  if (!settings.full) return;
  if (singular || !inverse_.isSure()) {
    throw Error{.code = Code::kNotConverged,
                .message = join({"accuracy: 'full' needs a condition number up to 1e12, but this matrix's is above ",
                                 inverse_.least * a_.norm(), "; use the default accuracy"}),
                .final = singular};
  }
  const double condition = std::fmax(1, inverse_.most * a_.norm());
  const int bits = static_cast<int>(std::log2(condition) + columns.logSpread()) + kSpareBits;
  precise_ = a_.preciseProduct(bits);
  preciseError_ = timesPowerOfTwo(condition * kEpsilon, -std::min(bits, kMaxExtraBits));
}

// Nudging b draws the rounding errors of the solve anew, and shows how far they and the data's own can move x.
template <Scalar S>
bool SmallResidual<S>::isInsensitive(const RungFactors<S>& current, const System<S>& system) const {
  const Index n = system.b.size();
  const Buffer<double> signs = randomVector<double>(n, 9);
  const auto nudged = Buffer<S>::tabulate(n, [&](Index i) { return system.b[i] * (1 + kNudge * signs[i]); });
  const Buffer<S> change(n);
  current.factors->solve(nudged, change);
  addMultiple<S>(-1, system.x, change);
  const Weights columns = balanced_ != nullptr ? balanced_->scaling.columns : Weights();
  return norm2<S>(columns.times<S>(change)) <= kMaxSensitivity * kNudge * norm2<S>(columns.times<S>(system.x));
}

template <Scalar S>
void SmallResidual<S>::conclude(const RungFactors<S>& current, const System<S>& system, Refined& refined) const {
  const Settings& settings = ladder_.settings;
  const Weights columns = balanced_ != nullptr ? balanced_->scaling.columns : Weights();
  if (settings.full) {
    const double condition = inverse_.most * a_.norm();
    const FullyRefined full = refineFully<S>(a_, precise_, current, system, columns, condition);
    refined.steps += full.steps;
    refined.forwardErrorBound = full.error + preciseError_;
    refined.norms = measure<S>(a_, system.b, system.x, Buffer<S>(system.b.size()));
    refined.backwardError = backwardErrorOf(refined.norms, a_.norm());
    if (balanced_ != nullptr)
      refined.backwardError = std::max(refined.backwardError, errorInOtherUnits(system.b, system.x));
    return;
  }
  const double condition = inverse_.least * a_.norm();
  const auto losesX = [&](double number) {
    return number >= kSingularCondition ||
           (number > 2 * kHarmlessCondition && number * refined.backwardError > kMaxUnflaggedError);
  };
  refined.singular = refined.huge || !inverse_.isSure() || losesX(condition);
  if (refined.singular && current.method.entrywise && refined.steps == 0) {
    refined.singular = !isInsensitive(current, system);
  } else if (!refined.singular && !columns.empty() && original_.decidesSingularity()) {
    // The columns of a Vandermonde matrix are powers and not units, so balancing does not excuse an x that is lost.
    refined.singular =
        losesX(std::fmax(1, condition) * magnificationOf<S>(columns, system.x)) && !isInsensitive(current, system);
  } else if (!refined.singular && !columns.empty() &&
             inverse_.most * a_.norm() * magnificationOf<S>(columns, system.x) >= kHarmlessCondition) {
    // That bound is often far too high.
    const auto solve = [&](View<S> b, Span<S> x) { current.factors->solve(b, x); };
    refined.lost = isLostInUserUnits<S>(a_, solve, columns, system, refined.backwardError);
  }
  if (!settings.condition) return;
  const auto [residual, x, b] = refined.norms;
  const double length = columns.empty() ? x : norm2<S>(columns.times<S>(system.x));
  refined.forwardErrorBound = forwardErrorBound(toError_, residual + kProductError * (a_.norm() * x + b), length);
}

template <Scalar S>
std::optional<double> rcondBy(const Matrix<S>& a, const RungFactors<S>& current, bool hasLastWord) {
  const Balanced<S>* balanced = a.balanced();
  const Matrix<S>& even = evenForm(a);
  const Scaling scaling = balanced != nullptr ? balanced->scaling : Scaling{};
  const InverseNorm inverse =
      estimateInverseNorm(even, *current.factors, current.method.maxRefinements, {scaling.columns, scaling.rows});
  const double rcond =
      rcondOf(estimateNorm(a, 6), timesPowerOfTwo(inverse.least, balanced != nullptr ? -even.exponent() : 0));
  // Beyond the reach of any factors, all that can be said is that it is tiny.
  const bool tiny = rcond * kSingularCondition <= 1 && hasLastWord;
  return inverse.isSure() || tiny ? std::optional(rcond) : std::nullopt;
}

template class SmallResidual<double>;
template class SmallResidual<Complex>;
template std::optional<double> rcondBy(const Matrix<double>&, const RungFactors<double>&, bool);
template std::optional<double> rcondBy(const Matrix<Complex>&, const RungFactors<Complex>&, bool);

}  // namespace structsolve
