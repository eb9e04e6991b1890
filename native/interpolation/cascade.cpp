#include "interpolation/cascade.h"

#include <algorithm>

#include "dense/lu.h"
#include "dense/product.h"
#include "dense/spectral.h"
#include "interpolation/factors.h"
#include "runtime/pool.h"
#include "runtime/routine.h"
#include "runtime/vector_ops.h"

namespace structsolve {

Samples::Samples(Domain domain, View<Complex> points, const std::vector<Index>& multiplicities)
    : domain_(domain), starts_{0} {
  for (Index k = 0; k < points.size(); ++k)
    starts_.push_back(starts_[k] + (multiplicities.empty() ? 1 : multiplicities[k]));
  numerators_ = Buffer<Complex>(starts_.back());
  denominators_ = Buffer<Complex>(rows());
  for (Index k = 0; k < points.size(); ++k) {
    fill(numerators_.slice(start(k), start(k + 1) - start(k)), domain.numerator(points[k]));
    fill(denominators_.slice(start(k), start(k + 1) - start(k)), domain.denominator(points[k]));
  }
  if (rows() > points.size())
    depths_ = Buffer<double>::tabulate(points.size(), [&](Index k) { return domain.depth(points[k]); });
}

// 1/(s − pole) is a quotient of two linear functions of z, so a series is divided by a recurrence of two terms.
void Samples::divide(Complex pole, Span<Complex> values) const {
  if (depths_.empty()) {
    return dispatch(
        [&]<Level L>() { LinearFactorKernels<L, Complex>::divide(numerators_, denominators_, pole, values); });
  }
  for (Index k = 0; k < points(); ++k) {
    const Complex inverse = Complex{1} / (numerators_[start(k)] - pole * denominators_[start(k)]);
    const double denominatorSlope = domain_.disk ? -depths_[k] : 0;
    const Complex now = denominators_[start(k)] * inverse;
    const Complex before = denominatorSlope * inverse;
    const Complex feedback = (depths_[k] - pole * denominatorSlope) * inverse;
    Complex carried;
    for (Index i = start(k); i < start(k + 1); ++i) {
      const Complex given = values[i];
      const Complex result = now * given + carried;
      values[i] = result;
      carried = before * given - feedback * result;
    }
  }
}

RationalFunction::RationalFunction(Domain domain, Index size, Index mostTerms)
    : domain_(domain), size_(size), terms_(2 + 2 * size, mostTerms) {}

RationalFunction::RationalFunction(Arguments& in) {
  domain_ = {in.flag(), in.scalar<Complex>()};
  gain_ = in.number();
  terms_ = readDense<Complex>(in);
  parameter_ = readDense<Complex>(in);
  size_ = terms_.rows() / 2 - 1;
  count_ = terms_.columns();
  if (size_ < 1 || (isQuotient() && parameter_.rows() + parameter_.columns() != size_)) {
    fail(Code::kShape, "a native call was given sections and a parameter that do not fit together");
  }
}

void RationalFunction::list(Results& out) const {
  out.number(static_cast<double>(rows()));
  out.number(static_cast<double>(columns()));
  out.number(static_cast<double>(count_));
  out.number(domain_.disk ? 1 : 0);
  out.vector<Complex>({&domain_.turn.re, &domain_.turn.im, 1});
  out.number(gain_);
  listDense(terms_.columnRange(0, count_), out);
  listDense(parameter_, out);
}

void RationalFunction::append(Complex pole, View<Complex> c, View<Complex> b, bool joins) {
  const Span<Complex> term = terms_.column(count_++);
  term[0] = pole;
  term[1] = joins ? 1 : 0;
  copy(c, term.slice(2, size_));
  copy(b, term.from(2 + size_));
}

void RationalFunction::setParameter(ComplexDense parameter, double gain) {
  parameter_ = std::move(parameter);
  gain_ = gain;
}

// [E; I], or I when there is no parameter.
ComplexDense RationalFunction::rightFactor() const {
  const Index p = size_ - columns();
  return ComplexDense::tabulate(size_, columns(), [&](Index i, Index j) {
    return i < p ? Complex(parameter_(i, j)) : Complex(i - p == j ? 1 : 0);
  });
}

// W·rightFactor() with a row for each sample; entry (i, j) is in column i + size·j.
ComplexDense RationalFunction::multiplyThrough(const Samples& samples) const {
  const ComplexDense right = rightFactor();
  auto x = ComplexDense::zeros(samples.rows(), size_ * columns());
  for (Index j = 0; j < x.columns(); ++j) {
    for (Index k = 0; k < samples.points(); ++k) x(samples.start(k), j) = right.entries()[j];
  }
  const ComplexDense states(samples.rows(), 2);
  for (Index end = count_; end > 0;) {
    checkpoint();
    const Index first = end - (joins(end - 1) ? 2 : 1);
    for (Index j = 0; j < columns(); ++j) {
      const DenseSpan<Complex> part = x.columnRange(j * size_, size_);
      for (Index k = first; k < end; ++k) {
        multiply(part, bs().column(k), states.column(k - first));
        samples.divide(pole(k), states.column(k - first));
      }
      for (Index k = first; k < end; ++k) {
        for (Index i = 0; i < size_; ++i) addMultiple(cs()(i, k), states.column(k - first), part.column(i));
      }
    }
    end = first;
  }
  return x;
}

ComplexDense RationalFunction::evaluate(const Samples& samples) const {
  const Index p = rows();
  const Index q = columns();
  const auto x = ComplexDense::copyOf(multiplyThrough(samples).transposed());
  const auto at = [&](Index row) { return DenseView<Complex>(x.column(row), size_, q); };
  ComplexDense values(p * q, samples.rows());
  const auto transposedValue = [&](Index row) { return DenseSpan<Complex>(values.column(row), q, p); };
  for (Index row = 0; row < samples.rows(); ++row) copy(at(row).rowRange(0, p).transposed(), transposedValue(row));
  if (!isQuotient()) return values;
  for (Index k = 0; k < samples.points(); ++k) {
    const Index first = samples.start(k);
    const Lu<Complex> lu(ComplexDense::copyOf(at(first).rowRange(p, q).transposed()));
    for (Index row = first; row < samples.start(k + 1); ++row) {
      checkpoint();
      for (Index earlier = first; earlier < row; ++earlier) {
        addProduct(Complex{-1}, at(first + row - earlier).rowRange(p, q).transposed(), transposedValue(earlier),
                   transposedValue(row));
      }
      lu.solve(transposedValue(row));
      if (lu.isSingular()) fill(values.column(row), kNaN);
    }
  }
  scale(gain_, values.entries(), values.entries());
  return values;
}

double RationalFunction::sampledNorm() const {
  const auto s = Buffer<Complex>::tabulate(3 * count_ + 1, [&](Index k) {
    return k == 3 * count_ ? Complex{} : Complex{0, pole(k / 3).im + static_cast<double>(k % 3 - 1) * pole(k / 3).re};
  });
  const ComplexDense values = evaluateMapped(s);
  double largest = 0;
  for (Index k = 0; k < s.size(); ++k) {
    const double bound = norm2(values.column(k));
    if (bound <= largest) continue;
    const bool isExact = std::min(rows(), columns()) == 1 || !std::isfinite(bound);
    largest = worse(largest, isExact ? bound : svd(valueAt(values, k, columns()).stored).values[0]);
  }
  return largest;
}

RationalFunction::StateSpace RationalFunction::stateSpace() const {
  const Index p = rows();
  const ComplexDense right = rightFactor();
  StateSpace f{product(bs().transposed(), cs()), product(bs().transposed(), right),
               ComplexDense::copyOf(cs().rowRange(0, p)), ComplexDense::copyOf(right.rowRange(0, p))};
  for (Index j = 0; j < count_; ++j) {
    setZero(f.a.column(j).from(joins(j) ? j - 1 : j));
    f.a(j, j) = pole(j);
  }
  if (isQuotient()) {
    addProduct(Complex{-1}, f.b, cs().rowRange(p, columns()), f.a);
    addProduct(Complex{-1}, parameter_, cs().rowRange(p, columns()), f.c);
    scale(gain_, f.c.entries(), f.c.entries());
    scale(gain_, f.d.entries(), f.d.entries());
  }
  if (!domain_.disk || count_ == 0) return f;

  // With X = (I − A)⁻¹, the disk's matrices are (I − 2X)/turn, −2X²·B/turn, C and D + C·X·B.
  auto difference = ComplexDense::identity(count_);
  addMultiple(Complex{-1}, f.a, difference);
  const ComplexDense x = Lu<Complex>(std::move(difference)).inverse();
  const ComplexDense atCentre = product(x, f.b);
  addProduct(Complex{1}, f.c, atCentre, f.d);
  const Complex turnBack = conj(domain_.turn);
  multiply(x, atCentre, f.b);
  scale(-2.0 * turnBack, f.b.entries(), f.b.entries());
  scale(-2.0 * turnBack, x.entries(), f.a.entries());
  for (Index k = 0; k < count_; ++k) f.a(k, k) += turnBack;
  return f;
}

namespace {

void evaluateRoutine(Arguments& in, Results& /*out*/) {
  constexpr Index kMostPoints = 256;
  constexpr Index kMostEntries = Index{1} << 16;
  const View<Complex> points = in.vector<Complex>();
  const Span<Complex> values = in.output<Complex>();
  const RationalFunction f(in);
  const Index width = f.rows() * f.columns();
  if (values.size() != width * points.size())
    fail(Code::kShape, "a native call was given an output of the wrong length");
  const double flops = 32.0 * static_cast<double>(values.size()) * static_cast<double>(f.terms());
  // A point takes a value of the cascade, which may be far larger than one of the function.
  const Index together = std::clamp<Index>(kMostEntries / (width + f.columns() * f.columns()), 1, kMostPoints);
  parallelChunks(points.size(), together, flops, [&](Index start, Index count) {
    copy(f.evaluate(Samples(f.domain(), points.slice(start, count))).entries(),
         values.slice(start * width, count * width));
  });
  for (Index i = 0; i < values.size(); ++i) {
    if (!isFinite(values[i]))
      fail(Code::kSingular, "points[", i / width, "] is a pole of the function or of one of its sections");
  }
}

void stateSpaceRoutine(Arguments& in, Results& out) {
  constexpr Index kMaxStates = 4096;
  const RationalFunction f(in);
  if (f.terms() > kMaxStates)
    fail(Code::kTooLarge, "a state-space form may have ", kMaxStates, " states, not ", f.terms());
  const auto [a, b, c, d] = f.stateSpace();
  for (const ComplexDense* part : {&a, &b, &c, &d}) {
    if (!std::isfinite(largestPart(part->entries())))
      fail(Code::kOverflow, "the state-space form does not fit in doubles");
    out.vector<Complex>(ComplexDense::copyOf(part->transposed()).entries());
  }
}

const RoutineEntry cascadeEvaluateEntry{"evaluateRational", evaluateRoutine};
const RoutineEntry stateSpaceEntry{"rationalStateSpace", stateSpaceRoutine};

}  // namespace
}  // namespace structsolve
