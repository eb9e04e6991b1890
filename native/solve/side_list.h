// The right sides of one call from JavaScript, and the report on them that goes back.
#pragma once

#include "solve/certified.h"

namespace structsolve {

// A real matrix takes a complex right side as two real ones.
template <Scalar S>
class SideList {
 public:
  // Reads their number, the report to fill, and then b and x for each. After them may come the word "guesses" with a
  // vector for each, and then factors.
  explicit SideList(Arguments& in);

  // Those factors, or null.
  const std::shared_ptr<const Resource>& preconditioner() const { return preconditioner_; }

  // Checks the lengths, calls solve(sides), and fills the report, also when that throws kNotConverged.
  void solveWith(const Operator<S>& a, const std::function<void(std::span<Side<S>>)>& solve);

 private:
  void readGuesses(Arguments& in);
  void report() const;

  std::vector<Side<S>> sides_;
  std::vector<bool> continuesPrevious_;
  Span<double> report_;
  std::shared_ptr<const Resource> preconditioner_;
};

}  // namespace structsolve
