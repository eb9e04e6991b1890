#include "runtime/routine.h"

#include <array>
#include <unordered_map>

#include "runtime/budget.h"

namespace structsolve {
namespace {

using Type = Value::Type;

template <Scalar S>
constexpr Type kVectorType = kIsComplex<S> ? Type::kComplexVector : Type::kRealVector;

auto& routines() {
  static auto* const table = new std::unordered_map<std::string_view, Routine>;
  return *table;
}

// Puts a limit on a routine that reads none of its own.
void withinMemory(Arguments& in, Results& out) {
  in.memoryLimit();
  findRoutine(in.text())(in, out);
}

const RoutineEntry withinMemoryEntry{"withinMemory", withinMemory};

}  // namespace

void Arguments::reject(const char* expected) const {
  fail(Code::kInvalidArgument, "value ", next_, " of a native call must be ", expected);
}

const Value& Arguments::take(Type type, Index size) {
  constexpr std::array kNames{"undefined", "a number", "a string", "a real vector", "a complex vector", "a handle"};
  if (!nextIs(type)) reject(kNames[static_cast<std::size_t>(type)]);
  const Value& value = values_[next_];
  if (size != kAnySize && value.size != size) {
    fail(Code::kShape, "value ", next_, " of a native call must have ", size, " entries, but has ", value.size);
  }
  ++next_;
  return value;
}

double Arguments::number() { return take(Type::kNumber).number; }
std::string_view Arguments::text() { return take(Type::kText).text; }

double Arguments::memoryLimit() {
  const double bytes = number();
  limitMemory(bytes);
  return bytes;
}

Index Arguments::integer(Index least, Index most) {
  const double value = number();
  if (!(value >= static_cast<double>(least) && value <= static_cast<double>(most)) || value != std::floor(value)) {
    fail(Code::kInvalidArgument, "value ", next_ - 1, " of a native call must be an integer from ", least, " to ",
         most);
  }
  return static_cast<Index>(value);
}

void Arguments::requireEnd() const {
  if (next_ < values_.size())
    fail(Code::kInvalidArgument, "a native call reads ", next_, " values, but has ", values_.size());
}

bool Arguments::skipAbsent() {
  const bool absent = nextIs(Type::kAbsent);
  if (absent) ++next_;
  return absent;
}

template <Scalar S>
View<S> Arguments::vector(Index size) {
  if (kIsComplex<S> && nextIs(Type::kRealVector)) {
    const Value& value = take(Type::kRealVector, size);
    return {value.re, zeros_.emplace_back(Buffer<double>::zeros(value.size)).re(), value.size};
  }
  const Value& value = take(kVectorType<S>, size);
  return {value.re, value.im, value.size};
}

template <Scalar S>
Span<S> Arguments::output(Index size) {
  const Value& value = take(kVectorType<S>, size);
  const Task* task = runningTask();
  if (Watcher* watcher = task != nullptr ? task->watcher.load() : nullptr) {
    watcher->willWrite(value.re, value.size);
    if (kIsComplex<S>) watcher->willWrite(value.im, value.size);
  }
  value.written = true;
  return {value.re, value.im, value.size};
}

void Results::number(double value) { values_.push_back({.type = Type::kNumber, .number = value}); }
void Results::text(std::string value) { values_.push_back({.type = Type::kText, .text = std::move(value)}); }
void Results::resource(std::shared_ptr<const Resource> value) {
  values_.push_back({.type = Type::kResource, .resource = std::move(value)});
}

template <Scalar S>
void Results::vector(View<S> value) {
  const BudgetScope resultsAreFree(nullptr);
  const auto keep = [&](View<double> part) { return storage_.emplace_back(Buffer<double>::copyOf(part)).re(); };
  values_.push_back({.type = kVectorType<S>,
                     .re = keep(value.realPart()),
                     .im = kIsComplex<S> ? keep(value.imagPart()) : nullptr,
                     .size = value.size()});
}

RoutineEntry::RoutineEntry(const char* name, Routine routine) noexcept { routines().emplace(name, routine); }

Routine findRoutine(std::string_view name) {
  const auto found = routines().find(name);
  if (found == routines().end()) fail(Code::kInvalidArgument, "the addon has no routine '", name, "'");
  return found->second;
}

void callRoutine(Routine routine, const std::vector<Value>& values, Results& out) {
  Budget budget;
  const BudgetScope paying(&budget);
  Arguments in(values);
  try {
    routine(in, out);
  } catch (const OverBudget& over) {
    fail(Code::kTooLarge, "the call", over.predicate());
  }
  in.requireEnd();
}

template View<double> Arguments::vector(Index);
template View<Complex> Arguments::vector(Index);
template Span<double> Arguments::output(Index);
template Span<Complex> Arguments::output(Index);
template void Results::vector(View<double>);
template void Results::vector(View<Complex>);

}  // namespace structsolve
