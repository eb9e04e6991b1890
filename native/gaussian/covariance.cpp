#include "gaussian/covariance.h"

#include <algorithm>
#include <numeric>

#include "gaussian/precision.h"
#include "runtime/budget.h"
#include "runtime/list.h"
#include "runtime/vector_ops.h"
#include "solve/probe.h"
#include "solve/registry.h"
#include "toeplitz/toeplitz.h"

namespace structsolve::gaussian {
namespace {

// A step of the filter takes some tens of microseconds at this width.
constexpr Index kWidestBand = 256;
// The most entries of a band that is read from products.
constexpr Index kMostBandEntries = Index{1} << 27;

std::optional<ToeplitzForm<double>> scalarToeplitzForm(const MatrixPtr<double>& a) {
  const auto form = a ? a->toeplitzForm() : std::nullopt;
  return form && form->isScalar() ? form : std::nullopt;
}

// The widest of a few columns.
Index guessBandwidth(const Matrix<double>& a) {
  const Index n = a.rows();
  const Buffer<double> entries(n);
  Index width = 0;
  for (const Index j : {Index{0}, n / 3, n / 2, n - 1}) {
    a.column(j, entries);
    for (Index i = 0; i < n; ++i) width = entries[i] == 0 ? width : std::max(width, std::abs(i - j));
    if (width > kWidestBand) break;
  }
  return width;
}

// Columns that are 2·width + 1 apart share no row, so one product gives them all.
Dense<double> bandFromProducts(const Matrix<double>& a, Index width) {
  const Index n = a.rows();
  auto band = Dense<double>::zeros(width + 1, n);
  const Buffer<double> comb(n);
  const Buffer<double> sum(n);
  for (Index start = 0; start < std::min(n, 2 * width + 1); ++start) {
    checkpoint();
    setZero(comb);
    for (Index j = start; j < n; j += 2 * width + 1) comb[j] = 1;
    a.apply(comb, sum);
    for (Index j = start; j < n; j += 2 * width + 1) copy(sum.slice(j, std::min(width + 1, n - j)), band.column(j));
  }
  return band;
}

// Each row is held to its own size.
bool bandMatches(const Matrix<double>& a, DenseView<double> band) {
  const Index n = a.rows();
  const auto x = probeVector<double>(n);
  const Buffer<double> rest(n);
  const auto sizes = Buffer<double>::zeros(n);
  a.apply(x, rest);
  const auto subtract = [&](Index row, double term) {
    rest[row] -= term;
    sizes[row] += std::fabs(term);
  };
  for (Index j = 0; j < n; ++j) {
    subtract(j, band(0, j) * x[j]);
    for (Index i = 1; i < std::min(band.rows(), n - j); ++i) {
      subtract(j + i, band(i, j) * x[j]);
      subtract(j, band(i, j) * x[j + i]);
    }
  }
  for (Index i = 0; i < n; ++i) {
    if (!(std::fabs(rest[i]) <= kRoundingMismatch * sizes[i])) return false;
  }
  return true;
}

}  // namespace

Index effectiveBandwidth(View<double> column) {
  const double negligible = kEpsilon / 16 * largestPart(column);
  Index last = column.size() - 1;
  for (double tail = 0; last > 0 && (tail += std::fabs(column[last])) <= negligible;) --last;
  return last;
}

Buffer<double> mirroredDiagonals(View<double> column, double shift) {
  const Index n = column.size();
  Buffer<double> diagonals(2 * n - 1);
  reverse(column, diagonals.first(n));
  copy(column, diagonals.from(n - 1));
  diagonals[n - 1] += shift;
  return diagonals;
}

Covariance::Covariance(Arguments& in, const std::string& name) {
  if (in.flag()) {
    size_ = model_.emplace(in).times.size();
  } else {
    matrix_ = readMatrix<double>(in);
    size_ = matrix_->rows();
    if (size_ != matrix_->columns()) fail(Code::kShape, name, " must be square");
    if (!isSymmetric()) {
      fail(name == "K" ? Code::kNotPositiveDefinite : Code::kInvalidArgument, name,
           " is not symmetric, as a covariance and its derivatives are");
    }
  }
  period_ = in.integer();
}

const Quasiseparable<double>* Covariance::realized() const {
  return dynamic_cast<const Quasiseparable<double>*>(matrix_.get());
}

bool Covariance::isSymmetric() const {
  constexpr double kMostAsymmetry = 1e-11;
  if (size_ == 0 || (realized() != nullptr && realized()->isHermitian())) return true;
  if (const auto form = scalarToeplitzForm(matrix_)) return form->hermitian;
  return actsAsHermitian(*matrix_, kMostAsymmetry);
}

const Matrix<double>& Covariance::matrix() {
  if (!matrix_) matrix_ = std::make_shared<const StateSpace<double>>(*model_);
  return *matrix_;
}

View<double> Covariance::column() {
  if (!column_) column_ = findColumn();
  return *column_;
}

View<double> Covariance::findColumn() {
  if (const auto form = scalarToeplitzForm(matrix_)) return form->firstColumn();
  if (isRealized() && recurrence()->constant) return ownColumn_ = firstColumnOf(*recurrence());
  for (Index k = 2; model_ && k < size_; ++k) {
    const double step = model_->times[1] - model_->times[0];
    if (!(std::fabs(model_->times[k] - model_->times[k - 1] - step) <= 1e-6 * step)) return {};
  }
  ownColumn_ = Buffer<double>(size_);
  matrix().column(0, ownColumn_);
  const Toeplitz<double> t(ownColumn_, ownColumn_);
  const auto x = probeVector<double>(size_);
  const Buffer<double> ofColumn(size_);
  const Buffer<double> difference(size_);
  t.apply(x, ofColumn);
  matrix_->apply(x, difference);
  const double unit = timesPowerOfTwo(1.0, t.exponent());
  addMultiple(-unit, ofColumn, difference);
  return largestPart(difference) <= kRoundingMismatch * unit * t.norm() ? View<double>(ownColumn_) : View<double>();
}

const Recurrence* Covariance::recurrence() {
  if (!recurrence_) {
    recurrence_.emplace();
    if (model_) {
      *recurrence_ = recurrenceOf(*model_);
    } else if (realized() != nullptr) {
      *recurrence_ = recurrenceOf(*realized());
    } else if (findBand()) {
      *recurrence_ = recurrenceOfBand(band_, size_);
    }
  }
  return *recurrence_ ? &**recurrence_ : nullptr;
}

bool Covariance::findBand() {
  if (!column().empty()) {
    const Index lags = effectiveBandwidth(column());
    if (lags > kWidestBand) return false;
    band_ = Dense<double>::copyOf(DenseView<double>(column().first(lags + 1)));
    return true;
  }
  const Index width = guessBandwidth(*matrix_);
  const Index entries = (width + 1) * size_;
  if (width > kWidestBand || entries > kMostBandEntries ||
      bytesOf<double>(static_cast<double>(entries)) > roomInBudget()) {
    return false;
  }
  band_ = bandFromProducts(*matrix_, width);
  return bandMatches(*matrix_, band_);
}

double Covariance::bytes() const {
  const double times = model_ ? bytesOf<double>(static_cast<double>(size_)) : 0;
  return times + (matrix_ ? matrix_->bytes() : 0) + ownColumn_.bytes() + band_.bytes();
}

bool Covariance::knowsDiagonal() {
  return period_ > 0 || isRealized() || !column().empty() || recurrence() != nullptr || matrix_->sparseRows();
}

Buffer<double> Covariance::diagonal() {
  Buffer<double> entries(size_);
  if (!isRealized() && !column().empty()) {
    fill(entries, column()[0]);
  } else if (model_) {
    fill(entries, model_->diagonal);
  } else if (period_ == 0 && recurrence() != nullptr) {
    StepReader reader(*recurrence());
    for (Index k = 0; k < size_; ++k) entries[k] = reader[k].diagonal();
  } else if (const SparseRows<double> rows = matrix_->sparseRows()) {
    std::vector<SparseEntry<double>> row;
    forIndices(size_, [&](Index k) {
      rows(k, row);
      entries[k] = 0;
      for (const SparseEntry<double>& entry : row) entries[k] += entry.column == k ? entry.value : 0;
    });
  } else {
    const Index period = period_ == 0 ? size_ : std::min(period_, size_);
    const Buffer<double> whole(size_);
    for (Index k = 0; k < period; ++k) {
      checkpoint();
      matrix_->column(k, whole);
      entries[k] = whole[k];
    }
    for (Index k = period; k < size_; ++k) entries[k] = entries[k - period];
  }
  return entries;
}

Dense<double> Covariance::entriesAt(const std::vector<Index>& places, bool allRows) {
  const auto count = static_cast<Index>(places.size());
  Dense<double> entries(allRows ? size_ : count, count);
  const View<double> lags = column();
  const Matrix<double>& a = matrix();
  sumInStripes(count, 0, 50.0 * static_cast<double>(lags.empty() ? size_ : 0), [&](Index j, Span<double> /*sum*/) {
    const Buffer<double> whole(lags.empty() ? size_ : 0);
    if (lags.empty()) a.column(places[j], whole);
    for (Index i = 0; i < entries.rows(); ++i) {
      const Index row = allRows ? i : places[i];
      entries(i, j) = lags.empty() ? whole[row] : lags[std::abs(row - places[j])];
    }
  });
  return entries;
}

Dense<double> Covariance::dense() {
  std::vector<Index> all(size_);
  std::iota(all.begin(), all.end(), 0);
  return entriesAt(all, true);
}

}  // namespace structsolve::gaussian
