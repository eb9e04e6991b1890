// What JavaScript needs to treat generators as values. Each routine first reads whether its data is complex.
#include "displacement/corners.h"
#include "displacement/sampling.h"
#include "hss/compression.h"
#include "runtime/vector_ops.h"
#include "solve/registry.h"

namespace structsolve::displacement {
namespace {

// Builds a matrix and drops it, for the errors that its constructor finds.
void checkDescription(Arguments& in, Results& /*out*/) {
  in.withScalar([&]<Scalar S>() { readMatrix<S>(in); });
}

// A matrix that has a generator of its own → that generator, and the corner and the last entry of its right side.
void ownGenerator(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    const auto matrix = readMatrixAs<Generated<S>, S>(in);
    const Generator<S> generator = trimmed(matrix->generator());
    listLowRank(generator.factors, matrix->exponent(), out);
    out.number(generator.right.corner);
    out.number(generator.right.last);
  });
}

// Any matrix, two sides and the most rank → a generator, or nothing.
void findGenerator(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    const MatrixPtr<S> matrix = readMatrix<S>(in);
    const DisplacementOperator left = readOperator<S>(in, matrix->rows());
    const DisplacementOperator right = readOperator<S>(in, matrix->columns());
    const Index mostRank = in.integer();
    const auto* generated = dynamic_cast<const Generated<S>*>(matrix.get());
    std::optional<LowRank<S>> factors;
    if (generated != nullptr) factors = changeCorners<S>(*matrix, generated->generator(), left, right);
    if (!factors) factors = sampleDisplacement<S>(*matrix, left, right, mostRank);
    if (factors) listLowRank(*factors, matrix->exponent(), out);
  });
}

// A generator, the cut and the most rank → a generator.
void compressGenerator(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    LowRank<S> factors = readLowRank<S>(in);
    const int exponent = normalize(factors);
    const double cut = in.number();
    listLowRank(hss::compress<S>(factors.g, factors.h, cut, in.integer()), exponent, out);
  });
}

// A size and a side → its eigenvalues.
void sideEigenvalues(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    const Index size = in.integer();
    const Eigenvalues values = eigenvaluesOf(readOperator<S>(in, size));
    out.vector<Complex>(values.high);
  });
}

// A size, a side without nodes, the flags `dual` and `adjoint`, and a vector → its transform.
void changeBasis(Arguments& in, Results& out) {
  in.withScalar([&]<Scalar S>() {
    const Index size = in.integer();
    const DisplacementOperator side = readOperator<S>(in, size);
    if (!kIsComplex<S> && !side.hasRealEigenbasis()) fail(Code::kInvalidArgument, "this eigenbasis is not real");
    const Transform<S> transform = eigenbasisOf<S>(side, in.flag() ? Basis::kDual : Basis::kPrimal);
    const bool adjoint = in.flag();
    const auto x = Buffer<S>::copyOf(in.vector<S>(size));
    const int exponent = normalizeExponent<S>(x);
    if (transform) transform(x, adjoint);
    scaleByPowerOfTwo<S>(exponent, x, x);
    if (!isFinite(largestPart<S>(x))) fail(Code::kOverflow, "the transformed vector does not fit in doubles");
    out.vector<S>(x);
  });
}

const RoutineEntry entries[] = {
    {"checkDescription", checkDescription},   {"ownGenerator", ownGenerator},       {"findGenerator", findGenerator},
    {"compressGenerator", compressGenerator}, {"sideEigenvalues", sideEigenvalues}, {"changeBasis", changeBasis},
};

}  // namespace
}  // namespace structsolve::displacement
