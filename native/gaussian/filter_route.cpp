// The route for state-space models, ARMA models, quasiseparable matrices and bands.
#include "gaussian/filter.h"
#include "gaussian/problem.h"

namespace structsolve::gaussian {
namespace {

// Of one transition times a matrix with this many columns.
double moveNanoseconds(const Recurrence& a, Index columns) {
  return 0.7 * static_cast<double>((a.entries() + 3 * a.order()) * ceilDivide(columns, kMaxLanes));
}

}  // namespace

std::optional<Route> filterRoute(const Problem& problem) {
  if (problem.k.recurrence() == nullptr) return std::nullopt;
  const Recurrence& k = *problem.k.recurrence();
  const Index r = k.order();
  const double general = 60 + 2 * moveNanoseconds(k, r) + 2.0 * static_cast<double>(k.entries());
  double step = (r <= 4 ? 25 : general) + (problem.predicts() ? general : 0);
  double entries = 8.0 * static_cast<double>(r * r);
  std::vector<Recurrence> derivatives;
  for (Covariance& derivative : problem.derivatives) {
    if (derivative.recurrence() == nullptr) return std::nullopt;
    const Recurrence& d = derivatives.emplace_back(*derivative.recurrence());
    const Index both = r + d.order();
    step += 2 * general + moveNanoseconds(d, r) + moveNanoseconds(k, d.order()) +
            problem.pairCount() * (60 + moveNanoseconds(d, both) + moveNanoseconds(k, both));
    entries += (4 + 4 * problem.pairCount()) * static_cast<double>(both * both);
  }
  const auto n = static_cast<double>(k.size);
  const auto run = [&problem, derivatives = std::move(derivatives)](const Route* /*next*/) {
    const Recurrence model = problem.k.arma() ? drivenRecurrenceOf(*problem.k.arma()) : *problem.k.recurrence();
    dispatch([&]<Level L>() {
      if (problem.predicts()) return SmootherKernels<L>::run(model, problem.data, problem.posterior);
      SlopeKernels<L>::run(model, derivatives, problem.data, problem.fit);
    });
  };
  return Route{n * step, bytesOf<double>(entries + (problem.predicts() ? n * static_cast<double>(r) : 0)), run};
}

}  // namespace structsolve::gaussian
