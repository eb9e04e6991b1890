// The routines that give the closed forms of a tridiagonal matrix.
#include "banded/banded_toeplitz.h"
#include "runtime/system.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// Reads whether the data is complex, and a description.
template <class Use>
void withTridiagonal(Arguments& in, const Use& use) {
  in.withScalar([&]<Scalar S>() {
    const auto matrix = readMatrixAs<BandedToeplitz<S>, S>(in);
    const auto closedForm = matrix->closedForm();
    if (!closedForm) fail(Code::kInvalidArgument, "the matrix must be tridiagonal, without periodic or entries");
    use(*closedForm, matrix->size(), matrix->exponent());
  });
}

// Then reads the place of the first eigenvalue wanted, and the vector to fill.
void listEigenvalues(Arguments& in, Results& /*out*/) {
  withTridiagonal(in, [&](const Tridiagonal& matrix, Index size, int exponent) {
    const Index first = in.integer(0, size);
    const Span<Complex> values = in.output<Complex>();
    if (values.size() > size - first) fail(Code::kShape, "a matrix of size ", size, " has fewer eigenvalues");
    const bool rises = matrix.eigenvalue(1).re < matrix.eigenvalue(size).re;
    const SubnormalMode mode(SubnormalMode::kKeep);
    for (Index k = 0; k < values.size(); ++k) {
      values[k] = timesPowerOfTwo(matrix.eigenvalue(rises ? first + k + 1 : size - first - k), exponent);
    }
  });
}

void listConditioning(Arguments& in, Results& out) {
  withTridiagonal(in, [&](const Tridiagonal& matrix, Index /*size*/, int /*exponent*/) {
    out.number(matrix.isSingular() ? 1 : 0);
    out.number(matrix.isNormal() ? matrix.condition() : kNaN);
  });
}

const RoutineEntry eigenvaluesEntry{"tridiagonalEigenvalues", listEigenvalues};
const RoutineEntry conditioningEntry{"tridiagonalConditioning", listConditioning};

}  // namespace
}  // namespace structsolve
