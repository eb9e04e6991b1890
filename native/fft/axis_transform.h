// Transforms of any length along the first axis of a row-major array, with a line in each lane. The result has that
// axis last, so one pass for each axis transforms the whole array and leaves its axes in their order.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "fft/axis_kernels.h"
#include "fft/column_transform.h"

namespace structsolve {

// Entry j of v is before(j) of the input, V[k] = Σ v[j]·exp(2πi·jk/period), and entry k of the output is after(k) of V.
// The sine, cosine and Hartley transforms all have this form.
struct AxisRecipe {
  Index inputs;
  Index period;
  Index outputs;
  std::function<Mix(Index)> before;
  std::function<Mix(Index)> after;
};

class AxisTransform {
 public:
  // `lines` is the product of the other sides.
  AxisTransform(AxisRecipe recipe, Index lines);

  Index resultSize() const { return recipe_.outputs * lines_; }

  // Real data needs a recipe that keeps it real, since two lines travel as one complex line. x and y do not overlap.
  template <Scalar S>
  void apply(View<S> x, Span<S> y) const;

 private:
  void planChirp();
  double flops() const;
  void transformPanel(Span<Complex> panel, Span<Complex> work) const;
  template <Scalar S>
  void applyToLine(View<S> x, Index line, Span<S> y) const;

  AxisRecipe recipe_;
  Index lines_;
  // Empty when the lines go one at a time.
  std::optional<ColumnTransform> columns_;
  std::vector<Mix> before_;
  std::vector<Mix> after_;
  // The symbol of the chirp, for a period with a large prime factor.
  Buffer<Complex> chirp_;
};

}  // namespace structsolve
