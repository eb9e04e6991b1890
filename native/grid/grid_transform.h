// The bases in which convolutions on a grid are diagonal. Each is orthogonal but for the lengths of its vectors.
#pragma once

#include "fft/axis_transform.h"
#include "grid/shape.h"

namespace structsolve {

enum class GridBasis : std::uint8_t {
  kFourier,  // any kernel on a periodic grid; for complex data
  kHartley,  // a mirrored kernel on a periodic grid
  kCosine,   // a mirrored kernel with a reflecting edge (Ng, Chan & Tang 1999)
  kSine,     // a mirrored kernel on a grid continued as an odd function about the places just outside it
};

class GridTransform {
 public:
  // From a grid to its coefficients, and back.
  static GridTransform analysis(GridBasis basis, const Axes& shape);
  static GridTransform synthesis(GridBasis basis, const Axes& shape);

  // From the taps of a centred kernel to the eigenvalues. Except for kFourier, it takes the kernel's mirrored part.
  static GridTransform eigenvalues(GridBasis basis, const Axes& shape, const Axes& reach);
  // From complex taps to their Fourier series at the basis's frequencies, negated along the axes whose bits are set.
  static GridTransform series(GridBasis basis, const Axes& shape, const Axes& reach, unsigned negated);

  // x and y do not overlap.
  template <Scalar S>
  void apply(View<S> x, Span<S> y) const;

 private:
  GridTransform(Index inputs, const Axes& shape, const std::function<AxisRecipe(int axis)>& recipeOf);

  std::vector<AxisTransform> passes_;
};

}  // namespace structsolve
