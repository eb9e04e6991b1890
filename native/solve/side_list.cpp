#include "solve/side_list.h"

#include <algorithm>
#include <array>

namespace structsolve {
namespace {

constexpr Index kReportFields = 8;

// As lib/core/sides.ts reads it.
double stateOf(const Certificate& certificate) {
  if (certificate.failed) return -1;
  if (certificate.singular) return 1;
  return certificate.lost ? 2 : 0;
}

// By Minkowski's inequality the pair's backward error is at most the larger of the two.
Certificate joinParts(const Certificate& re, const Certificate& im) {
  Certificate joined = re.rung >= im.rung ? re : im;
  joined.exponent = std::max(re.exponent, im.exponent);
  joined.norms.residual = std::hypot(timesPowerOfTwo(re.norms.residual, re.exponent - joined.exponent),
                                     timesPowerOfTwo(im.norms.residual, im.exponent - joined.exponent));
  joined.backwardError = std::max(re.backwardError, im.backwardError);
  joined.refinements = std::max(re.refinements, im.refinements);
  joined.iterations = std::max(re.iterations, im.iterations);
  joined.forwardErrorBound = std::max(re.forwardErrorBound, im.forwardErrorBound);
  joined.singular = re.singular || im.singular;
  joined.lost = re.lost || im.lost;
  joined.failed = re.failed || im.failed;
  return joined;
}

}  // namespace

template <Scalar S>
SideList<S>::SideList(Arguments& in) {
  const Index count = in.integer();
  report_ = in.output<double>(count * kReportFields);
  for (Index k = 0; k < count; ++k) {
    continuesPrevious_.push_back(false);
    if constexpr (!kIsComplex<S>) {
      if (in.nextIs(Value::Type::kComplexVector)) {
        const View<Complex> b = in.vector<Complex>();
        const Span<Complex> x = in.output<Complex>();
        sides_.push_back({b.realPart(), x.realPart()});
        sides_.push_back({b.imagPart(), x.imagPart()});
        continuesPrevious_.push_back(true);
        continue;
      }
    }
    sides_.push_back({in.vector<S>(), in.output<S>()});
  }
  if (in.nextIs(Value::Type::kText) && in.text() == "guesses") readGuesses(in);
  if (in.nextIs(Value::Type::kResource)) preconditioner_ = in.resource<Resource>();
}

template <Scalar S>
void SideList<S>::readGuesses(Arguments& in) {
  for (std::size_t k = 0; k < sides_.size(); ++k) {
    if constexpr (!kIsComplex<S>) {
      if (k + 1 < sides_.size() && continuesPrevious_[k + 1]) {
        const View<Complex> guess = in.vector<Complex>(sides_[k].x.size());
        sides_[k].guess = guess.realPart();
        sides_[++k].guess = guess.imagPart();
        continue;
      }
    }
    sides_[k].guess = in.vector<S>(sides_[k].x.size());
  }
}

template <Scalar S>
void SideList<S>::solveWith(const Operator<S>& a, const std::function<void(std::span<Side<S>>)>& solve) {
  for (const Side<S>& side : sides_) {
    if (side.b.size() == a.rows() && side.x.size() == a.columns()) continue;
    fail(Code::kShape, "a native call was given vectors of ", side.b.size(), " and ", side.x.size(), " entries for a ",
         a.rows(), "×", a.columns(), " matrix");
  }
  try {
    solve(sides_);
  } catch (const Error& error) {
    if (error.code == Code::kNotConverged) report();
    throw;
  }
  report();
}

template <Scalar S>
void SideList<S>::report() const {
  Index next = 0;
  for (std::size_t k = 0; k < sides_.size(); ++k) {
    Certificate certificate = sides_[k].certificate;
    if (k + 1 < sides_.size() && continuesPrevious_[k + 1])
      certificate = joinParts(certificate, sides_[++k].certificate);
    const std::array<double, kReportFields> fields{certificate.backwardError,
                                                   static_cast<double>(certificate.rung),
                                                   static_cast<double>(certificate.refinements),
                                                   static_cast<double>(certificate.iterations),
                                                   stateOf(certificate),
                                                   timesPowerOfTwo(certificate.norms.residual, certificate.exponent),
                                                   certificate.rcond,
                                                   certificate.forwardErrorBound};
    for (const double field : fields) report_[next++] = field;
  }
}

template class SideList<double>;
template class SideList<Complex>;

}  // namespace structsolve
