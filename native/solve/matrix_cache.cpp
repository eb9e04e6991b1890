#include "solve/matrix_cache.h"

#include <algorithm>
#include <mutex>
#include <vector>
#include "solve/registry.h"

namespace structsolve {
namespace {

constexpr std::size_t kMaxMatrices = 32;
constexpr double kMaxBytes = 0x1p27;

template <Scalar S>
class MatrixCache {
 public:
  // Never destroyed, since the pool's threads may still be solving when the process exits.
  static MatrixCache& instance() {
    static auto* const cache = new MatrixCache;
    return *cache;
  }

  MatrixPtr<S> find(double key) {
    const std::lock_guard lock(mutex_);
    const auto found = std::find_if(entries_.begin(), entries_.end(), [&](const Entry& e) { return e.key == key; });
    if (found == entries_.end()) return nullptr;
    std::rotate(entries_.begin(), found, found + 1);
    return entries_.front().matrix;
  }

  void add(double key, const MatrixPtr<S>& matrix) {
    if (matrix->bytes() > kMaxBytes) return;
    const std::lock_guard lock(mutex_);
    entries_.insert(entries_.begin(), {key, matrix});
    double bytes = 0;
    std::size_t kept = 0;
    for (; kept < std::min(entries_.size(), kMaxMatrices); ++kept) {
      bytes += entries_[kept].matrix->bytes();
      if (bytes > kMaxBytes) break;
    }
    entries_.resize(kept);
  }

 private:
  struct Entry {
    double key;
    MatrixPtr<S> matrix;
  };

  std::mutex mutex_;
  std::vector<Entry> entries_;  // the latest first
};

// Keys are unique across worker threads.
void newKey(Arguments& /*in*/, Results& out) {
  static std::atomic<std::int64_t> last{0};
  out.number(static_cast<double>(++last));
}

const RoutineEntry matrixCacheEntry{"newKey", newKey};

}  // namespace

template <Scalar S>
MatrixPtr<S> readKeyedMatrix(Arguments& in) {
  const double key = in.number();
  if (key == 0) return readMatrix<S>(in);
  if (MatrixPtr<S> known = MatrixCache<S>::instance().find(key)) {
    in.skipRest();
    return known;
  }
  MatrixPtr<S> matrix = readMatrix<S>(in);
  MatrixCache<S>::instance().add(key, matrix);
  return matrix;
}

template MatrixPtr<double> readKeyedMatrix(Arguments&);
template MatrixPtr<Complex> readKeyedMatrix(Arguments&);

}  // namespace structsolve
