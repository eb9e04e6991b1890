#include "runtime/pool.h"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <deque>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "runtime/background.h"
#include "runtime/budget.h"
#include "runtime/error.h"
#include "runtime/system.h"

namespace structsolve {
namespace {

// Loops come in bursts, and waking a sleeping thread takes tens of microseconds.
constexpr std::chrono::microseconds kSpinTime{100};

// The one parallel loop that is open to helpers. A second caller meanwhile runs its loop alone.
class SharedLoop {
 public:
  bool claim() { return !claimed_.exchange(true, std::memory_order_acquire); }
  bool hasSeat() const { return seats_.load() > 0; }

  void open(Index pieces, LoopBody body, int seats) {
    pieces_ = pieces;
    body_ = body;
    task_ = runningTask();
    budget_ = runningBudget();
    flush_ = flushesSubnormals();
    failedPiece_ = pieces;
    next_.store(0, std::memory_order_relaxed);
    seats_.store(seats);
  }

  void help() {
    visitors_.fetch_add(1);
    int seats = seats_.load();
    while (seats > 0 && !seats_.compare_exchange_weak(seats, seats - 1)) {
    }
    if (seats > 0) work();
    visitors_.fetch_sub(1);
  }

  void finish() {
    work();
    seats_.store(0);
    for (int spins = 0; visitors_.load() != 0; ++spins) {
      if (spins < 2000) {
        relaxProcessor();
      } else {
        std::this_thread::yield();
      }
    }
    const std::exception_ptr failure = std::exchange(failure_, nullptr);
    claimed_.store(false, std::memory_order_release);
    if (failure) std::rethrow_exception(failure);
  }

 private:
  void work() {
    const SubnormalMode mode(static_cast<SubnormalMode::Mode>(flush_));
    const TaskScope scope({.task = task_});
    const BudgetScope paying(budget_);
    for (Index piece = next_.fetch_add(1); piece < pieces_; piece = next_.fetch_add(1)) {
      try {
        checkpoint();
        body_.call(body_.closure, piece);
      } catch (...) {
        next_.store(pieces_);
        // The lowest piece wins, as it would in a serial loop.
        const std::lock_guard lock(failureMutex_);
        if (piece < failedPiece_) {
          failedPiece_ = piece;
          failure_ = std::current_exception();
        }
      }
    }
  }

  std::atomic<bool> claimed_{false};
  std::atomic<int> seats_{0};
  std::atomic<int> visitors_{0};
  std::atomic<Index> next_{0};
  Index pieces_ = 0;
  LoopBody body_{};
  Task* task_ = nullptr;
  Budget* budget_ = nullptr;
  bool flush_ = false;
  std::mutex failureMutex_;
  Index failedPiece_ = 0;
  std::exception_ptr failure_;
};

class Pool {
 public:
  int limit() const { return limit_.load(std::memory_order_relaxed); }

  void setLimit(int threads) {
    const std::lock_guard lock(mutex_);
    limit_ = threads;
    if (!queue_.empty()) grow(threads);
    wake_.notify_all();
  }

  bool runShared(Index pieces, LoopBody body) {
    const int seats = static_cast<int>(std::min<Index>(limit(), pieces)) - 1;
    if (seats < 1 || !loop_.claim()) return false;
    loop_.open(pieces, body, seats);
    if (spinning_.load() < seats) {
      const std::lock_guard lock(mutex_);
      grow(std::min(limit(), seats + static_cast<int>(running_.size())));
      for (int seat = spinning_.load(); seat < seats; ++seat) wake_.notify_one();
    }
    loop_.finish();
    return true;
  }

  void submit(std::shared_ptr<BackgroundJob> job) {
    const std::lock_guard lock(mutex_);
    grow(limit());
    if (threads_ == 0) fail(Code::kTooLarge, "the system refused to start a thread; use the synchronous call");
    running_.reserve(threads_);
    queue_.push_back(std::move(job));
    wake_.notify_one();
  }

  bool withdraw(const BackgroundJob& job) {
    const std::lock_guard lock(mutex_);
    return std::erase_if(queue_, [&](const auto& queued) { return queued.get() == &job; }) != 0;
  }

  // Jobs must not run on while exit() destroys the statics they use.
  void stopJobs() {
    std::unique_lock lock(mutex_);
    stopped_ = true;
    for (BackgroundJob* job : running_) job->task.cancelled = true;
    jobEnded_.wait_for(lock, std::chrono::seconds(2), [&] { return running_.empty(); });
  }

 private:
  void grow(int threads) {
    try {
      for (; threads_ < threads; ++threads_) std::thread([this] { serve(); }).detach();
    } catch (const std::exception&) {
      return;  // the threads that exist do the work
    }
  }

  bool jobReady() const { return !stopped_ && !queue_.empty() && static_cast<int>(running_.size()) < limit(); }

  void serve() {
    // A thread starts in the mode of the one that made it, which may have been inside a solve.
    const SubnormalMode mode(SubnormalMode::kKeep);
    std::unique_lock lock(mutex_);
    while (true) {
      wake_.wait(lock, [&] { return jobReady() || loop_.hasSeat(); });
      if (jobReady()) {
        runNextJob(lock);
      } else {
        lock.unlock();
        helpWhileLoopsCome();
        lock.lock();
      }
    }
  }

  void runNextJob(std::unique_lock<std::mutex>& lock) {
    std::shared_ptr<BackgroundJob> job = std::move(queue_.front());
    queue_.pop_front();
    running_.push_back(job.get());
    lock.unlock();
    job->run();
    lock.lock();
    std::erase(running_, job.get());
    jobEnded_.notify_all();
    lock.unlock();
    job.reset();
    lock.lock();
  }

  bool jobWaits() {
    const std::unique_lock lock(mutex_, std::try_to_lock);
    return lock.owns_lock() && jobReady();
  }

  void helpWhileLoopsCome() {
    using Clock = std::chrono::steady_clock;
    spinning_.fetch_add(1);
    for (auto deadline = Clock::now() + kSpinTime; Clock::now() < deadline && !jobWaits();) {
      for (int spins = 0; spins < 64 && !loop_.hasSeat(); ++spins) relaxProcessor();
      if (!loop_.hasSeat()) continue;
      loop_.help();
      deadline = Clock::now() + kSpinTime;
    }
    spinning_.fetch_sub(1);
  }

  SharedLoop loop_;
  std::atomic<int> limit_{1};
  std::atomic<int> spinning_{0};
  std::mutex mutex_;
  std::condition_variable wake_;
  std::condition_variable jobEnded_;
  std::deque<std::shared_ptr<BackgroundJob>> queue_;
  std::vector<BackgroundJob*> running_;
  int threads_ = 0;
  bool stopped_ = false;
};

// Never destroyed: its threads are detached, so that an idle process exits by itself.
Pool& pool() {
  static Pool* const instance = [] {
    pinLibrary();
    std::atexit([] { pool().stopJobs(); });
    return new Pool;
  }();
  return *instance;
}

}  // namespace

int concurrency() { return pool().limit(); }
void setConcurrency(int threads) { pool().setLimit(std::max(threads, 1)); }

void runInParallel(Index pieces, LoopBody body) {
  if (pool().runShared(pieces, body)) return;
  const TaskScope scope({.task = runningTask()});
  for (Index piece = 0; piece < pieces; ++piece) {
    checkpoint();
    body.call(body.closure, piece);
  }
}

void submit(std::shared_ptr<BackgroundJob> job) { pool().submit(std::move(job)); }
bool withdraw(const BackgroundJob& job) { return pool().withdraw(job); }

}  // namespace structsolve
