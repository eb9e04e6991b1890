#pragma once

#include <chrono>
#include <ctime>

namespace structsolve {

// The processor time that this thread has had. Where the system has no fine count of it, the time that has passed.
inline std::chrono::nanoseconds threadTime() {
#if defined(__linux__) || defined(__APPLE__)
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
#else
  return std::chrono::steady_clock::now().time_since_epoch();
#endif
}

}  // namespace structsolve
