#include "addon/jobs.h"

#include <optional>

#include "addon/values.h"
#include "runtime/background.h"

namespace structsolve {

class Jobs::Job final : public BackgroundJob {
 public:
  Job(std::shared_ptr<Jobs> owner, std::int64_t id, Routine routine)
      : id(id), owner_(std::move(owner)), routine_(routine) {}

  void run() noexcept override {
    results = {};
    error.reset();
    try {
      const TaskScope scope({.task = &task, .start = 0, .width = 1});
      checkpoint();
      callRoutine(routine_, values, results);
    } catch (const Cancelled&) {
      results = {};
    } catch (...) {
      error = currentError();
    }
  }

  void finish() noexcept override {
    values.clear();
    owner_->announce(*this);
  }

  void describeValues() {
    shape = reinterpret_cast<std::uintptr_t>(routine_);
    for (const Value& value : values) {
      weight += static_cast<double>(value.size);
      shape = shape * 31 + std::hash<double>()(value.number + static_cast<double>(value.size));
    }
  }

  std::int64_t id;
  std::vector<Value> values;
  Results results;
  std::optional<Error> error;
  bool ended = false;

 private:
  std::shared_ptr<Jobs> owner_;
  Routine routine_;
};

void Jobs::open(Napi::Env env) {
  const auto receive = [](napi_env owner, napi_value /*callback*/, void* jobs, void* id) {
    if (owner != nullptr) static_cast<Jobs*>(jobs)->deliver(owner, reinterpret_cast<std::intptr_t>(id));
  };
  const auto release = [](napi_env /*env*/, void* kept, void* /*hint*/) {
    delete static_cast<std::shared_ptr<Jobs>*>(kept);
  };
  // Jest takes any resource for an open handle unless it says otherwise, as a timer does.
  auto resource = Napi::Object::New(env);
  resource.Set("hasRef", Napi::Function::New(env, [weak = weak_from_this()](const Napi::CallbackInfo& info) {
                 const std::shared_ptr<Jobs> jobs = weak.lock();
                 return Napi::Boolean::New(info.Env(), jobs && !jobs->entries_.empty());
               }));
  const napi_status status =
      napi_create_threadsafe_function(env, nullptr, resource, Napi::String::New(env, "structsolve"), 0, 1,
                                      new std::shared_ptr(shared_from_this()), release, this, receive, &channel_);
  if (status != napi_ok) throw Napi::Error::New(env);
  napi_unref_threadsafe_function(env, channel_);
  // Hooks run last first, so this one runs while the channel and the borrowed vectors still exist.
  napi_add_env_cleanup_hook(env, [](void* jobs) { static_cast<Jobs*>(jobs)->close(); }, this);
}

void Jobs::close() {
  for (auto& [id, entry] : entries_) entry.job->task.cancelled = true;
  std::erase_if(entries_, [](const auto& entry) { return withdraw(*entry.second.job); });
  std::unique_lock lock(mutex_);
  closed_ = true;
  for (const auto& entry : entries_) ended_.wait(lock, [&] { return entry.second.job->ended; });
  entries_.clear();
}

std::int64_t Jobs::start(Routine routine, Napi::Value values, Napi::Function callback) {
  const Napi::Env env = values.Env();
  if (channel_ == nullptr) open(env);
  const auto job = std::make_shared<Job>(shared_from_this(), ++lastId_, routine);
  readValue(env, *handles_, values, job->values);
  job->describeValues();
  entries_.emplace(job->id, Entry{job, Napi::Persistent(values.As<Napi::Object>()), Napi::Persistent(callback)});
  try {
    submit(job);
  } catch (...) {
    entries_.erase(job->id);
    throw;
  }
  if (entries_.size() == 1) napi_ref_threadsafe_function(env, channel_);
  return job->id;
}

void Jobs::cancel(std::int64_t id) {
  const auto found = entries_.find(id);
  if (found == entries_.end()) return;
  Job& job = *found->second.job;
  job.task.cancelled = true;
  if (withdraw(job)) announce(job);
}

double Jobs::progress(std::int64_t id) const {
  const auto found = entries_.find(id);
  return found == entries_.end() ? 1 : found->second.job->task.fraction.load();
}

void Jobs::announce(Job& job) {
  const std::lock_guard lock(mutex_);
  job.ended = true;
  if (!closed_) napi_call_threadsafe_function(channel_, reinterpret_cast<void*>(job.id), napi_tsfn_nonblocking);
  ended_.notify_all();
}

void Jobs::deliver(Napi::Env env, std::int64_t id) {
  const auto found = entries_.extract(id);
  if (found.empty()) return;
  if (entries_.empty()) napi_unref_threadsafe_function(env, channel_);
  const Entry& entry = found.mapped();
  napi_value outcome[2]{env.Undefined(), env.Undefined()};
  try {
    if (entry.job->error) {
      outcome[0] = writeError(env, *entry.job->error).Value();
    } else {
      outcome[1] = writeResults(env, *handles_, std::exchange(entry.job->results, {}));
    }
  } catch (const Napi::Error& error) {
    outcome[0] = error.Value();
  }
  // This fails only in a worker that is being terminated, where nobody is left to tell.
  napi_call_function(env, env.Undefined(), entry.callback.Value(), 2, outcome, nullptr);
}

}  // namespace structsolve
