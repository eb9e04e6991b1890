#include "gaussian/recurrence.h"

#include <algorithm>

#include "runtime/task.h"
#include "runtime/vector_ops.h"

namespace structsolve::gaussian {
namespace {

// The steps held at once stay in the first-level cache at a low order, and in memory at the highest.
Index stepsAtOnce(const Recurrence& recurrence) {
  if (recurrence.constant) return 1;
  return recurrence.width() <= 512 ? 64 : 8;
}

std::vector<RowRange> rangesOf(const RealizationView<double>& l) {
  std::vector<RowRange> ranges(l.order(), RowRange{0, 0});
  for (Index k = 0; k <= l.transition.last; ++k) {
    checkpoint();
    const DenseView<double> transition = l.transitionAt(k);
    for (Index j = 0; j < l.order(); ++j) {
      for (Index i = 0; i < l.order(); ++i) {
        if (transition(i, j) == 0) continue;
        const auto [first, count] = ranges[i].count == 0 ? RowRange{j, 1} : ranges[i];
        ranges[i] = {std::min(first, j), std::max(first + count, j + 1) - std::min(first, j)};
      }
    }
  }
  return ranges;
}

void writeStep(const RealizationView<double>& l, const std::vector<RowRange>& ranges, Index k, DenseSpan<double> row) {
  const Index r = l.order();
  const DenseView<double> transition = l.transitionAt(k);
  for (Index i = 0, place = 1 + 2 * r; i < r; ++i) {
    row(0, 1 + i) = l.output[k][i];
    row(0, 1 + r + i) = l.input[k][i];
    for (Index j = 0; j < ranges[i].count; ++j) row(0, place++) = transition(i, ranges[i].first + j);
  }
}

}  // namespace

Index Recurrence::entries() const {
  Index count = 0;
  for (const RowRange& range : ranges) count += range.count;
  return count;
}

Recurrence recurrenceOf(const StateSpaceModel& model) {
  Recurrence result{.size = model.times.size()};
  for (const StateSpaceTerm& term : model.terms) {
    result.ranges.insert(result.ranges.end(), term.order(), RowRange{result.order(), term.order()});
  }
  result.tabulate = [&model](Index first, DenseSpan<double> steps) {
    // What does not vary stays in the table.
    const bool fresh = steps(steps.rows() - 1, 0) == 0;
    if (fresh) fill(steps.column(0), model.diagonal);
    Index column = 1;
    for (const StateSpaceTerm& term : model.terms) {
      if (fresh) fill(steps.column(column + term.observed()), 1.0);
      column += term.order();
    }
    model.tabulate(first, steps.columnRange(column, model.order),
                   steps.columnRange(column + model.order, model.blockEntries));
  };
  return result;
}

Recurrence recurrenceOf(const Quasiseparable<double>& a) {
  const RealizationView<double> l = a.lower().view();
  Recurrence result{.ranges = rangesOf(l), .size = a.rows(), .constant = l.settled() == 0 && a.diagonal().last == 0};
  result.tabulate = [l, diagonal = a.diagonal(), ranges = result.ranges](Index first, DenseSpan<double> steps) {
    for (Index k = 0; k < steps.rows(); ++k) {
      steps(k, 0) = diagonal[first + k][0];
      writeStep(l, ranges, first + k, steps.rowRange(k, 1));
    }
  };
  return result;
}

// The state holds what the columns so far add to the next rows, so that the filter is the band's Cholesky
// factorization. A state of past entries would hold a block of the inverse, and lose digits with its size.
Recurrence recurrenceOfBand(DenseView<double> band, Index size) {
  const Index r = band.rows() - 1;
  Recurrence result{.size = size, .constant = band.columns() == 1};
  for (Index i = 1; i <= r; ++i) result.ranges.push_back(i < r ? RowRange{i, 1} : RowRange{0, 0});
  result.tabulate = [band, r](Index first, DenseSpan<double> steps) {
    for (Index k = 0; k < steps.rows(); ++k) {
      for (Index i = 0; i <= r; ++i) steps(k, i == 0 ? 0 : r + i) = band(i, first + k);
    }
    if (r > 0) fill(steps.column(1), 1.0);
    for (Index place = 1 + 2 * r; place < steps.columns(); ++place) fill(steps.column(place), 1.0);
  };
  return result;
}

Recurrence drivenRecurrenceOf(const Arma<double>& a) {
  const auto l = std::make_shared<const Realization<double>>(a.lattice());
  scale(a.variance(), l->input, l->input);
  Recurrence result{.ranges = rangesOf(l->view()), .size = a.rows(), .constant = true, .driven = true};
  result.tabulate = [l, variance = a.variance(), ranges = result.ranges](Index /*first*/, DenseSpan<double> steps) {
    steps(0, 0) = variance;
    writeStep(l->view(), ranges, 0, steps);
  };
  return result;
}

Buffer<double> firstColumnOf(const Recurrence& recurrence) {
  // Far enough below rounding for any growth that a usable realization has.
  constexpr double kDead = 1e-40;
  auto column = Buffer<double>::zeros(recurrence.size);
  StepReader reader(recurrence);
  const StepView step = reader[0];
  const Index r = step.order;
  const View<double> values(step.values, recurrence.width());
  auto state = Buffer<double>::copyOf(values.slice(1 + r, r));
  Buffer<double> next(r);
  const double start = largestPart(state);
  column[0] = step.diagonal();
  for (Index k = 1; k < column.size() && largestPart(state) > kDead * start; ++k) {
    checkpoint();
    column[k] = dot(values.slice(1, r), state);
    for (Index i = 0, place = 1 + 2 * r; i < r; place += step.ranges[i++].count) {
      const auto [first, count] = step.ranges[i];
      next[i] = dot(values.slice(place, count), state.slice(first, count));
    }
    std::swap(state, next);
  }
  return column;
}

// The extra rows keep the columns out of each other's cache sets.
StepReader::StepReader(const Recurrence& recurrence)
    : recurrence_(recurrence),
      order_(recurrence.order()),
      mask_(stepsAtOnce(recurrence) - 1),
      table_(Dense<double>::zeros(mask_ + 1 + (mask_ > kMaxLanes ? kMaxLanes : 0), recurrence.width())) {}

void StepReader::load(Index k) {
  first_ = recurrence_.constant ? 0 : k & ~mask_;
  end_ = recurrence_.constant ? recurrence_.size : std::min(first_ + mask_ + 1, recurrence_.size);
  recurrence_.tabulate(first_, table_.rowRange(0, std::min(mask_ + 1, end_ - first_)));
}

}  // namespace structsolve::gaussian
