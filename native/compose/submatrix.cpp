// Chosen rows and columns of a matrix of any structure. Where they are the same, the method "complement" solves with
// the whole matrix, and chooses the right side in the r dropped rows so that x vanishes there: the inverse of a block
// is a Schur complement of the inverse. It takes r solves and O(r³) to factor, and two solves for each right side.
#include <algorithm>

#include "compose/part_factors.h"
#include "compose/sketch.h"
#include "dense/lu.h"
#include "runtime/pool.h"
#include "runtime/vector_ops.h"
#include "solve/precise_product.h"
#include "solve/registry.h"

namespace structsolve {
namespace {

// Indices into a longer vector. They may repeat.
class Selection {
 public:
  Selection(Index length, List<Index> indices) : length_(length), indices_(std::move(indices)) {}

  Selection(Index length, View<double> given) : length_(length), indices_(given.size()) {
    for (Index k = 0; k < given.size(); ++k) {
      if (!(given[k] >= 0 && given[k] < static_cast<double>(length)))
        fail(Code::kShape, "an index lies outside the matrix");
      indices_[k] = static_cast<Index>(given[k]);
    }
  }

  bool operator==(const Selection&) const = default;
  Index length() const { return length_; }
  Index size() const { return std::ssize(indices_); }
  Index operator[](Index k) const { return indices_[k]; }

  Selection others() const {
    std::vector<bool> chosen(length_);
    for (const Index i : indices_) chosen[i] = true;
    List<Index> rest;
    for (Index i = 0; i < length_; ++i) {
      if (!chosen[i]) rest.push_back(i);
    }
    return {length_, std::move(rest)};
  }

  template <Scalar T>
  void gather(View<T> whole, Span<T> chosen) const {
    for (Index k = 0; k < size(); ++k) chosen[k] = whole[indices_[k]];
  }

  template <Scalar T>
  Buffer<T> scattered(View<T> chosen) const {
    auto whole = Buffer<T>::zeros(length_);
    for (Index k = 0; k < size(); ++k) whole[indices_[k]] += chosen[k];
    return whole;
  }

 private:
  Index length_;
  List<Index> indices_;
};

// A product by columns of the whole matrix reads at most this many entries.
constexpr double kMaxEntriesByColumns = 0x1p26;

template <Scalar S>
class Submatrix final : public Composite<S> {
 public:
  // The indices of the rows and of the columns follow the one part.
  explicit Submatrix(Arguments& in)
      : Composite<S>(Parts<S>(in)),
        rows_(whole().rows(), in.vector<double>(this->rows())),
        columns_(whole().columns(), in.vector<double>(this->columns())) {
    this->requireFit(this->parts().size() == 1);
    this->exponent_ = whole().exponent();
  }

  const Matrix<S>& whole() const { return *this->parts()[0]; }
  const Selection& kept() const { return rows_; }
  bool isPrincipal() const { return rows_ == columns_ && rows_.size() + rows_.others().size() == rows_.length(); }

  double bytes() const override {
    return whole().bytes() + static_cast<double>((this->rows() + this->columns()) * sizeof(Index));
  }

  Sizes sizes() const override {
    return {this->rows(), this->columns(),
            [this, ofWhole = sizesOfPart(whole())](bool adjoint, View<double> weights, Span<double> sizes) {
              through<double>(adjoint, weights, sizes,
                              [&](View<double> from, Span<double> to) { ofWhole.measure(adjoint, from, to); });
            }};
  }

  // Dropping rows and columns in order widens no band.
  BandSketch<S> bandSketch() const override {
    bool rises = isPrincipal();
    for (Index k = 1; k < rows_.size() && rises; ++k) rises = rows_[k] > rows_[k - 1];
    if (!rises) return Composite<S>::bandSketch();
    const BandSketch<S> sketch = bandSketchOf(whole());
    return {sketch.lower, sketch.upper,
            [this, sketch](View<S> x, Span<S> y) { through<S>(false, x, y, sketch.apply); }};
  }

  FactorizationPtr<S> circulantInverse(const Rung& rung) const override {
    if (!isPrincipal()) return Composite<S>::circulantInverse(rung);
    return renumbered(scaledCirculantInverse(whole(), rung), rows_.length(),
                      positionsOf(rows_.size(), [this](Index k) { return rows_[k]; }));
  }

 private:
  template <Scalar T, class Map>
  void through(bool adjoint, View<T> x, Span<T> y, const Map& map) const {
    const Selection& to = adjoint ? columns_ : rows_;
    const Buffer<T> image(to.length());
    map((adjoint ? rows_ : columns_).scattered(x), image);
    to.gather<T>(image, y);
  }

  void multiplyByParts(bool adjoint, View<S> x, Span<S> y) const override {
    through<S>(adjoint, x, y, [&](View<S> from, Span<S> to) { multiplyBy<S>(whole(), adjoint, from, to); });
  }

  void columnByParts(Index j, Span<S> entries) const override {
    const Buffer<S> all(rows_.length());
    whole().column(columns_[j], all);
    rows_.gather<S>(all, entries);
  }

  PreciseProduct<S> preciseByParts(int bits) const override {
    return [this, product = whole().preciseProduct(bits)](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
      const Selection& from = adjoint ? rows_ : columns_;
      const Selection& to = adjoint ? columns_ : rows_;
      const ExtendedBuffer<S> spread(from.length());
      const ExtendedBuffer<S> image(to.length());
      for (Index k = 0; k < from.size(); ++k) extended::addAt<S>(from[k], {x[k]}, spread);
      product(adjoint, spread.high, image);
      if (largestPart<S>(spread.low) > 0) product(adjoint, spread.low, image);
      for (Index k = 0; k < to.size(); ++k) extended::addAt<S>(k, image[to[k]], sum);
    };
  }

  // A block far from the diagonal of a kernel that decays may be any number of digits below the whole.
  PreciseProduct<S> exactProduct() const override {
    const double entries = static_cast<double>(this->columns()) * static_cast<double>(rows_.length());
    if (entries > kMaxEntriesByColumns || !hasExactColumns()) return {};
    return [this](bool adjoint, View<S> x, ExtendedSpan<S> sum) {
      const Buffer<S> column(this->rows());
      for (Index j = 0; j < this->columns(); ++j) {
        if (!adjoint && x[j] == S{}) continue;
        columnByParts(j, column);
        addColumnShare<S>(adjoint, j, {column}, x, sum);
      }
    };
  }

  // One that came from a transform would differ from the precise product by the rounding of the whole.
  bool hasExactColumns() const {
    const auto unit = Buffer<S>::zeros(this->columns());
    const Buffer<S> column(this->rows());
    unit[0] = -1;
    columnByParts(0, column);
    const double size = norm2<S>(column);
    preciseByParts(kMaxExtraBits)(false, unit, {column, Buffer<S>::zeros(column.size())});
    return norm2<S>(column) <= 64 * kEpsilon * (size + kEpsilon * whole().norm());
  }

  Selection rows_;
  Selection columns_;
};

template <Scalar S>
class ComplementFactors final : public Factorization<S> {
 public:
  ComplementFactors(const Submatrix<S>& a, const Rung& rung) : a_(a), whole_(a, rung, 0), dropped_(a.kept().others()) {
    const Index rank = dropped_.size();
    Dense<S> corner(rank, rank);
    constexpr double kFlopsPerEntry = 200;
    parallelFor(rank, kFlopsPerEntry * static_cast<double>(rank * dropped_.length()), [&](Index k) {
      checkpoint();
      const auto unit = Buffer<S>::zeros(dropped_.length());
      const Buffer<S> column(unit.size());
      unit[dropped_[k]] = 1;
      whole_.solve(false, unit, column);
      dropped_.gather<S>(column, corner.column(k));
    });
    corner_ = Lu<S>(std::move(corner));
  }

  void solve(View<S> b, Span<S> x) const override { solveTwice(false, b, x); }
  void solveAdjoint(View<S> b, Span<S> x) const override { solveTwice(true, b, x); }
  double bytes() const override { return whole_.bytes() + corner_.bytes(); }

  // Jacobi's identity for complementary minors.
  std::optional<LogDeterminant<S>> logDeterminant() const override {
    Determinant<S> result = whole_.determinant();
    if (!result || result->isZero() || corner_.isSingular()) return std::nullopt;
    result->trust = Trust::kAfterProbe;
    result->multiplyByPowerOfTwo(-static_cast<double>(a_.exponent()) * static_cast<double>(dropped_.length()));
    corner_.multiplyDeterminant(*result);
    return result;
  }

 private:
  void solveTwice(bool adjoint, View<S> b, Span<S> x) const {
    const Buffer<S> side = a_.kept().scattered(b);
    const Buffer<S> solution(side.size());
    const Buffer<S> excess(dropped_.size());
    whole_.solve(adjoint, side, solution);
    dropped_.gather<S>(solution, excess);
    adjoint ? corner_.solveAdjoint(Span<S>(excess)) : corner_.solve(Span<S>(excess));
    for (Index k = 0; k < excess.size(); ++k) side[dropped_[k]] = -S(excess[k]);
    whole_.solve(adjoint, side, solution);
    a_.kept().template gather<S>(solution, x);
  }

  const Submatrix<S>& a_;
  PartFactors<S> whole_;
  Selection dropped_;
  // Of the inverse, in the dropped rows and columns.
  Lu<S> corner_;
};

template <Scalar S>
Method<S> complementMethod(const Submatrix<S>& a, const Rung& rung) {
  if (!a.isPrincipal())
    fail(Code::kShape, "method 'complement' needs the same rows and columns of a square matrix, each once");
  const auto rank = static_cast<double>(a.whole().rows() - a.rows());
  const auto factor = [&a, rung]() -> FactorizationPtr<S> {
    try {
      return std::make_unique<ComplementFactors<S>>(a, rung);
    } catch (const Error& error) {
      if (error.code != Code::kSingular) throw;
      fail(Code::kBreakdown, "the whole matrix is singular");
    }
  };
  return {.bytes = bytesOf<S>(rank * rank + 2 * static_cast<double>(a.whole().rows())), .factor = factor};
}

const StructureEntry<Submatrix> submatrixEntry{"submatrix"};
const MethodEntry<Submatrix, complementMethod<double>, complementMethod<Complex>> complementEntry{"complement"};

}  // namespace
}  // namespace structsolve
