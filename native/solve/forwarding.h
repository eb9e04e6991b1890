// The base of factors that adapt other factors. It passes on every call, so an adapter overrides only what it changes.
#pragma once

#include "solve/operator.h"

namespace structsolve {

template <Scalar S>
class ForwardingFactors : public Factorization<S> {
 public:
  explicit ForwardingFactors(FactorizationPtr<S> factors) : factors_(std::move(factors)) {}

  void solve(View<S> b, Span<S> x) const override { factors_->solve(b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { factors_->solveAdjoint(b, x); }
  void solveMany(std::span<System<S>> systems) const override { factors_->solveMany(systems); }
  std::optional<LogDeterminant<S>> logDeterminant() const override { return factors_->logDeterminant(); }
  double bytes() const override { return factors_->bytes(); }
  double inverseBound() const override { return factors_->inverseBound(); }
  std::optional<double> probeModel() const override { return factors_->probeModel(); }
  void prepareForMany() override { factors_->prepareForMany(); }
  void store(Results& out) const override { factors_->store(out); }

 protected:
  FactorizationPtr<S> factors_;
};

// Calls solve(), then finish(), also when an iteration gives up: its last x is still of use.
template <class Solve, class Finish>
void finishingAlways(const Solve& solve, const Finish& finish) {
  try {
    solve();
  } catch (const Error&) {
    finish();
    throw;
  }
  finish();
}

}  // namespace structsolve
