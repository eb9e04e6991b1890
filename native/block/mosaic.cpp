#include "block/mosaic.h"

#include "runtime/task.h"

namespace structsolve {
namespace {

// The rows, or the columns, of a mosaic.
struct Sorting {
  explicit Sorting(const std::vector<MosaicPart>& parts) {
    for (const auto [size, count] : parts) {
      const Index first = std::ssize(origins);
      for (Index place = 0; place < size; ++place) {
        tileStarts.push_back(std::ssize(origins));
        for (Index block = 0; block < count; ++block) origins.push_back(first + block * size + place);
      }
      // There is one inversion for each pair of places and pair of blocks.
      isOdd = isOdd != (size % 4 >= 2 && count % 4 >= 2);
    }
  }

  template <Scalar S>
  void sort(View<S> x, Span<S> sorted) const {
    for (Index k = 0; k < x.size(); ++k) sorted[k] = x[origins[k]];
  }

  template <Scalar S>
  void unsort(View<S> sorted, Span<S> x) const {
    for (Index k = 0; k < x.size(); ++k) x[origins[k]] = sorted[k];
  }

  // Where each one is in the matrix.
  std::vector<Index> origins;
  std::vector<Index> tileStarts;
  bool isOdd = false;
};

template <Scalar S>
class MosaicFactors final : public Factorization<S> {
 public:
  MosaicFactors(const Mosaic& mosaic, FactorizationPtr<S> factors)
      : rows_(mosaic.rows), columns_(mosaic.columns), factors_(std::move(factors)) {}

  void solve(View<S> b, Span<S> x) const override {
    const Buffer<S> sorted(b.size());
    rows_.sort(b, x);
    factors_->solve(x, sorted);
    columns_.unsort<S>(sorted, x);
  }

  void solveAdjoint(View<S> b, Span<S> x) const override {
    const Buffer<S> sorted(b.size());
    columns_.sort(b, x);
    factors_->solveAdjoint(x, sorted);
    rows_.unsort<S>(sorted, x);
  }

  void solveMany(std::span<System<S>> systems) const override {
    const Dense<S> sorted(std::ssize(rows_.origins), std::ssize(systems));
    std::vector<System<S>> inner;
    for (const System<S>& system : systems) {
      rows_.sort(system.b, system.x);
      inner.push_back({system.x, sorted.column(std::ssize(inner))});
    }
    factors_->solveMany(inner);
    for (Index k = 0; k < sorted.columns(); ++k) columns_.unsort<S>(sorted.column(k), systems[k].x);
  }

  std::optional<LogDeterminant<S>> logDeterminant() const override {
    auto determinant = factors_->logDeterminant();
    if (determinant && rows_.isOdd != columns_.isOdd) determinant->multiply(-1);
    return determinant;
  }

  double bytes() const override {
    return factors_->bytes() + static_cast<double>(2 * rows_.origins.size() * sizeof(Index));
  }
  void prepareForMany() override { factors_->prepareForMany(); }

 private:
  Sorting rows_;
  Sorting columns_;
  FactorizationPtr<S> factors_;
};

}  // namespace

Index Mosaic::order() const {
  Index sum = 0;
  for (const MosaicPart& part : rows) sum += part.size * part.count;
  return sum;
}

Index Mosaic::rank() const {
  Index sum = 0;
  for (const MosaicPart& part : rows) sum += part.size;
  for (const MosaicPart& part : columns) sum += part.size;
  return sum;
}

template <Scalar S>
FactorizationPtr<S> fromMosaic(const Mosaic& mosaic, FactorizationPtr<S> factors) {
  return std::make_unique<MosaicFactors<S>>(mosaic, std::move(factors));
}

// The displacement is zero outside the first row and the last column of each tile.
template <Scalar S>
FactorizationPtr<S> factorMosaic(const Mosaic& mosaic, const std::function<S(Index, Index)>& entry,
                                 const GeneratorFactoring<S>& factor) {
  const Index n = mosaic.order();
  const Sorting rows(mosaic.rows);
  const Sorting columns(mosaic.columns);
  const auto sorted = [&](Index i, Index j) { return entry(rows.origins[i], columns.origins[j]); };
  const auto displacement = [&](Index i, Index j) {
    return sorted(i > 0 ? i - 1 : n - 1, j) - (j + 1 < n ? sorted(i, j + 1) : -sorted(i, 0));
  };
  const auto g = Dense<S>::zeros(n, mosaic.rank());
  const auto h = Dense<S>::zeros(n, mosaic.rank());
  Index term = 0;
  for (const Index row : rows.tileStarts) {
    checkpoint();
    for (Index j = 0; j < n; ++j) h(j, term) = conj(displacement(row, j));
    g(row, term++) = S{1};
  }
  for (const Index start : columns.tileStarts) {
    checkpoint();
    const Index column = start > 0 ? start - 1 : n - 1;
    for (Index i = 0; i < n; ++i) g(i, term) = displacement(i, column);
    for (const Index row : rows.tileStarts) g(row, term) = S{};
    h(column, term++) = S{1};
  }
  return fromMosaic<S>(mosaic, factor(g.entries(), h.entries()));
}

template FactorizationPtr<double> fromMosaic(const Mosaic&, FactorizationPtr<double>);
template FactorizationPtr<Complex> fromMosaic(const Mosaic&, FactorizationPtr<Complex>);
template FactorizationPtr<double> factorMosaic(const Mosaic&, const std::function<double(Index, Index)>&,
                                               const GeneratorFactoring<double>&);
template FactorizationPtr<Complex> factorMosaic(const Mosaic&, const std::function<Complex(Index, Index)>&,
                                                const GeneratorFactoring<Complex>&);

}  // namespace structsolve
