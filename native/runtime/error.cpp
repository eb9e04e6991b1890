#include "runtime/error.h"

#include <array>
#include <cmath>
#include <cstdio>
#include <new>
#include <stdexcept>

namespace structsolve {

const char* nameOf(Code code) {
  constexpr std::array kNames{
      "ERR_INVALID_ARGUMENT", "ERR_SHAPE",         "ERR_NOT_FINITE", "ERR_SINGULAR", "ERR_NOT_POSITIVE_DEFINITE",
      "ERR_BREAKDOWN",        "ERR_NOT_CONVERGED", "ERR_OVERFLOW",   "ERR_TOO_LARGE"};
  return kNames[static_cast<std::size_t>(code)];
}

Error currentError() {
  try {
    throw;
  } catch (Error& error) {
    return std::move(error);
  } catch (const std::bad_alloc&) {
    return {Code::kTooLarge, "the system refused the memory"};
  } catch (const std::length_error&) {
    return {Code::kTooLarge, "the problem is too large for memory"};
  } catch (const std::exception& error) {
    return {Code::kInvalidArgument, error.what()};
  }
}

void Word::appendTo(std::string& message) const {
  if (!isNumber_) {
    message += text_;
  } else if (!std::isfinite(number_)) {
    message += std::isnan(number_) ? "NaN" : number_ > 0 ? "Infinity" : "-Infinity";
  } else {
    std::array<char, 32> digits{};
    const bool whole = number_ == std::floor(number_) && std::fabs(number_) < 1e13;
    message.append(digits.data(), std::snprintf(digits.data(), digits.size(), whole ? "%.0f" : "%.2g", number_));
  }
}

std::string join(std::initializer_list<Word> words) {
  std::string message;
  for (const Word& word : words) word.appendTo(message);
  return message;
}

void throwError(Code code, std::initializer_list<Word> words) { throw Error{code, join(words)}; }

}  // namespace structsolve
