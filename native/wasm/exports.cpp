// What the WebAssembly module exports: the routines, behind a C interface. lib/wasm/engine.ts is the other side.
#include <cstdlib>

#include "runtime/routine.h"
#include "runtime/task.h"

#ifdef __wasm__
#define STRUCTSOLVE_IMPORT(name) [[clang::import_module("host"), clang::import_name(name)]]
#else
#define STRUCTSOLVE_IMPORT(name)
#endif

extern "C" {
STRUCTSOLVE_IMPORT("progress") void tellProgress(double fraction);
}

namespace structsolve {
namespace {

using Type = Value::Type;
using Held = std::shared_ptr<const Resource>;

// One value as JavaScript lays it out. Every field is a double, so that one view reads them all.
struct Slot {
  double type;
  // A number's value, a text's or a vector's length, or a resource's bytes.
  double number;
  double address;
  double imagAddress;
  double written;
};

template <class T>
T* pointerAt(double address) {
  return reinterpret_cast<T*>(static_cast<std::uintptr_t>(address));  // NOLINT(performance-no-int-to-ptr)
}

double addressOf(const void* pointer) { return static_cast<double>(reinterpret_cast<std::uintptr_t>(pointer)); }

std::string_view textOf(const Slot& slot) {
  return {pointerAt<char>(slot.address), static_cast<std::size_t>(slot.number)};
}

void readSlot(const Slot& slot, Value& value) {
  value.type = static_cast<Type>(slot.type);
  if (value.type == Type::kNumber) {
    value.number = slot.number;
  } else if (value.type == Type::kText) {
    value.text = textOf(slot);
  } else if (value.type == Type::kResource) {
    value.resource = *pointerAt<Held>(slot.address);
  } else if (value.type != Type::kAbsent) {
    value.re = pointerAt<double>(slot.address);
    value.im = pointerAt<double>(slot.imagAddress);
    value.size = static_cast<Index>(slot.number);
  }
}

Slot slotOf(const Value& value) {
  const auto type = static_cast<double>(value.type);
  switch (value.type) {
    case Type::kNumber:
      return {type, value.number};
    case Type::kText:
      return {type, static_cast<double>(value.text.size()), addressOf(value.text.data())};
    case Type::kResource:
      return {type, value.resource->bytes(), addressOf(new Held(value.resource))};
    default:
      return {type, static_cast<double>(value.size), addressOf(value.re), addressOf(value.im)};
  }
}

// No other thread can watch a task here, so it tells the host how far it is.
class ReportingTask final : Watcher {
 public:
  ReportingTask() { task.watcher = this; }

  Task task;

 private:
  void look(double /*work*/) override {
    const double fraction = task.fraction;
    if (fraction < told_ + 0.001) return;
    told_ = fraction;
    tellProgress(fraction);
  }

  double told_ = 0;
};

// The latest call's outcome, which JavaScript reads in place.
struct Reply {
  Results results;
  std::vector<Slot> slots;
};

Reply& reply() {
  static Reply instance;
  return instance;
}

// The first slot names the routine. After a failure the results are the error's code and message.
bool perform(Slot* slots, int count, bool watched, Results& results) {
  std::vector<Value> values;
  bool succeeded = true;
  try {
    values.resize(count - 1);
    for (int k = 1; k < count; ++k) readSlot(slots[k], values[k - 1]);
    ReportingTask reporting;
    const TaskScope scope({.task = watched ? &reporting.task : nullptr, .start = 0, .width = 1});
    callRoutine(findRoutine(textOf(slots[0])), values, results);
  } catch (...) {
    const Error error = currentError();
    results = {};
    results.text(nameOf(error.code));
    results.text(error.message);
    succeeded = false;
  }
  for (std::size_t k = 0; k < values.size(); ++k) slots[k + 1].written = values[k].written ? 1 : 0;
  return succeeded;
}

}  // namespace

extern "C" {

// Null when the heap is full.
void* allocate(double bytes) {
  return bytes < 0x1p32 - 0x1p16 ? std::malloc(static_cast<std::size_t>(bytes)) : nullptr;
}
void deallocate(void* base) { std::free(base); }

// Gives the number of results, negated after a failure. They last until `finish`.
int call(Slot* slots, int count, bool watched) {
  Reply& latest = reply();
  const bool succeeded = perform(slots, count, watched, latest.results);
  for (const Value& value : latest.results.values()) latest.slots.push_back(slotOf(value));
  return static_cast<int>(latest.slots.size()) * (succeeded ? 1 : -1);
}

const Slot* results() { return reply().slots.data(); }

void finish() {
  reply().results = {};
  reply().slots.clear();
}

void release(const Held* resource) { delete resource; }
}

}  // namespace structsolve
