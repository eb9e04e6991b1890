// The recurrence coefficients of the orthogonal polynomials with given moments, which are a Hankel matrix's entries.
#include <algorithm>

#include "generators/factor_resource.h"
#include "generators/three_term.h"
#include "runtime/vector_ops.h"

namespace structsolve::generators {
namespace {

// The map from moments to coefficients is exponentially ill conditioned, so no residual can vouch for the result. The
// error is estimated by running again on moments that are perturbed by a few roundings.
template <Scalar S>
void orthogonalRecurrence(Arguments& in, Results& out) {
  constexpr double kPerturbation = 4 * kEpsilon;
  const double tolerance = in.number();
  const auto moments = Buffer<S>::copyOf(in.vector<S>());
  const int exponent = moments.empty() ? 0 : exponentOf(abs(S(moments[0])));
  keepingSubnormals([&] { scaleByPowerOfTwo<S>(-exponent, moments, moments); });
  const Index n = moments.size() / 2;
  const Dense<S> alpha(n, 3);
  const Dense<S> beta(n, 3);
  recurrenceCoefficients<S>({n, moments}, alpha.column(0), beta.column(0));
  for (Index trial = 1; trial < 3; ++trial) {
    const Buffer<S> perturbed = randomVector<S>(moments.size(), trial);
    multiplyEntries<S>(moments, perturbed, perturbed);
    combine<S>(1, moments, kPerturbation, perturbed, perturbed);
    recurrenceCoefficients<S>({n, perturbed}, alpha.column(trial), beta.column(trial));
  }
  double error = 0;
  for (Index k = 0; k < n; ++k) {
    const auto spread = [k](const Dense<S>& runs) {
      return abs(runs(k, 1) - runs(k, 0)) + abs(runs(k, 2) - runs(k, 0));
    };
    const double width = abs(S(alpha(k, 0))) + (n > 1 ? std::sqrt(abs(S(beta(std::max<Index>(k, 1), 0)))) : 0);
    const double ofOrder = (spread(alpha) == 0 ? 0 : spread(alpha) / width) + spread(beta) / abs(S(beta(k, 0)));
    if (!(ofOrder <= tolerance)) {
      fail(Code::kNotConverged, "the moments determine alpha[", k, "] and beta[", k, "] only to about ", ofOrder,
           ", where the tolerance is ", tolerance, "; give the first ", 2 * k, " moments alone, or a larger tolerance");
    }
    error = std::max(error, ofOrder);
  }
  if (n > 0) keepingSubnormals([&] { beta(0, 0) = timesPowerOfTwo(S(beta(0, 0)), exponent); });
  out.vector<S>(alpha.column(0));
  out.vector<S>(beta.column(0));
  out.number(error);
}

const RoutineEntry recurrenceEntry{"orthogonalRecurrence",
                                   flushedRoutine<orthogonalRecurrence<double>, orthogonalRecurrence<Complex>>};

}  // namespace
}  // namespace structsolve::generators
