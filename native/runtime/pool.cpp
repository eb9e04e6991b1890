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
#include "runtime/routine.h"
#include "runtime/schedule.h"
#include "runtime/system.h"
#include "runtime/thread_clock.h"

namespace structsolve {
namespace {

// Loops come in bursts, and waking a sleeping thread takes tens of microseconds.
constexpr std::chrono::microseconds kSpinTime{100};

// The threads at work, against the number that the user allows.
struct Load {
  bool hasRoom() const { return jobs.load() + helpers.load() < limit.load(); }
  bool isOver() const { return jobs.load() + helpers.load() > limit.load(); }

  std::atomic<int> limit{1};
  std::atomic<int> jobs{0};
  std::atomic<int> helpers{0};
};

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

  // A helper gives its seat back between two pieces when a job needs the core.
  void help(Load& load) {
    visitors_.fetch_add(1);
    int seats = seats_.load();
    while (seats > 0 && !seats_.compare_exchange_weak(seats, seats - 1)) {
    }
    if (seats > 0) {
      load.helpers.fetch_add(1);
      const bool piecesRemain = work(&load);
      load.helpers.fetch_sub(1);
      if (piecesRemain) reopenSeat();
    }
    visitors_.fetch_sub(1);
  }

  void finish() {
    work(nullptr);
    seats_.store(kClosed);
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
  static constexpr int kClosed = -1;

  void reopenSeat() {
    int seats = seats_.load();
    while (seats != kClosed && !seats_.compare_exchange_weak(seats, seats + 1)) {
    }
  }

  // True when it left early.
  bool work(const Load* load) {
    const SubnormalMode mode(static_cast<SubnormalMode::Mode>(flush_));
    const TaskScope scope({.task = task_});
    const BudgetScope paying(budget_);
    while (load == nullptr || !load->isOver()) {
      const Index piece = next_.fetch_add(1);
      if (piece >= pieces_) return false;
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
    return true;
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
  int limit() const { return load_.limit.load(std::memory_order_relaxed); }

  void setLimit(int threads) {
    const std::lock_guard lock(mutex_);
    load_.limit = threads;
    schedule_.setLimit(threads);
    seatJobs();
  }

  bool runShared(Index pieces, LoopBody body) {
    const int seats = static_cast<int>(std::min<Index>(limit(), pieces)) - 1;
    if (seats < 1 || !loop_.claim()) return false;
    loop_.open(pieces, body, seats);
    if (spinning_.load() < seats && load_.hasRoom()) {
      const std::lock_guard lock(mutex_);
      grow(std::min(limit(), seats + load_.jobs.load()));
      for (int seat = spinning_.load(); seat < seats; ++seat) wake_.notify_one();
    }
    loop_.finish();
    return true;
  }

  void submit(std::shared_ptr<BackgroundJob> job) {
    const std::lock_guard lock(mutex_);
    grow(limit());
    if (threads_ == 0) fail(Code::kTooLarge, "the system refused to start a thread; use the synchronous call");
    job->arrival = ++arrivals_;
    schedule_.add({std::move(job)});
    seatJobs();
  }

  bool withdraw(const BackgroundJob& job) {
    const std::lock_guard lock(mutex_);
    return schedule_.withdraw(job);
  }

  void listStatus(Results& out) {
    const std::lock_guard lock(mutex_);
    out.number(load_.jobs.load());
    out.number(static_cast<double>(schedule_.waiting()));
  }

  // Jobs must not run on while exit() destroys the statics they use.
  void stopJobs() {
    std::unique_lock lock(mutex_);
    stopped_ = true;
    for (BackgroundJob* job : running_) job->task.cancelled = true;
    jobEnded_.wait_for(lock, std::chrono::seconds(2), [&] { return running_.empty(); });
  }

 private:
  using Clock = std::chrono::steady_clock;

  // Watches a job in a trial seat, stops it when the schedule says so, and puts back what it wrote.
  class Trial final : public Watcher {
   public:
    Trial(Pool& pool, Schedule::Entry& entry) : pool_(pool), entry_(entry) {}

    void look(double /*work*/) override {
      if (lost_) throw Cancelled{};
      if (std::this_thread::get_id() != thread_ || Clock::now() < nextReview_) return;
      // Processor time, so that a short job which the system has kept waiting does not pass for a long one.
      const Schedule::Duration elapsed = threadTime() - start_;
      const std::lock_guard lock(pool_.mutex_);
      const Schedule::Duration more = pool_.schedule_.extend(*entry_.job, elapsed, entry_.lane);
      lost_ = more == Schedule::Duration::zero();
      pool_.seatJobs();
      if (lost_) throw Cancelled{};
      if (more == Schedule::Duration::max()) {
        entry_.job->task.watcher = nullptr;
      } else {
        nextReview_ = Clock::now() + more;
      }
    }

    // Nearly every output starts as zeros, which need no copy.
    void willWrite(double* data, Index size) override {
      const Span<double> output(data, size);
      bool isZero = true;
      inStretches(size, [&](Index start, Index count) {
        isZero = isZero && std::all_of(data + start, data + start + count, [](double entry) { return entry == 0; });
      });
      const BudgetScope copiesAreFree(nullptr);
      outputs_.emplace_back(output, isZero ? Buffer<double>() : Buffer<double>::copyOf(output));
    }

    bool isLost() const { return lost_; }

    void undo() const {
      for (const auto& [output, before] : outputs_) {
        zeroDoubles(output.re(), output.size());
        copyDoubles(before.re(), output.re(), before.size());
      }
    }

   private:
    Pool& pool_;
    Schedule::Entry& entry_;
    std::thread::id thread_ = std::this_thread::get_id();
    Schedule::Duration start_ = threadTime();
    Clock::time_point nextReview_ = Clock::now() + std::chrono::milliseconds(1);
    std::atomic<bool> lost_{false};
    std::vector<std::pair<Span<double>, Buffer<double>>> outputs_;
  };

  void grow(int threads) {
    try {
      for (; threads_ < threads; ++threads_) std::thread([this] { serve(); }).detach();
    } catch (const std::exception&) {
      return;  // the threads that exist do the work
    }
  }

  // `takers` threads are about to look for a job without being woken.
  void seatJobs(int takers = 0) {
    for (Schedule::Entry entry = schedule_.seatNext(); entry.job; entry = schedule_.seatNext()) {
      ready_.push_back(std::move(entry));
      jobIsReady_ = true;
      grow(++load_.jobs + spinning_.load());
      if (takers-- <= 0) wake_.notify_one();
    }
  }

  void serve() {
    // A thread starts in the mode of the one that made it, which may have been inside a solve.
    const SubnormalMode mode(SubnormalMode::kKeep);
    std::unique_lock lock(mutex_);
    while (true) {
      wake_.wait(lock, [&] { return !stopped_ && (!ready_.empty() || (loop_.hasSeat() && load_.hasRoom())); });
      if (!ready_.empty()) {
        runNextJob(lock);
      } else {
        lock.unlock();
        helpWhileLoopsCome();
        lock.lock();
      }
    }
  }

  // False when the job lost its seat before the end.
  bool runInSeat(Schedule::Entry& entry) {
    BackgroundJob& job = *entry.job;
    if (entry.lane == Schedule::kRegular) {
      job.run();
      return true;
    }
    Trial trial(*this, entry);
    job.task.watcher = &trial;
    job.run();
    job.task.watcher = nullptr;
    if (trial.isLost()) trial.undo();
    return !trial.isLost();
  }

  void runNextJob(std::unique_lock<std::mutex>& lock) {
    Schedule::Entry entry = std::move(ready_.front());
    ready_.pop_front();
    jobIsReady_ = !ready_.empty();
    BackgroundJob* job = entry.job.get();
    running_.push_back(job);
    lock.unlock();
    const bool ended = runInSeat(entry);
    lock.lock();
    schedule_.unseat(*job);
    // Whoever cancels sets the flag and then takes the lock, so the job is either finished here or found waiting.
    const bool isDone = ended || job->task.cancelled;
    if (!isDone) schedule_.add(entry);
    --load_.jobs;
    seatJobs(1);
    if (isDone) {
      lock.unlock();
      job->finish();
      lock.lock();
    }
    running_.erase(std::find(running_.begin(), running_.end(), job));
    jobEnded_.notify_all();
  }

  void helpWhileLoopsCome() {
    spinning_.fetch_add(1);
    for (auto deadline = Clock::now() + kSpinTime; Clock::now() < deadline && !jobIsReady_ && load_.hasRoom();) {
      for (int spins = 0; spins < 64 && !loop_.hasSeat(); ++spins) relaxProcessor();
      if (!loop_.hasSeat()) continue;
      loop_.help(load_);
      deadline = Clock::now() + kSpinTime;
    }
    spinning_.fetch_sub(1);
  }

  SharedLoop loop_;
  Load load_;
  std::atomic<int> spinning_{0};
  std::atomic<bool> jobIsReady_{false};
  std::mutex mutex_;
  std::condition_variable wake_;
  std::condition_variable jobEnded_;
  Schedule schedule_;
  // Seated, and not yet taken by a thread.
  std::deque<Schedule::Entry> ready_;
  std::vector<BackgroundJob*> running_;
  std::uint64_t arrivals_ = 0;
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

void poolStatus(Arguments& /*in*/, Results& out) { pool().listStatus(out); }

const RoutineEntry poolStatusEntry{"poolStatus", poolStatus};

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
