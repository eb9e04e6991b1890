// The routines behind sample. The first says how many normal numbers a draw takes, and the second makes it.
// Cholesky's factorization is of K plus a few roundings on its diagonal, so that a singular K has one too.
#include <algorithm>

#include "dense/cholesky.h"
#include "dense/product.h"
#include "gaussian/band_schur.h"
#include "gaussian/definiteness.h"
#include "gaussian/embedding.h"
#include "gaussian/filter.h"
#include "gaussian/problem.h"
#include "runtime/system.h"
#include "runtime/vector_ops.h"

namespace structsolve::gaussian {
namespace {

// The shares of the diagonal that are added, in turn. The last is the most by which a draw's covariance may be off.
constexpr double kJitters[] = {0, 1e-14, 1e-13, 1e-12, 1e-11};
// The doubles that an embedding takes for each entry of its torus.
constexpr double kTorusVectors = 7;
// Schur's algorithm takes some minutes at this product of size and bandwidth.
constexpr double kMostSchurWork = 5e11;

struct Torus final : Resource {
  Torus(Embedding found, double deviation) : embedding(std::move(found)) {
    scale(deviation, embedding.roots, embedding.roots);
  }
  double bytes() const override { return embedding.roots.bytes(); }

  Embedding embedding;
};

void requireFiniteDraw(View<double> field) {
  if (isFinite(largestPart(field))) return;
  fail(Code::kOverflow, "the draw does not fit in a double; the option normal must give standard normal numbers");
}

Shape readShape(Arguments& in, Index axes, Index least) {
  Shape shape(axes);
  double entries = 1;
  for (Index& side : shape) entries *= static_cast<double>(side = in.integer(least));
  if (least > 0 && entries > static_cast<double>(kMaxSize)) fail(Code::kTooLarge, "a grid has too many entries");
  return shape;
}

// Reads the number of axes, and unless that is 0 the grid, whether it is periodic, and the kernel.
std::shared_ptr<const Torus> findTorus(Arguments& in, Covariance& k, double maxMemory) {
  const double mostEntries = std::min(maxMemory / bytesOf<double>(kTorusVectors), static_cast<double>(kMaxSize));
  if (const Index axes = in.integer(0, 4)) {
    const Shape grid = readShape(in, axes, 1);
    const bool periodic = in.flag();
    LagTable kernel{readShape(in, axes, 1), readShape(in, axes, 0), {}};
    const auto taps = Buffer<double>::copyOf(in.vector<double>(entriesOf(kernel.shape)));
    const int exponent = normalizeExponent(taps);
    kernel.data = taps;
    // Padding is not worth more than Cholesky's factorization.
    const auto n = static_cast<double>(k.size());
    const double worthwhile = std::max(32 * n, choleskyNanoseconds(n) / 5000);
    auto found = embedGrid(kernel, grid, periodic, std::min(mostEntries, worthwhile));
    return found ? std::make_shared<const Torus>(std::move(*found), deviationOf(exponent)) : nullptr;
  }
  // A transform's worth of work for each entry.
  constexpr Index kCheapWidth = 64;
  if (k.model() || (k.isRealized() && k.recurrence()->width() <= kCheapWidth) || k.column().empty()) return nullptr;
  // Near a unit root the entries have lost what the model has not.
  if (k.arma() && k.column()[0] > 1e4 * k.arma()->variance()) return nullptr;
  auto found = embedSeries(k.column(), mostEntries);
  return found ? std::make_shared<const Torus>(std::move(*found), deviationOf(k.exponent())) : nullptr;
}

// Lists the number of normals and the torus, or nothing when there is none.
void embeddingRoutine(Arguments& in, Results& out) {
  Covariance k(in, "K");
  const double maxMemory = in.number();
  const std::shared_ptr<const Torus> torus = findTorus(in, k, maxMemory);
  if (!torus) return;
  out.number(static_cast<double>(torus->embedding.roots.size()));
  out.resource(torus);
}

void torusDrawRoutine(Arguments& in, Results& /*out*/) {
  const auto torus = in.resource<Torus>();
  const View<double> normals = in.vector<double>(torus->embedding.roots.size());
  const Span<double> field = in.output<double>(entriesOf(torus->embedding.grid));
  torus->embedding.draw(normals, field);
  requireFiniteDraw(field);
}

class Drawer final : public Observer {
 public:
  explicit Drawer(Span<double> field) : field_(field) {}
  void see(Index k, const StepView& /*step*/, const Innovation& innovation) override {
    field_[k] = innovation.mean + innovation.residual;
  }

 private:
  Span<double> field_;
};

// Each of these three is false when a pivot is not positive.
bool drawByFilter(Covariance& k, double jitter, View<double> normals, Span<double> field) {
  const Buffer<double> noise = k.diagonal();
  const auto given = Buffer<double>::copyOf(normals);
  const StateSpaceModel* model = k.model();
  const auto repeats = [&](Index i) { return model != nullptr && i > 0 && model->times[i] == model->times[i - 1]; };
  // An entry that cannot vary tells the filter nothing.
  for (Index i = 0; i < k.size(); ++i) {
    if (noise[i] == 0 || repeats(i)) given[i] = kNaN;
  }
  if (std::find(noise.re(), noise.re() + k.size(), 0.0) != noise.re() + k.size()) requireSemidefinite(k);
  scale(jitter, noise, noise);
  Drawer drawer(field);
  Fit fit(0, false);
  try {
    const Recurrence steps = k.arma() ? drivenRecurrenceOf(*k.arma()) : *k.recurrence();
    dispatch([&]<Level L>() { FilterKernels<L>::run(steps, {given, noise}, true, &drawer, fit); });
  } catch (const Error& error) {
    if (error.code != Code::kNotPositiveDefinite) throw;
    return false;
  }
  for (Index i = 0; i < k.size(); ++i) {
    if (repeats(i)) field[i] = field[i - 1];
  }
  return true;
}

bool drawBySchur(View<double> column, double jitter, View<double> normals, Span<double> field) {
  BandSchur schur(column, jitter * column[0]);
  const Progress progress(static_cast<double>(field.size()));
  setZero(field);
  for (Index j = 0; j < field.size(); ++j) {
    progress.reach(static_cast<double>(j));
    if (!schur.advance()) return false;
    addMultiple(normals[j], schur.column(), field.slice(j, schur.column().size()));
  }
  return true;
}

bool drawByDense(Covariance& k, double jitter, View<double> normals, Span<double> field) {
  const Dense<double> root = k.dense();
  double largest = 0;
  for (Index i = 0; i < k.size(); ++i) largest = std::max(largest, root(i, i));
  for (Index i = 0; i < k.size(); ++i) root(i, i) += jitter * (root(i, i) > 0 ? root(i, i) : largest);
  if (factorCholesky<double>(root) != 0) return false;
  multiply(root, normals, field);
  return true;
}

// Lists whether it has drawn: with `cheap`, not where the factor would be large and dense.
void choleskyDrawRoutine(Arguments& in, Results& out) {
  Covariance k(in, "K");
  const double maxMemory = in.number();
  const bool cheap = in.flag();
  const View<double> normals = in.vector<double>(k.size());
  const Span<double> field = in.output<double>(k.size());
  const auto n = static_cast<double>(k.size());
  const bool bySchur = !k.isRealized() && !k.column().empty();
  const bool byFilter = !bySchur && k.recurrence() != nullptr;
  if (bySchur && n * static_cast<double>(effectiveBandwidth(k.column())) > kMostSchurWork) {
    fail(Code::kTooLarge, "no definite circulant within maxMemory holds this K of ", k.size(),
         " rows, and Schur's algorithm would take too long; raise maxMemory, add a little to the diagonal, or draw a "
         "shorter series");
  }
  if (!bySchur && !byFilter) {
    if (cheap && choleskyNanoseconds(n) > kCheapNanoseconds) return out.number(0);
    if (choleskyNanoseconds(n) > kMostDenseNanoseconds || bytesOf<double>(n * n) > maxMemory) {
      fail(Code::kTooLarge, "no Cholesky factor of this K of ", k.size(), " rows fits in time and maxMemory. ",
           "On a grid, give the kernel out to the lags at which it has died, so that its circulant is definite");
    }
  }
  const auto draws = [&](double jitter) {
    const SubnormalMode flush(SubnormalMode::kFlush);
    if (bySchur) return drawBySchur(k.column(), jitter, normals, field);
    return byFilter ? drawByFilter(k, jitter, normals, field) : drawByDense(k, jitter, normals, field);
  };
  if (std::none_of(std::begin(kJitters), std::end(kJitters), draws)) {
    fail(Code::kNotPositiveDefinite, "K is not positive definite: it has a negative eigenvalue");
  }
  scale(deviationOf(k.exponent()), field, field);
  requireFiniteDraw(field);
  out.number(1);
}

const RoutineEntry embeddingEntry{"embedCovariance", embeddingRoutine};
const RoutineEntry torusDrawEntry{"drawOnTorus", torusDrawRoutine};
const RoutineEntry choleskyDrawEntry{"drawByCholesky", choleskyDrawRoutine};

}  // namespace
}  // namespace structsolve::gaussian
