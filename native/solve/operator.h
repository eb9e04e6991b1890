// The two interfaces that everything shared is written on. Implementations are immutable and thread-safe.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "runtime/routine.h"
#include "runtime/span.h"
#include "solve/log_determinant.h"

namespace structsolve {

template <Scalar S>
class Operator {
 public:
  Operator(Index rows, Index columns) : rows_(rows), columns_(columns) {}
  virtual ~Operator() = default;

  Index rows() const { return rows_; }
  Index columns() const { return columns_; }

  // y = A·x and y = A*·x, with an error of a few ε‖A‖‖x‖. x and y do not overlap.
  virtual void apply(View<S> x, Span<S> y) const = 0;
  virtual void applyAdjoint(View<S> x, Span<S> y) const = 0;

  // An estimate of ‖A‖₂ that is never above twice the truth. A low one only makes the certificate stricter.
  virtual double norm() const = 0;

 private:
  Index rows_;
  Index columns_;
};

// The 2-norms from which the certificate is made.
struct Norms {
  double residual;
  double x;
  double b;
};

// What is known of the 2-norm of an inverse.
struct InverseNorm {
  double least = 0;
  // All but surely. Infinity when a smaller singular value could have stayed hidden.
  double most = kInfinity;

  bool isSure() const { return most < kInfinity || least == kInfinity; }
};

template <Scalar S>
struct System {
  View<S> b;
  Span<S> x;
  // Set by a factorization that measures b − A·x in the same pass as it solves.
  std::optional<Norms> norms{};
  // Set by an iterative method.
  Index iterations = 0;
  // A residual of this fraction of b will do, whatever the tolerance.
  double enough = 0;
  // x holds a first guess, from which an iteration starts. Factors that change the unknowns must change it too.
  bool guessed = false;
};

// A way to apply an approximate A⁻¹: factors, an inversion formula, an iteration or a preconditioner.
template <Scalar S>
class Factorization {
 public:
  virtual ~Factorization() = default;

  // x ≈ A⁻¹·b and x ≈ A⁻*·b. b and x do not overlap.
  virtual void solve(View<S> b, Span<S> x) const = 0;
  virtual void solveAdjoint(View<S> b, Span<S> x) const = 0;

  // The first solve of every right side comes here, alone or in company. By default the systems go to solve(), across
  // threads; override it to share work between them, or to fill in the rest of a System.
  virtual void solveMany(std::span<System<S>> systems) const;

  virtual std::optional<LogDeterminant<S>> logDeterminant() const { return std::nullopt; }
  virtual double bytes() const = 0;

  // About ‖A⁻¹‖₂ or more, from what the factors hold, at next to no cost. It may spare the test for singularity a
  // solve.
  virtual double inverseBound() const { return kInfinity; }

  // The probe's error on a much smaller matrix on which these factors behave alike, to spare the probe's O(n) memory.
  virtual std::optional<double> probeModel() const { return std::nullopt; }

  // Called once before many solves and before any sharing, for work that spares each solve a refinement.
  virtual void prepareForMany() {}

  // Lists a state of O(n) numbers that Matrix::restore reads back. Without one, nothing is listed.
  virtual void store(Results&) const {}
};

template <Scalar S>
using FactorizationPtr = std::unique_ptr<Factorization<S>>;

// ‖A‖₂ from below, by `steps` rounds of the power method.
template <Scalar S>
double estimateNorm(const Operator<S>& a, int steps = 3);

}  // namespace structsolve
