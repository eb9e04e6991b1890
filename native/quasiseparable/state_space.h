// The covariance, at uneven times, of a sum of stationary processes that each have a state of one to three numbers
// (Hartikainen and Särkkä 2010; Foreman-Mackey et al. 2017). Each state is scaled to the covariance I, so a term at
// lag τ is its variance times the first entry of the contraction exp(τ·G).
#pragma once

#include <vector>

#include "quasiseparable/quasiseparable.h"

namespace structsolve {

// The derivative of a term has twice its states: those of exp(τ·G), and below them those of its derivative.
enum class TermPart : std::uint8_t { kValue, kByRate, kByDamping };

struct StateSpaceTerm {
  Index order() const { return part == TermPart::kValue ? states : 2 * states; }
  // The state that is observed.
  Index observed() const { return order() - states; }

  // 1 is the exponential, 2 the oscillator and 3 Matérn's 5/2.
  Index states;
  TermPart part;
  double weight;
  double rate;
  // Of the oscillator, over the critical one.
  double damping;
};

// Entry (i, j) is 2^exponent·Σ weight·exp(|times[i] − times[j]|·G)(observed, 0).
struct StateSpaceModel {
  // Reads the times, which stay the caller's, and the five numbers of each term.
  explicit StateSpaceModel(Arguments& in);

  // The steps from `first` on, one in each row. `input` has a column for each state, and `transition` one for each
  // entry of each term's block, row after row.
  void tabulate(Index first, DenseSpan<double> input, DenseSpan<double> transition) const;

  View<double> times;
  std::vector<StateSpaceTerm> terms;
  Index order = 0;
  Index blockEntries = 0;
  int exponent = 0;
  double diagonal = 0;
};

// The model with every transition written out, for the verbs of a matrix.
template <Scalar S>
class StateSpace final : public Quasiseparable<S> {
 public:
  explicit StateSpace(Arguments& in) : StateSpace(StateSpaceModel(in)) {}
  explicit StateSpace(const StateSpaceModel& model);
};

template <Level L>
struct TermKernels {
  // Row k of `block` is the term's transition over lags[k].
  static void transitions(const StateSpaceTerm& term, View<double> lags, DenseSpan<double> block);
};

}  // namespace structsolve
