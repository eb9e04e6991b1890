#include "displacement/corrected.h"

#include <algorithm>
#include <vector>

#include "runtime/pool.h"
#include "runtime/task.h"
#include "runtime/vector_ops.h"
#include "solve/forwarding.h"
#include "solve/refinement.h"

namespace structsolve::displacement {
namespace {

// At the default tolerance this share of it is about the rounding error of a residual.
constexpr double kAmpleShare = 0.03;
// A larger correction says that x has no digit to improve.
constexpr double kMaxCorrection = 0.1;
// Bounds the memory of the residuals.
constexpr std::size_t kSidesTogether = 64;
// A few transforms: the least that a product costs.
constexpr double kFlopsPerEntry = 100;
// From a scaling of this many bits on, the small entries of x would keep fewer than nine digits.
constexpr double kGradedBits = 24;
// Two steps mend nodes that span 60 decades. An entry that should be zero never settles.
constexpr int kMaxGradedSteps = 4;
// The error that a step leaves is far below the change that it makes.
constexpr double kSettledChange = 1e-8;

template <Scalar S>
bool movesAnEntry(View<S> change, View<S> x) {
  for (Index i = 0; i < x.size(); ++i) {
    if (abs1(S(change[i])) > kSettledChange * abs1(S(x[i]))) return true;
  }
  return false;
}

template <Scalar S>
class CorrectedFactors final : public ForwardingFactors<S> {
  using ForwardingFactors<S>::factors_;

 public:
  CorrectedFactors(const Operator<S>& a, FactorizationPtr<S> factors, double tolerance, bool graded)
      : ForwardingFactors<S>(std::move(factors)),
        a_(a),
        ample_(graded ? 0 : kAmpleShare * tolerance),
        graded_(graded) {}

  void solveMany(std::span<System<S>> systems) const override {
    factors_->solveMany(systems);
    for (std::size_t start = 0; start < systems.size(); start += kSidesTogether) {
      const auto group = systems.subspan(start, std::min(kSidesTogether, systems.size() - start));
      for (int step = 1; correct(group) && step < kMaxGradedSteps; ++step) checkpoint();
    }
  }

 private:
  // Whether another step is due.
  bool correct(std::span<System<S>> systems) const {
    const Index n = a_.rows();
    const Index count = std::ssize(systems);
    const double norm = a_.norm();
    const Buffer<S> residuals(n * count);
    const Buffer<S> corrections(n * count);
    parallelFor(count, kFlopsPerEntry * static_cast<double>(n * count), [&](Index k) {
      systems[k].norms = measure<S>(a_, systems[k].b, systems[k].x, residuals.slice(k * n, n));
    });
    std::vector<System<S>> steps;
    std::vector<System<S>*> targets;
    for (Index k = 0; k < count; ++k) {
      if (backwardErrorOf(systems[k].norms.value_or(Norms{}), norm) <= ample_) continue;
      steps.push_back({residuals.slice(k * n, n), corrections.slice(k * n, n)});
      targets.push_back(&systems[k]);
    }
    factors_->solveMany(steps);
    bool unsettled = false;
    for (std::size_t k = 0; k < steps.size(); ++k) {
      if (!(norm2<S>(steps[k].x) <= kMaxCorrection * norm2<S>(targets[k]->x))) continue;
      addMultiple<S>(1, steps[k].x, targets[k]->x);
      targets[k]->norms.reset();
      ++targets[k]->iterations;
      unsettled = unsettled || (graded_ && movesAnEntry<S>(steps[k].x, targets[k]->x));
    }
    return unsettled;
  }

  const Operator<S>& a_;
  double ample_;
  bool graded_;
};

}  // namespace

template <Scalar S>
FactorizationPtr<S> withCorrection(const Operator<S>& a, FactorizationPtr<S> factors, double tolerance,
                                   const Scaling& scaling) {
  const bool graded = scaling.rows.logSpread() + scaling.columns.logSpread() >= kGradedBits;
  return std::make_unique<CorrectedFactors<S>>(a, std::move(factors), tolerance, graded);
}

template FactorizationPtr<double> withCorrection(const Operator<double>&, FactorizationPtr<double>, double,
                                                 const Scaling&);
template FactorizationPtr<Complex> withCorrection(const Operator<Complex>&, FactorizationPtr<Complex>, double,
                                                  const Scaling&);

}  // namespace structsolve::displacement
