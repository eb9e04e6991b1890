// The one exception type that reaches JavaScript, where it becomes a StructSolveError.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

namespace structsolve {

enum class Code : std::uint8_t {
  kInvalidArgument,
  kShape,
  kNotFinite,
  kSingular,
  kNotPositiveDefinite,
  kBreakdown,
  kNotConverged,
  kOverflow,
  kTooLarge,
};

const char* nameOf(Code code);

struct Error {
  Code code;
  std::string message;
  // It lies in the problem, so that no other method would do better.
  bool final = false;
};

// The exception in flight as an Error of ours. Call it inside a catch block.
Error currentError();

// Text or a number inside a message. Whole numbers print in full, others to two digits.
class Word {
 public:
  Word(const char* text) : text_(text) {}
  Word(std::string_view text) : text_(text) {}
  Word(const std::string& text) : text_(text) {}
  template <class Number>
    requires std::is_arithmetic_v<Number>
  Word(Number number) : number_(static_cast<double>(number)), isNumber_(true) {}

  void appendTo(std::string& message) const;

 private:
  std::string_view text_;
  double number_ = 0;
  bool isNumber_ = false;
};

std::string join(std::initializer_list<Word> words);
[[noreturn]] void throwError(Code code, std::initializer_list<Word> words);

// fail(Code::kBreakdown, "the leading minor of order ", k, " is singular")
template <class... Words>
[[noreturn]] void fail(Code code, const Words&... words) {
  throwError(code, {Word(words)...});
}

}  // namespace structsolve
