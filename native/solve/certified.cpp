#include "solve/certified.h"

#include <algorithm>
#include "runtime/list.h"
#include "runtime/pool.h"
#include "runtime/system.h"
#include "runtime/vector_ops.h"
#include "solve/least_squares/factors.h"
#include "solve/small_residual.h"
#include "solve/verdict.h"

namespace structsolve {
namespace {

// A right side within 2^±100 of 1 is used in place.
constexpr int kHarmlessExponent = 100;
// prepareForMany() costs about as much as refining this many sides.
constexpr std::size_t kManySides = 6;
constexpr double kRefinementFlopsPerEntry = 100;
constexpr double kNearlySolved = 1e-12;
constexpr const char* kWayOut = "Use leastSquares with damping, or with onSingular: 'return' for the x of least norm";

std::string asSentence(const std::string& hint) {
  return hint.empty() ? "" : hint + (hint.ends_with('.') ? " " : ". ");
}

// A side that is not solved yet.
template <Scalar S>
struct Pending {
  Side<S>* side;
  Buffer<S> scaled{};
  bool inspected = false;
  bool zero = false;
  Refined refined{};
  // The x of least backward error among those that were turned down.
  Buffer<S> best{};

  View<S> b() const { return scaled.empty() ? side->b : View<S>(scaled); }

  void inspect(const Weights& rows) {
    if (std::exchange(inspected, true)) return;
    const SubnormalMode mode(SubnormalMode::kKeep);
    const double largest = largestPart(side->b);
    if (!isFinite(largest)) fail(Code::kNotFinite, "the right side has an entry that is not finite");
    zero = largest == 0;
    const bool harmless = std::abs(exponentOf(largest)) <= kHarmlessExponent;
    if (harmless && rows.empty()) return;
    scaled = Buffer<S>::copyOf(side->b);
    if (!harmless) side->certificate.exponent = normalizeExponent(scaled);
    if (rows.empty()) return;
    rows.apply<S>(scaled, scaled);
    side->certificate.exponent += normalizeExponent(scaled);
  }
};

template <Scalar S, class Factors>
class Solver {
  static constexpr bool kSolvesSquareSystems = std::is_same_v<Factors, Factorization<S>>;

 public:
  Solver(const Matrix<S>& a, const Balanced<S>* balanced, const Ladder& ladder, Criterion<S, Factors>& criterion,
         std::span<Side<S>> sides)
      : a_(balanced != nullptr ? *balanced->matrix : a),
        scaling_(balanced != nullptr ? balanced->scaling : Scaling{}),
        exponent_(a.exponent() + (balanced != nullptr ? a_.exponent() : 0)),
        ladder_(ladder),
        criterion_(criterion) {
    pending_.reserve(sides.size());
    for (Side<S>& side : sides) {
      side.certificate = {};
      pending_.push_back({&side});
    }
  }

  void run(const RungFactorsOf<Factors>* start) {
    if (pending_.empty()) return;
    try {
      climbFrom(start);
    } catch (const Error& error) {
      if (hugeSolution_ && (allowsNextRung(error) || error.code == Code::kTooLarge)) failAsSingular(*hugeSolution_);
      if (error.code == Code::kNotConverged) deliverBest();
      throw;
    }
  }

 private:
  void climbFrom(const RungFactorsOf<Factors>* start) {
    std::optional<Error> failure;
    try {
      if (start != nullptr) return attempt(*start);
    } catch (Error& error) {
      if (!allowsNextRung(error)) throw;
      failure = std::move(error);
    }
    const auto prepareAndAttempt = [this](RungFactorsOf<Factors>& current) {
      if constexpr (kSolvesSquareSystems) {
        if (pending_.size() >= kManySides) current.factors->prepareForMany();
      }
      attempt(current);
    };
    climb<S, Factors>(a_, ladder_, prepareAndAttempt, start != nullptr ? start->rung + 1 : 0, std::move(failure));
  }

  void attempt(const RungFactorsOf<Factors>& current) {
    if (!current.method.onePass || !scaling_.rows.empty()) {
      passOverSides([&](Index k) { pending_[k].inspect(scaling_.rows); });
    }
    criterion_.prepare(current);
    List<System<S>> systems;
    systems.reserve(pending_.size());
    for (Pending<S>& pending : pending_) {
      const bool guessed = placeGuess(pending);
      systems.push_back({.b = pending.b(), .x = pending.side->x, .guessed = guessed});
    }
    try {
      solveAndJudge(current, systems);
    } catch (const Error& error) {
      if (error.code == Code::kNotConverged) keepBest(current);
      throw;
    }
  }

  // Writes the guess into x in the units of the scaled system, and tells whether it is better than zero.
  bool placeGuess(Pending<S>& pending) const {
    const Side<S>& side = *pending.side;
    if (side.guess.empty()) return false;
    pending.inspect(scaling_.rows);
    scaleByPowerOfTwo(exponent_ - side.certificate.exponent, side.guess, side.x);
    scaling_.columns.inverse().apply<S>(side.x, side.x);
    const Norms norms = measure<S>(a_, pending.b(), side.x, Buffer<S>(a_.rows()));
    return norms.residual < norms.b && !looksSingular({0, norms.x, norms.b}, a_.norm(), 0);
  }

  void solveAndJudge(const RungFactorsOf<Factors>& current, std::span<System<S>> systems) {
    criterion_.start(current, systems);
    // The first side speaks for the rest, so that a failing rung is not refined for each.
    refineSide(current, pending_[0], systems[0]);
    const bool last = ladder_.rungs[current.rung].last;
    if (!last && !meetsTolerance(pending_[0].refined)) giveUp(current, pending_[0].refined);
    forSides(1, [&](Index k) { refineSide(current, pending_[k], systems[k]); });

    const auto isAccepted = [&](const Pending<S>& pending) {
      return verdictOn(current, pending.refined) == Verdict::kAccept;
    };
    const auto needsWord = [&](const Pending<S>& pending) { return !pending.zero && isAccepted(pending); };
    const auto first = std::find_if(pending_.begin(), pending_.end(), needsWord);
    if (first != pending_.end() || ladder_.settings.condition) {
      criterion_.assess(current, (first != pending_.end() ? first : pending_.begin())->refined);
    }
    const auto conclude = [&](Index k) {
      if (needsWord(pending_[k])) criterion_.conclude(current, systems[k], pending_[k].refined);
    };
    if (ladder_.settings.full) {
      forSides(0, conclude);
    } else {
      for (Index k = 0; k < std::ssize(pending_); ++k) conclude(k);
    }

    passOverSides([&](Index k) {
      if (isAccepted(pending_[k])) deliver(current, pending_[k], systems[k].iterations);
    });
    std::erase_if(pending_, isAccepted);
    if (!pending_.empty()) giveUp(current, pending_[0].refined);
  }

  template <class Body>
  void forSides(Index first, const Body& body) const {
    const Index count = std::ssize(pending_) - first;
    parallelFor(count, kRefinementFlopsPerEntry * static_cast<double>(count * a_.rows()), [&](Index k) {
      checkpoint();
      body(first + k);
    });
  }

  // For work that reads each side about once.
  template <class Body>
  void passOverSides(const Body& body) const {
    const Index count = std::ssize(pending_);
    if (count == 1) return body(0);
    parallelChunks(count, ceilDivide(kStretch, a_.rows() + 1), 4 * static_cast<double>(count * a_.rows()),
                   [&](Index first, Index length) {
                     for (Index k = first; k < first + length; ++k) body(k);
                   });
  }

  void refineSide(const RungFactorsOf<Factors>& current, Pending<S>& pending, System<S>& system) const {
    if (!pending.inspected && !(system.norms && system.norms->b > 1e-30 && system.norms->b < 1e30)) {
      pending.inspect(scaling_.rows);
      if (!pending.scaled.empty()) {
        system = {pending.b(), system.x};
        criterion_.start(current, {&system, 1});
      }
    }
    if (pending.zero) setZero(system.x);
    pending.refined = pending.zero ? Refined{0} : criterion_.refine(current, system, current.method.maxRefinements);
  }

  bool meetsTolerance(const Refined& refined) const { return refined.backwardError <= ladder_.settings.tolerance; }

  Verdict verdictOn(const RungFactorsOf<Factors>& current, const Refined& refined) const {
    const double error = refined.backwardError;
    const Reach reach = meetsTolerance(refined) ? Reach::kTolerance
                        : !isFinite(error)      ? Reach::kNotFinite
                        : error < kNearlySolved ? Reach::kNearly
                                                : Reach::kFarOff;
    return judge({.reach = reach,
                  .huge = refined.huge,
                  .stable = current.method.stable,
                  .last = ladder_.rungs[current.rung].last,
                  .returnSingular = ladder_.settings.returnSingular,
                  .regular = reach == Reach::kNotFinite && a_.decidesSingularity()});
  }

  [[noreturn]] void failAsSingular(const Refined& refined) const {
    const double growth = isFinite(refined.backwardError) ? a_.norm() * refined.norms.x / refined.norms.b : kInfinity;
    fail(Code::kSingular, "the matrix is singular to working precision: ‖A‖‖x‖/‖b‖ is ", growth, ". ",
         asSentence(a_.singularityHint()), kWayOut);
  }

  [[noreturn]] void giveUp(const RungFactorsOf<Factors>& current, const Refined& refined) {
    const Verdict verdict = verdictOn(current, refined);
    if (verdict == Verdict::kOverflow) fail(Code::kOverflow, "x does not fit in a double");
    if (verdict == Verdict::kSingular) failAsSingular(refined);
    if (verdict == Verdict::kSuspect) hugeSolution_ = refined;
    fail(Code::kNotConverged, "method '", publicName(ladder_.rungs[current.rung]), "' reached a backward error of ",
         refined.backwardError, ", above the tolerance of ", ladder_.settings.tolerance,
         ladder_.settings.named ? "; try method 'auto' or a larger tolerance" : "; try a larger tolerance");
  }

  // Only the first side that fails is reported, and a complex one may be two.
  void keepBest(const RungFactorsOf<Factors>& current) {
    for (std::size_t k = 0; k < std::min<std::size_t>(2, pending_.size()); ++k) {
      Pending<S>& pending = pending_[k];
      pending.inspect(scaling_.rows);
      Certificate& certificate = pending.side->certificate;
      const double error = criterion_.refine(current, {pending.b(), pending.side->x}, 0).backwardError;
      if (!(error < (pending.best.empty() ? 1 : certificate.backwardError))) continue;
      pending.best = Buffer<S>::copyOf(pending.side->x);
      certificate.backwardError = error;
      certificate.rung = current.rung;
    }
  }

  void deliverBest() const {
    for (const Pending<S>& pending : pending_) {
      Certificate& certificate = pending.side->certificate;
      const Span<S> x = pending.side->x;
      certificate.failed = true;
      if (!pending.best.empty()) {
        scaling_.columns.apply<S>(pending.best, x);
        scaleByPowerOfTwo(certificate.exponent - exponent_, x, x);
      }
      if (pending.best.empty() || !isFinite(largestPart(x))) {
        setZero(x);
        certificate.backwardError = pending.zero ? 0 : 1;
      }
    }
  }

  void deliver(const RungFactorsOf<Factors>& current, const Pending<S>& pending, Index iterations) const {
    Certificate& certificate = pending.side->certificate;
    const Span<S> x = pending.side->x;
    const int shift = certificate.exponent - exponent_;
    Refined refined = pending.refined;
    const SubnormalMode mode(SubnormalMode::kKeep);
    scaling_.columns.apply<S>(x, x);
    const double length = scaling_.columns.empty() ? refined.norms.x : norm2<S>(x);
    const int magnitude = exponentOf(length) + shift;
    if (!pending.zero && (std::abs(magnitude) > 900 || !isFinite(length))) {
      // Entries may overflow or lose bits, so measure the x that the user gets.
      const Buffer<S> returned(x.size());
      scaleByPowerOfTwo(shift, x, returned);
      scaleByPowerOfTwo(-shift, returned, returned);
      const auto change = Buffer<S>::copyOf(x);
      addMultiple(-1.0, returned, change);
      const double lost = norm2(change) / length;
      if (!(lost <= 0.01 * kEpsilon)) {
        scaling_.columns.inverse().apply<S>(returned, returned);
        refined.backwardError = criterion_.refine(current, {pending.b(), returned}, 0).backwardError;
        refined.forwardErrorBound += lost;
      }
      if (!meetsTolerance(refined)) {
        fail(Code::kOverflow, "x does not fit in a double: its norm is about 2^", magnitude, "; scale b");
      }
    }
    scaleByPowerOfTwo(shift, x, x);
    // What a direct method counts are its own steps of refinement.
    int corrections = 0;
    if constexpr (kSolvesSquareSystems) {
      if (iterations > 0 && current.factors->logDeterminant()) corrections = static_cast<int>(iterations);
    }
    certificate = {.backwardError = refined.backwardError,
                   .norms = refined.norms,
                   .exponent = certificate.exponent,
                   .rung = current.rung,
                   .refinements = corrections + refined.steps,
                   .iterations = iterations - corrections + refined.iterations,
                   .singular = refined.singular,
                   .lost = refined.lost,
                   .rcond = criterion_.rcond(),
                   .forwardErrorBound = refined.forwardErrorBound};
  }

  const Matrix<S>& a_;
  Scaling scaling_;
  int exponent_;
  const Ladder& ladder_;
  Criterion<S, Factors>& criterion_;
  List<Pending<S>> pending_;
  // From a rung without the last word. It stands if no later rung does better.
  std::optional<Refined> hugeSolution_;
};

}  // namespace

template <Scalar S, class Factors>
void solveCertified(const Matrix<S>& a, const Balanced<S>* balanced, const Ladder& ladder,
                    Criterion<S, Factors>& criterion, std::span<Side<S>> sides, const RungFactorsOf<Factors>* start) {
  const SubnormalMode mode(SubnormalMode::kFlush);
  Solver<S, Factors>(a, balanced, ladder, criterion, sides).run(start);
}

template <Scalar S>
void solveCertified(const Matrix<S>& a, const Ladder& ladder, std::span<Side<S>> sides, const RungFactors<S>* start) {
  requireSquare(a);
  if (a.rows() == 0) return;
  if (start != nullptr ? a.norm() == 0 : isZeroMatrix(a, ladder.settings)) {
    for (Side<S>& side : sides) {
      if (largestPart(side.b) != 0) fail(Code::kSingular, "the matrix is zero, and b is not");
      setZero(side.x);
      side.certificate.singular = true;
      side.certificate.rcond = 0;
      side.certificate.forwardErrorBound = kInfinity;
    }
    return;
  }
  SmallResidual<S> criterion(a, ladder);
  try {
    solveCertified<S, Factorization<S>>(a, a.balanced(), ladder, criterion, sides, start);
  } catch (const Error& error) {
    const bool ranOut = (error.code == Code::kNotConverged && !error.final) || error.code == Code::kTooLarge;
    const std::string hint = ranOut && !ladder.settings.named ? a.singularityHint() : "";
    if (hint.empty()) throw;
    fail(error.code, error.message, ". ", asSentence(hint),
         "For a nearly singular matrix use leastSquares with damping");
  }
}

template void solveCertified(const Matrix<double>&, const Balanced<double>*, const Ladder&,
                             Criterion<double, LeastSquaresFactors<double>>&, std::span<Side<double>>,
                             const RungFactorsOf<LeastSquaresFactors<double>>*);
template void solveCertified(const Matrix<Complex>&, const Balanced<Complex>*, const Ladder&,
                             Criterion<Complex, LeastSquaresFactors<Complex>>&, std::span<Side<Complex>>,
                             const RungFactorsOf<LeastSquaresFactors<Complex>>*);
template void solveCertified(const Matrix<double>&, const Ladder&, std::span<Side<double>>, const RungFactors<double>*);
template void solveCertified(const Matrix<Complex>&, const Ladder&, std::span<Side<Complex>>,
                             const RungFactors<Complex>*);

}  // namespace structsolve
