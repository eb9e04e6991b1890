// A symmetric quasiseparable matrix, read one step at a time: below the diagonal, entry (i, j) is
// output[i]·transition[i − 1]⋯transition[j + 1]·input[j]. Only a range of each row of a transition is held, so a block
// diagonal, a shift or a Hessenberg matrix costs what its entries do, and the steps are made a few at a time.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "quasiseparable/arma.h"
#include "quasiseparable/state_space.h"

namespace structsolve::gaussian {

// The entries of one row of the transitions that may differ from zero.
struct RowRange {
  Index first;
  Index count;
};

struct Recurrence {
  // The values of a step are its diagonal entry, its output, its input, and the ranges of its transition.
  Index width() const { return 1 + 2 * order() + entries(); }
  Index order() const { return static_cast<Index>(ranges.size()); }
  Index entries() const;

  std::vector<RowRange> ranges;
  // Writes steps from `first` on, one in each row. What it never writes is zero.
  std::function<void(Index first, DenseSpan<double> steps)> tabulate;
  Index size = 0;
  bool constant = false;
  // The steps describe a process instead: its noise has the variance `diagonal` and the covariance `input` with the
  // next state, and its first state has the covariance diagonal·I.
  bool driven = false;
};

// Each refers to its argument.
Recurrence recurrenceOf(const StateSpaceModel& model);
Recurrence recurrenceOf(const Quasiseparable<double>& a);
// Column j of the band holds entries (j, j), (j + 1, j), …. A single column serves for all.
Recurrence recurrenceOfBand(DenseView<double> band, Index size);
Recurrence drivenRecurrenceOf(const Arma<double>& a);

// The first column of a constant recurrence that is not driven.
Buffer<double> firstColumnOf(const Recurrence& recurrence);

// The values of one step.
struct StepView {
  double diagonal() const { return values[0]; }
  double output(Index i) const { return values[(1 + i) * stride]; }
  double input(Index i) const { return values[(1 + order + i) * stride]; }
  double entry(Index place) const { return values[(1 + 2 * order + place) * stride]; }

  const double* values;
  Index stride;
  Index order;
  const RowRange* ranges;
};

// Holds the steps around the last one that was asked for.
class StepReader {
 public:
  explicit StepReader(const Recurrence& recurrence);

  // It lasts until the next call.
  StepView operator[](Index k) {
    if (k < first_ || k >= end_) load(k);
    return {table_.entries().re() + ((k - first_) & mask_), table_.rows(), order_, recurrence_.ranges.data()};
  }

 private:
  void load(Index k);

  const Recurrence& recurrence_;
  Index order_;
  Index mask_;
  Dense<double> table_;
  Index first_ = 0;
  Index end_ = 0;
};

}  // namespace structsolve::gaussian
