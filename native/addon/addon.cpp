// What the addon exports. binding/ describes each function.
#include <array>
#include <optional>
#include <thread>

#include "addon/jobs.h"
#include "addon/values.h"
#include "runtime/dispatch.h"
#include "runtime/pool.h"
#include "toeplitz/small.h"

namespace structsolve {
namespace {

constexpr int kMaxThreads = 1024;

// Stops a synchronous call when its worker is terminated. Node-API tells of that only by refusing calls.
class TerminationWatcher final : public Watcher {
 public:
  explicit TerminationWatcher(napi_env env) : env_(env) { task.watcher = this; }

  void look(double work) override {
    // A small solve passes a checkpoint at each step, and would notice the question.
    thread_local double sinceAsked = 0;
    sinceAsked += work + kWorkOfCheckpoint;
    if (sinceAsked < kWorkBetweenQuestions || std::this_thread::get_id() != thread_) return;
    sinceAsked = 0;
    const Napi::HandleScope scope(env_);
    const Napi::Value nothing = Napi::Env(env_).Undefined();
    bool equal = false;
    if (napi_strict_equals(env_, nothing, nothing, &equal) == napi_ok) return;
    task.cancelled = true;
    throw Cancelled{};
  }

  Task task;

 private:
  static constexpr double kWorkBetweenQuestions = 0x1p16;
  static constexpr double kWorkOfCheckpoint = kWorkBetweenQuestions / 16;

  napi_env env_;
  std::thread::id thread_ = std::this_thread::get_id();
};

struct Environment {
  std::shared_ptr<Handles> handles = std::make_shared<Handles>();
  std::shared_ptr<Jobs> jobs = std::make_shared<Jobs>(handles);
  // Empty, with the capacity that the last short call left.
  std::vector<Value> spareValues;
  std::optional<TerminationWatcher> termination;
};

// Napi::CallbackInfo allocates for more than six arguments, which a small solve would notice.
struct Call {
  static constexpr std::size_t kMaxArguments = 32;

  Napi::Value operator[](std::size_t k) const { return {env, arguments[k]}; }

  Napi::Env env;
  Environment* state = nullptr;
  std::size_t count = kMaxArguments;
  std::array<napi_value, kMaxArguments> arguments{};
};

Routine routineOf(const Call& call) {
  char name[64];
  std::size_t length = 0;
  napi_get_value_string_latin1(call.env, call[0], name, sizeof name, &length);
  return findRoutine({name, length});
}

std::int64_t idOf(const Call& call) { return call[0].As<Napi::Number>().Int64Value(); }

Napi::Value run(const Call& call) {
  if (call.count > Call::kMaxArguments) fail(Code::kInvalidArgument, "a native call was given too many arguments");
  const Routine routine = routineOf(call);
  std::vector<Value> values = std::move(call.state->spareValues);
  values.reserve(Call::kMaxArguments);
  for (std::size_t k = 1; k < call.count; ++k) readValue(call.env, *call.state->handles, call[k], values);
  Results results;
  if (call.state->termination) {
    const TaskScope scope({.task = &call.state->termination->task});
    callRoutine(routine, values, results);
  } else {
    callRoutine(routine, values, results);
  }
  if (values.capacity() <= Call::kMaxArguments) {
    values.clear();
    call.state->spareValues = std::move(values);
  }
  return writeResults(call.env, *call.state->handles, results);
}

Napi::Value start(const Call& call) {
  if (!call[1].IsArray() || !call[2].IsFunction()) fail(Code::kInvalidArgument, "start needs an array and a callback");
  const std::int64_t id = call.state->jobs->start(routineOf(call), call[1], call[2].As<Napi::Function>());
  return Napi::Number::New(call.env, static_cast<double>(id));
}

Napi::Value cancel(const Call& call) {
  call.state->jobs->cancel(idOf(call));
  return {};
}

Napi::Value progress(const Call& call) { return Napi::Number::New(call.env, call.state->jobs->progress(idOf(call))); }

Napi::Value dispose(const Call& call) {
  call.state->handles->dispose(call.env, call[0]);
  return {};
}

Napi::Value heedTermination(const Call& call) {
  if (!call.state->termination) call.state->termination.emplace(call.env);
  return {};
}

Napi::Value simd(const Call& call) { return Napi::String::New(call.env, nameOf(activeLevel)); }

// The pool belongs to the process, so a worker that loads the addon must not undo an earlier choice.
Napi::Value threads(const Call& call) {
  static std::atomic<bool> chosen{false};
  if (call.count > 0) {
    const int wanted = call[0].As<Napi::Number>().Int32Value();
    if (wanted < 1 || wanted > kMaxThreads) fail(Code::kInvalidArgument, "threads must be from 1 to ", kMaxThreads);
    if (!chosen.exchange(true) || !call[1].ToBoolean()) setConcurrency(wanted);
  }
  return Napi::Number::New(call.env, concurrency());
}

void throwCurrentError(napi_env env) {
  const Error error = currentError();
  napi_throw_error(env, nameOf(error.code), error.message.c_str());
}

template <Napi::Value (*kFunction)(const Call&)>
napi_value enter(napi_env env, napi_callback_info info) {
  Call call{env};
  void* state = nullptr;
  if (napi_get_cb_info(env, info, &call.count, call.arguments.data(), nullptr, &state) != napi_ok) return nullptr;
  call.state = static_cast<Environment*>(state);
  try {
    return kFunction(call);
  } catch (const Cancelled&) {
    return nullptr;  // the worker is being terminated
  } catch (...) {
    throwCurrentError(env);
    return nullptr;
  }
}

// The entry of a small solve. It builds no list of values and no Call, since even zeroing one would show in its time.
template <SmallSolve kSolve>
napi_value enterSmall(napi_env env, napi_callback_info info) {
  std::array<napi_value, 4> arguments{};
  std::size_t count = arguments.size();
  if (napi_get_cb_info(env, info, &count, arguments.data(), nullptr, nullptr) != napi_ok) return nullptr;
  napi_value result = nullptr;
  try {
    const auto read = [&](std::size_t k) { return readDoubles(env, arguments[k]); };
    napi_create_double(env, kSolve(read(0), count > 3 ? read(3) : View<double>(), read(1), read(2)), &result);
  } catch (...) {
    throwCurrentError(env);
  }
  return result;
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  auto* state = new Environment;
  env.SetInstanceData(state);
  const std::pair<const char*, napi_callback> functions[]{{"run", enter<run>},
                                                          {"start", enter<start>},
                                                          {"cancel", enter<cancel>},
                                                          {"progress", enter<progress>},
                                                          {"dispose", enter<dispose>},
                                                          {"simd", enter<simd>},
                                                          {"threads", enter<threads>},
                                                          {"heedTermination", enter<heedTermination>},
                                                          {"solveSmall", enterSmall<solveSmall>},
                                                          {"eliminateSmall", enterSmall<eliminateSmall>}};
  for (const auto& [name, callback] : functions) {
    napi_value function = nullptr;
    napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, state, &function);
    exports.Set(name, function);
  }
  return exports;
}

}  // namespace

NODE_API_MODULE(structsolve, initialize)

}  // namespace structsolve
